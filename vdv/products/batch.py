"""What the pricing of every product provides, and the model's Greeks, which follow from its values alone."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats, kernel
from vdv.errors import InstrumentError
from vdv.pricing.results import Greeks, Price
from vdv.pricing.state import State

SPOT_BUMP = 1e-6
"""The shift of SPX for the model's delta, as a share. It can be tiny, since values are smooth in SPX."""
NO_MOVE, _BUMPS = np.ones(1), np.array([1 + SPOT_BUMP, 1 - SPOT_BUMP])
PATHS = 50_000


@dataclass(frozen=True)
class Sampling:
    """How simulated contracts are priced. The same paths and seed give the same prices."""

    paths: int
    seed: int


class Batch(ABC):
    """Contracts of one product that settle together. Each method raises InstrumentError if they cannot be priced."""

    @abstractmethod
    def prices(self, state: State) -> list[Price]: ...

    @abstractmethod
    def values(self, state: State, moves: Floats) -> Floats:
        """Prices with SPX multiplied by each of `moves`, [move, contract]."""

    @abstractmethod
    def prices_with_greeks(self, state: State) -> list[Price]: ...

    def paid(self, state: State, moves: Floats, *, vix: float) -> Floats:
        """The payoffs, [move, contract], if SPX is multiplied by each of `moves` and stays there until settlement.

        VIX then settles at `vix` index points. A product that is made of legs need not define this: its legs are paid.
        """
        raise InstrumentError("it expires in between, and its payoff is not known")


class SolvedBatch(Batch):
    """Contracts that are priced on the lattice."""

    @abstractmethod
    def market_greeks(self, state: State) -> Floats:
        """Delta, gamma, vega, theta, vanna, volga and rho, [Greek, contract]."""

    def prices_with_greeks(self, state: State) -> list[Price]:
        prices = self.prices(state)
        for price, greeks in zip(prices, as_greeks(self.greeks(state)), strict=True):
            price.greeks = greeks
        return prices

    def greeks(self, state: State) -> Floats:
        """All the Greeks, [Greek, contract], in the order of `Greeks`."""
        return self._with_model_greeks(self.market_greeks(state), state)

    def _with_model_greeks(self, market: Floats, state: State) -> Floats:
        pricer = state.pricer
        spot = state.scale * float(pricer.context.spx_forwards.values[0])
        by_spx, by_vix = self.values(state, _BUMPS), self._vix_change(state)
        return _all_greeks(market, by_spx, by_vix, state.vix_bump, pricer.vix_per_return, spot)

    def _vix_change(self, state: State) -> Floats:
        """Prices with VIX bumped up, less those with it bumped down."""
        raised, lowered = state.vix_bumped
        return np.asarray(self.values(raised, NO_MOVE)[0] - self.values(lowered, NO_MOVE)[0])


@kernel
def _all_greeks(
    market: Floats, by_spx: Floats, by_vix: Floats, vix_bump: float, vix_per_return: float, spot: float
) -> Floats:
    """The table of all Greeks: those in `market`, with the VIX delta and the minimum-variance delta inserted."""
    table = np.empty((len(market) + 2, len(by_vix)))
    for i in range(len(by_vix)):
        for row in range(len(market)):
            table[row if row < 4 else row + 2, i] = market[row, i]
        table[4, i] = by_vix[i] / (2 * vix_bump)
        table[5, i] = ((by_spx[0, i] - by_spx[1, i]) / (2 * SPOT_BUMP) + vix_per_return * table[4, i]) / spot
    return table


def as_greeks(table: Floats) -> list[Greeks]:
    """Each contract's Greeks, from a table [Greek, contract]. Adding zero turns −0 into 0."""
    return list(map(Greeks, *(table + 0.0).tolist()))
