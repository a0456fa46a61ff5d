"""Jumps in VIX, called lifts. Each is upward, and comes with a fall in SPX."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vdv.arrays import Floats, kernel
from vdv.model.generator.tables import AHEAD, BEHIND, INTENSITY


@dataclass(frozen=True)
class Lifts:
    """VIX's upward jumps. Both tables are [class, time cell, node], where a class is a type of jump.

    `scales` is a non-decreasing function of X for each class. A jump draws a standard exponential, and X rises to the
    level at which the scale is that much higher, or to the top of the lattice. `intensities` are jumps a year.
    """

    scales: Floats
    intensities: Floats

    @classmethod
    def none(cls, cells: int, nodes: int) -> "Lifts":
        return cls(np.zeros((0, cells, nodes)), np.zeros((0, cells, nodes)))

    def on(self, cells: slice) -> "Lifts":
        return Lifts(self.scales[:, cells], self.intensities[:, cells])

    def in_spx_measure(self, falls: Floats, gains: Floats) -> "Lifts":
        """These jumps under the measure with SPX as numeraire, which weights each jump by SPX's level after it.

        `falls` and `gains` are those of `Jumps`, [type of jump, cell].
        """
        own = slice(len(self.scales))
        return Lifts(self.scales * (1 + falls[own, :, None]), self.intensities * (1 + gains[own, :, None]))

    @cached_property
    def table(self) -> Floats:
        """The jumps in the form that `Generator.lifts` holds."""
        return _table(np.ascontiguousarray(self.scales), np.ascontiguousarray(self.intensities))

    def drifts(self, values: Floats) -> Floats:
        """The drift that the jumps give a function of X: their intensity times the function's mean change in a jump.

        `values` is the function at each node. The result is a rate a year, [type of jump, time cell, node].
        """
        return _drifts(self.table, values)


@kernel
def _table(scales: Floats, intensities: Floats) -> Floats:
    """The jumps' table for the generator, [cell, type of jump, node, column]: INTENSITY, AHEAD and BEHIND.

    The mean change K of a function f in a jump solves dK/ds = K − df/ds along the scale s. AHEAD and BEHIND share each
    gap in s between its two ends. Equal shares give a jump its exact mean and variance. Over a gap wider than 2 they
    would also give it a negative probability, so the nearer end takes more as the gap widens.
    """
    classes, cells, nodes = scales.shape
    table = np.zeros((cells, classes, nodes, 3))
    for kind, cell in np.ndindex(classes, cells):
        for j in range(nodes - 1):
            gap = scales[kind, cell, j + 1] - scales[kind, cell, j]
            behind = gap / np.sqrt(4 + gap * gap)
            row = table[cell, kind, j]
            row[INTENSITY], row[AHEAD], row[BEHIND] = intensities[kind, cell, j], gap - behind, behind
    return table


@kernel
def _drifts(table: Floats, values: Floats) -> Floats:
    cells, classes, nodes, _ = table.shape
    drifts = np.zeros((classes, cells, nodes))
    for kind, cell in np.ndindex(classes, cells):
        change = 0.0
        for j in range(nodes - 2, -1, -1):
            crossing = 1 / (1 + table[cell, kind, j, AHEAD])
            change = (values[j + 1] - values[j] + (1 - table[cell, kind, j, BEHIND]) * change) * crossing
            drifts[kind, cell, j] = table[cell, kind, j, INTENSITY] * change
    return drifts
