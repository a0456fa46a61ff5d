"""VIX as a one-dimensional diffusion with upward jumps, tabulated by time cell and lattice node."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vdv.arrays import Floats
from vdv.model.generator.sweeps import sweep_laws
from vdv.model.generator.tables import Generator
from vdv.model.grids import Grids
from vdv.model.lattice import Lattice, Rates
from vdv.model.lifts import Lifts
from vdv.model.timeline import SECOND, Steps

MOST_VARIANCE = 1.0


@dataclass(frozen=True)
class Diffusion:
    """VIX, as dX = drift·dt + local_vol·X·dW + (upward jumps, less their mean). `drift` is the whole drift.

    Row i of `drift` and `local_vol` holds from `edges[i]` to `edges[i + 1]`, and is linear in X between nodes.
    The last cell is the frozen one: it begins at the horizon, and lasts at least Θ.
    X starts at the lattice's spot, unless `origin` gives its law by node.
    """

    edges: Floats
    lattice: Lattice
    drift: Floats
    local_vol: Floats
    lifts: Lifts
    origin: Floats | None = None

    @classmethod
    def without_lifts(cls, edges: Floats, lattice: Lattice, drift: Floats, local_vol: Floats) -> "Diffusion":
        return cls(edges, lattice, drift, local_vol, Lifts.none(*drift.shape))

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
    def generator(self) -> Generator:
        levels = self.lattice.levels
        between_lifts = self.drift - self.lifts.drifts(levels).sum(axis=0)
        return Generator.of(*self.lattice.rates(between_lifts, (self.local_vol * levels) ** 2), self.lifts.table)

    def drift_of(self, values: Floats) -> Floats:
        """The expected rate of change, L·values, of a function of X that is given by node: [cell, node]."""
        generator = self.generator
        return np.asarray(Rates(generator.down, generator.up).apply(values) + self.lifts.drifts(values).sum(axis=0))

    def variances(self, cells: int) -> Floats:
        """X's variance rate, jumps included, [cell, node], in the first `cells` time cells."""
        levels, lifts = self.lattice.levels, self.lifts.on(slice(cells))
        of_lifts = lifts.drifts(levels**2) - 2 * levels * lifts.drifts(levels)
        return np.asarray((self.local_vol[:cells] * levels) ** 2 + of_lifts.sum(axis=0))

    def laws(self, steps: Steps) -> Floats:
        """The probability of each node at each of the steps' times."""
        return sweep_laws(self.generator, steps, self.initial_law)

    def most_variances(self, steps: Steps) -> Floats:
        """The variance of log X over each step, at the node where it is highest.

        It is capped to bound the solver's work.
        """
        vols = self.local_vol[steps.cells].max(axis=1)
        return np.asarray(np.minimum(vols**2 * np.diff(steps.times), MOST_VARIANCE))

    def resolved(self, steps: Steps, grids: Grids) -> Steps:
        """`steps`, subdivided near time 0, where a solution is still sharp, and wherever VIX's vol is high.

        Far above today's VIX, that vol can pass 1000% in the first week.
        """
        shares_of_time = np.diff(steps.times) / steps.times[1:]
        return steps.split(grids.refinement * np.maximum(shares_of_time, self.most_variances(steps)))

    def cell_at(self, years: float) -> int:
        """The index of the time cell that is in force just after `years`."""
        return min(int(np.searchsorted(self.edges, years + SECOND / 2, side="right")), len(self.drift)) - 1

    def later(self, years: float, law: Floats) -> "Diffusion":
        """What is left of the diffusion after `years`, with its clock set back to 0 and X distributed as `law`."""
        cells = slice(self.cell_at(years), None)
        edges = np.r_[0, self.edges[cells][1:] - years]
        later = Diffusion(edges, self.lattice, self.drift[cells], self.local_vol[cells], self.lifts.on(cells), law)
        vars(later)["generator"] = self.generator.on(cells)  # Views, in place of a copy each.
        return later

    def resampled(self, lattice: Lattice, *, until: float) -> "Diffusion":
        """The same diffusion on another lattice, as far as the cell that holds `until`."""
        count = int(np.searchsorted(self.edges, until))

        def moved(table: Floats) -> Floats:
            rows = table[..., :count, :].reshape(-1, table.shape[-1])
            found = [np.interp(lattice.levels, self.lattice.levels, row) for row in rows]
            return np.reshape(found, (*table.shape[:-2], count, len(lattice.levels)))

        lifts = Lifts(moved(self.lifts.scales), moved(self.lifts.intensities))
        return Diffusion(self.edges[: count + 1], lattice, moved(self.drift), moved(self.local_vol), lifts)
