"""The parameters of LV-VIX, dX = k(θ_t − X)dt + σ_LV(t, X)·X·dW, apart from any grid."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from vdv.arrays import Floats, Ints
from vdv.calibration.futures import bootstrap_mean_levels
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
        """Densest a little under the curve, where the law of X has its steep side."""
        lowest = float(self.futures.min())
        return Span(low=lowest / 3, high=2.5 * self.ceiling, centre=0.8 * float(np.median(self.futures)), width=0.32)

    def lattice(self, grids: Grids) -> Lattice:
        return self.span.lattice(float(self.futures[0]), grids.levels)

    def periods(self, edges: Floats) -> Ints:
        """The period whose coefficients hold on each cell."""
        return np.searchsorted(self.times[1:-1], edges[:-1], side="right")

    def basis(self, levels: Floats) -> Floats:
        """The splines at `levels`, by level and spline. They are flat beyond the range of listed strikes."""
        low, high = self.span.coordinate([0.55 * self.futures.min(), 0.8 * self.ceiling])
        position = np.clip((self.span.coordinate(levels) - low) / (high - low), 0, 1) * (SPLINES - 3)
        return BSpline.design_matrix(position, np.arange(-3.0, SPLINES + 1), 3).toarray()

    def taper(self, levels: Floats) -> Floats:
        return np.asarray(1 / np.sqrt(1 + (levels / self.ceiling) ** 4))


@dataclass(frozen=True)
class VixDynamics:
    """k, and the spline coefficients of log σ_LV on each period. θ_t follows from k and the futures."""

    frame: VixFrame
    speed: float
    log_vols: Floats

    @property
    def mean_levels(self) -> Floats:
        return bootstrap_mean_levels(self.frame.times, self.frame.futures, speed=self.speed)

    def drift(self, levels: Floats) -> Floats:
        """By period and level."""
        return self.speed * (self.mean_levels[:, None] - levels)

    def diffusion(self, grids: Grids) -> Diffusion:
        """Tabulate on a grid. After the last expiry, the last period's coefficients stay frozen."""
        frame, lattice = self.frame, self.frame.lattice(grids)
        edges = np.r_[cell_edges(frame.times[1:], per_window=grids.cells_per_window), frame.end]
        periods = frame.periods(edges)
        local_vol = np.exp(self.log_vols @ frame.basis(lattice.levels).T) * frame.taper(lattice.levels)
        return Diffusion(edges, lattice, self.drift(lattice.levels)[periods], local_vol[periods])
