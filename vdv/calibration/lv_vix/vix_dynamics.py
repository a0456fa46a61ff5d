"""The parameters of LV-VIX, dX = k(θ_t − X)dt + σ_LV(t, X)·X·dW: what the futures fix, and what σ_LV adds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.interpolate import BSpline

from vdv.arrays import Floats, Ints
from vdv.calibration.futures import bootstrap_mean_levels
from vdv.calibration.report import Repair
from vdv.model.diffusion import Diffusion
from vdv.model.grids import Grids
from vdv.model.lattice import Lattice, Span
from vdv.model.timeline import cell_edges

SPLINES = 14
"""Cubic B-splines in log σ_LV, on each period between VIX expiries."""


@dataclass(frozen=True)
class VixFrame:
    """What the futures curve fixes: the periods between its `times`, the range of X, and the splines' knots.

    `times` starts at 0 and `futures` at spot. The model ends at `end`.
    """

    times: Floats
    futures: Floats
    end: float

    @property
    def ceiling(self) -> float:
        """Around this level σ_LV tapers off, so that VIX has a variance and never meets the top of a lattice."""
        return max(2.5, 4 * float(self.futures.max()))

    @property
    def span(self) -> Span:
        """The range of the VIX lattice. Nodes are densest a little under the futures, on the steep side of X's law."""
        lowest = float(self.futures.min())
        return Span(low=lowest / 3, high=2.5 * self.ceiling, centre=0.8 * float(np.median(self.futures)), width=0.32)

    def lattice(self, grids: Grids) -> Lattice:
        return self.span.lattice(float(self.futures[0]), grids.levels)

    def periods(self, edges: Floats) -> Ints:
        """For each time cell between `edges`, the index of the period between VIX expiries that it lies in."""
        return np.searchsorted(self.times[1:-1], edges[:-1], side="right")

    def edges(self, grids: Grids) -> Floats:
        return np.asarray(np.r_[cell_edges(self.times[1:], per_window=grids.cells_per_window), self.end])

    def mean_levels(self, speed: float) -> Floats:
        """θ on each period."""
        return bootstrap_mean_levels(self.times, self.futures, speed=speed)

    def mean_level(self, years: float, speed: float) -> float:
        return float(self.mean_levels(speed)[np.searchsorted(self.times[1:-1], years)])

    def future(self, years: float, speed: float) -> float:
        """E[X], which relaxes toward θ between two expiries."""
        period, level = np.searchsorted(self.times[1:-1], years), self.mean_level(years, speed)
        return float(level + (self.futures[period] - level) * np.exp(-speed * (years - self.times[period])))

    def drift(self, speed: float, levels: Floats) -> Floats:
        """VIX's drift k(θ − X), by period and level."""
        return speed * (self.mean_levels(speed)[:, None] - levels)

    def diffusion(self, speed: float, grids: Grids, local_vol: Floats) -> Diffusion:
        """The diffusion with this σ_LV, given by cell and node. After the last expiry, the last period's θ stays."""
        edges, lattice = self.edges(grids), self.lattice(grids)
        return Diffusion.without_lifts(
            edges, lattice, self.drift(speed, lattice.levels)[self.periods(edges)], local_vol
        )

    def basis(self, levels: Floats) -> Floats:
        """The splines at `levels`, by level and spline. They are flat beyond the range of listed strikes."""
        low, high = self.span.coordinate([0.55 * self.futures.min(), 0.8 * self.ceiling])
        position = np.clip((self.span.coordinate(levels) - low) / (high - low), 0, 1) * (SPLINES - 3)
        return BSpline.design_matrix(position, np.arange(-3.0, SPLINES + 1), 3).toarray()

    def taper(self, levels: Floats) -> Floats:
        return np.asarray(1 / np.sqrt(1 + (levels / self.ceiling) ** 4))


@dataclass(frozen=True)
class VixFit:
    """The VIX dynamics fitted for one k.

    `log_vols` are log σ_LV's spline coefficients by period, or None for Dupire.
    """

    speed: float
    diffusion: Diffusion
    log_vols: Floats | None = None
    repairs: Sequence[Repair] = ()
    warnings: Sequence[str] = ()


class Route(Protocol):
    """A way from a day's VIX options to σ_LV, set up once and solved for any k."""

    def solve(self, speed: float, *, start: VixFit | None = None) -> VixFit: ...
