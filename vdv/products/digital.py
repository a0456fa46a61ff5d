"""Options that pay one index point if they end in the money."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.pricing.results import PERCENT, Price
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Sampling, SolvedBatch
from vdv.products.checks import LARGEST_LEVEL
from vdv.products.vanilla import Vanilla, Vanillas

HALF_WIDTH = 1e-4
"""Half the width of the vanilla spread that replicates a digital, as a share of strike × √(years left)."""


@dataclass(slots=True)
class Digital(Vanilla):
    NAME, TYPES = "a digital", ("digital_call", "digital_put")

    def __post_init__(self) -> None:
        if self.strike < 1 / LARGEST_LEVEL:
            raise InstrumentError(f"a digital's strike must be at least {1 / LARGEST_LEVEL:g}, not {self.strike:g}")

    def legs(self) -> list[tuple[float, int, float]]:
        half = HALF_WIDTH * self.strike / 10
        return [(self.strike + way * self.sign * half, self.sign, -way / (2 * half)) for way in (-1, 1)]

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> SolvedBatch:
        return Digitals(Vanillas.of(contracts))


@dataclass
class Digitals(SolvedBatch):
    """Digitals of one expiry, each priced as a very tight vanilla spread, so that price and Greeks include the skew.

    The spread uses the out-of-the-money options, whose prices are the more precise. Parity gives the other side.
    """

    vanillas: Vanillas

    def prices(self, state: State) -> list[Price]:
        values = self.values(state, NO_MOVE)[0].tolist()
        return [replace(each, price=value) for each, value in zip(self.vanillas.prices(state), values, strict=True)]

    def values(self, state: State, moves: Floats) -> Floats:
        discount = state.pricer.series(self.vanillas.root, self.vanillas.expiry).discount
        bought, sold, units, is_flipped = self._spread(state)
        spread = np.clip(units * (bought.values(state, moves) - sold.values(state, moves)), 0, discount)
        return np.where(is_flipped, discount - spread, spread)

    def market_greeks(self, state: State) -> Floats:
        series = state.pricer.series(self.vanillas.root, self.vanillas.expiry)
        bought, sold, units, is_flipped = self._spread(state)
        spread = units * (bought.market_greeks(state) - sold.market_greeks(state))
        bond = np.c_[[0, 0, 0, series.next_discount - series.discount, 0, 0, -PERCENT * series.years * series.discount]]
        return np.where(is_flipped, bond - spread, spread)

    def _spread(self, state: State) -> tuple[Vanillas, Vanillas, Floats, Floats]:
        vanillas, forward = self.vanillas, self.vanillas.solution(state).forward
        years = state.pricer.series(vanillas.root, vanillas.expiry).years
        sides, half = (
            np.where(vanillas.strikes < forward, -1.0, 1.0),
            HALF_WIDTH * vanillas.strikes * np.sqrt(years),
        )
        bought, sold = (
            replace(vanillas, strikes=vanillas.strikes + way * sides * half, signs=sides) for way in (-1, 1)
        )
        return bought, sold, 1 / (2 * half), sides != vanillas.signs
