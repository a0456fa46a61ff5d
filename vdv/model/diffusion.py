"""VIX as a one-dimensional diffusion, tabulated by time cell and lattice node."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vdv.arrays import Floats
from vdv.model import kernels
from vdv.model.lattice import Lattice, Rates
from vdv.model.timeline import Steps


@dataclass(frozen=True)
class Diffusion:
    """dX = drift·dt + local_vol·X·dW.

    Row i of `drift` and `local_vol` holds from `edges[i]` to `edges[i + 1]`, and is linear in X between nodes.
    The last cell is the frozen one: it begins at the horizon, and lasts at least Θ.
    """

    edges: Floats
    lattice: Lattice
    drift: Floats
    local_vol: Floats

    @property
    def horizon(self) -> float:
        return float(self.edges[-2])

    @cached_property
    def rates(self) -> Rates:
        """The generator L on each cell."""
        return self.lattice.rates(self.drift, (self.local_vol * self.lattice.levels) ** 2)

    def laws(self, steps: Steps) -> Floats:
        """The probability of each node at each of the steps' times."""
        return kernels.sweep_laws(*self.rates, *steps, self.lattice.start)

    def resampled(self, lattice: Lattice, *, until: float) -> "Diffusion":
        """The same diffusion on another lattice, as far as the cell that holds `until`."""
        count = int(np.searchsorted(self.edges, until))

        def moved(table: Floats) -> Floats:
            return np.array([np.interp(lattice.levels, self.lattice.levels, row) for row in table[:count]])

        return Diffusion(self.edges[: count + 1], lattice, moved(self.drift), moved(self.local_vol))
