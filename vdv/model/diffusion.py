"""VIX as a one-dimensional diffusion, tabulated by time cell and lattice node."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vdv.arrays import Floats
from vdv.model import kernels
from vdv.model.grids import Grids
from vdv.model.lattice import Lattice, Rates
from vdv.model.timeline import SECOND, Steps

MOST_VARIANCE = 1.0


@dataclass(frozen=True)
class Diffusion:
    """dX = drift·dt + local_vol·X·dW.

    Row i of `drift` and `local_vol` holds from `edges[i]` to `edges[i + 1]`, and is linear in X between nodes.
    The last cell is the frozen one: it begins at the horizon, and lasts at least Θ.
    X starts at the lattice's spot, unless `origin` gives its law by node.
    """

    edges: Floats
    lattice: Lattice
    drift: Floats
    local_vol: Floats
    origin: Floats | None = None

    @property
    def initial_law(self) -> Floats:
        return self.lattice.at_spot if self.origin is None else self.origin

    @cached_property
    def spot(self) -> float:
        return float(self.initial_law @ self.lattice.levels)

    @property
    def horizon(self) -> float:
        return float(self.edges[-2])

    @cached_property
    def rates(self) -> Rates:
        """The generator L on each cell."""
        return self.lattice.rates(self.drift, (self.local_vol * self.lattice.levels) ** 2)

    def laws(self, steps: Steps) -> Floats:
        """The probability of each node at each of the steps' times."""
        return kernels.sweep_laws(self.rates, steps, self.initial_law)

    def most_variances(self, steps: Steps) -> Floats:
        """That of log X over each step, at the level where it is highest. The cap bounds a wild model's work."""
        vols = self.local_vol[steps.cells].max(axis=1)
        return np.asarray(np.minimum(vols**2 * np.diff(steps.times), MOST_VARIANCE))

    def resolved(self, steps: Steps, grids: Grids) -> Steps:
        """`steps`, cut up at their start, where a solution is still sharp, and wherever VIX's vol is high.

        Far above today's level, that can pass 1000% in the first week.
        """
        shares_of_time = np.diff(steps.times) / steps.times[1:]
        return steps.split(grids.refinement * np.maximum(shares_of_time, self.most_variances(steps)))

    def cell_at(self, years: float) -> int:
        """The cell that runs on from `years`."""
        return min(int(np.searchsorted(self.edges, years + SECOND / 2, side="right")), len(self.drift)) - 1

    def later(self, years: float, law: Floats) -> "Diffusion":
        """What is left of the diffusion after `years`, with its clock set back to 0 and X distributed as `law`."""
        cell = self.cell_at(years)
        edges = np.r_[0, self.edges[cell + 1 :] - years]
        later = Diffusion(edges, self.lattice, self.drift[cell:], self.local_vol[cell:], law)
        vars(later)["rates"] = Rates(self.rates.down[cell:], self.rates.up[cell:])  # Views, in place of a copy each.
        return later

    def resampled(self, lattice: Lattice, *, until: float) -> "Diffusion":
        """The same diffusion on another lattice, as far as the cell that holds `until`."""
        count = int(np.searchsorted(self.edges, until))

        def moved(table: Floats) -> Floats:
            return np.array([np.interp(lattice.levels, self.lattice.levels, row) for row in table[:count]])

        return Diffusion(self.edges[: count + 1], lattice, moved(self.drift), moved(self.local_vol))
