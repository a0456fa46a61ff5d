"""A holding's options, futures and spot as plain legs, which Black's formula reprices at any forward, vol and time."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from vdv import black
from vdv.arrays import Floats, Ints
from vdv.market.contracts import settlement_time, underlying
from vdv.pricing.state import State
from vdv.products.product import Product
from vdv.risk.portfolio import Holding

LEAST_DEVIATION = 1e-12


@dataclass(frozen=True)
class Terms:
    """What Black's formula needs beside the vols. Once a contract has settled, `forward` is spot and `years` is 0."""

    forward: float
    discount: float
    years: float


@dataclass(frozen=True)
class Legs:
    """The legs of one root and expiry. A sign of 0 is the level itself. `units` are currency for a point of each."""

    root: str
    expiry: date | None
    positions: Ints
    strikes: Floats
    signs: Floats
    units: Floats

    @property
    def is_spx(self) -> bool:
        return underlying(self.root) == "SPX"

    def is_live(self, state: State) -> bool:
        return self.expiry is not None and settlement_time(self.root, self.expiry) > state.time

    def needs_smile(self, state: State) -> bool:
        return self.is_live(state) and (not self.is_spx or bool(self.signs.any()))

    def terms(self, state: State, *, spot: float) -> Terms:
        """The forward, discount factor and life in this state. `spot` is the underlying's published level."""
        if self.expiry is None or not self.is_live(state):
            return Terms(spot, 1.0, 0.0)
        pricer = state.pricer
        settlement = pricer.settlement(self.root, self.expiry)
        if self.is_spx:
            forward = pricer.context.forward_at(settlement.years)
        else:
            forward = state.series(self.root, self.expiry).smile.forward
        return Terms(state.scale_of(self.root) * forward, settlement.discount, settlement.years)

    def vols(self, state: State) -> Floats:
        """Each leg's implied vol in this state, or zero where it has no time value."""
        if self.expiry is None or not self.needs_smile(state):
            return np.zeros(len(self.strikes))
        series = state.series(self.root, self.expiry)
        return series.smile.vols(self.strikes / state.scale_of(self.root), series.years)

    def time_values(self, forward: ArrayLike, years: float, vols: Floats) -> Floats:
        return black.time_value(forward, self.strikes, 1.0, np.maximum(vols * np.sqrt(years), LEAST_DEVIATION))

    def worth(self, forward: Floats | float, discount: float, time_values: Floats) -> Floats:
        """What the legs are worth in currency, by leg along the last axis."""
        options = discount * (time_values + np.maximum(self.signs * (forward - self.strikes), 0))
        return np.asarray(self.units * np.where(self.signs == 0, forward, options))

    def black_worth(self, terms: Terms, vols: Floats) -> Floats:
        return self.worth(terms.forward, terms.discount, self.time_values(terms.forward, terms.years, vols))


def split(holding: Holding) -> tuple[list[Legs], dict[int, Product]]:
    """The legs by root and expiry, and by position the contracts that have none."""
    rows: dict[tuple[str, date | None], list[tuple[float, ...]]] = defaultdict(list)
    others = {}
    for position, contract in holding.contracts.items():
        for strike, sign, weight in (legs := contract.legs()):
            rows[contract.root, contract.expiry].append((position, strike, sign, weight * holding.units[position]))
        if not legs:
            others[position] = contract
    tables = {key: np.array(own).T.copy() for key, own in rows.items()}
    return [Legs(*key, table[0].astype(np.int64), *table[1:]) for key, table in tables.items()], others
