import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import vdv
from tests.pricing.test_spx import heston_as_vdv, quantlib_time_values
from tests.simulation.models import black_scholes, curve, geometric, model_of, smile, with_jumps
from vdv import threads
from vdv.model.grids import Grids
from vdv.pricing.vix import vix_smile
from vdv.simulation.paths import Paths, implied_vols, simulate, simulate_in_points
from vdv.simulation.schedule import MOST_STEPS, Schedule

ERRORS = 3.5


def assert_prices(levels, strikes, forward, expected, *, precision, is_controlled=True):
    payoffs = np.maximum(np.where(strikes < forward, -1, 1)[:, None] * (levels - strikes[:, None]), 0)
    values, errors = Paths.mean(payoffs, control=levels - forward if is_controlled else None)
    np.testing.assert_array_less(np.abs(values - expected), ERRORS * errors)
    np.testing.assert_array_less(errors, precision * expected)


def test_calibrated_models_give_the_lattices_prices(calibration):
    model, times = model_of(calibration), np.array([0.1, 5, 45]) / 365
    paths = simulate(model, times, paths=700_000, seed=1)
    for years, spx, vix in zip(times, paths.spx, 100 * paths.vix, strict=True):
        strikes = np.exp(np.array([-0.3, -0.1, 0, 0.1]) * np.sqrt(years))
        assert_prices(spx, strikes, 1, smile(model, years).time_value(strikes), precision=0.05)
        own = vix_smile(model.vix, years, Grids())
        strikes = own.forward * np.exp(np.array([-0.3, 0, 1]) * np.sqrt(years))
        assert_prices(vix, strikes, own.forward, own.time_value(strikes), precision=0.05, is_controlled=False)
        for samples, mean in ((spx, 1), (np.log(spx) + paths.variance[times == years][0] / 2, 0)):
            value, error = paths.mean(samples)
            assert abs(value - mean) < ERRORS * error
        future, error = paths.mean(vix)
        assert abs(future - own.forward) < ERRORS * error + 0.0005  # VIX is linear between the lattice's nodes.


@pytest.mark.parametrize("parameters", [(0.04, 2, 0.04, 0.5, -0.7), (0.024, 5, 0.05, 0.9, -0.99)])
def test_heston_gives_quantlibs_prices_though_its_variance_reaches_zero(parameters):
    strikes, [spx] = np.array([0.8, 0.9, 1, 1.04]), simulate(heston_as_vdv(*parameters), 0.2, paths=100_000).spx
    assert_prices(spx, strikes, 1, np.fromiter(quantlib_time_values(parameters, 73, strikes), float), precision=0.04)


@pytest.mark.parametrize("classes", [[(-0.2, 0.1, 0.3), (0.04, 0.02, 0.2)], [(-0.003, 0.002, 0.8)]])
def test_rare_and_frequent_jumps_give_the_lattices_prices(classes):
    model, strikes = with_jumps(black_scholes(), *classes), np.array([0.95, 0.98, 1, 1.03])
    [spx] = simulate(model, 0.02, paths=60_000, fineness=1 if len(classes) > 1 else 0.02).spx
    assert_prices(spx, strikes, 1, smile(model, 0.02).time_value(strikes), precision=0.07)


def test_a_local_vol_of_ten_gives_blacks_vix_options():
    model = black_scholes()
    model = replace(model, vix=replace(model.vix, local_vol=np.full_like(model.psi, 10)))
    [vix] = simulate(model, 1 / 365, paths=100_000).vix
    vols, errors = implied_vols(vix, [0.1, 0.2, 0.5], 1 / 365, forward=0.2)
    np.testing.assert_array_less(np.abs(vols - 10), np.minimum(ERRORS * errors, 0.1))


def test_errors_are_the_spread_between_seeds():
    runs = [simulate(black_scholes(), 0.01, paths=400, seed=seed) for seed in range(100)]
    values, errors = np.array([run.mean(np.maximum(run.spx[0] - 1, 0), control=run.spx[0] - 1) for run in runs]).T
    assert values.std() / errors.mean() == pytest.approx(1, abs=0.2)


def test_a_seed_gives_the_same_paths_on_any_number_of_threads(monkeypatch):
    model = with_jumps(geometric(), (-0.1, 0.05, 0.5))
    first, other = (simulate(model, [0.01, 0.1], paths=5000, seed=seed) for seed in (1, 2))
    monkeypatch.setattr(threads, "MOST_THREADS", 1)
    again = simulate(model, [0.01, 0.1], paths=5000, seed=1)
    for name in ("spx", "vix", "variance"):
        np.testing.assert_array_equal(getattr(first, name), getattr(again, name))
    assert len(np.unique([first.spx[1], other.spx[1]])) == 10_000


def test_memory_does_not_grow_with_paths_times_steps():
    model = black_scholes()
    simulate(model, 0.01, paths=100)
    tracemalloc.start()
    simulate(model, 1.0, paths=20_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 20_000 * 365  # One number for each step of each path.


def test_a_wild_model_has_a_bounded_number_of_steps():
    model = with_jumps(black_scholes(), (-1e-5, 1e-5, 0.5))
    schedule = Schedule.of(model, np.array([5.0]), least=16)
    assert MOST_STEPS <= schedule.counts.sum() <= MOST_STEPS + len(schedule.counts)


def test_paths_start_at_spot_even_between_nodes():
    paths = simulate_in_points(geometric().restarted(0.1, 0.3123), curve(), [0, 1e-320, 0.05], paths=2000)
    np.testing.assert_allclose(paths.vix[:2], 31.23, rtol=1e-5)
    np.testing.assert_allclose(paths.spx[:2], 5000)
    assert not paths.variance[0].any()
    for samples, mean in ((paths.vix[2], 31.23), (paths.spx[2], paths.forwards[2])):
        value, error = paths.mean(samples)
        assert abs(value - mean) < ERRORS * error < 0.01 * mean
    assert simulate(geometric(), 0, paths=100).vix == pytest.approx(0.2)


def test_a_negative_psi_is_integrated_and_leaves_spx_still():
    model = black_scholes()
    paths = simulate(replace(model, psi=-model.psi), 0.1, paths=100)
    np.testing.assert_allclose(paths.variance, -0.004)
    np.testing.assert_allclose(paths.spx, 1)


def test_a_strike_that_no_path_reaches_has_no_vol():
    vols, _ = implied_vols(simulate(black_scholes(), 0.1, paths=2000).spx[0], [1, 9], 0.1, forward=1)
    assert vols[0] == pytest.approx(0.2, abs=0.01)
    assert np.isnan(vols[1])


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"times": []}, "times", "1 to 4,000"),
        ({"times": [[0.1]]}, "times", "flat list"),
        ({"times": ["soon"]}, "times", "numbers of years"),
        ({"times": [0.2, 0.1]}, "times", "must rise"),
        ({"times": [np.nan]}, "times", "not nan"),
        ({"times": [-0.1]}, "times", "from 0 to 10 years"),
        ({"times": [30]}, "times", "from 0 to 10 years"),
        ({"paths": 101}, "paths", "even"),
        ({"paths": 1e4}, "paths", "whole number"),
        ({"paths": 10**9}, "paths", "10,000,000"),
        ({"paths": 10**6, "times": np.linspace(0, 1, 100)}, "paths", "several seeds"),
        ({"seed": -1}, "seed", "0 or more"),
        ({"seed": None}, "seed", "whole number"),
    ],
)
def test_bad_arguments_are_named(changes, field, words):
    with pytest.raises(vdv.SettingsError, match=words) as caught:
        simulate(black_scholes(), **{"times": [0.1], "paths": 100} | changes)
    assert caught.value.field == field
