"""A holding's options, futures and spot as plain legs, which Black's formula reprices at any forward, vol and time."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from vdv import black
from vdv.arrays import Floats, Ints
from vdv.market.contracts import settlement_time, underlying
from vdv.pricing.marks import LEAST_DEVIATION, atm_vol, skew_shape
from vdv.pricing.state import State
from vdv.products.exotic import Exotic
from vdv.risk.portfolio import Holding


@dataclass(frozen=True)
class Terms:
    """What Black's formula needs beside the vols. Once a contract has settled, `forward` is spot and `years` is 0."""

    forward: float
    discount: float
    years: float


@dataclass(frozen=True)
class Legs:
    """A holding's option, future and spot legs of one root and expiry.

    `signs` are 1 for a call, −1 for a put and 0 for a future or spot. `units` are the currency for a point of each leg.
    """

    root: str
    expiry: date | None
    fund: int | None
    """The index of the fund position whose futures these legs are, or None."""
    rows: Ints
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

    def skew_shapes(self, state: State, forward: Floats | float, vols: Floats) -> Floats:
        """The change in each of `vols` per unit of skew, at this forward."""
        assert self.expiry is not None
        series = state.series(self.root, self.expiry)
        root_years, atm = np.sqrt(series.years), atm_vol(series.smile, series.years)
        return skew_shape(
            forward, self.strikes, vols * root_years, atm_deviation=atm * root_years, discount=series.discount
        )

    def time_values(self, forward: ArrayLike, years: float, vols: Floats) -> Floats:
        return black.time_value(forward, self.strikes, 1.0, np.maximum(vols * np.sqrt(years), LEAST_DEVIATION))

    def worth(self, forward: Floats | float, discount: float, time_values: Floats) -> Floats:
        """What the legs are worth in currency, by leg along the last axis."""
        options = discount * (time_values + np.maximum(self.signs * (forward - self.strikes), 0))
        return np.asarray(self.units * np.where(self.signs == 0, forward, options))

    def black_worth(self, terms: Terms, vols: Floats) -> Floats:
        return self.worth(terms.forward, terms.discount, self.time_values(terms.forward, terms.years, vols))


def split(holding: Holding) -> tuple[list[Legs], dict[int, Exotic]]:
    """The holding's legs, grouped by root and expiry, and its exotics (the contracts with no legs), by row."""
    groups: dict[tuple[str, date | None, int | None], list[tuple[float, ...]]] = defaultdict(list)
    exotics, owners, units = {}, holding.owners.tolist(), holding.units.tolist()
    for row, contract in holding.contracts.items():
        key = contract.root, contract.expiry, owners[row] if owners[row] in holding.fund_values else None
        for strike, sign, weight in (legs := contract.legs()):
            groups[key].append((row, strike, sign, weight * units[row]))
        if not legs:
            exotics[row] = Exotic(contract, holding.sampling)
    tables = {key: np.array(own).T.copy() for key, own in groups.items()}
    return [Legs(*key, table[0].astype(np.int64), *table[1:]) for key, table in tables.items()], exotics
