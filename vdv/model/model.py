"""A VIX-derived volatility model: a VIX diffusion, and the SPX that is coupled to it."""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Complexes, Floats
from vdv.model.diffusion import Diffusion
from vdv.model.kernels import jump_exponents


@dataclass(frozen=True)
class Jumps:
    """Classes of normal jumps J in log S. `means` and `deviations` are [class, cell], `shares` [class, cell, node].

    A class's intensity is share·ψ / (2·E[e^J − 1 − J]). So ψ stays the variance rate of the log contract,
    and the VIX identity does not see the jumps.
    """

    means: Floats
    deviations: Floats
    shares: Floats

    @classmethod
    def none(cls, cells: int, nodes: int) -> "Jumps":
        return cls(np.zeros((0, cells)), np.zeros((0, cells)), np.zeros((0, cells, nodes)))

    @property
    def parts(self) -> Floats:
        """The diffusion's share of ψ, then each class's."""
        return np.concatenate([1 - self.shares.sum(axis=0, keepdims=True), self.shares])

    def until(self, cells: int) -> "Jumps":
        return Jumps(self.means[:, :cells], self.deviations[:, :cells], self.shares[:, :cells])

    def since(self, cell: int) -> "Jumps":
        return Jumps(self.means[:, cell:], self.deviations[:, cell:], self.shares[:, cell:])

    def intensities(self, psi: Floats) -> Floats:
        """Jumps a year, [class, cell, node]."""
        return self.shares * psi / (2 * (np.expm1(self.means + self.deviations**2 / 2) - self.means))[..., None]

    def variance(self, squares: Floats) -> Floats:
        """SPX's variance for a unit of ψ, [cell, node], if each jump of a class adds `squares[class, cell]` to it."""
        return np.asarray(self.parts[0] + np.sum(self.intensities(np.ones(1)) * squares[..., None], axis=0))

    @property
    def log_variance(self) -> Floats:
        """That of log returns, which a variance swap pays. With falls it is over 1."""
        return self.variance(self.means**2 + self.deviations**2)

    @property
    def return_variance(self) -> Floats:
        """That of simple returns, which a holder of SPX bears. With falls it is under 1."""
        gains = np.expm1(self.means + self.deviations**2 / 2)
        return self.variance(np.expm1(2 * (self.means + self.deviations**2)) - 2 * gains)

    def exponents(self, frequencies: Floats) -> Complexes:
        """d log E[S^z]/dt at z = ½ + iu for a unit of each part of ψ, [cell, part, frequency]."""
        return jump_exponents(self.means.T.copy(), self.deviations.T.copy(), frequencies)


@dataclass(frozen=True)
class Model:
    """SPX over its forward has the variance rate ψ, of which what `jumps` leave is diffusive.

    `rho` is the correlation of that diffusion with the noise of `vix`. All tables are by cell and node.
    """

    vix: Diffusion
    psi: Floats
    rho: Floats
    jumps: Jumps

    def covariances(self, cells: int) -> Floats:
        """The rate of covariance of log S with X, on the first so many cells."""
        diffusive = self.psi[:cells] * self.jumps.until(cells).parts[0]
        return np.asarray(self.rho[:cells] * self.vix.local_vol[:cells] * self.vix.lattice.levels * np.sqrt(diffusive))

    def starting_range(self, cell: int) -> tuple[float, float]:
        """The lowest and the highest X at which the model may be restarted.

        The joint model's VIX is at least what it would be with no variance now. Below that its tables are flat,
        and so prices would be.
        """
        levels, psi = self.vix.lattice.levels, self.psi[cell]
        return float(levels[max(int(np.argmax(psi != psi[0])), 2)]), float(levels[-1] / 3)

    def later(self, years: float, law: Floats) -> "Model":
        """The same model seen from a later time, at which X is distributed as `law`."""
        cell = self.vix.cell_at(years)
        return Model(self.vix.later(years, law), self.psi[cell:], self.rho[cell:], self.jumps.since(cell))

    def restarted(self, years: float, spot: float) -> "Model":
        """The same model seen from a later time, at which X is `spot`."""
        return self.later(years, self.vix.lattice.weights(spot))
