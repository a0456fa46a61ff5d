"""Sums and medians for every chain at once. A day has some 70 short chains, so NumPy's cost is mostly per call."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vdv.arrays import Bools, Floats, Ints

# Groups up to this size are sorted together, as the rows of one table.
SHORT = 64


@dataclass(frozen=True, eq=False)
class Groups:
    """A split of an array's rows into consecutive groups of these `sizes`. A group may be empty."""

    sizes: Ints

    def __len__(self) -> int:
        return len(self.sizes)

    @classmethod
    def of(cls, sizes: list[int]) -> Self:
        return cls(np.array(sizes, dtype=np.int64))

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def ids(self) -> Ints:
        """The number of each row's group."""
        return self.spread(np.arange(len(self)))

    @cached_property
    def ranks(self) -> Ints:
        """Each row's place in its group, from 0."""
        return np.asarray(np.arange(self.sizes.sum()) - self.spread(self.starts))

    @cached_property
    def slices(self) -> list[slice]:
        return [slice(*bounds) for bounds in pairwise([0, *np.cumsum(self.sizes).tolist()])]

    def where(self, rows: Bools | Ints) -> Self:
        return type(self)(np.bincount(self.ids[rows], minlength=len(self)))

    def spread(self, values: Any) -> NDArray[Any]:
        """Repeat each group's value for each of its rows."""
        return np.repeat(values, self.sizes)

    def sum(self, values: Floats | Bools) -> Floats:
        sums, filled = np.zeros(len(self)), self.sizes > 0
        sums[filled] = np.add.reduceat(values, self.starts[filled], dtype=float)
        return sums

    def ranked(self, values: Floats, *ranks: Ints) -> list[Floats]:
        """Order statistics: for each array in `ranks`, each group's value of that rank from 0. NaN if it is empty."""
        if (longest := self.sizes.max(initial=0)) <= SHORT:
            padded = np.full((len(self), longest + 1), np.nan)
            padded[self.ids, self.ranks] = values
            padded.sort()
            return [padded[np.arange(len(self)), rank] for rank in ranks]
        ordered = np.append(values, np.nan)
        for rows in self.slices:
            ordered[rows].sort()
        return [ordered[np.where(self.sizes > 0, self.starts + rank, -1)] for rank in ranks]

    def median(self, values: Floats) -> Floats:
        upper, lower = self.ranked(values, self.sizes // 2, (self.sizes - 1) // 2)
        return (upper + lower) / 2
