"""The time steps of a simulation."""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats, Ints
from vdv.model.generator.sweeps import sweep_laws
from vdv.model.model import Model
from vdv.model.timeline import Steps, subdivide
from vdv.model.units import DAY

VIX_VARIANCE = 0.01
"""The most variance of log X in a step, at a σ_LV that is typical of the paths that carry X²."""
JUMPS = 0.1
"""The most jumps that a step expects."""
MOST_STEPS = 20_000
"""The most steps in a simulation, plus one for each piece of the `Schedule`. It bounds time and memory."""


@dataclass(frozen=True)
class Schedule:
    """A simulation's time steps, grouped into pieces of time.

    Piece i runs from `marks[i]` to `marks[i + 1]` in `counts[i]` equal steps, inside the model's time cell `cells[i]`.
    """

    marks: Floats
    counts: Ints
    cells: Ints

    @classmethod
    def of(cls, model: Model, stops: Floats, *, least: int, fineness: float = 1.0) -> "Schedule":
        """Steps of a day at most that meet each of the rising `stops`, with `least` or more leading to each.

        They are shorter while VIX is volatile or jumps are frequent. `fineness` multiplies their number.
        They do not depend on a live VIX spot, so that prices at two spots share their random numbers.
        """
        vix = model.vix
        edges = np.append(vix.edges, DAY)  # Theta starts there.
        marks = np.union1d(edges[edges < stops[-1]], stops)
        cells = np.searchsorted(vix.edges, marks[:-1], side="right") - 1
        laws = np.maximum(sweep_laws(vix.generator, Steps(marks, cells), vix.lattice.at_spot)[1:], 0)
        squares = laws * vix.lattice.levels**2
        vol_squared = np.sqrt(np.sum(squares * vix.local_vol[cells] ** 4, axis=1) / squares.sum(axis=1))
        intensity = np.sum(laws * model.jumps.intensities(model.psi).sum(axis=0)[cells], axis=1)
        density = np.maximum(np.maximum(vol_squared / VIX_VARIANCE, intensity / JUMPS), 1 / DAY)
        lengths, ahead = np.diff(marks), stops[np.searchsorted(stops, marks[1:])]
        wanted = fineness * np.maximum(density * lengths, least * lengths / ahead)
        wanted *= min(1, MOST_STEPS / wanted.sum())
        return cls(marks, np.maximum(np.ceil(wanted - 1e-6), 1).astype(np.int64), cells)

    @property
    def steps(self) -> Steps:
        return Steps(subdivide(self.marks, self.counts), np.repeat(self.cells, self.counts))

    def rows(self, stops: Floats) -> Ints:
        """How many steps lead to each of `stops`, which are among the marks."""
        return np.asarray(np.r_[0, np.cumsum(self.counts)][np.searchsorted(self.marks, stops)])
