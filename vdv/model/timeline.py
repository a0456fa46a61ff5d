"""Two grids in time: the cells on which a model is constant, and the steps that a solver takes through them."""

from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats, Ints
from vdv.model.units import DAY, WINDOW

SECOND = DAY / 86_400


class Steps(NamedTuple):
    """A solver's time steps. Step i leads from `times[i]` to `times[i + 1]`, inside the time cell `cells[i]`."""

    times: Floats
    cells: Ints

    def split(self, wanted: Floats) -> "Steps":
        """Cut each step into equal parts, at least as many as `wanted` says."""
        return Steps(subdivide(self.times, wanted), np.repeat(self.cells, _pieces(wanted)))


def cell_edges(breaks: Floats, *, per_window: int) -> Floats:
    """Edges from 0 to the last of `breaks`, the times at which VIX's coefficients jump.

    ψ at t depends on ψ at t + Θ, so each jump echoes in ψ at every multiple of Θ before it.
    The edges therefore repeat with period Θ, and every echo falls on one.
    """
    phases = distinct(np.r_[0, breaks % WINDOW, WINDOW])
    phases = subdivide(phases, np.diff(phases) * per_window / WINDOW)[:-1]
    edges = (WINDOW * np.arange(breaks[-1] // WINDOW + 1)[:, None] + phases).ravel()
    clear_of_breaks = np.abs(edges[:, None] - breaks).min(axis=1) > SECOND
    return np.union1d(edges[clear_of_breaks & (edges < breaks[-1])], np.r_[0, breaks])


def graded_steps(edges: Floats, *, first: float, last: float, count: int) -> Steps:
    """Steps from 0 to `last` that never straddle an edge, fine enough for any expiry from `first` on.

    No step is longer than one `count`-th of the time gone, or of `first` until then.
    """
    marks = np.r_[edges[edges < last], last]
    clock = np.minimum(marks / first, 1) + np.log(np.maximum(marks / first, 1))
    pieces = _pieces(np.diff(clock) * count)
    ticks = subdivide(clock, pieces)
    times = first * np.minimum(ticks, 1) * np.exp(np.maximum(ticks - 1, 0))
    times[np.r_[0, np.cumsum(pieces)]] = marks
    return Steps(times, np.repeat(np.arange(len(pieces)), pieces))


def window_steps(edges: Floats) -> Steps:
    """Steps of a day at most through every cell, then one more window that repeats the last one's edges."""
    live = edges[:-1]
    marks = np.r_[live[:-1], distinct(np.r_[live[-1], live[live + WINDOW > live[-1]] + WINDOW])]
    times = subdivide(marks, (np.diff(marks) - SECOND) / DAY)
    return Steps(times, np.searchsorted(live, times[:-1], side="right") - 1)


def distinct(times: Floats) -> Floats:
    """`times` sorted, without any that is within a second of the one before."""
    times = np.sort(times)
    return times[np.r_[True, np.diff(times) > SECOND]]


def _pieces(wanted: Floats | Ints) -> Ints:
    return np.maximum(np.ceil(wanted - 1e-6), 1).astype(np.int64)


def subdivide(marks: Floats, wanted: Floats | Ints) -> Floats:
    """Cut each gap between `marks` into equal parts, at least as many as `wanted` says."""
    reached = np.r_[0, np.cumsum(_pieces(wanted))]
    return np.interp(np.arange(reached[-1] + 1), reached, marks)
