"""VIX options and futures under the factor model, and their derivatives in the parameters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.joint.dual import Dual
from vdv.calibration.joint.equations import CoarseLattice
from vdv.market.market import Slice
from vdv.model.generator.derivatives import payoff_derivatives
from vdv.model.generator.sweeps import sweep_laws
from vdv.model.interpolation import option_payoffs
from vdv.model.joint.factor import Factor
from vdv.model.timeline import SECOND, Steps, distinct, graded_steps
from vdv.model.units import POINTS

DIFFERENCE_STEP = 1e-6


class Calls(NamedTuple):
    """VIX calls of one expiry, usable in place of a `Slice`. A forward of 0 makes every strike a call."""

    years: float
    strikes: Floats
    forward: float = 0.0


class VixPrices:
    """Prices VIX on a coarse lattice: each slice's options, then VIX spot, then the futures at rising `years`.

    `origin` is today's law of Y, if it is not at 1. Prices are linear in it, so it may also be a difference of laws.
    A `rough` Jacobian is in single precision.
    """

    def __init__(
        self,
        coarse: CoarseLattice,
        years: Floats,
        *,
        steps: int,
        slices: Sequence[Slice | Calls] = (),
        origin: Floats | None = None,
        rough: bool = False,
    ) -> None:
        self._real = np.float32 if rough else np.float64
        self._coarse, self._lattice, unknowns = coarse, coarse.lattice, coarse.unknowns
        self._origin = self._lattice.at_spot if origin is None else origin
        self._years = np.r_[0.0, years]
        self._slices = {int(np.searchsorted(self._years, quotes.years)): quotes for quotes in slices}
        strikes = [len(quotes.strikes) for quotes in slices]
        self._times_of_rows = np.r_[np.repeat(list(self._slices), strikes), : len(self._years)].astype(np.int64)

        ticks = unknowns.clock(self._years)
        first, last = (ticks[1], ticks[-1]) if len(years) else (SECOND, SECOND)
        edges = unknowns.clock(unknowns.edges)
        times, _ = graded_steps(distinct(np.r_[edges, ticks]), first=first, last=last, count=steps)
        self._steps = Steps(times, np.searchsorted(edges, (times[:-1] + times[1:]) / 2) - 1)
        self._marks = np.abs(self._steps.times - ticks[:, None]).argmin(axis=1)

    def values(self, factor: Factor) -> Floats:
        return self.dual(factor).values

    def dual(self, factor: Factor) -> Dual:
        equations, window, times = self._coarse.at(factor), factor.window(self._years), self._times_of_rows
        laws = sweep_laws(equations.vix_generator, self._steps, self._origin)[self._marks[times]]
        mean, slope, unknowns = window.mean, window.slope, self._coarse.unknowns
        payoffs = self._payoffs(mean, slope)
        values = np.vecdot(payoffs, laws)

        def jacobian() -> Floats:
            """The prices' Jacobian, in two parts: through the law of Y, and through the map from Y to VIX."""
            (by_mean, by_slope), bump = unknowns.window_jacobians(window), DIFFERENCE_STEP * slope
            higher, flatter = (
                (np.vecdot(self._payoffs(*each), laws) - values) / bump[times]
                for each in ((mean + bump, slope), (mean, slope - bump))
            )
            by_law = payoff_derivatives(
                equations.vix_generator,
                self._steps,
                self._origin,
                payoffs=payoffs.astype(self._real, copy=False),
                marks=self._marks[times],
                chain_rule=equations.vix_chain_rule,
                count=unknowns.size,
            )
            return np.asarray(by_law + higher[:, None] * by_mean[times] - flatter[:, None] * by_slope[times])

        return Dual(values, jacobian)

    def _payoffs(self, means: Floats, slopes: Floats) -> Floats:
        """What each option and future pays at each node of Y, [row, node]."""
        levels = POINTS * np.sqrt(means[:, None] + np.outer(slopes, self._lattice.levels - 1))
        options = (option_payoffs(levels[i], each.strikes, each.forward) for i, each in self._slices.items())
        return np.vstack([*options, levels])
