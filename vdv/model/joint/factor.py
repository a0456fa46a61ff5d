"""The equations of the default model, in the coordinate in which it is fitted: Y, variance over its forward value.

    dY      = k(t)·(1 − Y)·dt + η(t, Y)·Y·dW + (lifts, less their mean),   Y₀ = 1      in the business time of `clock`
    ψ       = ξ(t)·Y                                                 the variance rate of SPX's log contract
    d log S = drift + √((1 − Σ s)·ψ)·dB + jumps,   dB·dW = ρ(t, Y)·dt
    a jump:   log S moves by N(m, d²) − γ·E, and √Y rises by μ·E     for one standard exponential E
    VIX²    = a(t) + b(t)·Y,   Θ·b = ∫ξ·e^{−∫k},   Θ·(a + b) = ∫ξ    over the next Θ, which is 30 days

A crash, a fall and a rise each carry a share s(t, Y) of ψ, as `Jumps` says. The first two lift Y, as in the double jump
of Duffie, Pan and Singleton (2000), and the rise has γ = μ = 0. Lifts give VIX a smile that travels with its future,
and a rising η gives it one that runs the other way. A mix of the two stays with its strikes, as the market's does.

The last line is in closed form because Y's drift is linear. So VIX is a one-dimensional Markov process, with a coupling
that is positive and meets the VIX identity whatever the parameters are, and no parameter touches an SPX expiry before
it. `tabulation` restates it in VIX.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vdv.arrays import Floats
from vdv.model.joint.clock import BusinessClock
from vdv.model.joint.kernels import cubic_splines, window_tables
from vdv.model.jumps import Jumps
from vdv.model.lattice import Span
from vdv.model.lifts import Lifts
from vdv.model.units import WINDOW

JUMP_SIGNS = np.array([-1.0, -1.0, 1.0])
"""The sign of the mean m for each class, or type, of SPX jump: a crash, a fall and a rise."""
LIFTING = 2
"""The number of jump types, counted from the first, that also make Y jump up."""
LEAST_SIZE = 0.002
"""Added to |m|. Smaller jumps would be a second diffusion, with thousands of them to simulate for each path."""
MOST_VOL = 20.0
"""η levels off towards this, so that no parameter can make the equations too stiff to solve."""
SPAN = Span(low=0.02, high=1000.0, centre=0.7, width=0.9)
CEILING, CEILING_VOL = 90.0, 1.75
"""η and Y's jumps taper off around Y = CEILING, or where SPX's vol reaches CEILING_VOL if lower, as in a crisis.

No quote reaches further, so a fit could hide variance there. And Y never meets the top of a lattice.
"""

VOL_SPLINES, RHO_SPLINES, CLASSES, JUMP_SHAPES = 8, 4, len(JUMP_SIGNS), 3
# A cell's coefficients, in order.
VOL = slice(0, VOL_SPLINES)  # splines of log η
SPEED = VOL.stop  # log k
RHO = slice(SPEED + 1, SPEED + 1 + RHO_SPLINES)  # splines of artanh ρ
ODDS = slice(RHO.stop, RHO.stop + CLASSES * JUMP_SHAPES)  # log of a class's share over the diffusion's, and its slopes
SIZES = slice(ODDS.stop, ODDS.stop + CLASSES)  # log |m|
WIDTHS = slice(SIZES.stop, SIZES.stop + CLASSES)  # log(d / |m|)
FALLS = slice(WIDTHS.stop, WIDTHS.stop + LIFTING)  # log γ
LIFTS = slice(FALLS.stop, FALLS.stop + LIFTING)  # log μ
LEVEL = LIFTS.stop  # log ξ
COEFFICIENTS = LEVEL + 1
BY_TENOR = LEVEL
"""The number of coefficients that are fitted at fixed tenors: all but the last, ξ."""


@dataclass(frozen=True)
class Shapes:
    """The basis functions of Y that the coefficients multiply, at `levels` of any shape.

    The last axis is the function.
    """

    levels: Floats
    ceiling: float

    @cached_property
    def vol(self) -> Floats:
        return self._splines(VOL_SPLINES, low=0.22, high=30.0)

    @cached_property
    def rho(self) -> Floats:
        return self._splines(RHO_SPLINES, low=0.15, high=15.0)

    @cached_property
    def jump(self) -> Floats:
        """The basis for a jump's log odds: a constant, log Y below 1 and log Y above 1.

        The logs are smoothed and level off.
        """
        level = np.tanh(np.log(self.levels) / 2)
        size = np.hypot(level, 0.15) - 0.15
        return np.stack([np.ones_like(level), level - size, level + size], axis=-1)

    @cached_property
    def lift(self) -> Floats:
        """The scale on which Y's jumps are exponential: √Y, steepening at the ceiling so none goes far past it."""
        return np.asarray(np.sqrt(self.levels) / self.taper)

    @cached_property
    def taper(self) -> Floats:
        return np.asarray(1 / (1 + (self.levels / self.ceiling) ** 2))

    def mixed(self, functions: Floats, weights: Floats) -> Floats:
        """The weighted sum of the basis `functions` for each row of `weights`, [cell, node]."""
        return weights @ functions.T if self.levels.ndim == 1 else (functions @ weights[:, :, None])[..., 0]

    def _splines(self, count: int, *, low: float, high: float) -> Floats:
        """Cubic B-splines, flat outside `low` to `high`."""
        first, last = SPAN.coordinate([low, high])
        position = np.clip((SPAN.coordinate(self.levels) - first) / (last - first), 0, 1) * (count - 3)
        return cubic_splines(position.ravel(), count).reshape(*position.shape, count)


@dataclass(frozen=True)
class Surfaces:
    """The model's surfaces by time cell and node: Y's vol η, ρ, SPX's jumps, and the `Lifts.scales` of Y's jumps."""

    vol: Floats
    rho: Floats
    jumps: Jumps
    lift_scales: Floats

    @classmethod
    def of(cls, coefficients: Floats, shapes: Shapes) -> "Surfaces":
        """The surfaces for these coefficients. `shapes` may be at one set of levels, or at a set for each cell."""
        odds = np.exp([shapes.mixed(shapes.jump, each) for each in np.hsplit(coefficients[:, ODDS], CLASSES)])
        odds[:LIFTING] *= shapes.taper
        sizes, widths, lifts = (np.exp(coefficients[:, each].T) for each in (SIZES, WIDTHS, LIFTS))
        sizes, falls = sizes + LEAST_SIZE, np.zeros_like(sizes)
        falls[:LIFTING] = np.exp(coefficients[:, FALLS].T)
        return cls(
            vol=shapes.taper / (np.exp(-shapes.mixed(shapes.vol, coefficients[:, VOL])) + 1 / MOST_VOL),
            rho=np.tanh(shapes.mixed(shapes.rho, coefficients[:, RHO])),
            jumps=Jumps(JUMP_SIGNS[:, None] * sizes, sizes * widths, falls, odds / (1 + odds.sum(axis=0))),
            lift_scales=shapes.lift / lifts[..., None],
        )

    def lifts(self, psi: Floats) -> Lifts:
        return Lifts(self.lift_scales, self.jumps.intensities(psi)[:LIFTING])


@dataclass(frozen=True)
class Window:
    """VIX² = mean + slope·(Y − 1) at some times, and the derivatives in each cell's log ξ and log k, [time, cell]."""

    mean_by_level: Floats
    slope_by_level: Floats
    slope_by_speed: Floats

    @property
    def mean(self) -> Floats:
        return np.asarray(self.mean_by_level.sum(axis=1))

    @property
    def slope(self) -> Floats:
        return np.asarray(self.slope_by_level.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Factor:
    """The joint model, stated in the variance factor Y.

    Row i of `coefficients` holds in time cell i, from `edges[i]` to `edges[i + 1]` in calendar years.
    """

    clock: BusinessClock
    edges: Floats
    coefficients: Floats
    ceiling: float

    @property
    def speeds(self) -> Floats:
        return np.exp(self.coefficients[:, SPEED])

    @property
    def forward_variances(self) -> Floats:
        return np.exp(self.coefficients[:, LEVEL])

    def until(self, cells: int) -> "Factor":
        return Factor(self.clock, self.edges[: cells + 1], self.coefficients[:cells], self.ceiling)

    def window(self, years: Floats) -> Window:
        """The linear map from Y to VIX² at each of `years`.

        Θ·VIX² is the integral over the next Θ of ξ·(1 + (Y − 1)·e^{−∫k}).
        """
        ticks = np.append(self.clock(self.edges[:-1]), np.inf), self.clock(years), self.clock(years + WINDOW)
        return Window(*window_tables(*ticks, self.forward_variances / WINDOW, self.speeds))
