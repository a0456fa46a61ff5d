"""One SPX expiry's smile, from every level of VIX.

Prices in the wings change by orders of magnitude with VIX, but a smile's shape hardly does. So a table holds its width
at every node of the lattice, and its shape at a few of them, the rungs.
"""

import math

import numpy as np
from numpy.typing import NDArray

from vdv.arrays import Complexes, Floats, Ints, kernel
from vdv.model.generator.lanes import LANES, packed, unpacked
from vdv.model.generator.sweeps import sweep_back
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.units import DAY
from vdv.pricing.inversion import inversion
from vdv.pricing.smile import Smile, convex_fields, time_values_between
from vdv.pricing.spx import FREQUENCY_CUTOFF, frequency_blocks
from vdv.pricing.ticks.knots import CUBIC, Knots, interpolate, mapped_zeros, stencil
from vdv.pricing.ticks.shapes import STRIKES, shapes_of, time_values, time_values_around
from vdv.threads import in_parallel

Arrays = tuple[Floats, NDArray[np.float32], Floats, Floats, Floats]

RUNG_GAP, MOST_NODES_A_RUNG = 0.2, 5
"""The largest gap between rungs (the VIX levels with a stored shape): in log ψ and log vol of VIX, and in nodes."""
HIGHEST = 6.0
"""A table reaches this many times the stored VIX."""


class SpxTable:
    """One expiry's smiles by time and VIX. `log_widths` is [knot, node, 1], and `shapes` is [knot, rung, column].

    The sweep is the lesser part of the work. So each shape is inverted when a tick first needs it, or by `complete`.
    """

    def __init__(self, model: Model, knots: Knots, grids: Grids) -> None:
        used, inverse = knots.steps.cells[0] + 1, inversion(grids.frequencies, grids.strikes)
        generator, levels = model.generator(used), model.vix.lattice.levels
        ones = packed(np.ones((len(levels), LANES), complex))[None]
        rungs = _rungs(model, knots.steps.cells[knots.marks[0] :], life=math.exp(knots.log_lives[0]))

        def sweep(frequencies: Floats) -> Floats:
            return sweep_back(generator, model.exponents(frequencies, used), knots.steps, knots.marks, ones)[:, 0]

        lowest = sweep(inverse.frequencies[:LANES])
        widths = np.sqrt(-8 * np.log(lowest[..., 0].clip(1e-300, 1 - 1e-16)))
        blocks = frequency_blocks(inverse, FREQUENCY_CUTOFF / widths[:, rungs].min())
        transforms = mapped_zeros((len(widths), len(rungs), blocks.size), np.complex128)

        def fill(block: int) -> None:
            rows = sweep(blocks[block]) if block else lowest
            transforms[..., block * LANES :][..., :LANES] = unpacked(rows[:, rungs])

        in_parallel(fill, range(len(blocks)))

        self.log_lives, self.levels, self.rungs = knots.log_lives, levels, levels[rungs]
        self.log_widths = np.log(widths)[..., None]
        self.shapes = mapped_zeros((*transforms.shape[:2], STRIKES), np.float32)
        self._transforms: Complexes | None = transforms
        self._inverse, self._is_missing = inverse, np.full(transforms.shape[:2], True)

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in (self.shapes, self.log_widths, self._transforms) if each is not None)

    def smile(self, life: float, level: float, *, forward: float) -> Smile | None:
        """The smile at this time to expiry and level of VIX, or None if a shape near them could not be resolved."""
        fields = _smile(self._around(life, level), life, level, forward)
        return fields and Smile(forward, *fields)

    def change(self, life: float, low: float, high: float, moneyness: Floats) -> Floats | None:
        """The change in time values as VIX goes from `low` to `high`, at a third of the cost of the two smiles.

        It is None if either smile would be.
        """
        self._around(life, low)
        return _change(self._around(life, high), life, low, high, moneyness)

    def _around(self, life: float, level: float) -> Arrays:
        """The table's arrays, after computing any missing shape needed to interpolate at this life and level."""
        if self._transforms is not None:
            knot, rung = stencil(self.log_lives, life, self.rungs, level)
            self._invert(slice(knot, knot + CUBIC + 1), slice(rung, rung + 4))
        return self.log_widths, self.shapes, self.log_lives, self.levels, self.rungs

    def complete(self) -> None:
        in_parallel(lambda knot: self._invert(slice(knot, knot + 1), slice(None)), range(len(self.log_lives)))
        self._transforms = None

    def _invert(self, knots: slice, rungs: slice) -> None:
        """Turn these transforms into shapes, if that is still to do. Threads that race write the same digits."""
        transforms, is_missing, inverse = self._transforms, self._is_missing[knots, rungs].copy(), self._inverse
        if transforms is not None and is_missing.any():
            rows = transforms[knots, rungs][is_missing]
            found = shapes_of(rows, inverse.frequencies, inverse.log_strikes, inverse.weights)
            self.shapes[knots, rungs][is_missing] = found
            self._is_missing[knots, rungs] = False


@kernel
def _shape_and_width(arrays: Arrays, life: float, level: float) -> tuple[Floats, float]:
    log_widths, shapes, log_lives, levels, rungs = arrays
    width = math.exp(interpolate(log_widths, log_lives, life, levels, level)[0])
    return interpolate(shapes, log_lives, life, rungs, level), width


@kernel
def _smile(arrays: Arrays, life: float, level: float, forward: float) -> tuple[Floats, Floats, Floats, Floats] | None:
    shape, width = _shape_and_width(arrays, life, level)
    if math.isnan(shape[0]):
        return None
    strikes, values, noise = time_values(shape, width, forward)
    return convex_fields(strikes, values, noise, forward)


@kernel
def _change(arrays: Arrays, life: float, low: float, high: float, moneyness: Floats) -> Floats | None:
    change = np.zeros(len(moneyness))
    for sign, level in ((-1, low), (1, high)):
        shape, width = _shape_and_width(arrays, life, level)
        if math.isnan(shape[0]):
            return None
        nodes, values = time_values_around(shape, width, moneyness)
        change += sign * time_values_between(nodes, values, moneyness)
    return change


def _rungs(model: Model, cells: Ints, *, life: float) -> Ints:
    """The lattice nodes at which shapes are stored. They span VIX's possible starting levels, and include spot's.

    VIX's vol can change quickly from node to node. A short smile feels only the nodes nearby, so its rungs are closer.
    """
    cell, stride = cells[-1], min(max(math.sqrt(life / DAY), 1), MOST_NODES_A_RUNG)
    lattice, (lowest, _) = model.vix.lattice, model.starting_range(cell)
    first, last = np.searchsorted(lattice.levels, [lowest, HIGHEST * lattice.spot])
    nodes = np.arange(first - 1, min(last + 1, len(lattice.levels) - 1))
    tables = np.vstack([model.psi[cell], model.vix.local_vol[np.unique(cells)]])[:, nodes]
    gaps = np.maximum(np.abs(np.diff(np.log(tables.clip(1e-6)))).max(axis=0) / RUNG_GAP, 1 / stride)
    places = np.r_[0, np.cumsum(gaps)]
    rounded = np.floor(places - np.interp(lattice.start, nodes, places) + 1e-9)
    return np.union1d(nodes[np.unique(rounded, return_index=True)[1]], nodes[-1])
