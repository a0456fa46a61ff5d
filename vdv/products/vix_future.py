"""VIX futures."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.pricing.results import Price
from vdv.pricing.state import State
from vdv.products.batch import Sampling, SolvedBatch
from vdv.products.spx_index import SpxFuture


@dataclass(slots=True)
class VixFuture(SpxFuture):
    expiry: date

    UNDERLYINGS, MULTIPLIER, METHOD = ("VIX",), 1000.0, "smile"  # type: ignore[assignment]

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> SolvedBatch:
        return VixFutures(contracts[0].root, contracts[0].expiry, len(contracts))


@dataclass
class VixFutures(SolvedBatch):
    """A batch of `count` identical VIX futures."""

    root: str
    expiry: date
    count: int

    def prices(self, state: State) -> list[Price]:
        series = state.pricer.series(self.root, self.expiry)
        level = self._level(state)
        return [
            Price(level, None, level, series.discount, series.years, series.extrapolated) for _ in range(self.count)
        ]

    def values(self, state: State, moves: Floats) -> Floats:
        return np.full((len(moves), self.count), self._level(state))

    def market_greeks(self, state: State) -> Floats:
        return np.outer([1.0, 0, 0, 0, 0, 0, 0], np.ones(self.count))

    def _level(self, state: State) -> float:
        return state.series(self.root, self.expiry).smile.forward
