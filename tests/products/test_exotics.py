"""Digitals, forward starts, variance swaps and simulated options, on the synthetic sample day."""

from dataclasses import astuple, replace

import numpy as np
import pytest

import vdv
from tests.samples import is_short, is_spx, sample
from vdv import Instrument

START, EXPIRY = "2025-06-20", "2025-07-18"


def column(results, name="price"):
    return np.array([getattr(each, name) for each in results])


@pytest.mark.parametrize(
    ("root", "expiry", "strikes"), [("SPX", EXPIRY, [5200, 5950, 6200]), ("VIX", "2025-08-20", [16, 22, 45])]
)
def test_a_digital_is_its_call_spread(calibration, root, expiry, strikes):
    def priced(kind, share=1.0):
        results = calibration.price([Instrument(root, expiry, share * strike, kind) for strike in strikes], greeks=True)
        return np.array([(each.price, *astuple(each.greeks)) for each in results]), results[0].discount

    (calls, discount), (puts, _), width = priced("digital_call"), priced("digital_put"), 4e-4
    spreads = (priced("call", 1 - width)[0] - priced("call", 1 + width)[0]) / (2 * width * np.c_[strikes])
    np.testing.assert_allclose(calls[:, 0], spreads[:, 0], atol=1e-4)
    np.testing.assert_allclose(calls[:, 1:], spreads[:, 1:], rtol=0.03, atol=1e-6)
    np.testing.assert_allclose(calls[:, 0] + puts[:, 0], discount)


def test_digitals_fall_from_the_discount_factor_to_nothing(calibration):
    results = calibration.price([Instrument("SPX", EXPIRY, k, "digital_call") for k in np.geomspace(1e-3, 1e7, 400)])
    assert column(results)[[0, -1]] == pytest.approx([results[0].discount, 0], abs=1e-6)
    assert np.diff(column(results)).max() < 1e-9


def test_a_thirty_day_variance_swap_is_vix_where_nothing_jumps_or_is_floored():
    day = sample(
        lambda row: is_short(row) and (is_spx(row) or row["expiry"] > "2025-08"), as_of="2025-06-02T16:00-04:00"
    )
    calibration = vdv.calibrate(day, model="lv-vix", k=2, rho=-0.8)
    assert not calibration.report.consistency.floored
    for spot in (None, 25.0):
        now = calibration.at(vix_spot=spot)
        [swap] = now.price([Instrument("SPXW", "2025-07-02", type="variance_swap")])
        # The swap annualises its 21 returns by 252, and VIX its 30 days by 365.
        assert 100 * swap.implied_vol * np.sqrt(21 / 252 * 365 / 30) == pytest.approx(now.vix_spot, abs=0.002)


def test_a_variance_swap_at_its_fair_strike_is_worth_nothing_and_variances_add(calibration):
    periods = [(None, START), (START, EXPIRY), (None, EXPIRY)]
    swaps = [Instrument("SPX", expiry, type="variance_swap", start=start) for start, expiry in periods]
    *_, whole = results = calibration.price(swaps, greeks=True)
    # Their returns. The second runs from one opening to another, and the others end with a night.
    totals = column(results, "implied_vol") ** 2 * [11, 19, 30]
    assert totals[0] + totals[1] == pytest.approx(totals[2])
    assert whole.price == pytest.approx(whole.discount * (100 * whole.implied_vol) ** 2)

    fair, under = calibration.price(
        [replace(swaps[2], strike=whole.implied_vol - gap) for gap in (0, 1e-6)], greeks=True
    )
    assert fair.price == pytest.approx(0, abs=1e-9)
    assert fair.greeks.vega == pytest.approx(under.price / 1e-4, rel=1e-4)
    assert fair.greeks.theta == pytest.approx(-whole.price / (365 * whole.years), rel=1e-3)


def test_swaps_and_forward_starts_are_means_over_paths(calibration):
    shares = np.array([0.92, 1.0, 1.03])
    options = [Instrument("SPX", EXPIRY, share, "forward_start_put", start=START) for share in shares]
    swap, early, *puts = calibration.price(
        [Instrument("SPX", expiry, type="variance_swap") for expiry in (EXPIRY, START)] + options
    )
    times = np.r_[np.linspace(0, early.years, 16)[:-1], np.linspace(early.years, swap.years, 28)]
    paths = calibration.simulate(times, paths=60_000)

    squares = paths.mean(np.sum(np.diff(np.log(paths.spx), axis=0) ** 2, axis=0))
    assert abs(squares.value - swap.implied_vol**2 * swap.years) < 3.5 * squares.error
    payoffs = paths.mean(swap.discount * np.maximum(np.c_[shares] * paths.spx[15] - paths.spx[-1], 0))
    assert np.all(np.abs(payoffs.value - column(puts)) < 3.5 * payoffs.error)


def test_a_forward_start_that_starts_now_is_a_vanilla(calibration):
    [call] = calibration.price(
        [Instrument("SPXW", EXPIRY, 1.02, "forward_start_call", start="2025-06-04")], greeks=True
    )
    spot = calibration.simulate([0], paths=100).forwards[0]
    [plain] = calibration.price([Instrument("SPXW", EXPIRY, 1.02 * spot)], greeks=True)
    assert call.implied_vol == pytest.approx(plain.implied_vol, abs=2e-5)
    assert (call.price, call.greeks.vega, call.greeks.theta) == pytest.approx(
        (plain.price, plain.greeks.vega, plain.greeks.theta), rel=1e-3
    )


def test_a_forward_start_is_proportional_to_spx(calibration):
    option = Instrument("SPX", EXPIRY, 1.0, "forward_start_call", start=START)
    [now] = calibration.price([option], greeks=True)
    [higher] = calibration.at(spx_spot=1.05 * calibration.at().spx_spot).price([option])
    assert higher.price - now.price == pytest.approx(now.greeks.delta * (higher.forward - now.forward))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"barrier": 5700, "barrier_type": "down-and-in"}, {"barrier": 5700, "barrier_type": "down-and-out"}),
        ({"barrier": 6150, "barrier_type": "up-and-in"}, {"barrier": 6150, "barrier_type": "up-and-out"}),
        ({"vix_above": 22}, {"vix_below": 22}),
    ],
)
def test_in_plus_out_is_the_vanilla(joint, one, other):
    put = Instrument("SPX", START, 5950, "put")
    plain, *parts = joint.at(spx_spot=5980).price(
        [put, replace(put, **one), replace(put, **other)], paths=4000, greeks=True
    )
    assert np.add(*(astuple(each.greeks) for each in parts)) == pytest.approx(astuple(plain.greeks), rel=1e-9)
    assert column(parts).sum() == pytest.approx(plain.price, rel=1e-12)
    assert np.all((column(parts, "standard_error") > 0) & (column(parts) > 0))
    assert plain.standard_error is None


def test_a_barrier_is_on_the_published_spot_and_not_the_forwards_own(joint):
    report = joint.report.model_copy(update={"market_spx_spot": 6020.0})
    apart = vdv.Calibration(replace(joint._contents, report=report))
    alive, hit = apart.price(
        [Instrument("SPX", START, 5900, barrier=6010, barrier_type=way) for way in ("down-and-out", "up-and-out")],
        paths=500,
    )
    assert (alive.price > 0, hit.price) == (True, 0)


def test_a_knocked_in_put_less_its_vanilla_has_no_risk(joint):
    put = Instrument("SPX", START, 6000, "put")
    knocked_in = replace(put, barrier=6100, barrier_type="down-and-in")
    book = joint.at().portfolio([vdv.Position(knocked_in, 1), vdv.Position(put, -1)], paths=4000)
    assert astuple(book.spx.greeks) == (0,) * 9
    assert book.value == pytest.approx(0, abs=1e-9)


def test_a_barriers_greeks_are_bumps_of_live_levels_with_its_vanillas_vol_put_back(joint):
    plain = Instrument("SPX", START, 5900)
    option = replace(plain, barrier=5600, barrier_type="down-and-out")
    now, vanilla = joint.at(spx_spot=5850).price([option, plain], paths=8000, greeks=True)

    def at(spx_spot=5850, vega=now.greeks.vega, paths=8000, **levels):
        own, other = joint.at(spx_spot=spx_spot, **levels).price([option, plain], paths=paths)
        return own.price - 100 * vega * (other.implied_vol - vanilla.implied_vol)

    up, down, step, vix = at(5860), at(5840), 10 * now.forward / 5850, joint.at().vix_spot
    carry = np.divide(*joint.simulate([0, 1 / 365], paths=100).forwards[::-1])
    bumped = {
        "delta": (up - down) / (2 * step),
        "gamma": (up - 2 * now.price + down) / step**2 + 200 * now.greeks.vanna * skew(joint, plain, 5850),
        # Tomorrow's paths are not today's, so this difference needs more of them.
        "theta": at(5850 * carry, valuation_time="2025-06-05T16:00", paths=64_000) - at(paths=64_000),
        "vix_delta": at(vix_spot=vix + 0.5, vega=0) - at(vix_spot=vix - 0.5, vega=0),
    }
    for name, value in bumped.items():
        assert getattr(now.greeks, name) == pytest.approx(value, rel=0.01, abs=4 * getattr(now.greek_errors, name)), (
            name
        )
        assert getattr(now.greek_errors, name) < 0.1 * abs(value)


def skew(calibration, option, spot):
    """The fall in an option's vol for a point of its forward."""
    up, down = (calibration.at(spx_spot=spot + points).price([option])[0] for points in (10, -10))
    return (down.implied_vol - up.implied_vol) / (up.forward - down.forward)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"start": START}, "start is for"),
        ({"type": "forward_start_call"}, "needs a start"),
        ({"type": "forward_start_call", "start": START}, "share of SPX"),
        ({"type": "forward_start_put", "strike": 1, "start": EXPIRY}, "before expiry"),
        ({"type": "forward_start_put", "strike": 1, "start": "2025-06-03"}, "start has passed"),
        ({"type": "forward_start_put", "strike": 1, "start": "2025-06-21"}, "Saturday"),
        ({"type": "variance_swap", "strike": 18}, "0.18"),
        ({"type": "variance_swap", "strike": None, "start": "soon"}, "start must be a date"),
        ({"type": "variance_swap", "root": "VIX"}, "is on SPX"),
        ({"type": "digital_put", "strike": 1e-320}, "at least"),
        ({"barrier": 5000}, "go together"),
        ({"barrier_type": "up-and-in"}, "go together"),
        ({"barrier": 5000, "barrier_type": "sideways"}, "sideways"),
        ({"barrier": float("nan"), "barrier_type": "up-and-in"}, "barrier must be"),
        ({"barrier": 30, "barrier_type": "up-and-in", "root": "VIX"}, "on SPX"),
        ({"vix_above": 0.25}, "index points"),
        ({"vix_above": 30, "vix_below": 20}, "both above"),
        ({"vix_knock_out": 20, "type": "digital_put"}, "call or a put"),
        ({"vix_below": 20, "expiry": "2025-06-03"}, "expired"),
    ],
)
def test_bad_terms_fail_alone_and_by_name(joint, terms, cause):
    call = Instrument("SPX", EXPIRY, 6000)
    bad, good = joint.price([replace(call, **terms), call], greeks=True)
    assert cause in bad.error
    assert good.price > 0
