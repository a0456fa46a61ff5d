"""Jumps in SPX, and the moments that they add to its returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr

from vdv.arrays import Complexes, Floats, kernel

DEEP_FALL = float(np.log(0.8))
"""A fall of 20%, in log S. The exchanges then close for the day, so no day can be worse."""
ORDINARY_DEVIATIONS, TRADING_DAYS = 3.0, 252
"""A jump is ordinary up to this many of the daily standard deviations that VIX implies: 3% at a VIX of 16."""


@dataclass(frozen=True)
class Jumps:
    """The jumps in log S, by class, or type. Each is J = N(mean, deviation²) − fall·E, for a standard exponential E.

    `shares` is [class, cell, node], and the rest are [class, cell]. In the first few classes the same E lifts VIX, as
    `Lifts` says. The others have no fall. A class's intensity is share·ψ / (2·E[e^J − 1 − J]), so ψ stays the variance
    rate of the log contract, and the VIX identity does not see how it is shared out.
    """

    means: Floats
    deviations: Floats
    falls: Floats
    shares: Floats

    @classmethod
    def none(cls, cells: int, nodes: int) -> "Jumps":
        return cls(np.zeros((0, cells)), np.zeros((0, cells)), np.zeros((0, cells)), np.zeros((0, cells, nodes)))

    def on(self, cells: slice) -> "Jumps":
        return Jumps(self.means[:, cells], self.deviations[:, cells], self.falls[:, cells], self.shares[:, cells])

    @property
    def parts(self) -> Floats:
        """The shares of ψ, [part, cell, node]: first the diffusion's, then that of each type of jump."""
        return np.concatenate([1 - self.shares.sum(axis=0, keepdims=True), self.shares])

    @property
    def gains(self) -> Floats:
        """E[e^J − 1], SPX's mean return in a jump, by type of jump and time cell."""
        return np.asarray((np.expm1(self.means + self.deviations**2 / 2) - self.falls) / (1 + self.falls))

    @cached_property
    def log_contracts(self) -> Floats:
        """2·E[e^J − 1 − J], which is what one jump adds to the log contract."""
        return 2 * (self.gains - self.means + self.falls)

    @property
    def squares(self) -> Floats:
        """E[J²], the mean squared jump in log S, by type of jump and time cell."""
        return (self.means - self.falls) ** 2 + self.deviations**2 + self.falls**2

    def intensities(self, psi: Floats) -> Floats:
        """The expected number of jumps a year, [type of jump, cell, node]."""
        return self.shares * psi / self.log_contracts[..., None]

    def rate_of(self, amounts: Floats) -> Floats:
        """The rate at which a sum grows per unit of ψ, [cell, node], if each jump adds `amounts[jump type, cell]`."""
        return np.asarray(np.sum(self.shares * (amounts / self.log_contracts)[..., None], axis=0))

    def variance(self, squares: Floats) -> Floats:
        """SPX's variance per unit of ψ, [cell, node], if each jump adds `squares[jump type, cell]` to it."""
        return np.asarray(1 - self.shares.sum(axis=0) + self.rate_of(squares))

    @property
    def log_variance(self) -> Floats:
        """The variance of log returns for a unit of ψ, which a variance swap pays. With falls it is over 1."""
        return self.variance(self.squares)

    @property
    def return_variance(self) -> Floats:
        """The variance of simple returns for a unit of ψ, which a holder of SPX bears. With falls it is under 1."""
        doubled = (np.expm1(2 * (self.means + self.deviations**2)) - 2 * self.falls) / (1 + 2 * self.falls)
        return self.variance(doubled - 2 * self.gains)

    def ordinary(self, *, vix: float) -> "TailMoments":
        """The partial moments of the jumps that are within ORDINARY_DEVIATIONS daily deviations. `vix` is a decimal."""
        largest = ORDINARY_DEVIATIONS * vix / np.sqrt(TRADING_DAYS)
        upper, lower = self.below(largest), self.below(-largest)
        return TailMoments(upper.chance - lower.chance, upper.squares - lower.squares, upper.lifts - lower.lifts)

    def below(self, bound: float) -> "TailMoments":
        """The partial moments over the jumps with J under `bound`.

        J's density p solves p − fall·p′ = n, the normal's, and its density weighted by E solves q − fall·q′ = p. So
        each moment follows from the normal's, by parts.
        """
        means, deviations, falls = self.means, self.deviations, self.falls
        score, ratio = (bound - means) / deviations, deviations / np.maximum(falls, 1e-4 * deviations)
        normal, height = ndtr(score), np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        edge = (falls > 0) * np.exp(ratio * (score + ratio / 2) + log_ndtr(-score - ratio))  # fall·p at the bound
        lifted_edge = (falls > 0) * ratio * (height - (score + ratio) * edge)  # fall·q
        chance = normal + edge
        mean = means * normal - deviations * height + bound * edge - falls * chance
        squares = (means**2 + deviations**2) * normal - deviations * (means + bound) * height
        lifts = mean + bound * lifted_edge - falls * (chance + lifted_edge)
        return TailMoments(chance, squares + bound**2 * edge - 2 * falls * mean, lifts)

    def exponents(self, z: Complexes, *, lifting: int) -> Complexes:
        """The `Generator`'s terms that depend on z, [cell, row, z], if the first `lifting` jump types raise VIX."""
        return _exponents(np.stack([self.means, self.deviations**2, self.falls, self.gains], axis=-1), z, lifting)


@dataclass(frozen=True)
class TailMoments:
    """The moments E[1], E[J²] and E[E·J] over the jumps in some range, by class and cell."""

    chance: Floats
    squares: Floats
    lifts: Floats


@kernel
def _exponents(sizes: Floats, powers: Complexes, lifting: int) -> Complexes:
    """The table that `Jumps.exponents` returns.

    The exponent of a part of the variance is d log E[S^z]/dt per unit of it.
    """
    classes, cells, _ = sizes.shape
    rows = np.empty((cells, 2 + classes + 2 * lifting, len(powers)), np.complex128)
    for cell, i in np.ndindex(cells, len(powers)):
        z = powers[i]
        rows[cell, 0, i], rows[cell, 1, i] = z, z * (z - 1) / 2
        for kind in range(classes):
            mean, variance, fall, gain = sizes[kind, cell]
            power, stretch = z * (mean + z * (variance / 2)), 1 + z * fall
            moment = np.exp(power) / stretch if power.real > -30 else 0j  # Below that it is lost beside the 1.
            rows[cell, 2 + kind, i] = (moment - 1 - z * gain) * (0.5 / (gain - mean + fall))
            if kind < lifting:
                rows[cell, 2 + classes + 2 * kind, i], rows[cell, 3 + classes + 2 * kind, i] = moment, stretch
    return rows
