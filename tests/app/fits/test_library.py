from dataclasses import replace

import numpy as np
import pytest

import vdv
from vdv.front.charts import WEEK, compare, outline
from vdv_app.fits.service import _smile


def test_the_mean_of_vix_is_the_futures_curve(calibration):
    course, futures = outline(calibration).course, calibration.report.fit.futures
    assert course.mean[0] == pytest.approx(calibration.report.parameters.vix_spot)
    means = np.interp([future.years for future in futures], course.years, course.mean)
    assert means == pytest.approx([future.model for future in futures], abs=0.03)


def test_the_band_holds_the_chances_that_put_spreads_give(calibration):
    course, future = outline(calibration).course, calibration.report.fit.futures[-2]
    for edge, chance in ((course.low, 0.05), (course.high, 0.95)):
        level = np.interp(future.years, course.years, edge)
        puts = [vdv.Instrument("VIX", future.expiry, level + shift, "put") for shift in (-0.05, 0.05)]
        below, above = calibration.price(puts)
        assert (above.price - below.price) / (0.1 * above.discount) == pytest.approx(chance, abs=0.01)


def test_a_cell_is_the_average_of_the_full_tables_over_whole_weeks(calibration):
    found, tables = outline(calibration), calibration.arrays()
    assert np.diff(found.times).min() >= WEEK * (1 - 1e-9)
    assert found.times[:-1] / WEEK == pytest.approx(np.round(found.times[:-1] / WEEK))
    for period, level in ((0, 20), (5, 35), (len(found.psi) - 1, 50)):
        moments = np.linspace(*found.times[period : period + 2], 2001)[:-1]
        rows = np.searchsorted(tables["times"], moments, side="right") - 1
        psi, vols = (
            np.array([np.interp(found.vix[level], tables["vix"], row) for row in tables[name]])[rows]
            for name in ("psi", "local_vol")
        )
        assert found.psi[period, level] == pytest.approx(psi.mean(), rel=0.005)
        assert found.local_vol[period, level] == pytest.approx(np.sqrt(np.mean(vols**2)), rel=0.005)


def test_a_price_that_no_vol_explains_is_null_in_the_answer(lv_vix):
    market = vdv.clean(vdv.sample_snapshot())
    under_the_dearest_call = replace(market.vix[0], forward=0.5)
    [comparison] = compare(lv_vix, replace(market, spx=(), vix=(under_the_dearest_call,)))
    vols = _smile(comparison).model_iv
    assert vols[0] is None
    assert vols[-1] > 0
