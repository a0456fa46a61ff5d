"""Claims on SPX's levels at a list of times, the path data that their payoffs read, and their control variates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from vdv.arrays import Floats, Ints
from vdv.model.timeline import SECOND
from vdv.model.units import POINTS
from vdv.pricing.spx import Transform
from vdv.simulation.greeks import BumpedMarket, Bumps, ReferenceVols
from vdv.simulation.scheme import Walk
from vdv.simulation.variation import decays, mean_decay

PUT_DEVIATIONS = np.array([-1.5, -0.75, 0.0, 0.5])
"""The strikes of the puts that serve as controls, in standard deviations of log SPX."""
DECAYS = np.array([0.6, 0.15, 2.4])
"""The rates λ of the control variates exp(−λQ), in units of 1 / E[Q]. Q is the quadratic variation of log SPX."""
RATIO = 4.0
TAIL_EXPONENTS = 0.15 / RATIO ** np.arange(1, 5)
"""Extra values of λ, for the tail of √Q = ∫(1 − exp(−λQ))·λ^(−3/2) dλ / 2√π, out to some thousand times Q's mean."""
PUT_DATES, EARLIEST_PUT_SHARE = 4, 1 / 16
"""The most dates at which puts serve as control variates, and the earliest, as a share of the timetable's length.

That limit lets one sweep of the lattice price them all.
"""


@dataclass(frozen=True)
class Timetable:
    """The times at which some claims observe SPX. `times` rise from 0, in years, and `discounts` are at those times."""

    times: Floats
    discounts: Floats
    start: int
    """The index in `times` at which the claims start. It is 0 once they have started."""
    is_daily: bool
    """Whether `times` includes every daily close from `start` on."""
    shift: float
    """The return by which SPX is moved, each way, for delta and gamma."""

    @property
    def wait(self) -> float:
        return float(self.times[self.start])


@dataclass(frozen=True)
class Observed:
    """The path data that a claim's payoff reads. `logs` is log(SPX / SPX now) at a timetable's times, [time, path]."""

    logs: Floats
    discounts: Floats
    start: int
    variance: float
    """The mean of SPX's quadratic variation from the start, by the lattice."""
    find_tail: Callable[[], Floats]
    find_vix: Callable[[], Floats]

    @cached_property
    def vix(self) -> Floats:
        """VIX in index points, [time, path]."""
        return self.find_vix()

    @cached_property
    def tail(self) -> Floats:
        """A control variate with a mean of 0. On the wildest paths it grows as the root of the quadratic variation."""
        return self.find_tail()

    @cached_property
    def squares(self) -> Floats:
        """Each path's sum of squared returns, from the start."""
        returns = np.diff(self.logs[self.start :], axis=0)
        return np.asarray(np.einsum("ij,ij->j", returns, returns))

    @cached_property
    def lowest(self) -> Floats:
        """Each path's lowest log(SPX / SPX now) after the start."""
        return np.asarray(self.logs[self.start + 1 :].min(axis=0))


class Claim(Protocol):
    def pay(self, seen: Observed, moves: Floats) -> Floats:
        """The present value on each path, with SPX now multiplied by each of `moves`, [move, path]."""

    def vols(self, bumps: Bumps, shifts: tuple[float, float], rate_shift: float) -> ReferenceVols:
        """The reference vol that the claim's Greeks hold fixed, in each bumped market."""


@dataclass(frozen=True)
class PathObserver:
    """Reads the claims' dates off paths. `rows` index the steps of `base`. SPX stands still until `market` starts.

    The controls are, in order of use: the decays of `variation`, and then SPX and some puts at each of a few dates.
    None has a long tail: with one that has, the estimate is biased and its error understated.
    """

    market: BumpedMarket
    base: BumpedMarket
    timetable: Timetable
    rows: Ints

    def observed(self, walk: Walk, *, rate: float = 0.0) -> Observed:
        """The paths at the timetable's times, with rates higher by `rate`. Values are as of the market's own start."""
        table, carry = self.timetable, np.log(self.base.grown(rate)[self.rows] / self.base.forwards[0])
        gone = np.interp(self.base.times[self._skipped], table.times, np.log(table.discounts))
        discounts = table.discounts * np.exp(-rate * table.times - gone)
        return Observed(
            walk.logs[self._own_rows] + carry[:, None],
            discounts,
            table.start,
            self._variance,
            partial(self._tail, walk),
            lambda: POINTS * self.market.scheme.vix(walk.places[self._own_rows]),
        )

    def controls(self, walk: Walk) -> Floats:
        """The control variates, [control, path], each less its mean."""
        means, strikes = self._known
        levels = np.exp(walk.logs[self._own_rows[self._dates]])[:, None]
        by_date = np.concatenate([levels, np.maximum(strikes[..., None] - levels, 0)], axis=1)
        samples = np.vstack([decays(walk, self._first, DECAYS / self._base_variance), *by_date])
        return np.asarray(samples - means[:, None])

    def _tail(self, walk: Walk) -> Floats:
        rates = TAIL_EXPONENTS / self._base_variance
        gaps = self._tail_means[:, None] - decays(walk, self._first, rates)
        return np.asarray(np.log(RATIO) / np.sqrt(4 * np.pi * rates) @ gaps)

    @cached_property
    def _tail_means(self) -> Floats:
        return np.array([mean_decay(self.market, self._first, each) for each in TAIL_EXPONENTS / self._base_variance])

    @property
    def _first(self) -> int:
        return int(self._own_rows[self.timetable.start])

    @property
    def _skipped(self) -> int:
        return len(self.base.times) - len(self.market.times)

    @cached_property
    def _own_rows(self) -> Ints:
        return np.asarray(np.maximum(self.rows - self._skipped, 0))

    @cached_property
    def _variance(self) -> float:
        market = self.market
        return market.variance(market.years) - market.variance(float(market.times[self._first]))

    @cached_property
    def _base_variance(self) -> float:
        return self.base.variance(self.base.years) - self.base.variance(self.timetable.wait)

    @cached_property
    def _dates(self) -> Ints:
        """The rows of the timetable at which puts serve as controls, latest first."""
        table = self.timetable
        far = np.flatnonzero(table.times >= EARLIEST_PUT_SHARE * table.times[-1])[::-1]
        spread = np.unique(np.linspace(0, len(far) - 1, 1 if table.is_daily else PUT_DATES).round().astype(np.int64))
        return far[spread]

    @cached_property
    def _known(self) -> tuple[Floats, Floats]:
        """The controls' means, and the puts' strikes over the forward, [date, strike]."""
        market, lives = self.market, self.market.times[self._own_rows[self._dates]]
        variances = [self.base.variance(each) for each in self.timetable.times[self._dates].tolist()]
        strikes = np.exp(np.outer(np.sqrt(variances), PUT_DEVIATIONS))
        puts = np.maximum(strikes - 1, 0)
        if (live := np.flatnonzero(lives > SECOND)).size:
            transform = Transform.solve(market.model, market.grids, first=lives[live[-1]], last=market.years)
            puts[live] += [transform.smile(lives[i], forward=1.0).time_value(strikes[i]) for i in live]
        of_decays = [mean_decay(market, self._first, each) for each in DECAYS / self._base_variance]
        return np.r_[of_decays, np.c_[np.ones(len(puts)), puts].ravel()], strikes
