"""SPX itself and its futures, as hedges."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.pricing.results import PERCENT, Greeks, Price
from vdv.pricing.state import State
from vdv.products.batch import Batch, Sampling
from vdv.products.checks import expiry_of
from vdv.products.product import Product


@dataclass(slots=True)
class SpxSpot(Product):
    NAME, TYPES, NEEDS, MULTIPLIER, METHOD = "the index", ("spot",), (), 1.0, "mean"

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        if instrument.expiry is not None:
            raise InstrumentError("a spot has no expiry: leave it out, or ask for a future")
        return cls(instrument.root, None)

    def legs(self) -> list[tuple[float, int, float]]:
        return [(1.0, 0, 1.0)]

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        return SpxLevels(contracts[0].root, None, len(contracts))


@dataclass(slots=True)
class SpxFuture(Product):
    """A future on SPX. Its default multiplier is the E-mini's."""

    NAME, TYPES, NEEDS, MULTIPLIER, IS_FUTURE, METHOD = "a future", ("future",), ("expiry",), 50.0, True, "mean"

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        return cls(instrument.root, expiry_of(instrument))

    def legs(self) -> list[tuple[float, int, float]]:
        return [(1.0, 0, 1.0)]

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        return SpxLevels(contracts[0].root, contracts[0].expiry, len(contracts))


@dataclass
class SpxLevels(Batch):
    """A batch of `count` identical SPX futures, priced at the forward, or with no `expiry` of the published index."""

    root: str
    expiry: date | None
    count: int

    def prices(self, state: State) -> list[Price]:
        return [self._price(state) for _ in range(self.count)]

    def values(self, state: State, moves: Floats) -> Floats:
        return np.outer(moves, np.full(self.count, self._price(state).price))

    def prices_with_greeks(self, state: State) -> list[Price]:
        prices = self.prices(state)
        for each in prices:
            hedge, rho = each.price / state.spx_spot, PERCENT * each.years * each.price
            each.greeks = Greeks(1.0, 0.0, 0.0, 0.0, vix_delta=0.0, minimum_variance_delta=hedge, rho=rho)
        return prices

    def _price(self, state: State) -> Price:
        if self.expiry is None:
            return Price(state.spx_spot, None, state.spx_spot, discount=1.0, years=0.0, extrapolated=False)
        settlement = state.pricer.settlement(self.root, self.expiry)
        level = state.scale * state.pricer.context.forward_at(settlement.years)
        return Price(level, None, level, settlement.discount, settlement.years, settlement.extrapolated)
