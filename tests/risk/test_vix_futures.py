"""Live VIX futures, on the synthetic sample day."""

from datetime import date, timedelta

import numpy as np
import pytest

import vdv
from vdv import Instrument, Position
from vdv.market.calendar import following
from vdv.market.listings import could_list

EXPIRIES = ("2025-06-18", "2025-07-16", "2025-08-20", "2025-09-17", "2025-11-19")
FUTURES, LEVELS = (
    [Instrument("VIX", day, type="future") for day in EXPIRIES],
    {"vix_spot": 18, "valuation_time": "2025-06-05"},
)
GIVEN = {"2025-07-16": 20.5, "2025-09-17": 19.25}


def test_given_futures_are_met_and_the_others_move_with_their_neighbours(joint):
    own, live = (
        [each.price for each in joint.at(**LEVELS, vix_futures=given).price(FUTURES)] for given in (None, GIVEN)
    )
    near, first, between, second, far = (new / old for new, old in zip(live, own, strict=True))
    assert live[1::2] == pytest.approx(list(GIVEN.values()), rel=1e-12)
    assert 1 < near < first
    assert second < between < first
    assert abs(far - 1) < abs(second - 1)


@pytest.mark.parametrize("given", [{"2025-06-18": 23}, {"2025-07-16": 27}, {"2025-06-18": 24, "2025-12-17": 20}])
def test_a_future_that_is_not_given_moves_as_its_variance_does_and_stays_under_it(joint, given):
    days = [each.expiry for each in joint.report.fit.futures if could_list("VIX", each.expiry)]
    futures = [Instrument("VIX", day, type="future") for day in days]
    ends = [following(day + timedelta(days=30)) for day in days]
    swaps = [
        Instrument("SPXW", end, type="variance_swap", start=day, starts_on="open")
        for day, end in zip(days, ends, strict=True)
    ]
    now = joint.at(vix_futures=given)
    old, new = (np.array([each.price for each in at.price(futures)]) for at in (joint, now))
    old_vols, new_vols = (np.array([100 * each.log_contract_vol for each in at.price(swaps)]) for at in (joint, now))
    assert (new < new_vols).all()
    # Each follows its variance, but rises no further than the given future did.
    most = (new / old)[days.index(date.fromisoformat(min(given)))]
    np.testing.assert_allclose(new / old, np.minimum(new_vols / old_vols, most), rtol=0.04)


def test_a_live_future_rolls_down_to_spot_as_days_pass(joint):
    book = [Position(future, 1, 1) for future in FUTURES[:2]]
    now = joint.at(vix_futures={EXPIRIES[0]: 19.5})
    for position in book:
        before, after = now.run_scenarios([position], [{"days": 13.7}, {"days": 13.75}]).profits
        assert after == pytest.approx(before, abs=0.05)


def test_a_future_may_be_dated_by_its_last_trading_day(joint):
    assert joint.at(vix_futures={"2025-07-15": 21}).price([FUTURES[1]])[0].price == pytest.approx(21, rel=1e-12)


def test_options_are_priced_on_their_live_future_everywhere(joint):
    now = joint.at(**LEVELS, vix_futures=[{"expiry": day, "price": price} for day, price in GIVEN.items()])
    options = [Instrument("VIX", "2025-07-16", 20.5, kind) for kind in ("call", "put")]
    call, put = now.price(options, greeks=True)
    assert (call.forward, call.price) == pytest.approx((20.5, put.price))
    [unmoved] = joint.at(**LEVELS).price(options[:1])
    assert abs(unmoved.forward - 20.5) > 0.5
    assert call.implied_vol == pytest.approx(unmoved.implied_vol, abs=0.002)

    book = [Position(options[0], 1), Position(FUTURES[1], -1)]
    still, up = now.run_scenarios(book, [{}, {"vix": 0.01}]).profits
    assert (still, up) == pytest.approx((0, 0.01 * now.portfolio(book).vix_delta), rel=0.01, abs=1e-8)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"2025-07-16": 0.2}, "the model has"),
        ({"2025-05-21": 18}, "has expired"),
        ({"July": 18}, "must be a date"),
        ({"2025-07-16": float("nan")}, "positive number"),
        ([{"expiry": "2025-07-16", "price": price} for price in (18, 19)], "twice"),
        ([18], "an expiry and a price"),
    ],
)
def test_bad_futures_are_named(joint, given, cause):
    with pytest.raises(vdv.SettingsError, match=cause) as refusal:
        joint.at(vix_futures=given)
    assert refusal.value.field == "vix_futures"


def test_forward_variance_follows_a_live_future_so_a_swap_stays_over_it(joint):
    swap = Instrument("SPXW", "2025-10-17", type="variance_swap", start="2025-09-17", starts_on="open")
    options = [Instrument("SPX", day, 6000) for day in ("2025-06-20", "2025-10-17")]
    [future], plain = joint.price([FUTURES[3]]), joint.price([swap, *options])
    live = joint.at(vix_futures={"2025-06-18": 16.7, "2025-09-17": 26}).price([swap, *options])
    moves = [new.implied_vol / old.implied_vol for new, old in zip(live, plain, strict=True)]
    assert 100 * live[0].implied_vol > 26
    assert moves[0] == pytest.approx(26 / future.price, rel=0.03)
    assert moves[1] == pytest.approx(1, abs=0.02)
    assert 1.05 < moves[2] < moves[0]


def test_a_forward_variance_swap_has_a_delta_in_its_future(joint):
    book = [Position(Instrument("SPX", "2025-10-17", 0.2, "variance_swap", start="2025-09-19"), 100)]
    deltas = {str(each.expiry): each.value for each in joint.at().buckets(book).spx_vix_futures_delta}
    moves = [{"vix_futures": [{"expiry": "2025-09-17", "points": points}]} for points in (0.05, -0.05)]
    up, down = joint.at().run_scenarios(book, moves).profits
    assert deltas["2025-09-17"] == max(deltas.values()) == pytest.approx((up - down) / 0.1, rel=0.03)


@pytest.mark.parametrize("terms", [{"type": "digital_put", "vix_above": 25}, {"type": "put", "vix_knock_out": 25}])
def test_the_futures_buckets_of_a_contract_on_both_markets_sum_to_a_move_of_all_futures(joint, terms):
    book, now = [Position(Instrument("SPX", "2025-07-18", 5900, **terms), 1)], joint.at()
    total = sum(each.value for each in now.buckets(book, paths=8000).spx_vix_futures_delta)
    days = [each.expiry for each in joint.report.fit.futures if could_list("VIX", each.expiry)]
    moves = [{"vix_futures": dict.fromkeys(days, points)} for points in (0.5, -0.5)]
    up, down = now.run_scenarios(book, moves, paths=8000).profits
    assert total == pytest.approx(up - down, rel=0.2)


def test_a_move_of_a_future_that_settles_within_the_scenario_is_said_to_have_no_effect(joint):
    run = joint.at().run_scenarios([Position(FUTURES[0], 1)], [{"vix_futures": {EXPIRIES[0]: 5}, "days": 20}])
    assert "settles within the scenario's days" in run.warnings[0]


def test_a_scenario_that_moves_an_unlisted_future_is_refused(joint):
    with pytest.raises(vdv.SettingsError, match="no expiry on 2025-07-14"):
        joint.at().run_scenarios([Position(FUTURES[1], 1)], [{"vix_futures": {"2025-07-14": 1}}])
