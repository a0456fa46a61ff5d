"""Autocallable notes on SPX, with no credit risk."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market.calendar import is_open
from vdv.pricing.results import PERCENT
from vdv.pricing.state import State
from vdv.products.batch import Batch, Sampling
from vdv.products.checks import LARGEST_SHARE, between, fixing_of, is_touched, strike_of
from vdv.products.observations import Observations, level_at, months_of
from vdv.products.period import Period, closes_between
from vdv.products.product import Product
from vdv.products.simulated import ClaimBatch, Claims, timetable_of
from vdv.simulation.claims import Observed
from vdv.simulation.greeks import Bumps, ReferenceVols

LEAST_SHIFT = 0.015
"""The least shift of SPX for Greeks. The payoff jumps, so a smaller one would leave gamma all noise."""


class Terms(NamedTuple):
    """An autocallable's coupon, strike and barriers. Levels are shares of SPX at the start.

    `knock_in` is None once it has been touched, or if the note never had one.
    """

    strike: float
    coupon: float
    autocall_barrier: float
    coupon_barrier: float | None
    knock_in: float | None

    @property
    def protection(self) -> float:
        """The level under which principal is at risk."""
        return min(self.strike, self.knock_in or np.inf)


@dataclass(slots=True)
class Autocallable(Product):
    """An autocallable note, in per cent of its notional. With x = SPX over its fixing, on each date:

    - it pays the period's coupon if x ≥ coupon_barrier. With no such barrier, it pays all the coupons since the start
      when x ≥ autocall_barrier;
    - it repays 100 and ends if x ≥ autocall_barrier.

    If it lasts, it repays 100 at expiry, or 100·x if x < strike and any `knock_in` has had a close under it.
    """

    period: Period
    months: int
    fixing: float | None
    terms: Terms

    NAME, TYPES, NEEDS = "an autocallable", ("autocallable",), ("expiry", "strike", "period_months", "coupon")
    MAY_HAVE = ("start", "starts_on", "autocall_barrier", "coupon_barrier", "knock_in", "fixing", "touched")
    STRIKE, MULTIPLIER, METHOD = "share", PERCENT, "simulation"

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        def share(name: str, most: float) -> float | None:
            value = getattr(instrument, name)
            return None if value is None else between(name, value, 0.01, most, "a share of SPX at the start")

        period, months = Period.of(instrument), months_of(instrument)
        strike = between("strike", strike_of(instrument), 0.01, 1, "a share of SPX at the start")
        if instrument.coupon is None:
            raise InstrumentError("an autocallable needs a coupon, such as 0.08 for 8% a year")
        coupon, knock_in = between("coupon", instrument.coupon, 0, 1, "a decimal for a year"), share("knock_in", 1)
        if is_touched(instrument) and knock_in is None:
            raise InstrumentError("touched needs a knock_in")
        barriers = share("autocall_barrier", LARGEST_SHARE) or 1.0, share("coupon_barrier", LARGEST_SHARE)
        terms = Terms(strike, coupon, *barriers, None if is_touched(instrument) else knock_in)
        return cls(period.root, period.expiry, period, months, fixing_of(instrument), terms)

    def shared_terms(self) -> Hashable:
        return self.period, self.months, self.fixing, self.terms.knock_in is None

    def strike_in_points(self) -> float | None:
        return self.fixing and self.terms.protection * self.fixing

    def observations(self, days: int) -> int:
        return days // (28 * self.months) + 1

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        return Autocallables(contracts[0].period, sampling, contracts[0], [each.terms for each in contracts])


class _Date(NamedTuple):
    """An observation date, at `row` of the timetable.

    `level` is SPX over its fixing if that is already known. `length` is the years in this period, and `age` the years
    in all periods so far.
    """

    row: int
    level: float | None
    length: float
    age: float


@dataclass
class Autocallables(ClaimBatch):
    """A batch of autocallable notes that share their dates and fixing, priced by simulation.

    A note is assumed not to have been called on any past observation date. The exception is a date on the day of the
    calibration itself, which is still tested against SPX.
    """

    leader: Autocallable
    terms: list[Terms]

    def claims(self, state: State) -> Claims:
        period, leader, is_daily = self.period, self.leader, self.terms[0].knock_in is not None
        dates = Observations.of(period, leader.months, state)
        fixing = level_at(dates.begins, state, leader.fixing, meaning="the level of SPX then")
        closes = closes_between(max(dates.begins, state.time), period.ends) if is_daily else []
        shift = dates.shift(state, least=LEAST_SHIFT)
        timetable, rows = timetable_of(period, state, [*dates.moments, *closes], is_daily=is_daily, shift=shift)

        last_known = state.calibrated_spx_spot if dates.begins <= state.calibrated_at else state.spx_spot
        today, ages = period.known_until(state), np.cumsum(dates.lengths).tolist()
        live = [
            _Date(rows[i], last_known / fixing if fixing and i < dates.known else None, dates.lengths[i], ages[i])
            for i, moment in enumerate(dates.moments)
            if i >= dates.known or moment.date() == today.astimezone(moment.tzinfo).date()
        ]
        growth, is_closed = fixing and state.spx_spot / fixing, not is_open(state.time)
        claims = [_Claim(each, live, growth, is_closed, state.spot_basis) for each in self.terms]
        unused = None if fixing else period.unused(state, fixing=leader.fixing)
        return Claims(timetable, claims, dates.warning(state) or unused)


@dataclass(frozen=True)
class _Claim:
    """The note as a claim on paths. `growth` is SPX over its fixing. While the market `is_closed`, SPX is a close."""

    terms: Terms
    dates: list[_Date]
    growth: float | None
    is_closed: bool
    spot_basis: float

    def pay(self, seen: Observed, moves: Floats) -> Floats:
        terms, first = self.terms, seen.logs[seen.start]
        growths = (np.ones_like(moves) if self.growth is None else self.growth * moves)[:, None]
        value, is_alive = np.zeros((len(moves), len(first))), np.ones((len(moves), len(first)), dtype=bool)
        for row, settled, length, age in self.dates:
            level = growths * np.exp(seen.logs[row] - first) if settled is None else np.full_like(value, settled)
            is_called = is_alive & (level >= terms.autocall_barrier)
            value += seen.discounts[row] * (1 + terms.coupon * age * (terms.coupon_barrier is None)) * is_called
            if terms.coupon_barrier is not None:
                value += seen.discounts[row] * terms.coupon * length * (is_alive & (level >= terms.coupon_barrier))
            is_alive &= ~is_called

        loses = level < terms.strike
        if terms.knock_in is not None:
            lowest = np.minimum(seen.lowest - first, 0 if self.is_closed else np.inf)
            loses &= growths * np.exp(lowest) < terms.knock_in
        return np.asarray((value + seen.discounts[-1] * is_alive * np.where(loses, level, 1)) / PERCENT)

    def vols(self, bumps: Bumps, shifts: tuple[float, float], rate_shift: float) -> ReferenceVols:
        """The reference vols for Greeks: those of a put struck at `protection`, which follows SPX until the fixing."""
        strike = self.terms.protection * bumps.base.forwards[:1]
        if self.growth is None:
            return bumps.vanilla_vols(strike, (0.0, 0.0), 0.0)
        return bumps.vanilla_vols(strike * self.spot_basis / self.growth, shifts, rate_shift)
