"""Option quotes as columns, which is what every file format is read into."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from vdv.arrays import Bools, Floats, Ints
from vdv.market.contracts import ROOTS

CALL, PUT, UNTYPED = 1, -1, 0
# Vendors write a tiny vol, such as 1e-5, where a side has none.
LEAST_VOL = 0.001


def contract_keys(root: NDArray[np.str_], expiry: NDArray[np.datetime64], strike: Floats, sign: Ints) -> Ints:
    """An integer that identifies each row's contract. A root enters as the sum of its letters, which is unique."""
    series = expiry.view(np.int64) * 512 + sum(_letters(root).T)
    return np.asarray(((series * 4 + sign + 1) << 32) + np.minimum(strike * 1000, 2**32 - 1).round().astype(np.int64))


def _letters(texts: NDArray[np.str_]) -> NDArray[np.uint32]:
    return np.ascontiguousarray(texts).view(np.uint32).reshape(len(texts), texts.itemsize // 4)


@dataclass(frozen=True, eq=False)
class Quotes:
    """Option quotes as parallel arrays, with one element a row and NaN where the row gives no value.

    `sign` is +1 for a call, −1 for a put and 0 for a row of vols that names neither.
    """

    root: NDArray[np.str_]
    expiry: NDArray[np.datetime64]
    strike: Floats
    sign: Ints
    bid: Floats
    ask: Floats
    bid_iv: Floats
    ask_iv: Floats
    forward: Floats

    def __len__(self) -> int:
        return len(self.strike)

    def __getitem__(self, rows: Bools | Ints | slice) -> Self:
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})

    @classmethod
    def empty(cls) -> Self:
        return cls(*(np.empty(0, kind) for kind in ("U5", "datetime64[D]", float, np.int64, *[float] * 5)))

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls)))

    @property
    def has_prices(self) -> Bools:
        return np.asarray(~(np.isnan(self.bid) & np.isnan(self.ask)))

    @property
    def has_vols(self) -> Bools:
        return np.asarray(~(np.isnan(self.bid_iv) & np.isnan(self.ask_iv)))

    @property
    def is_vix(self) -> Bools:
        return np.asarray(_letters(self.root)[:, 0] == ord("V"))

    def contracts(self) -> Ints:
        return contract_keys(self.root, self.expiry, self.strike, self.sign)

    def sides(self) -> tuple[Floats, Floats]:
        """The bids and the asks: prices for a row that has them, or else vols, with 0 for a missing side."""
        priced = self.has_prices
        if priced.all():
            return np.fmax(self.bid, 0), np.fmax(self.ask, 0)

        def side(prices: Floats, vols: Floats) -> Floats:
            return np.where(priced, np.fmax(prices, 0), np.where(vols >= LEAST_VOL, vols, 0))

        return side(self.bid, self.bid_iv), side(self.ask, self.ask_iv)

    def series(self) -> list[Ints]:
        """The row numbers of each root and expiry."""
        # Strings are slow to sort, and rows come in runs, so only the first row of each run is sorted.
        changes = self.expiry.view(np.int64)[1:] != self.expiry.view(np.int64)[:-1]
        for column in _letters(self.root).T:
            changes |= column[1:] != column[:-1]
        firsts = np.flatnonzero(np.append(len(self) > 0, changes))
        days, roots = self.expiry[firsts].view(np.int64), np.unique(self.root[firsts], return_inverse=True)[1]
        _, ranks = np.unique(days * len(ROOTS) + roots, return_inverse=True)
        keys = np.repeat(ranks, np.diff(firsts, append=len(self)))
        order, starts = np.argsort(keys, kind="stable"), np.cumsum(np.bincount(keys))[:-1]
        return np.split(order, starts) if len(self) else []
