"""A desk's own marks, and the shocks to curve and skew that are laid on in the same way."""

import numpy as np
import pytest

import vdv
from vdv import Instrument, Mark, Position
from vdv.risk.scenarios import SMILES

NEAR, MIDDLE, FAR = "2025-07-18", "2025-09-19", "2025-12-19"
BOOK = [
    Position(Instrument("SPX", NEAR, 5700, "put"), -10),
    Position(Instrument("SPX", MIDDLE, 6300), 15),
    Position(Instrument("SPXW", "2025-10-07", 5500, "put"), 7),
    Position(Instrument("SPX", FAR, 6000, "digital_put"), 300),
]


def vols(at, options):
    return np.array([each.implied_vol for each in at.price(options)])


@pytest.mark.parametrize("levels", [{}, {"spx_spot": 5900, "vix_spot": 19, "valuation_time": "2025-06-05T12:00"}])
def test_a_mark_of_one_point_moves_every_vol_of_its_market_by_one_point(calibration, levels):
    options = [Instrument("SPX", NEAR, strike) for strike in (5200, 6000, 6300)] + [Instrument("VIX", "2025-08-20", 25)]
    for root, moved in (("SPX", [1, 1, 1, 0]), ("vix", [0, 0, 0, 1])):
        marked = calibration.at(**levels, marks=[Mark(root, atm=0.01)])
        change = vols(marked, options) - vols(calibration.at(**levels), options)
        np.testing.assert_allclose(100 * change, moved, atol=1e-6)


def test_marks_are_linear_in_time_between_their_expiries_and_flat_outside(joint):
    marked = joint.at(marks=[{"root": "SPX", "expiry": FAR, "atm": 0.002}, Mark("SPX", NEAR, 0.01)])
    options = [Instrument("SPX", day, 6000) for day in ("2025-06-20", NEAR, MIDDLE, FAR, "2026-06-18")]
    years = [each.years for each in joint.price(options)]
    expected = np.interp(years, years[1:4:2], [0.01, 0.002])
    np.testing.assert_allclose(vols(marked, options) - vols(joint, options), expected, atol=1e-8)
    [plain], [shown] = (at.surface("SPX", expiries=[MIDDLE], strikes=[6000]).slices for at in (joint.at(), marked))
    assert shown.vols[0] - plain.vols[0] == pytest.approx(np.interp(shown.years, years[1:4:2], [0.01, 0.002]))


def test_a_mark_on_skew_moves_the_risk_reversal_and_not_the_money(joint):
    asked = [Instrument("SPX", MIDDLE, *each) for each in (("25d", "put"), ("25d", "call"), ("atm", "call"))]
    options = [each.instrument for each in joint.price(asked)]
    put, call, money = vols(joint.at(marks=[Mark("SPX", skew=0.01)]), options) - vols(joint, options)
    assert (put - call, money) == pytest.approx((0.01, 0), abs=1e-7)


def test_sticky_strikes_keep_their_vols_at_live_levels(joint):
    options = [Instrument("SPX", NEAR, 5800, "put"), Instrument("VIX", "2025-07-16", 22)]
    levels = {"spx_spot": 5880, "vix_spot": 20, "valuation_time": "2025-06-05T12:00"}
    np.testing.assert_allclose(
        vols(joint.at(**levels, smile="sticky_strike"), options), vols(joint, options), atol=1e-8
    )
    assert np.abs(vols(joint.at(**levels), options) - vols(joint, options)).max() > 0.001


def test_the_grid_of_a_sticky_valuation_is_its_book_at_those_levels(joint):
    at = joint.at(smile="sticky_strike")
    there = joint.at(spx_spot=0.97 * at.spx_spot, vix_spot=at.vix_spot + 4, smile="sticky_strike")
    [[sticky]], [[free]] = (
        each.scenarios(BOOK, spx_shifts=[-0.03], vix_shifts=[4]).profits for each in (at, joint.at())
    )
    assert sticky == pytest.approx(there.portfolio(BOOK).value - at.portfolio(BOOK).value, rel=1e-6)
    assert sticky != pytest.approx(free, rel=0.01)
    assert at.run_scenarios(BOOK, [{"spx": -0.03, "vix": 4}]).profits == pytest.approx([sticky], rel=1e-3)


def test_a_mark_on_vix_says_that_a_condition_on_vix_does_not_follow_it(joint):
    puts = [Instrument("SPX", NEAR, 5900, "put", **terms) for terms in ({"vix_above": 25}, {"vix_knock_out": 30}, {})]
    prices = joint.at(marks=[Mark("VIX", atm=0.1)]).price(puts, paths=200)
    assert ["condition on VIX" in (each.warning or "") for each in prices] == [True, True, False]


def test_a_book_gains_from_marks_what_it_gains_in_the_same_scenario(joint):
    barrier = Instrument("SPX", NEAR, 5900, "put", barrier=5400, barrier_type="down-and-in")
    book = [*BOOK, Position(barrier, 5), Position(Instrument("SPX", MIDDLE, 0.18, "variance_swap"), 20)]
    marks = [Mark("SPX", "1M", 0.03, 0.01), Mark("SPX", "1Y", 0.01, 0.01)]
    marked, plain = (joint.at(marks=each).portfolio(book, paths=2000).value for each in (marks, None))
    scenario = {"spx_vol": {"1M": 0.03, "1Y": 0.01}, "spx_skew": 0.01}
    assert joint.at().run_scenarios(book, [scenario], paths=2000).profits == pytest.approx([marked - plain], rel=1e-3)


@pytest.mark.parametrize(("shock", "name"), [("spx_vol", "spx_vega"), ("spx_skew", "spx_skew")])
def test_buckets_sum_to_the_parallel_shock(joint, shock, name):
    up, down = joint.at().run_scenarios(BOOK, [{shock: 1e-4}, {shock: -1e-4}]).profits
    buckets = getattr(joint.at().buckets(BOOK), name)
    assert sum(each.value for each in buckets) == pytest.approx(50 * (up - down), rel=0.01)


def test_a_scenario_moves_one_future_by_its_points(joint):
    def profit(expiry):
        book = [Position(Instrument("VIX", expiry, type="future"), 1)]
        moves = [{"expiry": "2025-08-20", "points": 1.5}, {"expiry": "2025-09-17", "points": -0.5}]
        return joint.at().run_scenarios(book, [{"vix_futures": moves}]).profits[0]

    assert [profit(day) for day in ("2025-07-16", "2025-08-20", "2025-09-17")] == pytest.approx(
        [0, 1500, -500], abs=1e-6
    )


@pytest.mark.parametrize(
    ("marks", "words"),
    [
        ([Mark("SPX", NEAR, 0.1), Mark("SPX", "2025-07-25", -0.02)], "calendar arbitrage"),
        ([Mark("SPX", skew=0.15)], "arbitrage"),
        ([Mark("SPX", atm=-0.2)], "below zero"),
    ],
)
def test_a_mark_that_makes_an_arbitrage_gets_a_warning(joint, marks, words):
    option = [Instrument("SPX", NEAR, 6000)]
    assert words in joint.at(marks=marks).price(option)[0].warning
    assert joint.at(marks=[Mark("SPX", atm=0.01, skew=0.003)]).price(option)[0].warning is None


@pytest.mark.parametrize(
    ("marks", "words"),
    [
        ([{"root": "SPX", "atm": 1}], "0.01 for a vol point"),
        ([{"root": "NDX", "atm": 0.01}], "NDX"),
        ([{"root": "SPX", "vol": 0.01}], "'vol'"),
        ([Mark("SPX", "1M", 0.01), Mark("SPX", "1M", 0.02)], "marked twice"),
        ([Mark("SPX", atm=0.01), Mark("SPX", "1M", 0.02)], "needs an expiry"),
        ({"root": "SPX"}, "must be a list"),
    ],
)
def test_bad_marks_are_refused_by_name(joint, marks, words):
    with pytest.raises(vdv.SettingsError, match=words):
        joint.at(marks=marks)


def test_sticky_strikes_keep_forward_variance_when_vix_jumps(joint):
    swap = Instrument("SPX", MIDDLE, 0.18, "variance_swap", start=NEAR)
    spot, book = joint.at().vix_spot, [Position(swap, 1)]
    before, moved, held = (
        joint.at(**levels).price([swap])[0].implied_vol
        for levels in ({}, {"vix_spot": spot + 10}, {"vix_spot": spot + 10, "smile": "sticky_strike"})
    )
    assert moved > before + 0.01
    assert held == pytest.approx(before, abs=0.002)
    [free], [sticky] = (joint.at().run_scenarios(book, [{"vix": 10}], smile=each).profits for each in SMILES)
    assert abs(sticky) < 0.1 * free

    torn = joint.at(vix_futures={"2025-07-16": 24}, smile="sticky_strike").price([swap])
    assert "does not follow the live VIX futures" in torn[0].warning


def test_a_mark_on_a_past_day_and_two_sizes_for_one_tenor_are_refused(joint):
    with pytest.raises(vdv.SettingsError, match="2025-01-17 has expired"):
        joint.at(marks=[Mark("SPX", "2025-01-17", 0.01)])
    with pytest.raises(vdv.SettingsError, match="two tenors that mean one day"):
        joint.at().run_scenarios(BOOK, [{"spx_vol": {"1Y": 0.01, "12M": 0.02}}])
