"""Refits of the synthetic sample day, minutes on."""

from dataclasses import replace

import numpy as np
import pytest

import vdv
from benchmarks.intraday import minutes_later
from tests.samples import is_short, sample
from vdv.calibration.joint.objective import Objective
from vdv.calibration.joint.starts import make_warm_start, resume
from vdv.calibration.joint.unknowns import Unknowns


@pytest.fixture(scope="module")
def earlier():
    return vdv.calibrate(sample(is_short))


def objective_of(snapshot):
    market = vdv.clean(snapshot)
    return Objective(market, Unknowns(market, vdv.Settings()), None)


def heard(snapshot, start):
    steps = []
    return vdv.calibrate(snapshot, start=start, progress=lambda *step: steps.append(step)).report, len(steps)


def test_a_refit_is_as_close_as_a_cold_fit_in_fewer_steps_and_repeats_from_the_stored_form(earlier):
    later = minutes_later(sample(is_short))
    (refit, few), (cold, many) = heard(later, earlier), heard(later, None)
    assert few <= many - 4
    assert (refit.stop_reason, refit.started_from.fingerprint) == ("converged", earlier.report.fingerprint)
    assert refit.fit.spx.inside_percent > cold.fit.spx.inside_percent - 1
    assert refit.fit.vix.inside_percent > cold.fit.vix.inside_percent - 1
    assert max(abs(each.model - each.market) for each in refit.fit.futures) < 0.05
    stored = vdv.Calibration.from_bytes(earlier.to_bytes())
    assert vdv.calibrate(later, start=stored).report.fingerprint == refit.fingerprint


def test_the_same_snapshot_resumes_where_it_ended(earlier):
    objective, start = objective_of(sample(is_short)), earlier._contents.warm_start
    again = make_warm_start(objective, resume(objective, start).point)
    for name, table in start.arrays().items():
        np.testing.assert_allclose(again.arrays()[name], table, rtol=1e-12)


def test_corrections_follow_their_quotes_when_others_come_and_go(earlier):
    whole, start = objective_of(sample(is_short)), earlier._contents.warm_start
    gone = whole.market.spx[2]
    fewer = objective_of(sample(lambda row: is_short(row) and row["expiry"] != gone.expiry.isoformat()))
    resume(whole, start)
    point, _ = resume(fewer, start)
    first = sum(len(each.strikes) for each in whole.market.spx[:2])
    rows = slice(first, first + len(gone.strikes))
    np.testing.assert_allclose(fewer.corrections, np.delete(whole.corrections, rows), atol=1e-6)

    listed = objective_of(sample(is_short))
    assert resume(listed, make_warm_start(fewer, point)) is not None
    assert not listed.corrections[rows].any()
    np.testing.assert_allclose(np.delete(listed.corrections, rows), fewer.corrections, atol=1e-6)


def test_a_large_move_is_resumed_at_the_new_levels_and_fits_as_well_as_a_cold_start(earlier):
    later = minutes_later(sample(is_short), spx_return=-0.02, vix_move=3.0)
    assert not resume(objective_of(later), earlier._contents.warm_start).is_near
    refit, cold = (vdv.calibrate(later, start=start).report.fit for start in (earlier, None))
    assert refit.spx.inside_percent > cold.spx.inside_percent - 1
    assert refit.vix.inside_percent > cold.vix.inside_percent - 1


@pytest.mark.parametrize("move", [{"spx_return": -0.15, "vix_move": 60.0}, {"minutes": 8 * 60}])
def test_a_fit_that_the_market_or_the_day_has_left_behind_is_not_resumed(earlier, move):
    objective = objective_of(minutes_later(sample(is_short), **move))
    assert resume(objective, earlier._contents.warm_start) is None
    assert not objective.corrections.any()


def test_wrong_corrections_are_found_out_and_replaced(earlier):
    start = earlier._contents.warm_start
    wrong = replace(start, corrections=start.corrections * np.array([1, 1, 1, -3])[:, None])
    misled = vdv.Calibration(replace(earlier._contents, warm_start=wrong))
    fit = vdv.calibrate(sample(is_short), start=misled).report.fit
    assert fit.spx.rmse_vol_points < 1.1 * earlier.report.fit.spx.rmse_vol_points
    assert fit.spx.inside_percent > earlier.report.fit.spx.inside_percent - 0.5
