from dataclasses import replace

import numpy as np
import pytest

import vdv
from tests.simulation.models import geometric, model_of
from vdv.model.units import WINDOW
from vdv.simulation.consistency import FEWEST, analyse_consistency
from vdv.simulation.paths import Paths, implied_vols, simulate
from vdv.simulation.realised import Realised

TIMES = [0, 0.05, 0.2]


def test_calibrated_models_lie_on_the_diagonal(calibration):
    analysis = analyse_consistency(model_of(calibration), TIMES, paths=20_000)
    assert analysis.passed, analysis.summary
    assert analysis.p_value > analysis.false_alarm_rate
    assert len(analysis.slices[0].bins) == 1
    assert 6 <= len(analysis.slices[2].bins) <= 12
    for each in analysis.slices:
        assert sum(one.paths for one in each.bins) == 20_000
        for one in each.bins:
            assert one.paths >= FEWEST
            assert one.low - 1e-9 <= one.vix <= one.high + 1e-9
            assert abs(one.realised - one.vix) < 4 * one.standard_error < 0.2 * one.vix
            assert one.expected == pytest.approx(one.vix, rel=0.01)


@pytest.mark.parametrize("scale", [1.1, 0.9])
def test_a_scaled_psi_fails_and_is_blamed(calibration, scale):
    model = model_of(calibration)
    analysis = analyse_consistency(replace(model, psi=scale * model.psi), TIMES, paths=16_000)
    assert not analysis.passed
    assert analysis.p_value < 1e-9
    assert "the model's own" in analysis.summary
    [today] = analysis.slices[0].bins
    assert today.realised / today.vix == pytest.approx(np.sqrt(scale), abs=0.01)


def test_a_fault_in_one_range_of_vix_fails_only_its_bins():
    model = geometric()
    faulty = replace(model, psi=model.psi * np.where(model.vix.lattice.levels > 0.35, 1.1, 1))
    [only] = analyse_consistency(faulty, [0.2], paths=10_000).slices
    assert {one.passed for one in only.bins if one.vix > 35} == {False}
    assert {one.passed for one in only.bins if one.vix < 22} == {True}


def test_a_consistent_models_scores_are_standard_normal(joint):
    runs = [analyse_consistency(model_of(joint), [0.03], paths=3000, seed=seed) for seed in range(50)]
    scores = np.array([one.score for run in runs for one in run.slices[0].bins])
    assert abs(scores.mean()) < 3 / np.sqrt(len(scores))
    assert scores.std() == pytest.approx(1, abs=0.12)
    assert sum(not run.passed for run in runs) <= 3


def test_importance_sampling_keeps_the_mean_of_plain_paths(lv_vix):
    model = model_of(lv_vix)
    tilted = Paths.mean(Realised.of(model, 0, paths=30_000, seed=1).variance[0])
    plain = Paths.mean(simulate(model, WINDOW, paths=30_000, seed=2).variance[0] / WINDOW)
    assert abs(tilted.value - plain.value) < 3 * np.hypot(tilted.error, plain.error)
    assert tilted.error < plain.error / 2


def test_geometric_vix_has_a_flat_smile_directly_and_by_least_squares():
    model, strikes = geometric(), [0.12, 0.16, 0.2, 0.26, 0.34]
    sample = Realised.of(model, 0.25, paths=60_000)
    for [vix] in (sample.vix, sample.regressed_vix()):
        assert vix.mean() == pytest.approx(0.2, rel=0.003)
        vols, errors = implied_vols(vix, strikes, 0.25)
        np.testing.assert_array_less(np.abs(vols - 0.7), np.minimum(3 * errors, 0.01))


def test_least_squares_vix_comes_from_psi_and_not_from_x():
    model = geometric()
    sample = Realised.of(replace(model, psi=model.psi + 0.01), [0, 0.1], paths=10_000)
    np.testing.assert_allclose(sample.regressed_vix(), np.sqrt(sample.vix**2 + 0.01), rtol=0.02)


@pytest.mark.parametrize(
    ("changes", "field"), [({"bins": 0}, "bins"), ({"bins": 2.5}, "bins"), ({"times": 9.99}, "times")]
)
def test_bad_arguments_are_named(changes, field):
    with pytest.raises(vdv.SettingsError, match=field):
        analyse_consistency(geometric(), **changes)
