"""Corridor variance swaps, which count a day's return only if SPX began it within a range.

One pays the sum of those squared returns, annualised over all the period's days, less the square of its strike.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.pricing.state import State
from vdv.products.accrual import Accrual
from vdv.products.batch import Batch, Sampling
from vdv.products.checks import LARGEST_SHARE, between
from vdv.products.observations import SPOT_BUMP_DEVIATIONS
from vdv.products.realised_variance import OnVariance, VarianceClaim, VarianceClaims
from vdv.products.simulated import Claims
from vdv.simulation.claims import Observed


@dataclass(slots=True)
class CorridorVarianceSwap(OnVariance):
    low: float = 0.0
    high: float = np.inf

    NAME, TYPES, NEEDS = "a variance swap", ("variance_swap",), ("expiry",)
    MAY_HAVE = ("strike", "start", "starts_on", "realised_vol", "corridor_low", "corridor_high")

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        def level(name: str, absent: float) -> float:
            value = getattr(instrument, name)
            return absent if value is None else between(name, value, LARGEST_SHARE, 1e9, "a level of SPX in points")

        low, high = level("corridor_low", 0.0), level("corridor_high", np.inf)
        if low >= high:
            raise InstrumentError(f"corridor_low must be under corridor_high, and {low:g} is not under {high:g}")
        return replace(cls.paying(instrument, power=2), low=low, high=high)

    def shared_terms(self) -> Hashable:
        return self.period, self.realised_vol, self.low, self.high

    def observations(self, days: int) -> int:
        return days // 8 + 1  # The closes are read at once, at about an eighth of the cost of a date each.

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        first, payoffs = contracts[0], [each.payoff for each in contracts]
        return Corridors(first.period, sampling, first.realised_vol, payoffs, first.low, first.high)


@dataclass
class Corridors(VarianceClaims):
    low: float
    high: float

    def claims(self, state: State) -> Claims:
        (timetable, _, warning), accrual = super().claims(state), Accrual.of(self.period, self.realised_vol, state)
        shift = SPOT_BUMP_DEVIATIONS * float(np.sqrt(state.pricer.variance(timetable.times[-1])))
        was_inside = self.low <= state.calibrated_spx_spot <= self.high
        own = replace(accrual, has_started=accrual.has_started and was_inside)
        low, high = self.low / state.spx_spot, self.high / state.spx_spot
        claims = [_Claim(each, own, timetable.wait, low, high) for each in self.payoffs]
        return Claims(replace(timetable, shift=shift), claims, warning)


@dataclass(frozen=True)
class _Claim(VarianceClaim):
    """The swap as a claim on paths. `low` and `high` are shares of SPX now."""

    low: float
    high: float

    def pay(self, seen: Observed, moves: Floats) -> Floats:
        levels, squares = np.exp(seen.logs[seen.start : -1]), np.diff(seen.logs[seen.start :], axis=0) ** 2

        def counted(move: float) -> Floats:
            if self.low:
                is_inside = (self.low / move <= levels) & (levels <= self.high / move)
                return np.asarray(np.sum(squares, axis=0, where=is_inside))
            # The wildest paths are the lowest, so it is the lattice's whole variance less the part that is above.
            return np.asarray(seen.variance - np.sum(squares, axis=0, where=levels > self.high / move))

        sums = self.accrual.earned(moves)[:, None] + np.array([counted(each) for each in moves.tolist()])
        return np.asarray(seen.discounts[-1] * self.payoff(sums / self.accrual.length))
