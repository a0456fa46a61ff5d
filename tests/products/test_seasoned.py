"""Contracts that have started, the day before, on and after their dates. The sample day is Wednesday 2025-06-04."""

from dataclasses import astuple, replace
from datetime import datetime

import numpy as np
import pytest

import vdv
from vdv import Instrument
from vdv.market.calendar import NEW_YORK
from vdv.products.period import trading_days

EXPIRY = "2025-07-18"
SWAP = Instrument("SPXW", EXPIRY, 0.2, "variance_swap")
DAYS_LEFT = 30
"""From 2025-06-04 to the expiry, which leaves out Juneteenth and the Fourth of July."""


def one(valuation, instrument, **options):
    return valuation.price([instrument], **options)[0]


def variance_to_come(valuation):
    """The mean sum of squared returns, from a swap that runs from the calibration."""
    swap = one(valuation, SWAP)
    return swap.implied_vol**2 * DAYS_LEFT / 252


def test_trading_days_leave_out_holidays_and_count_part_of_a_session():
    def at(*moment):
        return datetime(2025, *moment, tzinfo=NEW_YORK)

    assert trading_days(at(6, 4, 16), at(7, 18, 16)) == DAYS_LEFT
    assert trading_days(at(7, 2, 16), at(7, 3, 11, 15)) == 0.5
    assert trading_days(at(6, 6, 16), at(6, 9, 9, 30)) == trading_days(at(6, 9, 12), at(6, 6, 12)) == 0


@pytest.mark.parametrize(("start", "gone"), [("2025-06-04", 0), ("2025-06-03", 1), ("2025-05-01", 23)])
def test_a_seasoned_swap_blends_past_and_future_by_trading_days(joint, start, gone):
    swap = replace(SWAP, start=start, realised_vol=0.3)
    blend = (gone * 0.3**2 + 252 * variance_to_come(joint)) / (gone + DAYS_LEFT)
    found = one(joint, swap)
    assert found.implied_vol == pytest.approx(np.sqrt(blend))
    assert found.price == pytest.approx(found.discount * 1e4 * (blend - 0.2**2))
    assert one(joint, replace(swap, strike=found.implied_vol)).price == pytest.approx(0, abs=1e-9)
    assert (found.warning is None) == (gone > 0)


def test_a_swap_needs_its_history_only_after_its_start(joint):
    swap = replace(SWAP, start="2025-06-06")
    before, on, after = (joint.at(valuation_time=f"2025-06-{day}", spx_spot=5900) for day in ("05", "06", "09"))
    assert one(before, swap, greeks=True).greeks.gamma == 0
    assert "without realised_vol" in one(before, replace(swap, realised_vol=0.3)).warning
    started = one(on, swap, greeks=True)
    assert (started.greeks.delta, started.greeks.gamma > 0) == (0, True)
    assert "Give realised_vol" in one(after, swap).error
    calm, wild = (one(after, replace(swap, realised_vol=vol)) for vol in (0, 0.3))
    assert wild.implied_vol**2 - calm.implied_vol**2 == pytest.approx(0.3**2 / 28)


def test_a_swap_ends_at_what_it_has_realised(joint):
    swap = Instrument("SPXW", "2025-06-04", 0.2, "variance_swap", start="2025-05-01", realised_vol=0.3)
    assert "expired" in one(joint, swap).error
    late = joint.at(valuation_time="2025-06-09T15:59:59")
    ending = replace(swap, start="2025-06-05", expiry="2025-06-09")
    assert one(late, ending).implied_vol == pytest.approx(0.3, rel=1e-4)


def test_a_move_accrues_to_a_swap_that_has_started(joint):
    now = joint.at()
    base, crashed = one(now, SWAP), one(joint.at(spx_spot=0.8 * now.spx_spot), SWAP)
    gain = base.discount * 1e4 * np.log(0.8) ** 2 * 252 / DAYS_LEFT
    assert crashed.price - base.price == pytest.approx(gain)
    for start, loss in ((None, gain), ("2025-06-20", 0)):
        short = [vdv.Position(replace(SWAP, start=start), -1)]
        assert now.scenarios(short, spx_shifts=[-0.2], vix_shifts=[0]).profits[0][0] == pytest.approx(-loss)


def test_a_swap_with_no_start_does_not_start_again_at_a_later_time(joint):
    spot = joint.at().spx_spot
    still, moved = (joint.at(valuation_time="2025-06-06", spx_spot=share * spot) for share in (1, 0.97))
    rest = one(still, replace(SWAP, start="2025-06-06")).implied_vol ** 2 * 28 / 252
    assert variance_to_come(still) == pytest.approx(rest)
    assert variance_to_come(moved) == pytest.approx(rest + np.log(0.97) ** 2)


def test_a_swaps_delta_and_gamma_are_bumps_of_spot(joint):
    swap = replace(SWAP, start="2025-05-01", realised_vol=0.15)
    down, now, up = (one(joint.at(spx_spot=spot), swap, greeks=True) for spot in (5799, 5800, 5801))
    step = up.forward - now.forward
    assert now.greeks.delta == pytest.approx((up.price - down.price) / (2 * step), rel=1e-4)
    assert now.greeks.gamma == pytest.approx((up.price - 2 * now.price + down.price) / step**2, rel=1e-4)


def test_the_log_contract_is_the_strip_of_options(calibration):
    swap = one(calibration, SWAP)
    logs = np.linspace(-2.5, 0.6, 3101)
    strikes = swap.forward * np.exp(logs)
    options = [Instrument("SPXW", EXPIRY, strike, "put" if strike < swap.forward else "call") for strike in strikes]
    strip = 2 * np.sum([each.price for each in calibration.price(options)] / strikes) * 1e-3 / swap.discount
    assert swap.log_contract_vol == pytest.approx(np.sqrt(strip * 252 / DAYS_LEFT), abs=1e-4)
    assert swap.implied_vol >= swap.log_contract_vol


def test_a_forward_start_becomes_its_vanilla(joint):
    option = Instrument("SPXW", EXPIRY, 0.98, "forward_start_put", start="2025-06-06")
    fixed, plain = replace(option, fixing=5950), Instrument("SPXW", EXPIRY, 0.98 * 5950, "put")
    before, on, after = (joint.at(valuation_time=f"2025-06-{day}", spx_spot=5950) for day in ("05", "06", "09"))
    assert one(before, fixed).price == one(before, option).price
    assert "without fixing" in one(before, fixed).warning
    assert one(on, option).price == pytest.approx(one(on, plain).price, rel=1e-3)
    assert one(on, fixed) == one(on, plain)
    assert one(after, fixed, greeks=True) == one(after, plain, greeks=True)
    assert "Give fixing" in one(after, option).error


@pytest.mark.parametrize("time", [None, "2025-07-17", "2025-07-18T15:00"])
def test_a_touched_barrier_is_its_vanilla_or_nothing(joint, time):
    now, plain = joint.at(valuation_time=time), Instrument("SPXW", EXPIRY, 6050, "put")
    knocked = [replace(plain, barrier=5000, barrier_type=f"down-and-{way}", touched=True) for way in ("in", "out")]
    vanilla, into, out, unmarked = now.price([plain, *knocked, replace(plain, touched=False)], greeks=True)
    assert into == vanilla == unmarked
    assert (out.price, out.standard_error, *astuple(out.greeks)) == (0,) * 11
    assert all("expired" in each.error for each in joint.at(valuation_time="2025-07-21").price(knocked))


@pytest.mark.parametrize(
    ("instrument", "cause"),
    [
        (replace(SWAP, realised_vol=0.2), "needs a start"),
        (replace(SWAP, start="2025-05-01", realised_vol=20), "0.18"),
        (replace(SWAP, start="2025-05-01", realised_vol=float("nan")), "realised_vol is"),
        (replace(SWAP, fixing=6000), "fixing is for"),
        (Instrument("SPX", EXPIRY, 1, "forward_start_call", start="2025-05-01", fixing=1.0), "index points"),
        (Instrument("SPX", EXPIRY, 6000, touched=True), "needs a barrier"),
        (Instrument("SPX", EXPIRY, 6000, barrier=7000, barrier_type="up-and-in", touched="no"), "true or false"),
    ],
)
def test_a_bad_history_is_named(joint, instrument, cause):
    assert cause in one(joint, instrument).error
