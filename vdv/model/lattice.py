"""The levels that VIX can take, and the rates at which it moves between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Bools, Floats
from vdv.model.interpolation import cubic_weights


class Rates(NamedTuple):
    """A tridiagonal operator L: the weights of the node below and the node above. Its rows sum to zero."""

    down: Floats
    up: Floats

    def apply(self, values: Floats) -> Floats:
        """L·values, along the last axis."""
        gaps = np.diff(values, prepend=values[..., :1], append=values[..., -1:])
        return self.up * gaps[..., 1:] - self.down * gaps[..., :-1]


@dataclass(frozen=True)
class Span:
    """A range of VIX, with a coordinate that is stretched around `centre` over about `width` in log X."""

    low: float
    high: float
    centre: float
    width: float

    def coordinate(self, levels: ArrayLike) -> Floats:
        return np.asarray(np.arcsinh(np.log(np.divide(levels, self.centre)) / self.width))

    def lattice(self, spot: float, size: int) -> "Lattice":
        """Nodes evenly spaced in the coordinate, shifted by under half a gap so that `spot` is one of them."""
        low, start, high = self.coordinate([self.low, spot, self.high])
        gap = (high - low) / (size - 1)
        index = round((start - low) / gap)
        levels = self.centre * np.exp(self.width * np.sinh(start + gap * (np.arange(size) - index)))
        levels[index] = spot
        return Lattice(levels, index)


@dataclass(frozen=True)
class Lattice:
    """The grid of VIX levels, in ascending order. `levels[start]` is spot."""

    levels: Floats
    start: int

    @property
    def spot(self) -> float:
        return float(self.levels[self.start])

    @property
    def at_spot(self) -> Floats:
        """The law of X today."""
        return np.eye(1, len(self.levels), self.start).ravel()

    @property
    def slope_at_spot(self) -> Floats:
        """The node weights of the first derivative at spot.

        Used as a starting law, they give prices' derivatives in spot.
        """
        return self.slope.apply(np.eye(len(self.levels)))[:, self.start].copy()

    def weights(self, level: float) -> Floats:
        """The node weights of cubic interpolation at `level`.

        Used as a starting law they put X there. Two are negative.
        """
        return cubic_weights(self.levels, float(level))

    @cached_property
    def slope(self) -> Rates:
        """The first derivative: exact for quadratics inside, one-sided at the two ends."""
        gaps = np.diff(self.levels)
        below, above = gaps[:-1], gaps[1:]
        return Rates(
            down=np.r_[0, -above / (below * (below + above)), -1 / gaps[-1]],
            up=np.r_[1 / gaps[0], below / (above * (below + above)), 0],
        )

    @cached_property
    def half_curvature(self) -> Rates:
        """Half the second derivative: exact for quadratics inside, zero at the two ends."""
        gaps = np.diff(self.levels)
        below, above = gaps[:-1], gaps[1:]
        return Rates(down=np.r_[0, 1 / (below * (below + above)), 0], up=np.r_[0, 1 / (above * (below + above)), 0])

    @property
    def diffuses(self) -> Bools:
        """A mask of the nodes at which X diffuses: all but the two ends."""
        return self.half_curvature.up > 0

    def least_variance(self, drift: Floats) -> Floats:
        """The least variance rate at each node for which this `drift` gives no negative transition rate."""
        gaps = np.diff(self.levels)
        return np.asarray(np.maximum(drift * np.r_[gaps, 0], -drift * np.r_[0, gaps]))

    def rates(self, drift: Floats, variance: Floats) -> Rates:
        """The jump rates that match a diffusion's drift and variance at each node.

        The drift is always matched, so futures carry no lattice error. Where the variance is too small
        for both rates to be positive it is raised to `least_variance`, which is upwinding.
        The end nodes only drift, and only inward.
        """
        down, up = self.differences(drift, np.maximum(variance, self.least_variance(drift)))
        return Rates(np.maximum(down, 0), np.maximum(up, 0))

    def tilts(self, covariance: Floats) -> Rates:
        """What a covariance of X with log S adds to the transition rates, per unit of z in the transform E[S^z]."""
        return Rates(*(covariance * (self.diffuses * weights) for weights in self.slope))

    def differences(self, drift: Floats | float, variance: Floats | float) -> Rates:
        """The transition rates by plain central differences.

        They are linear in the coefficients, but may be negative.
        """
        return Rates(
            down=drift * self.slope.down + variance * self.half_curvature.down,
            up=drift * self.slope.up + variance * self.half_curvature.up,
        )
