"""From the factor Y to VIX itself: the same model, stated as dX = μ·dt + σ_LV·X·dW + lifts, and ψ_t(X).

X² = a(t) + b(t)·Y, so Itô's formula gives every table in closed form, at the middle of each cell.
"""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats
from vdv.model.diffusion import Diffusion
from vdv.model.grids import Grids
from vdv.model.joint.factor import SPAN, Factor, Shapes, Surfaces
from vdv.model.lattice import Lattice, Span
from vdv.model.model import Model
from vdv.model.timeline import distinct, subdivide
from vdv.model.units import DAY, WINDOW

MOST_MOVE = 0.03
"""The most that log b moves in a cell. At 30 cells a window, cells last from half a day at first to four days later."""
FLOOR_NODES = 200
"""σ_LV's floor is the one that a lattice of this size needs. A finer one keeps it, and so solves the same model."""


def tabulate(factor: Factor, grids: Grids) -> tuple[Model, Floats]:
    """The model on a lattice of VIX, and k on each of its cells. Business time is folded into the tables."""
    return Mesh.of(factor, grids).tabulate(factor)


@dataclass(frozen=True)
class Mesh:
    """The time cells and the VIX lattice chosen for one `Factor`. They also serve for any factor close to it."""

    edges: Floats
    lattice: Lattice

    @classmethod
    def of(cls, factor: Factor, grids: Grids) -> "Mesh":
        edges = _cell_edges(factor, grids)
        window = factor.window(edges)
        return cls(edges, _lattice(window.mean, window.slope, grids))

    def tabulate(self, factor: Factor) -> tuple[Model, Floats]:
        edges, lattice = self.edges, self.lattice
        middles, lengths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
        rows = np.searchsorted(factor.edges, middles) - 1
        pace = np.diff(factor.clock(edges)) / lengths
        speeds = pace * factor.speeds[rows]

        ends, middle = factor.window(edges), factor.window(middles)
        mean, slope = middle.mean[:, None], middle.slope[:, None]
        # Below its least level VIX cannot go. The tables carry on there with the values of the lowest Y.
        ratio = np.maximum(1 + (lattice.levels**2 - mean) / slope, SPAN.low)
        vix = np.sqrt(mean + slope * (ratio - 1))
        surfaces = Surfaces.of(factor.coefficients[rows], Shapes(ratio, factor.ceiling))

        mean_change, slope_change = (np.diff(each)[:, None] / lengths[:, None] for each in (ends.mean, ends.slope))
        square_drift = mean_change + (slope_change - speeds[:, None] * slope) * (ratio - 1)
        psi = (pace * factor.forward_variances[rows])[:, None] * ratio
        lifts = surfaces.lifts(psi)
        lifted, lifted_square = (lifts.drifts(lattice.levels**power).sum(axis=0) for power in (1, 2))
        square_drift -= lifted_square
        variance = pace[:, None] * (slope * surfaces.vol * ratio / (2 * vix)) ** 2
        variance = np.maximum(variance, _least_variance(lattice, square_drift))
        drift, origin = (square_drift - variance) / (2 * vix) + lifted, lattice.weights(float(np.sqrt(ends.mean[0])))
        diffusion = Diffusion(edges, lattice, drift, np.sqrt(variance) / vix, lifts, origin)
        return Model(diffusion, psi, surfaces.rho, surfaces.jumps), speeds


def _least_variance(lattice: Lattice, square_drift: Floats) -> Floats:
    """The variance below which a lattice would upwind, given X²'s drift between lifts: 2Xμ plus that variance.

    It binds at the far ends, and where frequent lifts need a steep drift down between them. Stating it in the tables
    keeps the drift of X², and so the VIX identity, exact there.
    """
    gaps, twice = np.diff(lattice.levels), 2 * lattice.levels
    gaps *= max(len(gaps) / (FLOOR_NODES - 1), 1)
    above, below = np.r_[gaps, 0], np.r_[0, gaps]
    return np.asarray(np.maximum(square_drift * above / (twice + above), -square_drift * below / (twice - below)))


def _cell_edges(factor: Factor, grids: Grids) -> Floats:
    """The edges of the tables' time cells, which include every kink of a and b in VIX² = a + b·Y.

    A kink lies wherever either end of VIX's 30-day window meets a change of ξ or of the business clock's pace.
    """
    changes = np.r_[factor.edges[:-1], factor.clock.breaks]
    marks = distinct(np.r_[changes, changes[changes > WINDOW] - WINDOW])
    middles = (marks[:-1] + marks[1:]) / 2
    # Where no change lies in the window ahead, the tables are constant, and one cell is exact however long.
    is_moving = np.searchsorted(np.sort(changes), middles) < np.searchsorted(np.sort(changes), middles + WINDOW)
    days = is_moving * np.diff(marks) / DAY / np.clip(middles / (20 * DAY), 0.5, 4)
    density = grids.cells_per_window * DAY / WINDOW
    edges = subdivide(marks, density * days)
    edges = subdivide(edges, density * np.abs(np.diff(np.log(factor.window(edges).slope))) / MOST_MOVE)
    return np.append(edges, factor.edges[-1])


def _lattice(means: Floats, slopes: Floats, grids: Grids) -> Lattice:
    """A lattice wide enough for Y's whole range at any time, and densest where the law of VIX has its steep side."""
    lows, highs = (np.sqrt(means + slopes * (level - 1)) for level in (SPAN.low, SPAN.high))
    span = Span(low=lows.min(), high=2 * highs.max(), centre=0.7 * float(np.sqrt(np.median(means))), width=0.35)
    return span.lattice(float(np.sqrt(means[0])), grids.levels)
