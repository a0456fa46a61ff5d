"""Means over paths with several control variates, from sums that add up over blocks.

With controls X whose true mean is 0, the estimate of E[Y] is Ȳ − βᵀX̄, where β is the least-squares slope of Y on X
(Glasserman 2004, 4.1). Pairs of paths are dealt into groups, and each group gives an estimate of its own. The spread
of those is the standard error, of a value or of any difference of values that share their random numbers.
"""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats
from vdv.simulation.paths import Estimate, pair_means

GROUPS = 128
PAIRS_FOR_A_CONTROL = 200
"""The pairs of paths that each control needs. With fewer its slope would fit the noise, so it is dropped."""
FLAT = 1e-10


@dataclass(frozen=True)
class Sums:
    """The sums over pairs of paths that the regression needs. With Z = (1, X): ZZᵀ, YZᵀ, and Z and Y by group."""

    gram: Floats
    products: Floats
    controls: Floats
    payoffs: Floats

    @classmethod
    def of(cls, payoffs: Floats, controls: Floats, members: Floats) -> "Sums":
        """Regress `payoffs` [row, pair] on `controls` [control, path]. `members` is 1 at each [pair, its group]."""
        terms = np.vstack([np.ones(len(members)), pair_means(controls)])
        return cls(terms @ terms.T, payoffs @ terms.T, terms @ members, payoffs @ members)

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(*(mine + its for mine, its in zip(vars(self).values(), vars(other).values(), strict=True)))

    def by_group(self) -> Floats:
        """Each group's estimate, [row, group]. Their mean is the estimate from all the paths."""
        pairs, counts = self.gram[0, 0], self.controls[0]
        used = slice(1, 1 + max(int(pairs) // PAIRS_FOR_A_CONTROL, 1))
        means, paid = self.gram[0, used] / pairs, self.products[:, :1] / pairs
        covariance = self.gram[used, used] / pairs - np.outer(means, means)
        variances = np.diag(covariance)
        scales = np.where(variances > FLAT * means**2 + FLAT**2, np.sqrt(np.abs(variances)), np.inf)
        inverse = np.linalg.pinv(covariance / np.outer(scales, scales), FLAT, hermitian=True) / np.outer(scales, scales)
        slopes = (self.products[:, used] / pairs - paid * means) @ inverse

        value = paid - slopes @ means[:, None]
        return np.asarray(value + (self.payoffs - slopes @ self.controls[used] - value * counts) * len(counts) / pairs)


def membership(first: int, pairs: int, groups: int) -> Floats:
    """A table with 1 at each [pair, its group], for the pairs from number `first` on."""
    return np.asarray(np.eye(groups)[(first + np.arange(pairs)) % groups])


def over_groups(estimates: Floats) -> Estimate:
    return Estimate(estimates.mean(axis=-1), estimates.std(axis=-1, ddof=1) / np.sqrt(estimates.shape[-1]))
