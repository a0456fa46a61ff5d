import numpy as np
import pytest
from hypothesis import given, strategies as st

from tests.market.builders import SPX_STRIKES, find, market_of, only, prices, vix_prices, vols, warns, years_to

EXPIRIES = ["2024-03-08", "2024-04-19", "2024-06-21", "2024-09-20", "2025-03-21", "2025-12-19"]


def shifted(row, by):
    row.update(bid=row["bid"] + by, ask=row["ask"] + by)


def zero_rate(market, years):
    return -np.log(market.discounts(years)) / years


@given(
    forward=st.floats(4700, 5300),
    rate=st.floats(-0.01, 0.1),
    stale=st.dictionaries(st.sampled_from(SPX_STRIKES), st.floats(2, 40), max_size=4),
)
def test_parity_finds_forward_and_rate_despite_stale_quotes(forward, rate, stale):
    rows = prices(forward=forward, rate=rate)
    for strike, error in stale.items():
        shifted(find(rows, strike, "call"), error)
    market = market_of(rows, rate=None)
    assert market.spx[0].forward == pytest.approx(forward, abs=1e-4)
    assert zero_rate(market, 0.3) == pytest.approx(rate, abs=1e-5)


def test_a_stale_pair_that_is_tight_and_looks_at_the_money_is_outvoted():
    rows = prices(width=2)
    for kind in ("call", "put"):
        find(rows, 5050, kind).update(bid=200, ask=200)
    assert market_of(rows).spx[0].forward == pytest.approx(5010)


def test_mids_rounded_to_ticks_give_a_firm_forward():
    rows = [row | dict.fromkeys(("bid", "ask"), round(row["bid"] * 2) / 2) for row in prices(width=0)]
    market = market_of(rows)
    assert market.spx[0].forward == pytest.approx(5010, abs=0.15)
    assert not warns(market, "uncertain")


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_under_five_pairs_are_used_and_flagged(count):
    market = market_of(prices(strikes=range(5000, 5000 + 25 * count, 25)), spx_spot=4935)
    assert market.spx[0].forward == pytest.approx(5010)
    assert warns(market, "uncertain", "SPX 2024-06-21") == (count < 5)


def test_spot_never_stands_in_for_a_forward():
    market = market_of(only("put", prices()), spx_spot=4935)
    assert (market.spx, market.dropped) == ((), {"no forward": len(SPX_STRIKES)})
    assert warns(market, "no forward", "SPX 2024-06-21")


@pytest.mark.parametrize(
    "spoil",
    [lambda row: {"strike": row["strike"] * 1000}, lambda row: {"type": "put" if row["type"] == "call" else "call"}],
)
def test_scaled_strikes_or_swapped_types_give_no_forward(spoil):
    market = market_of([row | spoil(row) for row in prices()], rate=None)
    assert market.spx == ()
    assert warns(market, "contradict parity")


def test_the_forward_curve_follows_carry_and_fills_an_expiry_without_pairs():
    def carry(years):
        return 4950 * np.exp(0.035 * years)

    chains = [prices(expiry=expiry, forward=carry(years_to("SPX", expiry))) for expiry in EXPIRIES[1:4]]
    market = market_of(chains[0] + only("call", chains[1]) + chains[2], spx_spot=4800)
    assert [each.forward for each in market.spx] == pytest.approx([carry(each.years) for each in market.spx])
    assert market.spx_forwards([0, 0.05, 3]) == pytest.approx(carry(np.array([0, 0.05, 3])))
    assert warns(market, "interpolated", "SPX 2024-06-21")
    assert warns(market, "spx_spot is 4800.00", "4950.00")


def test_given_forwards_are_used():
    assert market_of([row | {"forward": 5010.5} for row in prices()]).spx[0].forward == 5010.5
    market = market_of(vols() + vols(forward=5100, strikes=[6000]))
    assert market.spx[0].forward == 5010
    assert warns(market, "different forwards")


def test_the_discount_curve_is_smooth_through_noise_and_a_stale_expiry():
    def curve(years):
        return 0.04 + 0.015 * np.exp(-years / 1.5)

    generator, rows = np.random.default_rng(0), []
    for expiry in EXPIRIES:
        rate = curve(years_to("SPX", expiry)) + 0.03 * (expiry == "2024-06-21")
        rows += prices(expiry=expiry, rate=rate, width=1, strikes=range(4000, 6000, 25))
    for row in rows:
        shifted(row, generator.uniform(-0.3, 0.3) * (row["bid"] > 1))
    years = np.array([0.02, 0.13, 0.3, 0.55, 1, 1.8])
    assert zero_rate(market_of(rows, rate=None), years) == pytest.approx(curve(years), abs=0.0015)


def test_a_given_rate_is_flat_and_is_checked_against_parity():
    market = market_of(prices(), rate=0.005)
    assert zero_rate(market, np.array([0.01, 0.3, 5])) == pytest.approx(0.005)
    assert warns(market, "0.50%", "implies 5.00%")
    assert not warns(market_of(prices()), "given rate")


def test_no_rate_at_all_is_reported():
    market = market_of(vols(), rate=None)
    assert market.discounts(1.0) == 1
    assert warns(market, "not discounted")


@pytest.mark.parametrize(
    ("strikes", "future", "expected", "disagrees"),
    [(range(12, 31), 16.35, 16.3, False), (range(12, 31), 17, 16.3, True), ([16, 17], 17, 17, True)],
)
def test_vix_prefers_parity_unless_it_is_thin(strikes, future, expected, disagrees):
    market = market_of(vix_prices(strikes=strikes), vix_futures=[{"expiry": "2024-04-17", "price": future}])
    assert market.vix[0].forward == market.futures[0].price == pytest.approx(expected)
    assert warns(market, "disagrees", "16.30 against") == disagrees


def test_an_unlisted_vix_expiry_is_interpolated_but_never_extrapolated():
    futures = {"2024-02-14": 14, "2024-03-20": 15, "2024-04-17": 17}
    rows = only("call", vix_prices("2024-03-27", root="VIXW") + vix_prices("2024-05-22"))
    market = market_of(rows, vix_futures=[{"expiry": expiry, "price": price} for expiry, price in futures.items()])
    assert [future.price for future in market.futures] == pytest.approx([15, 15.5, 17])
    assert warns(market, "interpolated", "VIXW 2024-03-27")
    assert warns(market, "no forward", "VIX 2024-05-22")
    assert warns(market, "expired", "2024-02-14")
