import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.market.builders import SPX_STRIKES, find, market_of, only, prices, vix_prices, vols, warns
from vdv.market.arbitrage import find_arbitrage


def test_prices_become_the_vols_that_made_them():
    market = market_of(prices())
    [smile] = market.spx
    assert smile.strikes.tolist() == list(SPX_STRIKES)
    assert smile.mid_vols == pytest.approx(0.2, abs=1e-6)
    assert (smile.bid_vols < smile.ask_vols).all()
    assert market.dropped == {"in the money": len(SPX_STRIKES)}


def test_on_expiry_day_spx_has_expired_and_spxw_has_five_hours():
    as_of, strikes = "2024-06-21T11:00:00-04:00", range(4970, 5055, 5)
    afternoon = prices("SPXW", as_of=as_of, strikes=strikes)
    market = market_of(afternoon + [row | {"root": "SPX"} for row in afternoon], as_of=as_of)
    [smile] = market.spx
    assert (smile.root, smile.years) == ("SPXW", pytest.approx(5 / 8760))
    assert smile.mid_vols == pytest.approx(0.2, abs=1e-3)
    assert market.dropped["expired"] == len(afternoon)


def test_slices_are_by_settlement_and_not_by_root_or_date():
    rows = prices("SPXW") + prices("SPX") + vix_prices() + vix_prices(root="VIXW", strikes=[16.5])
    market = market_of(rows)
    assert [each.root for each in market.spx + market.vix] == ["SPX", "SPXW", "VIX"]
    assert 16.5 in market.vix[0].strikes


@pytest.mark.parametrize(
    ("quote", "reason"),
    [
        ({"bid": 5.2, "ask": 5.1}, "crossed"),
        ({"bid": 0, "ask": 0}, "no quote"),
        ({"bid": None, "ask": None}, "no quote"),
        ({"bid": 0}, "no bid"),
        ({"bid": None}, "no bid"),
        ({"ask": None}, "no ask"),
        ({"ask": 0}, "no ask"),
        ({"ask": 9999}, "no implied vol"),
        ({"expiry": "2024-03-01"}, "expired"),
        ({"expiry": "2024-06-19"}, "not a settlement date"),
        ({"expiry": "2024-09-20"}, "no forward"),
    ],
)
def test_a_bad_quote_is_counted_and_moves_nothing(quote, reason):
    rows = prices()
    find(rows, 5000, "put").update(quote)
    market = market_of(rows)
    assert market.dropped == {"in the money": len(SPX_STRIKES), reason: 1}
    assert 5000 not in market.spx[0].strikes
    assert market.spx[0].forward == pytest.approx(5010, abs=1e-6)


def test_a_very_wide_quote_stays_with_its_width_and_moves_nothing():
    rows = prices()
    find(rows, 5000, "put").update(bid=0.05, ask=900)
    [smile] = market_of(rows).spx
    widths = smile.ask_vols - smile.bid_vols
    assert widths[smile.strikes == 5000] > 1000 * np.median(widths)
    assert smile.forward == pytest.approx(5010, abs=1e-3)


def test_a_deep_call_below_intrinsic_gives_way_to_its_put():
    rows = prices()
    find(rows, 4500, "call").update(bid=400, ask=401)
    assert market_of(rows, spx_spot=4935).spx[0].mid_vols[0] == pytest.approx(0.2, abs=1e-6)


def test_a_vix_option_is_struck_against_its_future_and_not_spot():
    call = {"root": "VIX", "expiry": "2024-04-17", "strike": 35, "type": "call", "bid": 3.9, "ask": 4.1}
    [smile] = market_of([call], vix_spot=60, vix_futures=[{"expiry": "2024-04-17", "price": 35}]).vix
    at_the_money = 4 / smile.discount / 35 * np.sqrt(2 * np.pi / smile.years)
    assert smile.mid_vols == pytest.approx([at_the_money], rel=0.01)


def test_of_two_quotes_for_a_contract_the_tighter_is_kept():
    rows = prices()
    assert not warns(market_of(rows + rows), "two different quotes")
    market = market_of([find(rows, 4500, "put") | {"bid": 1, "ask": 99}, *rows])
    assert market.dropped["duplicate"] == 1
    assert market.spx[0].mid_vols[0] == pytest.approx(0.2, abs=1e-6)
    assert warns(market, "two different quotes", "SPX 2024-06-21")


def test_an_in_the_money_vol_stays_only_where_it_is_alone():
    calls = [row | {"type": "call"} for row in vols(strikes=[4000, 4500])]
    [smile] = market_of([*calls, vols(vol=0.3, strikes=[4500])[0] | {"type": "put"}]).spx
    assert smile.mid_vols == pytest.approx([0.2, 0.3])


def test_a_placeholder_vol_is_no_bid():
    rows = vols()
    rows[0]["bid_iv"] = 1e-5
    assert market_of(rows).dropped == {"no bid": 1}


def test_prices_come_before_vols_on_one_row():
    market = market_of([row | {"bid_iv": 0.5, "ask_iv": 0.6} for row in prices()])
    assert market.spx[0].mid_vols == pytest.approx(0.2, abs=1e-6)
    assert warns(market, "both prices and vols")


def test_either_market_may_be_absent():
    assert market_of(prices()).vix == ()
    market = market_of(vix_prices(), vix_spot=None)
    assert (market.spx, market.spx_forwards, market.vix_spot) == ((), None, None)
    assert "give vix_spot" in market.vix_spot_problem


def test_a_sound_surface_has_no_arbitrage():
    market = market_of(vols() + vols(expiry="2024-09-20", forward=5060, strikes=range(4000, 6000, 100)) + vix_prices())
    assert find_arbitrage(market.spx, market.vix) == []


@pytest.mark.parametrize(("vol", "is_tradable"), [(0.202, False), (0.21, True)])
def test_a_butterfly_is_flagged_by_strike_and_kept(vol, is_tradable):
    rows = vols()
    find(rows, 4800).update(vols(vol=vol, strikes=[4800])[0])
    market = market_of(rows)
    [flag] = [flag for flag in find_arbitrage(market.spx) if flag.kind == "butterfly"]
    assert (flag.strike, flag.is_tradable) == (4800, is_tradable)
    assert warns(market, "arbitrage", "SPX 2024-06-21 4800") == is_tradable
    assert market.dropped == {}


def test_a_call_dearer_than_the_one_below_is_flagged():
    market = market_of(vols(strikes=[5100]) + vols(vol=0.3, strikes=[5125]))
    assert [(flag.kind, flag.strike) for flag in find_arbitrage(market.spx)] == [("vertical", 5125)]


def test_falling_total_variance_is_flagged_for_spx_only():
    spx = vols(strikes=[5000]) + vols(expiry="2024-09-20", vol=0.1)
    vix = [
        vols("VIX", day, forward=16, vol=vol, strikes=[16])[0] for day, vol in (("2024-04-17", 1), ("2024-05-22", 0.3))
    ]
    market = market_of(spx + vix)
    assert [str(flag) for flag in find_arbitrage(market.spx, market.vix)] == ["SPX 2024-06-21 5000 (calendar)"]


@given(st.randoms())
@settings(max_examples=10)
def test_row_order_does_not_matter(random):
    rows = prices(strikes=range(4800, 5200, 50)) + only("put", prices(width=1, strikes=[4800])) + vix_prices()
    ordered, shuffled = market_of(rows), market_of(random.sample(rows, len(rows)))
    for first, second in zip(ordered.spx + ordered.vix, shuffled.spx + shuffled.vix, strict=True):
        np.testing.assert_equal(vars(first), vars(second))


SIDES = st.none() | st.sampled_from([0, 0.05, 1.0, 2.5]) | st.floats(0, 50)
CONTRACTS = {
    "root": st.sampled_from(["SPX", "VIX"]),
    "expiry": st.sampled_from(["2024-03-20", "2024-04-17"]),
    "strike": st.integers(12, 22),
}
ROWS = st.fixed_dictionaries(
    CONTRACTS | {"type": st.sampled_from(["call", "put"]), "bid": SIDES, "ask": SIDES}
) | st.fixed_dictionaries(
    CONTRACTS | {"bid_iv": st.floats(0, 3), "ask_iv": SIDES}, optional={"forward": st.floats(10, 30)}
)


@given(rows=st.lists(ROWS, min_size=15, max_size=50), rate=st.sampled_from([None, 0.05]))
@settings(max_examples=35)
def test_any_rows_give_a_sound_market(rows, rate):
    market = market_of(rows, rate=rate, vix_spot=None)
    for each in market.spx + market.vix:
        assert (np.diff(each.strikes) > 0).all()
        assert ((each.bid_vols > 0) & (each.bid_vols <= each.ask_vols) & np.isfinite(each.ask_vols)).all()
    assert {(each.years, each.forward) for each in market.vix} <= {(each.years, each.price) for each in market.futures}
    assert (market.vix_spot is None) == (market.vix_spot_problem is not None)
