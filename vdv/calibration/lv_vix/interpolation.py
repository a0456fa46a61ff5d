"""VIX option prices between two expiries, free of arbitrage: Drimus & Farkas (2013), Proposition 3.1.

Undo the mean reversion since the earlier expiry, τ ago, and X is a martingale: K̃ = F₀ + (K − F_τ)·e^{kτ}, with F the
futures curve. Where θ is constant that is θ + (K − θ)·e^{kτ}. One implicit step of its forward equation then leads to
any τ, (1 − ½τ·K̃²ν²·∂²)·c̃_τ = c̃₀, and the later expiry's prices fix K̃²ν². The product is what is stored,
since K̃ passes through zero.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_banded

from vdv.arrays import Bools, Floats
from vdv.model.lattice import Lattice, Rates

LEAST_LOCAL_VOL, MOST_LOCAL_VOL = 0.05, 20.0
"""The bounds on √(K̃²ν²)/K. Prices that ask for less than the lower one hold a calendar arbitrage, or nearly."""
LEAST_PROBABILITY = 1e-14
"""A probability under this counts as this, so that ν is a number at every strike."""


@dataclass(frozen=True)
class Law:
    """The probability of each of a rising set of levels."""

    levels: Floats
    masses: Floats

    def puts(self, strikes: Floats) -> Floats:
        beyond = self.masses.sum() * np.maximum(strikes - self.levels[-1], 0)
        values = np.append(0, np.cumsum(np.cumsum(self.masses)[:-1] * np.diff(self.levels)))
        return np.asarray(np.interp(strikes, self.levels, values) + beyond)

    def calls(self, strikes: Floats) -> Floats:
        return Law(-self.levels[::-1], self.masses[::-1]).puts(-strikes)

    def time_values(self, strikes: Floats, forward: float) -> Floats:
        """Out-of-the-money prices. Each tail is summed from its own end, so that tiny prices keep their digits."""
        return np.where(strikes < forward, self.puts(strikes), self.calls(strikes))

    def on(self, levels: Floats) -> "Law":
        """This law moved onto `levels`. Each mass is split between its two neighbours, which keeps the prices there."""
        position = np.interp(self.levels, levels, np.arange(len(levels)))
        lower = np.minimum(position.astype(int), len(levels) - 2)
        upper = self.masses * (position - lower)
        masses = np.bincount(np.r_[lower, lower + 1], np.r_[self.masses - upper, upper], len(levels))
        return Law(levels, masses.astype(float))


@dataclass(frozen=True)
class Bridge:
    """The law of the martingale K̃ at any τ. `variance` is K̃²ν², and `bounded` marks where it met a bound."""

    earlier: Law
    variance: Floats
    bounded: Bools

    @classmethod
    def between(cls, earlier: Law, later: Law, *, futures: tuple[float, float], speed: float, years: float) -> "Bridge":
        """The bridge from the `earlier` law to the `later`, `years` apart.

        The paper's linear system is diagonal in ν², so it is solved strike by strike.
        """
        strikes = futures[0] + (later.levels - futures[1]) * np.exp(speed * years)
        earlier = earlier.on(strikes)
        gain = Law(strikes, later.masses).time_values(strikes, futures[0]) - earlier.time_values(strikes, futures[0])
        wanted = 2 * gain * np.gradient(strikes) / (years * np.maximum(later.masses, LEAST_PROBABILITY))
        variance = np.clip(
            wanted,
            (LEAST_LOCAL_VOL * later.levels) ** 2,
            (MOST_LOCAL_VOL * later.levels) ** 2 * np.exp(2 * speed * years),
        )
        return cls(earlier, variance, variance != wanted)

    def at(self, elapsed: float) -> Law:
        """The law of K̃ at `elapsed` years after the earlier expiry.

        The implicit step is transposed to act on probabilities. They stay positive, so prices stay convex.
        """
        down, up = (elapsed * rates for rates in self._rates)
        bands = np.array([-down, 1 + down + up, -up])
        return Law(self.earlier.levels, np.asarray(solve_banded((1, 1), bands, self.earlier.masses), dtype=float))

    @cached_property
    def _rates(self) -> Rates:
        return Lattice(self.earlier.levels, 0).differences(0.0, self.variance)
