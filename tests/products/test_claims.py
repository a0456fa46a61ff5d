"""Contracts on realised variance, cliquets and autocallables: against Black and Scholes, and against plain paths."""

from dataclasses import astuple, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate, stats

from tests.simulation.models import black_scholes
from vdv import Instrument
from vdv.market import calendar
from vdv.market.contracts import years_between
from vdv.market.curves import LogLinearCurve
from vdv.pricing.pricer import Pricer
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.book import Book
from vdv.products.table import contract_of
from vdv.products.workload import Workload
from vdv.simulation.greeks import BumpedMarket
from vdv.simulation.noise import over_blocks
from vdv.simulation.paths import Paths
from vdv.simulation.schedule import Schedule
from vdv.simulation.variation import decays, mean_decay

VOL, RATE, CARRY, SPOT = 0.2, 0.04, 0.03, 6000.0
EXPIRY = "2025-09-04"
RESETS = [date(2025, 7, 7), date(2025, 8, 4), date(2025, 9, 4)]
"""Monthly from the sample day, 2025-06-04. The Fourth of July is a Friday."""
CLIQUET = Instrument("SPXW", EXPIRY, type="cliquet", period_months=1, cap=0.03, floor=-0.02)
NOTE = Instrument("SPXW", EXPIRY, 0.93, "autocallable", period_months=1, coupon=0.12)
VOL_SWAP = Instrument("SPXW", "2025-07-02", 0.15, "volatility_swap")


@pytest.fixture(scope="module")
def flat(joint):
    """SPX has a constant vol, rate and carry."""
    pricer, years = joint._contents.pricer, np.array([0.0, 1.0])
    curves = {"discounts": np.exp(-RATE * years), "spx_forwards": SPOT * np.exp(CARRY * years)}
    context = replace(pricer.context, **{name: LogLinearCurve(years, values) for name, values in curves.items()})
    return State(Pricer(black_scholes(VOL), context, pricer.grids), context.as_of)


def priced(state, instruments, *, paths=10_000, greeks=False):
    return Book(instruments, Sampling(paths, 0)).price(state, greeks=greeks)


def years_to(as_of, days):
    return np.array([years_between(as_of, calendar.closing_time(day)) for day in days])


def sessions(first, last):
    return list(filter(calendar.is_trading_day, (first + timedelta(days) for days in range((last - first).days + 1))))


def assert_near(result, expected, *, noise=0.0, precision):
    assert abs(result.price - expected) < 3.5 * np.hypot(result.standard_error, noise)
    assert result.standard_error < precision


def assert_greeks(result, exact, *, bias):
    """`exact` prices at other levels. `bias` is the share that finite shifts may cost."""
    step, value = SPOT / 1000 * np.exp(CARRY * result.years), exact()
    up, down = exact(spot=1.001), exact(spot=0.999)
    expected = {
        "delta": (up - down) / (2 * step),
        "gamma": (up - 2 * value + down) / step**2,
        "vega": (exact(vol=VOL + 1e-4) - exact(vol=VOL - 1e-4)) * 50,
        "volga": exact(vol=VOL + 0.01) - 2 * value + exact(vol=VOL - 0.01),
        "vanna": sum(x * y * exact(spot=1 + x / 1000, vol=VOL + y * 1e-4) for x in (1, -1) for y in (1, -1))
        * 25
        / step,
        "theta": exact(spot=np.exp(CARRY / 365), wait=1 / 365) - value,
        "rho": (exact(rate=1e-4) - exact(rate=-1e-4)) * 50,
    }
    for name, figure in expected.items():
        found, error = getattr(result.greeks, name), getattr(result.greek_errors, name)
        assert abs(found - figure) < 3.5 * error + bias * abs(figure), name
    for name in ("delta", "vega", "rho"):
        assert getattr(result.greek_errors, name) < 0.1 * abs(expected[name]), name


def test_four_daily_returns_have_a_chi_squared_variance(flat):
    """From a Monday's close to the Friday's."""
    swap = Instrument("SPXW", "2025-06-13", 0.1, "variance_swap", start="2025-06-09")
    cases = [
        (replace(swap, cap=0.2), lambda variance: 1e4 * (min(variance, 0.2**2) - 0.1**2)),
        (replace(swap, type="volatility_swap"), lambda variance: 100 * (np.sqrt(variance) - 0.1)),
        (replace(swap, type="volatility_swap", cap=0.2), lambda variance: 100 * (min(np.sqrt(variance), 0.2) - 0.1)),
        (replace(swap, type="variance_call"), lambda variance: 1e4 * max(variance - 0.1**2, 0)),
        (replace(swap, type="variance_put", strike=0.2), lambda variance: 1e4 * max(0.2**2 - variance, 0)),
    ]
    law = stats.chi2(4, scale=VOL**2 / 365 * 252 / 4)
    results = priced(flat, [each for each, _ in cases], paths=10_000)
    for result, (_, payoff) in zip(results, cases, strict=True):
        mean = integrate.quad(lambda x, f=payoff: f(x) * law.pdf(x), 0, 0.5, points=[0.1**2, 0.2**2], epsabs=1e-5)[0]
        assert_near(result, result.discount * mean, precision=0.04 * abs(mean))
    assert results[1].implied_vol == pytest.approx(0.1 + results[1].price / results[1].discount / 100)


def test_a_cliquet_with_no_global_floor_is_quantlibs_call_spreads(flat):
    times = years_to(flat.time, RESETS)

    def exact(spot=1.0, vol=VOL, rate=0.0, wait=0.0):
        total = -0.1 * len(times)
        for first, last in pairwise([wait, *times]):
            forward = (spot if first == wait else 1) * np.exp((CARRY + rate) * (last - first))
            low, high = (ql.blackFormula(ql.Option.Call, k, forward, vol * np.sqrt(last - first)) for k in (0.9, 1.03))
            total += low - high
        return 100 * np.exp(-(RATE + rate) * (times[-1] - wait)) * total

    [result] = priced(flat, [replace(CLIQUET, floor=-0.1)], greeks=True)
    assert_near(result, exact(), precision=0.05)
    assert_greeks(result, exact, bias=0.02)


@pytest.mark.parametrize("greeks", [False, pytest.param(True, marks=pytest.mark.thorough)])
def test_an_autocallable_with_two_dates_is_a_bivariate_normal(flat, greeks):
    times, note = years_to(flat.time, [date(2025, 8, 4), date(2025, 10, 6)]), replace(NOTE, expiry="2025-10-06")
    nodes, weights = np.polynomial.legendre.leggauss(80)

    def exact(spot=1.0, vol=VOL, rate=0.0, wait=0.0):
        lives = np.diff([wait, *times])
        (drift, onward), (first, second) = (CARRY + rate - vol**2 / 2) * lives, vol * np.sqrt(lives)
        logs, density = (nodes - 1) / 2, stats.norm(np.log(spot) + drift, first)
        mean, lost = logs + onward, (np.log(0.93) - logs - onward) / second
        repaid = stats.norm.sf(lost) + np.exp(mean + second**2 / 2) * stats.norm.cdf(lost - second)
        later = (repaid + 0.04 * stats.norm.cdf(mean / second)) * density.pdf(logs) @ weights / 2
        return 100 * np.exp(-(RATE + rate) * (times - wait)) @ [1.02 * density.sf(0), later]

    [result] = priced(flat, [replace(note, period_months=2)], greeks=greeks, paths=20_000)
    assert_near(result, exact(), precision=0.03)
    if greeks:
        assert_greeks(result, exact, bias=0.02)


def against_plain_paths(calibration, *, paths):
    """Each contract's result, and the mean of its payoff as the term sheet states it."""
    days, spot = sessions(date(2025, 6, 4), RESETS[-1]), calibration.at().spx_spot
    found = calibration.simulate(years_to(calibration.as_of, days), paths=paths, seed=1)
    rows, levels = [days.index(day) for day in RESETS], found.spx / found.spx[0]
    discounts = [each.discount for each in calibration.price([Instrument("SPXW", day, spot) for day in RESETS])]

    def note(strike, coupon_barrier=None, knock_in=np.inf, fixing=1.0):
        values = np.zeros(paths)
        for path, closes in enumerate((levels / fixing).T):
            for month, (level, discount) in enumerate(zip(closes[rows].tolist(), discounts, strict=True), 1):
                values[path] += discount * (coupon_barrier is not None and level >= coupon_barrier)
                if level >= 1:
                    values[path] += discount * (100 + month * (coupon_barrier is None))
                    break
            else:
                values[path] += discount * 100 * (level if level < strike and closes.min() < knock_in else 1)
        return values

    # Seasoned since 2025-05-01, 23 trading days before, at a vol of 0.25.
    squares = np.sum(np.diff(np.log(levels), axis=0) ** 2, axis=0)
    variance, last = (23 * 0.25**2 + 252 * squares) / (23 + len(days) - 1), discounts[-1]
    swap = Instrument("SPXW", EXPIRY, 0.2, "variance_swap", start="2025-05-01", realised_vol=0.25)
    returns = np.clip(levels[rows] / levels[[0, *rows[:-1]]] - 1, -0.02, 0.03).sum(axis=0)
    cases = {
        replace(swap, cap=0.3): last * 1e4 * (np.minimum(variance, 0.09) - 0.04),
        replace(swap, type="volatility_swap"): last * 100 * (np.sqrt(variance) - 0.2),
        replace(swap, type="variance_put"): last * 1e4 * np.maximum(0.04 - variance, 0),
        replace(swap, type="variance_call"): last * 1e4 * np.maximum(variance - 0.04, 0),
        replace(CLIQUET, global_floor=0.0): last * 100 * np.maximum(returns, 0),
        NOTE: note(0.93),
        replace(NOTE, strike=1.0, knock_in=0.9, coupon_barrier=0.95, fixing=1.02 * spot): note(1, 0.95, 0.9, 1.02),
    }
    results = calibration.price(list(cases), paths=paths)
    return [(result, found.mean(payoffs)) for result, payoffs in zip(results, cases.values(), strict=True)]


@pytest.mark.parametrize("paths", [6000, pytest.param(200_000, marks=pytest.mark.thorough)])
def test_each_is_the_mean_of_its_payoff_over_plain_paths(joint, paths):
    for result, plain in against_plain_paths(joint, paths=paths):
        assert_near(result, plain.value, noise=plain.error, precision=plain.error)


@pytest.mark.thorough
def test_standard_errors_are_the_spread_over_seeds(joint):
    instruments = [VOL_SWAP, replace(VOL_SWAP, type="variance_swap", cap=0.4), CLIQUET, NOTE]
    runs = [joint.price(instruments, paths=4000, seed=seed) for seed in range(30)]
    prices, errors = np.array([[(each.price, each.standard_error) for each in run] for run in runs]).T
    np.testing.assert_allclose(prices.std(axis=1, ddof=1), np.sqrt(np.mean(errors**2, axis=1)), rtol=0.4)


def test_a_variance_call_less_its_put_is_the_swap_in_price_and_greeks(joint):
    swap = replace(VOL_SWAP, type="variance_swap", start="2025-05-01", realised_vol=0.2)
    plain, call, put = joint.at(spx_spot=5900).price(
        [swap, replace(swap, type="variance_call"), replace(swap, type="variance_put")], paths=1000, greeks=True
    )
    assert call.price - put.price == pytest.approx(plain.price)
    assert np.subtract(astuple(call.greeks), astuple(put.greeks)) == pytest.approx(astuple(plain.greeks), rel=2e-3)


def test_a_scenario_is_the_price_at_that_level(flat):
    instruments, moves = [VOL_SWAP, CLIQUET, replace(NOTE, knock_in=0.9)], np.linspace(0.8, 1.1, 70)
    totals = Book(instruments, Sampling(400, 0)).total(flat, moves, units=np.array([1.0, 10, 100]))
    prices = [each.price for each in priced(replace(flat, scale=1.1), instruments, paths=400)]
    assert totals[-1] == pytest.approx(np.dot(prices, [1, 10, 100]))


def test_a_cliquet_carries_its_history_over_a_reset(flat):
    """Its last reset is on 2025-06-05, on the sample day, or on 06-02."""

    def value(start, **history):
        cliquet = replace(CLIQUET, start=start, expiry="2025-07-07", fixing=SPOT / 1.1, **history)
        return priced(flat, [cliquet], paths=4000)[0]

    def spread(level, years):
        forward, deviation = level * np.exp(CARRY * years), VOL * np.sqrt(years)
        low, high = (ql.blackFormula(ql.Option.Call, k, forward, deviation) for k in (0.98, 1.03))
        return low - high - 0.02

    before = value("2025-05-05")
    assert_near(before, 100 * before.discount * (0.03 + spread(1, 32 / 365)), precision=0.02)
    for day in ("2025-04-04", "2025-05-02"):
        assert "Give accrued" in value(day).error
        after = value(day, accrued=-0.01)
        assert_near(after, 100 * after.discount * (spread(1.1, 33 / 365) - 0.01), precision=0.02)


def test_an_autocallable_is_called_on_its_date_and_not_after(flat):
    def value(start, state=flat, **history):
        note = replace(NOTE, start=start, expiry="2025-07-07", **{"fixing": SPOT / 1.5} | history)
        return priced(state, [note], paths=200)[0]

    before, on, after = map(value, ("2025-05-05", "2025-04-04", "2025-05-02"))
    assert before.price == pytest.approx(101 * np.exp(-RATE / 365))
    assert on.price == pytest.approx(102)
    assert after.price == pytest.approx(102 * after.discount)
    assert "Give fixing" in value("2025-05-05", fixing=None).error
    passed = value("2025-05-05", replace(flat, time=flat.time + timedelta(days=2)))
    assert (passed.price, "2025-06-05 is not known" in passed.warning) == (pytest.approx(101), True)


def test_a_touched_autocallable_has_only_its_strike(flat):
    note = replace(NOTE, strike=1.0)
    plain, touched, safe = priced(
        flat, [note, *(replace(note, knock_in=0.5, touched=x) for x in (True, False))], paths=400
    )
    assert touched.price == plain.price < safe.price


def test_the_cost_grows_with_dates_contracts_and_moves():
    def cost(note=NOTE, count=1, moves=1):
        return Workload.of([contract_of(replace(note, expiry="2030-06-04"))] * count).seconds(
            RESETS[0], paths=50_000, moves=moves
        )

    assert cost(replace(NOTE, period_months=12)) < cost() < cost(count=10) < cost(count=10, moves=100)


@pytest.mark.parametrize(
    ("instrument", "cause"),
    [
        (replace(VOL_SWAP, cap=2.5), "2.5 times 0.18"),
        (replace(VOL_SWAP, cap=0.1), "over the strike"),
        (replace(VOL_SWAP, start="2025-05-01"), "Give realised_vol"),
        (replace(VOL_SWAP, type="variance_call", strike=None), "needs a strike"),
        (replace(VOL_SWAP, type="variance_call", cap=0.4), "cap is for"),
        (replace(VOL_SWAP, expiry="2025-06-03"), "expired"),
        (replace(CLIQUET, period_months=None), "needs period_months"),
        (replace(CLIQUET, period_months=1.5), "whole number"),
        (replace(CLIQUET, cap=3), "as a decimal"),
        (replace(CLIQUET, floor=0.05), "under cap"),
        (replace(CLIQUET, strike=1), "no strike"),
        (replace(CLIQUET, expiry="2040-06-04"), "model ends"),
        (replace(NOTE, strike=4200), "a share of SPX"),
        (replace(NOTE, coupon=None), "needs a coupon"),
        (replace(NOTE, coupon=8), "coupon is a decimal"),
        (replace(NOTE, touched=True), "needs a knock_in"),
    ],
)
def test_bad_terms_are_named(joint, instrument, cause):
    assert cause in joint.price([instrument])[0].error


def test_a_price_that_rests_on_deep_falls_says_so(joint, lv_vix):
    year = "2026-06-18"
    claims = [Instrument("SPX", year, type="variance_swap", cap=0.45), Instrument("SPX", year, 0.2, "variance_call")]
    share = joint.report.responses.crashes.deep_fall_share
    for each in joint.price(claims, paths=200):
        assert float(each.warning.split("% give ")[1].split("%")[0]) == pytest.approx(100 * share, abs=2)
    assert [each.warning for each in lv_vix.price(claims, paths=200)] == [None, None]


def test_the_decays_of_variance_have_their_lattice_means_with_lifts(joint):
    pricer, years = joint._contents.pricer, 0.1
    schedule = Schedule.of(pricer.model, np.array([years]), least=48)
    market = BumpedMarket.of(pricer.model, pricer.context.forward, schedule, pricer.grids)
    rates, steps = np.array([0.05, 0.6, 2.4]) / pricer.variance(years), len(market.scheme.pieces)
    blocks = over_blocks(lambda noise: decays(market.scheme.walk(noise), 5, rates), steps=steps, paths=100_000, seed=0)
    means, errors = Paths.mean(np.hstack([*blocks]))
    np.testing.assert_array_less(np.abs(means - [mean_decay(market, 5, rate) for rate in rates]), 3.5 * errors)
