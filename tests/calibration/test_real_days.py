"""lv-vix on real end-of-day quotes."""

import numpy as np
import pytest

import vdv
from benchmarks.scoring import ScoreTable
from vdv.calibration.lv_vix.chain import run_chain
from vdv.model.grids import Grids

DAYS = ["2019-12-20", "2023-02-15", "2023-08-18", "2026-07-27", "2026-07-28", "2026-07-29"]


@pytest.mark.parametrize("day", DAYS)
def test_the_fit_and_its_convergence(real_market, day):
    path = real_market / "days" / f"{day}.json"
    snapshot, table = vdv.read_snapshot(path), ScoreTable.beside(path)
    calibration = vdv.calibrate(snapshot, model="lv-vix")
    vols, prices = table.vols(calibration), table.prices(calibration)
    spx, vix = table.is_core & ~table.is_vix, table.is_core & table.is_vix

    assert np.all(prices >= 0)
    assert table.inside(vols, vix) >= 95
    assert table.worst_future(calibration) < 0.05
    assert table.rmse(vols, spx) <= (1.8 if day == "2023-02-15" else 2.5)

    found = calibration.report.parameters
    finer = run_chain(snapshot, vdv.Settings(model="lv-vix", k=found.k, rho=found.rho), Grids().doubled())
    moves = 100 * np.abs(table.vols(finer) - vols)
    assert moves[vix].max() <= 0.3
    # On 2019-12-20 the model prices some far calls at under a hundredth of a point. docs/results.md has their figure.
    assert moves[spx & (prices > 0.01) if day == "2019-12-20" else spx].max() <= 0.03


def test_a_day_without_vix_options_says_so(real_market):
    with pytest.raises(vdv.CalibrationError, match="no VIX options"):
        vdv.calibrate(vdv.read_snapshot(real_market / "days" / "2020-03-20.json"), model="lv-vix")
