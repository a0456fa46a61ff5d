"""Structures of several legs, and solving for a term."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from vdv import Instrument, Position
from vdv.instruments import named_by

PUT, CALL = Instrument(strike="95%", type="put"), Instrument(strike="solve", type="call", ratio=-1)
COLLAR = Instrument("SPX", "3M", legs=[PUT, CALL])


def nested(depth):
    return Instrument("SPX", "3M", legs=[nested(depth - 1) if depth > 1 else PUT])


def test_a_structure_is_the_sum_of_its_legs_in_prices_and_in_a_book(joint):
    legs = [Instrument("SPX", "2025-07-18", 5800, "put"), Instrument("SPX", "2025-09-19", 6200)]
    ratios = np.array([2.0, -1.0])
    structure = Instrument(legs=[replace(leg, ratio=ratio) for leg, ratio in zip(legs, ratios, strict=True)])
    net, *alone = joint.price([structure, *legs], greeks=True)
    figures = np.array([(each.price, *astuple(each.greeks)) for each in alone])
    assert (net.price, *astuple(net.greeks)) == pytest.approx(tuple(ratios @ figures))
    assert [each.price for each in net.legs] == figures[:, 0].tolist()

    now, held = joint.at(), [Position(leg, 3 * ratio) for leg, ratio in zip(legs, ratios, strict=True)]
    assert now.portfolio([Position(structure, 3)]).value == pytest.approx(now.portfolio(held).value)
    assert now.run_scenarios([Position(structure, 3)]).profits == pytest.approx(now.run_scenarios(held).profits)


@pytest.mark.parametrize(
    ("asked", "target"),
    [
        (COLLAR, 0),
        (replace(COLLAR, target_price=-20), -20),
        (Instrument("VIX", "2M", "solve", target_price=0.5), 0.5),
        (Instrument("XSP", "1M", "solve", "put", target_price=3), 3),
        (Instrument("SPX", "6M", "solve", "variance_swap"), 0),
        (Instrument("SPX", "6M", 0.8, "autocallable", period_months=3, coupon="solve"), 100),
    ],
)
def test_what_is_solved_prices_at_its_target_when_it_is_sent_again(joint, asked, target):
    [solved] = joint.price([asked], paths=2000)
    [again] = joint.price([solved.instrument], paths=2000)
    assert (solved.price, again.price) == pytest.approx((target, target), abs=1e-5)


def test_a_solved_strike_stays_where_it_is_in_scenarios(joint):
    now, [solved] = joint.at(), joint.price([COLLAR])
    asked, fixed = (now.run_scenarios([Position(each, 1)]).profits for each in (COLLAR, solved.instrument))
    assert asked == pytest.approx(fixed)
    assert asked[0] > 0


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (replace(COLLAR, target_price=500), "target_price is 500, which is out of reach"),
        (replace(COLLAR, legs=[CALL, CALL]), "both legs[0].strike and legs[1].strike"),
        (replace(COLLAR, legs=[PUT], target_price=1), "target_price needs"),
        (Instrument("SPX", "3M", "solve"), "give a target_price"),
        (nested(4), "at most 3 deep"),
        (replace(COLLAR, legs=[PUT] * 101), "1 to 100"),
        (replace(COLLAR, legs=[replace(COLLAR, legs=[PUT] * 60)] * 2), "at most 100 contracts"),
        (replace(COLLAR, legs=[]), "legs must be"),
        (replace(COLLAR, legs=[PUT, replace(PUT, strike="200d")]), "legs[1]: strike is 200d"),
    ],
)
def test_nonsense_fails_alone_and_names_its_term(joint, asked, words):
    bad, good = joint.price([asked, nested(3)])
    assert words in bad.error
    assert good.price > 0


def test_a_future_whose_year_has_one_digit_may_be_a_leg_with_a_ratio(joint):
    spread = Instrument(legs=[named_by("VXQ5", {"ratio": -1}), "VXU5"])
    [found, near, far] = joint.price([spread, "VXQ5", "VXU5"])
    assert found.price == pytest.approx(far.price - near.price)
    assert found.warning is None


def test_legs_with_different_multipliers_get_a_warning(joint):
    [found] = joint.price([Instrument(legs=["VXQ5", Instrument("VIX", "2025-08-20", 20)])])
    assert "different multipliers" in found.warning
