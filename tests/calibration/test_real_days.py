"""Both models on real end-of-day quotes."""

import json

import numpy as np
import pytest

import vdv
from benchmarks.fit import on_doubled_grids
from benchmarks.scoring import ScoreTable

SCORED = ["2019-12-20", "2023-02-15", "2023-08-18", "2025-08-18", "2026-07-27", "2026-07-28", "2026-07-29"]
"""The days with both chains and a table of the quotes that a fit is scored on."""
UNSCORED = ["2026-07-24", "2026-07-30", "2026-07-31", "2026-08-03"]


@pytest.mark.parametrize("day", SCORED)
def test_lv_vix_fits_vix_and_nearly_spx(real_market, day):
    path = real_market / "days" / f"{day}.json"
    snapshot, table = vdv.read_snapshot(path), ScoreTable.beside(path)
    calibration = vdv.calibrate(snapshot, model="lv-vix")
    vols, prices = table.vols(calibration), table.prices(calibration)
    spx, vix = table.is_core & ~table.is_vix, table.is_core & table.is_vix

    assert np.all(prices >= 0)
    assert table.inside(vols, vix) >= 95
    assert table.worst_future(calibration) < 0.05
    assert table.rmse(vols, spx) <= 3.5


@pytest.mark.thorough
@pytest.mark.parametrize("day", SCORED)
def test_lv_vix_has_converged(real_market, day):
    path = real_market / "days" / f"{day}.json"
    snapshot, table = vdv.read_snapshot(path), ScoreTable.beside(path)
    calibration = vdv.calibrate(snapshot, model="lv-vix")
    vols, prices = table.vols(calibration), table.prices(calibration)
    spx, vix = table.is_core & ~table.is_vix, table.is_core & table.is_vix

    moves = 100 * np.abs(table.vols(on_doubled_grids(snapshot, calibration)) - vols)
    assert moves[vix].max() <= 0.3
    # A vol means little where this model's price is under a fifth of a tick.
    assert moves[spx & (prices > 0.01)].max() <= 0.03


def test_lv_vix_on_a_day_without_vix_options_says_so(real_market):
    with pytest.raises(vdv.CalibrationError, match="no VIX options"):
        vdv.calibrate(vdv.read_snapshot(real_market / "days" / "2020-03-20.json"), model="lv-vix")


@pytest.mark.parametrize("day", SCORED + UNSCORED)
def test_the_joint_fit_is_inside_the_spread(real_market, day):
    path = real_market / ("days" if day in SCORED else "run") / f"{day}.json"
    calibration = vdv.calibrate(vdv.read_snapshot(path))
    report, crashes = calibration.report, calibration.report.responses.crashes

    assert report.fit.spx.inside_percent >= 90
    assert report.fit.vix.inside_percent >= 95
    week = [each for each in report.fit.expiries if each.root.startswith("SPX") and each.years < 7 / 365]
    assert min(each.inside_percent for each in week) >= 85
    assert report.consistency.identity_error_points < 0.03
    assert max(abs(each.slope) for each in report.responses.vix_smile.calls if each.days >= 30) < 0.4
    assert crashes.puts[1].paid_share < 0.15
    # From a very low VIX a month's crash can end with it under 30, and a weekly future can be stale. Nothing else is.
    assert all("is paid with VIX under" in each or each.startswith("Weekly") for each in report.quality.reasons)
    if day in SCORED:
        table = ScoreTable.beside(path)
        vols, spx, vix = table.vols(calibration), ~table.is_vix, table.is_vix
        assert np.all(table.prices(calibration) > 0)
        assert max(table.rmse(vols, rows) for rows in (spx, spx & table.is_core)) <= 0.15
        assert min(table.inside(vols, rows) for rows in (spx, spx & table.is_core)) >= 92
        assert min(table.inside(vols, rows) for rows in (vix, vix & table.is_core)) >= 95
        assert table.worst_future(calibration) < 0.05

    # The cheapest way to an event's smile has the nearest vol fall as VIX rises.
    money, spot = [vdv.Instrument(week[0].root, week[0].expiry, week[0].forward)], calibration.at().vix_spot
    for time in (calibration.as_of, f"{week[0].expiry}T10:00"):
        ticks = (calibration.at(vix_spot=share * spot, valuation_time=time) for share in (1, 1.25, 1.6))
        assert np.diff(np.log([each.price(money)[0].implied_vol for each in ticks])).min() > 0.1


@pytest.mark.thorough
def test_the_joint_fit_has_converged(real_market):
    path = real_market / "days" / "2023-02-15.json"
    snapshot, table = vdv.read_snapshot(path), ScoreTable.beside(path)
    calibration = vdv.calibrate(snapshot)
    moves = 100 * np.abs(table.vols(on_doubled_grids(snapshot, calibration)) - table.vols(calibration))
    assert moves[table.is_core & ~table.is_vix].max() <= 0.03
    assert moves[table.is_core & table.is_vix].max() <= 0.3


def test_the_joint_model_fits_a_crash_with_no_vix_options(real_market):
    path = real_market / "days" / "2020-03-20.json"
    calibration, table = vdv.calibrate(vdv.read_snapshot(path)), ScoreTable.beside(path)
    report = calibration.report

    assert table.rmse(table.vols(calibration), table.is_core) <= 1.0
    assert max(abs(future.model - future.market) for future in report.fit.futures) < 0.05
    assert report.consistency.identity_error_points < 0.03
    assert report.quality.verdict == "fair"
    assert "no VIX options" in report.quality.reasons[0]


def test_a_stale_vix_chain_is_not_called_good(real_market):
    today, yesterday = (json.loads((real_market / "days" / f"2026-07-{day}.json").read_text()) for day in (29, 28))
    spx = [row for row in today["options"] if row["root"].startswith("SPX")]
    vix = [row for row in yesterday["options"] if row["root"].startswith("VIX")]
    quality = vdv.calibrate(vdv.read_snapshot(today | {"options": spx + vix})).report.quality
    assert "stale" in " ".join(quality.reasons)
