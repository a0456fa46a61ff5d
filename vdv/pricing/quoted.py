"""The strikes that were quoted. A price outside them rests on the model alone."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from vdv.arrays import Floats
from vdv.market.contracts import underlying


class StrikeRange(NamedTuple):
    lowest: float
    highest: float


@dataclass(frozen=True)
class QuotedStrikes:
    """The range of quoted strikes, by underlying: rows of years, lowest and highest, with a column an expiry."""

    tables: dict[str, Floats]

    @classmethod
    def of(cls, expiries: Iterable[tuple[str, float, float, float]]) -> Self:
        """Build the ranges from each expiry's root, years, lowest strike and highest strike, in order of settlement."""
        rows: dict[str, list[list[float]]] = {}
        for root, *row in expiries:
            rows.setdefault(underlying(root), []).append(row)
        return cls({name: np.array(own).T for name, own in rows.items()})

    def at(self, root: str, years: float) -> StrikeRange:
        """The quoted strike range at `years`: linear between expiries, flat outside, and empty with no quotes."""
        if underlying(root) not in self.tables:
            return StrikeRange(np.inf, -np.inf)
        times, *ends = self._lists[underlying(root)]
        after = min(bisect_left(times, years), len(times) - 1)
        before = max(after - 1, 0)
        along = min((years - times[before]) / (times[after] - times[before]), 1) if times[after] > times[before] else 1
        # A later valuation reaches an expiry's time by another sum, which must not move an end off its own strike.
        return StrikeRange(*(round(each[before] + along * (each[after] - each[before]), 6) for each in ends))

    @cached_property
    def _lists(self) -> dict[str, list[list[float]]]:
        """The tables as lists. Each live tick asks afresh, and NumPy is slow at one number."""
        return {name: table.tolist() for name, table in self.tables.items()}


def beyond(quoted: StrikeRange | None, strikes: list[float]) -> list[bool | None]:
    """For each strike, whether it lies outside those quoted, or None where the calibration does not record them."""
    if quoted is None:
        return [None] * len(strikes)
    lowest, highest = quoted
    return [strike < lowest or strike > highest for strike in strikes]
