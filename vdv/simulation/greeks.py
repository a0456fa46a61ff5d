"""Simulated Greeks: finite differences between bumped markets that share their random numbers.

In the model a vanilla's implied vol σ moves with SPX and with time, and Black's Greeks hold it still. So a simulated
value V is found at three levels of SPX, each with SPX's returns at three scales. At each level the scales give three
values of σ, and the parabola through them gives V as a function W(SPX, σ). The Greeks are W's derivatives, which for
the vanilla itself are Black's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from vdv.arrays import Floats
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.timeline import SECOND
from vdv.model.units import DAY, POINTS
from vdv.pricing import hedge
from vdv.pricing.forward import expected_variance
from vdv.pricing.results import PERCENT
from vdv.pricing.smile import Smile
from vdv.pricing.spx import Transform
from vdv.simulation.payoffs import Forwards, OptionColumns
from vdv.simulation.schedule import Schedule
from vdv.simulation.scheme import Scheme

VIX_BUMP_POINTS = 0.25
"""The shift of VIX each way, in index points."""
VOL_FACTORS = (0.92, 1.08)
"""The factors by which SPX's returns are scaled to bump its vol.

They are wide enough for volga to stand out of the noise, and to span what a shift of SPX does to a vanilla's vol.
"""
LEAST_TIME_VALUE = 1e-4
"""Implied vols are read no further out than where time value falls to this share of its peak."""


class ReferenceVols(NamedTuple):
    """The implied vol that a contract's Greeks hold fixed, as the model has it in each bumped market.

    `grid` is [level of SPX][scale of returns], with the unbumped first in each, and `rates` is with lower and higher
    rates of interest. `later` is today's vol plus the variance that the model has left tomorrow in excess of Black's.
    """

    grid: Sequence[Sequence[Floats]]
    rates: Sequence[Floats]
    later: Floats


@dataclass(frozen=True)
class BumpedMarket:
    """One market to simulate. `forwards` are SPX's at the scheme's `times`, in years from its start."""

    model: Model
    scheme: Scheme
    forwards: Floats
    times: Floats
    grids: Grids

    @classmethod
    def of(cls, model: Model, forwards: Forwards, schedule: Schedule, grids: Grids) -> "BumpedMarket":
        times = schedule.steps.times
        return cls(model, Scheme.of(model, schedule), forwards(times), times, grids)

    @property
    def years(self) -> float:
        return float(self.times[-1])

    @cached_property
    def smile(self) -> Smile:
        transform = Transform.solve(self.model, self.grids, first=self.years, last=self.years)
        return transform.smile(self.years, forward=float(self.forwards[-1]))

    def vanillas(self, columns: OptionColumns, scales: Floats | float = 1.0) -> Floats:
        """The lattice's undiscounted prices, [option, scale], with SPX multiplied by `scales`."""
        strikes = columns.strikes[:, None] / scales
        values = np.maximum(columns.signs[:, None] * (self.forwards[-1] - strikes), 0)
        if self.years > SECOND:
            values += self.smile.time_value(strikes.ravel()).reshape(strikes.shape)
        return np.asarray(scales * values)

    @cached_property
    def variance(self) -> Callable[[float], float]:
        """A function that gives the expected sum of squared returns up to a time in years."""
        return cache(partial(expected_variance, self.model, grids=self.grids))

    @cached_property
    def vix_per_return(self) -> float:
        return hedge.vix_per_return(self.model)

    def readable(self, strikes: Floats) -> Floats:
        """The nearest strikes whose implied vols can be trusted."""
        clear = self.smile.strikes[self.smile.values > LEAST_TIME_VALUE * self.smile.values.max()]
        return np.asarray(strikes.clip(clear[0], clear[-1]))

    def grown(self, rate: float) -> Floats:
        """The forwards, if rates of interest were higher by `rate`."""
        return np.asarray(self.forwards * np.exp(rate * self.times))


class Bumps(NamedTuple):
    """The markets that Greeks compare. All are on the steps of one schedule, so that they share random numbers."""

    base: BumpedMarket
    less_vol: BumpedMarket
    more_vol: BumpedMarket
    lower_vix: BumpedMarket
    higher_vix: BumpedMarket
    later: BumpedMarket

    @classmethod
    def of(cls, model: Model, forwards: Forwards, schedule: Schedule, grids: Grids) -> "Bumps":
        base = BumpedMarket.of(model, forwards, schedule, grids)
        less, more = (BumpedMarket.of(model.with_scaled_returns(x), forwards, schedule, grids) for x in VOL_FACTORS)
        scheme = base.scheme
        spots = np.clip(scheme.spot + np.array([-1, 1]) * VIX_BUMP_POINTS / POINTS, scheme.levels[0], scheme.levels[-1])
        lower, higher = (replace(base, model=model.restarted(0, x), scheme=replace(scheme, spot=x)) for x in spots)

        wait = min(DAY, float(schedule.marks[-1]))
        gone = int(schedule.rows(np.array(wait)))
        rest, times = replace(scheme, pieces=scheme.pieces[gone:]), base.times[gone:] - base.times[gone]
        later = BumpedMarket(model.restarted(wait, scheme.spot), rest, base.forwards[gone:], times, grids)
        return cls(base, less, more, lower, higher, later)

    @property
    def vix_gap(self) -> float:
        return POINTS * (self.higher_vix.scheme.spot - self.lower_vix.scheme.spot)

    def vanilla_vols(self, strikes: Floats, shifts: Sequence[Floats | float], rate_shift: float) -> ReferenceVols:
        """The implied vols at `strikes`, with SPX shifted by the returns `shifts` and rates by `rate_shift`."""
        base, later, strikes = self.base, self.later, self.base.readable(strikes)

        def vols(market: BumpedMarket, scale: Floats | float) -> Floats:
            return market.smile.vols(strikes / scale, market.years)

        grid = [[vols(each, 1 + shift) for each in self[:3]] for shift in (0.0, *shifts)]
        tomorrow = vol = grid[0][0]
        if later.years > SECOND:
            excess = later.smile.vols(later.readable(strikes), later.years) - vol
            tomorrow = vol + excess * np.sqrt(later.years / base.years)
        return ReferenceVols(grid, [vols(base, np.exp(way * rate_shift * base.years)) for way in (-1, 1)], tomorrow)


class Parabola(NamedTuple):
    """A value, with its first and second derivatives."""

    value: Floats
    slope: Floats
    bend: Floats

    @classmethod
    def through(cls, offsets: Sequence[Floats | float], values: Sequence[Floats]) -> "Parabola":
        """The parabola through three `values`, at distinct `offsets` from the point at which it is evaluated."""
        (a, b, c), (first, second, third) = offsets, values
        chord = (second - first) / (b - a)
        half_bend = ((third - first) / (c - a) - chord) / (c - b)
        return cls(first - a * chord + a * b * half_bend, chord - (a + b) * half_bend, 2 * half_bend)


class Case(NamedTuple):
    """One bumped valuation: in `Bumps[market]`, with rates higher by `rate` and SPX multiplied by each of `scales`."""

    market: int
    rate: float
    scales: Sequence[Floats | float]


@dataclass(frozen=True)
class Stencil:
    """The cases in which a contract is valued, and the differences between those values that are its Greeks.

    `shifts` are SPX's two returns, and `rate_shift` is taken each way. SPX is `scale` times what the markets say.
    """

    bumps: Bumps
    shifts: tuple[Floats | float, Floats | float]
    rate_shift: float
    scale: float = 1.0

    @property
    def cases(self) -> list[Case]:
        """The bumped valuations that the Greeks need. The first case, at its first scale, is the unbumped price."""
        scales = [1.0, *(1 + shift for shift in self.shifts)]
        rates = (Case(0, way * self.rate_shift, [1.0]) for way in (-1, 1))
        return [*(Case(market, 0.0, scales) for market in range(3)), *rates, *(Case(i, 0.0, [1.0]) for i in (3, 4, 5))]

    def greeks(self, values: Sequence[Any], vols: ReferenceVols) -> list[Floats]:
        """The Greeks, in the order and units of `Greeks`, from values by case and scale."""
        grid, vol, returns = zip(*values[:3], strict=True), vols.grid[0][0], (0.0, *self.shifts)
        [lower_rate], [higher_rate], [lower_vix], [higher_vix], [later] = values[3:]
        spot, forward = self.scale * self.bumps.base.forwards[[0, -1]]
        in_vol = [
            Parabola.through([each - vol for each in own_vols], own)
            for own_vols, own in zip(vols.grid, grid, strict=True)
        ]
        value, by_vol, by_vol_twice = in_vol[0]
        _, by_return, by_return_twice = Parabola.through(returns, [each.value for each in in_vol])
        by_both = Parabola.through(returns, [each.slope for each in in_vol]).slope
        by_rate = higher_rate - lower_rate - by_vol * (vols.rates[1] - vols.rates[0])
        by_vix = (higher_vix - lower_vix) / self.bumps.vix_gap
        in_model = Parabola.through(returns, values[0]).slope
        return [
            by_return / forward,
            by_return_twice / forward**2,
            PERCENT * by_vol,
            later - value - by_vol * (vols.later - vol),
            by_vix,
            (in_model + self.bumps.base.vix_per_return * by_vix) / spot,
            PERCENT * by_both / forward,
            PERCENT**2 * by_vol_twice,
            PERCENT * by_rate / (2 * self.rate_shift),
        ]
