"""The paper's own route to σ_LV, and its projected terminal curve."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from scipy.special import softmax

import vdv
from tests.references import constant_diffusion
from tests.samples import is_short, sample
from vdv import black
from vdv.calibration.lv_vix import dupire, dupire_route
from vdv.calibration.lv_vix.interpolation import Bridge, Law
from vdv.calibration.lv_vix.spx_search import SEARCH_GRIDS
from vdv.calibration.lv_vix.targets import Targets
from vdv.front.calibrate import calibrate_market
from vdv.model.grids import Grids
from vdv.pricing.vix import vix_smile


@cache
def market():
    return vdv.clean(sample(is_short))


@cache
def chain(k=4.0, **method):
    settings = vdv.Settings(model="lv-vix", k=k, rho=-0.9, **method)
    return calibrate_market(market(), settings, grids=Grids(levels=120, steps=16, frequencies=7))


def solved(slices, k, frame=None):
    route = dupire_route.DupireRoute(frame or Targets.of(market()).frame, slices, SEARCH_GRIDS, from_vols=False)
    return route.solve(k)


def inside(vix, slices):
    vols = [(vix_smile(vix, each.years, SEARCH_GRIDS).vols(each.strikes, each.years), each) for each in slices]
    return np.concatenate([(each.bid_vols <= own) & (own <= each.ask_vols) for own, each in vols]).mean()


def test_both_forms_of_dupires_formula_recover_the_vol_of_brennan_schwartz():
    vix, strikes = constant_diffusion(speed=4, level=0.25, vol=0.9, size=1500), np.array([0.17, 0.2, 0.3, 0.4])
    times, shifts = 0.2 + np.array([-0.002, 0, 0.002]), np.exp([[-0.02], [0], [0.02]])
    smiles = [vix_smile(vix, years, Grids()) for years in times]
    vols = np.array([[s.vols(100 * row, t) for row in strikes * shifts] for s, t in zip(smiles, times, strict=True)])
    futures = np.array([smile.forward / 100 for smile in smiles])[:, None, None]
    calls = black.time_value(futures, strikes * shifts, times[:, None, None], vols)
    calls += np.maximum(futures - strikes * shifts, 0)

    def derivatives(table):
        (low, here, high), by_time = table[1], (table[2, 1] - table[0, 1]) / 0.004
        return {"by_time": by_time, "slope": (high - low) / 0.04, "curvature": (high - 2 * here + low) / 0.02**2}

    shared, in_logs = {"speed": 4, "level": 0.25, "strikes": strikes}, derivatives(calls)
    in_strikes = {
        "slope": in_logs["slope"] / strikes,
        "curvature": (in_logs["curvature"] - in_logs["slope"]) / strikes**2,
    }
    from_prices = dupire.from_prices(**shared, prices=calls[1, 1], **in_logs | in_strikes)
    from_vols = dupire.from_vols(**shared, future=futures[1, 0, 0], years=0.2, vols=vols[1, 1], **derivatives(vols))
    np.testing.assert_allclose(np.sqrt([from_prices, from_vols]), 0.9, rtol=2e-3)


def test_the_interpolation_solves_the_papers_linear_system_and_leaves_no_arbitrage():
    strikes, k, years = np.linspace(0.02, 1.2, 400), 5, 0.1
    earlier, later = (Law(strikes, softmax(-(np.log(strikes / x) ** 2) / 0.2)) for x in (0.18, 0.2))
    start, end = (law.masses @ strikes for law in (earlier, later))
    bridge = Bridge.between(earlier, later, futures=(start, end), speed=k, years=years)

    theta = (end - start * np.exp(-k * years)) / -np.expm1(-k * years)
    shifted, calls = theta + (strikes - theta) * np.exp(k * years), later.calls(strikes)
    curvature = np.r_[0, np.diff(calls, 2), 0] / (strikes[1] - strikes[0]) ** 2
    left = np.exp(k * years) * (calls - years / 2 * np.exp(-2 * k * years) * bridge.variance * curvature)
    assert shifted.min() < 0
    np.testing.assert_allclose(left[20:250], earlier.calls(shifted)[20:250], atol=1e-9)
    np.testing.assert_allclose(bridge.at(years).masses, later.masses, atol=1e-7)
    prices = np.array([bridge.at(elapsed).calls(shifted) for elapsed in np.linspace(0, years, 6)])
    assert min(np.diff(prices, axis=0).min(), np.diff(prices, 2).min()) > -1e-14


def test_the_two_forms_give_one_model_that_meets_the_quotes():
    prices, vols = chain(local_vol="dupire"), chain(local_vol="dupire-iv")
    usual = np.flatnonzero((prices.arrays()["vix"] > 12) & (prices.arrays()["vix"] < 50))
    np.testing.assert_allclose(*(each.arrays()["local_vol"][2:, usual] for each in (prices, vols)), rtol=0.02)
    for calibration, name in ((prices, "dupire"), (vols, "dupire-iv")):
        report = vdv.Calibration.from_bytes(calibration.to_bytes()).report
        assert report.method.local_vol == name
        assert report.fit.vix.inside_percent > 90
        assert {each.what for each in report.method.repairs if each.probability > 1e-4} <= {dupire.UPWINDED}


def test_a_calendar_arbitrage_is_counted_and_later_expiries_recover():
    first, second, third = market().vix
    low = replace(second, bid_vols=0.4 * second.bid_vols, ask_vols=0.4 * second.ask_vols)
    fit = solved([first, low, third], k=1)
    assert {each.what: each.probability for each in fit.repairs}[dupire.BOUNDED] > 0.5
    assert inside(fit.diffusion, [third]) > 0.8


def test_a_drift_that_swamps_the_local_vol_is_counted():
    frame = Targets.of(replace(market(), vix_spot=45.0)).frame
    assert {each.what: each.probability for each in solved(market().vix, 4, frame).repairs}[dupire.UPWINDED] > 0.1


def test_a_future_with_no_options_is_bridged_over():
    first, _, third = market().vix
    assert inside(solved([first, third], k=2).diffusion, [first, third]) > 0.9


def test_repairs_that_matter_are_warnings():
    report = chain(k=25.0, local_vol="dupire").report
    notable = {each.what for each in report.method.repairs if each.probability > 0.001}
    assert {dupire.TOO_LOW, dupire.CLIPPED} <= notable
    assert all(any(warning.startswith(what) for warning in report.warnings) for what in notable)
    assert report.quality.verdict == "poor"


def test_the_projection_is_stored_as_reported_and_barely_moves_prices():
    projected, stationary = chain(terminal="projection"), chain()
    method, arrays = projected.report.method, projected.arrays()
    usual = (arrays["vix"] > 12) & (arrays["vix"] < 80)
    assert (method.terminal, method.order, len(method.polynomial)) == ("projection", 3, 4)
    assert (stationary.report.method.terminal, stationary.report.method.polynomial) == ("stationary", None)
    np.testing.assert_allclose(arrays["psi"][-1, usual], polyval(arrays["vix"][usual] / 100, method.polynomial))
    one, other = (each.price([vdv.Instrument("SPX", "2025-08-15", 5800)])[0] for each in (projected, stationary))
    assert 0 < abs(one.implied_vol - other.implied_vol) < 0.002


@pytest.mark.parametrize(
    ("settings", "field", "remedy"),
    [
        ({"terminal": "projection"}, "terminal", "model=lv-vix"),
        ({"local_vol": "dupire"}, "local_vol", "model=lv-vix"),
        ({"order": 2}, "order", "model=lv-vix"),
        ({"model": "lv-vix", "order": 3}, "order", "terminal=projection"),
        ({"model": "lv-vix", "terminal": "projection", "order": 2.5}, "order", "from 2 to 6"),
        ({"model": "lv-vix", "local_vol": "svi"}, "local_vol", "dupire-iv"),
    ],
)
def test_a_wrong_method_is_refused_with_the_remedy(settings, field, remedy):
    with pytest.raises(vdv.SettingsError, match=remedy) as refusal:
        vdv.calibrate("not read yet", **settings)
    assert refusal.value.field == field


def test_the_route_meets_a_real_days_quotes(real_market):
    targets = Targets.of(vdv.clean(vdv.read_snapshot(real_market / "days" / "2023-02-15.json")))
    for k in (1, 8):
        assert inside(solved(targets.vix, k, targets.frame).diffusion, targets.vix) > 0.9
