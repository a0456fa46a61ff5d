"""The times at which a table holds an expiry's smile, and the steps that lead back to them from the expiry."""

import math
import mmap
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from vdv.arrays import Floats, Ints, kernel
from vdv.model.diffusion import Diffusion
from vdv.model.grids import Grids
from vdv.model.interpolation import first_of_four, lagrange
from vdv.model.timeline import Steps, distinct, graded_steps, subdivide
from vdv.model.units import DAY

CUBIC = 3
"""The degree of the polynomial in log time to expiry on each panel (a run of knots)."""
LAST_HOURS, LAST_WIDENING = DAY / 4, 3
"""In an expiry's last hours VIX has little time left to move, so panels may be this many times wider."""
WILD_VARIANCE, FIRST_SHARE = 0.2, 1 / 3
"""If log VIX's variance in a time cell can exceed WILD_VARIANCE, its last FIRST_SHARE gets a panel of its own.

Smiles change fastest in that part of the cell.
"""
Number = TypeVar("Number", bound=np.number)


class Knots(NamedTuple):
    """The times at which a table is stored. `steps` run back from the expiry, and knot i is time `marks[i]`.

    A smile has a kink in time at each cell's edge. So the knots form panels, which share their ends and never straddle
    an edge, with a polynomial on each.
    """

    log_lives: Floats
    steps: Steps
    marks: Ints

    @classmethod
    def of(cls, vix: Diffusion, expiry: float, *, shortest: float, longest: float, widest: float, grids: Grids) -> Self:
        """The knots for times to expiry from `shortest` to `longest`. `widest` is a panel's width in log time."""

        def back_through(lives: Floats) -> Steps:
            return Steps(lives, np.maximum(np.searchsorted(vix.edges, expiry - (lives[:-1] + lives[1:]) / 2) - 1, 0))

        turns = expiry - vix.edges[vix.edges < expiry][::-1]
        breaks = np.r_[turns, LAST_HOURS]
        ends = distinct(np.r_[shortest, breaks[(shortest < breaks) & (breaks < longest)], longest])
        is_wild = vix.most_variances(back_through(ends)) > WILD_VARIANCE
        ends = np.log(np.union1d(ends, (ends[:-1] + FIRST_SHARE * np.diff(ends))[is_wild]))
        panels = subdivide(ends, np.diff(ends) / widest / np.where(ends[1:] <= np.log(LAST_HOURS), LAST_WIDENING, 1))
        log_lives = subdivide(panels, np.full(len(panels) - 1, CUBIC))
        lives = np.exp(log_lives)
        times, _ = graded_steps(np.union1d(np.r_[0, turns], lives), first=shortest, last=lives[-1], count=grids.steps)
        steps = vix.resolved(back_through(times), grids)
        return cls(log_lives, steps, np.searchsorted(steps.times, lives))


@kernel
def stencil(log_lives: Floats, life: float, levels: Floats, level: float) -> tuple[int, int]:
    """The indices of the first knot in the panel that holds `life`, and of the first of four levels around `level`."""
    knot = min(max(int(np.searchsorted(log_lives, np.log(life))) - 1, 0), len(log_lives) - 2) // CUBIC * CUBIC
    return knot, first_of_four(levels, level)


@kernel
def interpolate(table: NDArray[np.floating], log_lives: Floats, life: float, levels: Floats, level: float) -> Floats:
    """Interpolate `table[knot, level, column]` at one time to expiry and one level, by a cubic in the level."""
    log_life, row = np.log(life), np.zeros(table.shape[2])
    knot, first = stencil(log_lives, life, levels, level)
    for i, j in np.ndindex(CUBIC + 1, 4):
        weight = lagrange(log_lives[knot : knot + CUBIC + 1], i, log_life) * lagrange(levels[first:][:4], j, level)
        known = table[knot + i, first + j]
        for column in range(len(row)):
            row[column] += weight * known[column]
    return row


def mapped_zeros(shape: tuple[int, ...], kind: type[Number]) -> NDArray[Number]:
    """Zeros in mapped memory, which goes back to the system when dropped. malloc would keep it for the thread."""
    pages = mmap.mmap(-1, math.prod(shape) * np.dtype(kind).itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, kind).reshape(shape)
