"""Cliquets: sums of SPX's returns over periods, each kept between a floor and a cap."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.pricing.results import PERCENT
from vdv.pricing.state import State
from vdv.products.batch import Batch, Sampling
from vdv.products.checks import between, fixing_of
from vdv.products.observations import Observations, level_at, months_of
from vdv.products.period import Period, missing
from vdv.products.product import Product
from vdv.products.simulated import ClaimBatch, Claims, timetable_of
from vdv.simulation.claims import Observed
from vdv.simulation.greeks import Bumps, ReferenceVols

LEAST_SHIFT = 0.002


class Limits(NamedTuple):
    floor: float
    cap: float
    global_floor: float


@dataclass(slots=True)
class Cliquet(Product):
    """A cliquet, which pays max(Σ clip(S_i / S_{i−1} − 1, floor, cap), global_floor), in per cent of its notional."""

    period: Period
    months: int
    fixing: float | None
    accrued: float | None
    limits: Limits

    NAME, TYPES, NEEDS = "a cliquet", ("cliquet",), ("expiry", "period_months")
    MAY_HAVE = ("start", "starts_on", "cap", "floor", "global_floor", "fixing", "accrued")
    STRIKE, MULTIPLIER, METHOD = "share", PERCENT, "simulation"

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        def term(name: str, most: float, absent: float) -> float:
            value = getattr(instrument, name)
            return absent if value is None else between(name, value, -most, most, "a return as a decimal, such as 0.02")

        period, months = Period.of(instrument), months_of(instrument)
        if instrument.strike is not None:
            raise InstrumentError("a cliquet has no strike: each period is struck at SPX at its start")
        limits = Limits(term("floor", 1, -np.inf), term("cap", 1, np.inf), term("global_floor", 1, -np.inf))
        if limits.floor >= limits.cap:
            raise InstrumentError(f"floor must be under cap, and {limits.floor:g} is not under {limits.cap:g}")
        accrued = None if instrument.accrued is None else term("accrued", 5, 0)
        return cls(period.root, period.expiry, period, months, fixing_of(instrument), accrued, limits)

    def shared_terms(self) -> Hashable:
        return self.period, self.months, self.fixing, self.accrued

    def variance_period(self) -> Period | None:
        return self.period

    def observations(self, days: int) -> int:
        return days // (28 * self.months) + 1

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        return Cliquets(contracts[0].period, sampling, contracts[0], [each.limits for each in contracts])


@dataclass
class Cliquets(ClaimBatch):
    leader: Cliquet
    limits: list[Limits]

    def claims(self, state: State) -> Claims:
        period, leader = self.period, self.leader
        dates = Observations.of(period, leader.months, state)
        reset, *resets = [dates.begins, *dates.moments][dates.known :]
        level = level_at(reset, state, leader.fixing, meaning="the level of SPX at the latest reset")
        if dates.known and leader.accrued is None:
            raise missing("accrued", "the sum of the finished periods' returns, each capped and floored", reset)

        shift = dates.shift(state, least=LEAST_SHIFT)
        timetable, rows = timetable_of(period, state, [reset, *resets], is_daily=False, shift=shift)
        growth, accrued = level and state.spx_spot / level, (leader.accrued or 0.0) * bool(dates.known)
        unused = period.unused(
            state, fixing=None if level else leader.fixing, accrued=(leader.accrued or 0.0) - accrued or None
        )
        claims = [_Claim(each, rows, growth, accrued) for each in self.limits]
        return Claims(timetable, claims, dates.warning(state) or unused)


@dataclass(frozen=True)
class _Claim:
    """The cliquet as a claim on simulated paths.

    `rows` are the timetable's rows for the last reset and the later ones. `growth` is SPX over its fixing.
    """

    limits: Limits
    rows: list[int]
    growth: float | None
    accrued: float

    def pay(self, seen: Observed, moves: Floats) -> Floats:
        (floor, cap, global_floor), ratios = self.limits, np.exp(np.diff(seen.logs[self.rows], axis=0))
        growths = np.ones_like(moves) if self.growth is None else self.growth * moves
        current = np.clip(growths[:, None] * ratios[0] - 1, floor, cap)
        total = current + (self.accrued + np.clip(ratios[1:] - 1, floor, cap).sum(axis=0))
        return np.asarray(seen.discounts[-1] / PERCENT * np.maximum(total, global_floor))

    def vols(self, bumps: Bumps, shifts: tuple[float, float], rate_shift: float) -> ReferenceVols:
        """The reference vols for Greeks: at the money wherever SPX is, since a cliquet's strikes follow SPX."""
        return bumps.vanilla_vols(bumps.base.forwards[-1:], (0.0, 0.0), 0.0)
