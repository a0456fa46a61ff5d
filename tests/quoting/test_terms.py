"""Tenors, shares, deltas and market prices, on the synthetic sample day: Wednesday 2025-06-04."""

import pickle
from dataclasses import FrozenInstanceError, fields, replace
from datetime import date
from inspect import signature

import numpy as np
import pytest
from scipy.stats import norm

from vdv import Instrument, Position


def used(at, *terms, **more):
    [price] = at.price([Instrument(*terms, **more)], greeks=True)
    return price


@pytest.mark.parametrize(
    ("root", "tenor", "series"),
    [
        ("SPX", "3M", ("SPXW", date(2025, 9, 4))),
        ("SPX", "1m", ("SPXW", date(2025, 7, 7))),  # The Fourth of July is a Friday.
        ("SPXW", "3D", ("SPXW", date(2025, 6, 9))),
        ("SPXW", " 2 w ", ("SPXW", date(2025, 6, 18))),
        ("SPX", "1Y", ("SPXW", date(2026, 6, 4))),
        ("VIX", "1M", ("VIX", date(2025, 7, 16))),
        ("VIX", "3M", ("VIX", date(2025, 9, 17))),
    ],
)
def test_a_tenor_is_a_close_for_spx_and_the_nearest_monthly_for_vix(joint, root, tenor, series):
    price = used(joint, root, tenor, "atm")
    assert (price.instrument.root, price.instrument.expiry) == series
    assert price.instrument.strike == pytest.approx(price.forward)
    assert joint.price([price.instrument])[0].price == price.price


def test_a_share_is_of_live_spot_for_spx_and_of_the_future_for_vix(joint):
    now = joint.at(spx_spot=5900, vix_spot=19, valuation_time="2025-06-05T11:00")
    assert used(now, "SPX", "1M", "95%", "put").instrument.strike == pytest.approx(0.95 * 5900)
    assert used(now, "XSP", "1M", "95%", "put").instrument.strike == pytest.approx(0.95 * 590)
    call = used(now, "VIX", "2M", "140%")
    assert call.instrument.strike == pytest.approx(1.4 * call.forward)


@pytest.mark.parametrize("levels", [{}, {"spx_spot": 5800, "vix_spot": 22, "marks": [{"root": "SPX", "skew": 0.01}]}])
def test_a_strike_found_for_a_delta_has_that_delta(joint, levels):
    random, now = np.random.default_rng(0), joint.at(**levels)
    for root, tenor in [("SPX", "2D"), ("SPX", "3M"), ("SPX", "2Y"), ("VIX", "1M"), ("VIX", "5M")]:
        for delta, sign in zip(random.uniform(2, 85, 6).round(1), [1, -1] * 3, strict=True):
            price = used(now, root, tenor, f"{delta}d", "call" if sign > 0 else "put")
            deviation = price.implied_vol * np.sqrt(price.years)
            d1 = np.log(price.forward / price.instrument.strike) / deviation + deviation / 2
            assert price.discount * norm.cdf(sign * d1) == pytest.approx(delta / 100, abs=1e-6)
            assert price.greeks.delta == pytest.approx(sign * delta / 100, abs=1e-6)


def test_a_market_price_gets_its_vol_and_the_edge(joint):
    put = used(joint, "SPX", "3M", 5800, "put")
    marked = used(joint.at(marks=[{"root": "SPX", "atm": 0.02}]), "SPX", "3M", 5800, "put")
    quoted = used(joint, "SPX", "3M", 5800, "put", market_price=marked.price)
    assert (quoted.market_vol, quoted.edge) == pytest.approx((put.implied_vol + 0.02, put.price - marked.price))
    under = used(joint, "SPX", "3M", 7000, "put", market_price=100)
    assert (under.market_vol, "No vol gives" in under.warning) == (None, True)


@pytest.mark.parametrize(("kind", "units"), [("variance_swap", 50_000 / (2 * 20)), ("volatility_swap", 50_000)])
def test_vega_notional_is_what_a_vol_point_is_worth_at_the_strike(joint, kind, units):
    book = joint.at().portfolio([Position(Instrument("SPX", "3M", 0.2, kind), vega_notional=50_000)], paths=1000)
    assert book.value == pytest.approx(units * book.positions[0].price.price)


def test_a_strike_that_was_meant_as_a_share_says_how_to_write_it(joint):
    assert '"95%"' in used(joint, "SPX", "3M", 0.95, "put").warning
    assert used(joint, "SPX", "3M", 3000, "put").warning is None


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"strike": "120d"}, "strike is 120d, and no strike has that delta"),
        ({"strike": "0d"}, "no strike has that delta"),
        ({"strike": "-25d"}, "no call has a strike of that delta"),
        ({"strike": "25d", "type": "variance_swap"}, "strike is 25d"),
        ({"strike": "95 percent"}, "strike must be"),
        ({"strike": "0.95%"}, 'did you mean "95%"'),
        ({"strike": "0.25d"}, 'did you mean "25d"'),
        ({"expiry": "3Q"}, "expiry must be"),
        ({"expiry": "9999Y"}, "the tenor 9999Y"),
        ({"market_price": float("nan")}, "market_price"),
        ({"ratio": 2}, "ratio is for a leg"),
    ],
)
def test_nonsense_fails_alone_and_names_its_term(joint, terms, words):
    good = {"root": "SPX", "expiry": "3M", "strike": "25d"}
    bad, priced = joint.price([Instrument(**good | terms), Instrument(**good)])
    assert words in bad.error
    assert priced.price > 0


def test_a_delta_gives_one_strike_alone_in_a_grid_and_in_a_book(joint):
    grid = [Instrument("SPX", tenor, f"{delta}d", "put") for tenor in ("1W", "6M") for delta in (1, 10, 25, 50, 90)]
    together = [each.instrument for each in joint.price(grid)]
    assert together == [joint.price([each])[0].instrument for each in grid]
    assert together == [
        each.price.instrument for each in joint.at().portfolio(Position(each, 1) for each in grid).positions
    ]


def test_an_instrument_is_still_a_frozen_dataclass_with_every_field():
    put = Instrument("SPX", "3M", 5000, "put", barrier=4500)
    assert list(vars(put)) == [each.name for each in fields(Instrument)] == list(signature(Instrument).parameters)
    assert pickle.loads(pickle.dumps(put)) == replace(
        Instrument(type="put", barrier=4500), root="SPX", expiry="3M", strike=5000
    )
    with pytest.raises(TypeError, match="barier"):
        Instrument("SPX", barier=4500)
    with pytest.raises(FrozenInstanceError):
        put.strike = 1


def test_a_barrier_that_looks_like_a_share_is_told_how_to_write_one(joint):
    [found] = joint.price([Instrument("SPX", "1M", "atm", "put", barrier=0.8, barrier_type="down-and-in")], paths=200)
    assert found.warning == 'The barrier 0.8 is in index points. For 80% of spot, write it as "80%".'
