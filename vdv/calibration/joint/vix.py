"""VIX options and futures under the factor model, and their derivatives in the parameters."""

from collections.abc import Callable, Sequence

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.joint.dual import Dual
from vdv.calibration.joint.unknowns import Unknowns
from vdv.calibration.payoffs import option_payoffs
from vdv.market.market import Slice
from vdv.model import kernels
from vdv.model.grids import Grids
from vdv.model.joint.factor import OF_FACTOR, SPAN, SPEED, Factor, Shapes, factor_vols
from vdv.model.lattice import Lattice, Rates
from vdv.model.timeline import SECOND, Steps, distinct, graded_steps
from vdv.model.units import POINTS

BUMP = 1e-6


class VixPrices:
    """Prices come in the order: each slice's options, VIX spot, then the futures that settle at rising `years`.

    `origin` gives today's law of Y on a lattice. Prices are linear in it, so it may also be a difference of laws.
    """

    def __init__(
        self,
        unknowns: Unknowns,
        years: Floats,
        grids: Grids,
        *,
        slices: Sequence[Slice] = (),
        origin: Callable[[Lattice], Floats] = lambda lattice: lattice.at_spot,
    ) -> None:
        self._unknowns, self._lattice = unknowns, SPAN.lattice(1.0, grids.levels)
        self._shapes = Shapes(self._lattice.levels)
        self._origin = origin(self._lattice)
        self._years = np.r_[0.0, years]
        self._slices = {int(np.searchsorted(self._years, quotes.years)): quotes for quotes in slices}
        strikes = [len(quotes.strikes) for quotes in slices]
        self._times_of_rows = np.r_[np.repeat(list(self._slices), strikes), : len(self._years)].astype(np.int64)

        ticks = unknowns.clock(self._years)
        first, last = (ticks[1], ticks[-1]) if len(years) else (SECOND, SECOND)
        edges = unknowns.clock(unknowns.edges)
        times, _ = graded_steps(distinct(np.r_[edges, ticks]), first=first, last=last, count=grids.steps)
        self._steps = Steps(times, np.searchsorted(edges, (times[:-1] + times[1:]) / 2) - 1)
        self._marks = np.abs(self._steps.times - ticks[:, None]).argmin(axis=1)
        self._cells = slice(self._steps.cells[-1] + 1)
        self.columns = np.r_[unknowns.departures[:, :OF_FACTOR].ravel(), unknowns.levels]

    def values(self, factor: Factor) -> Floats:
        window, (rates, _) = factor.window(self._years), self._rates(factor)
        laws = kernels.sweep_laws(rates, self._steps, self._origin)[self._marks]
        return self._expected(self._payoffs(window.mean, window.slope), laws)

    def jacobian(self, factor: Factor) -> Floats:
        """In the parameters `columns`. One moves the law of Y, and it moves the map from Y to VIX."""
        window, (laws, tangents) = factor.window(self._years), self._tangents(factor)
        by_mean, by_slope = (each[:, self.columns] for each in self._unknowns.window_jacobians(window))
        mean, slope, times = window.mean, window.slope, self._times_of_rows
        payoffs, bump = self._payoffs(mean, slope), BUMP * slope
        values = self._expected(payoffs, laws)
        higher, flatter = (
            (self._expected(self._payoffs(*each), laws) - values) / bump[times]
            for each in ((mean + bump, slope), (mean, slope - bump))
        )
        jacobian = higher[:, None] * by_mean[times] - flatter[:, None] * by_slope[times]
        jacobian[:, : tangents.shape[2]] += self._expected(payoffs, tangents)
        return np.asarray(jacobian)

    def dual(self, factor: Factor) -> Dual:
        def in_all_parameters() -> Floats:
            jacobian = np.zeros((len(self._times_of_rows), self._unknowns.size))
            jacobian[:, self.columns] = self.jacobian(factor)
            return jacobian

        return Dual(self.values(factor), in_all_parameters)

    def _rates(self, factor: Factor) -> tuple[Rates, tuple[Floats, Floats]]:
        levels = self._lattice.levels
        drift = np.outer(factor.speeds[self._cells], 1 - levels)
        variance = (factor_vols(factor.coefficients[self._cells], self._shapes) * levels) ** 2
        return self._lattice.differences(drift, variance), (drift, variance)

    def _tangents(self, factor: Factor) -> tuple[Floats, Floats]:
        """The laws, and their derivatives in η and k at each tenor."""
        rates, (drift, variance) = self._rates(factor)
        by_vol, by_speed = self._lattice.differences(0.0, 2 * variance), self._lattice.differences(drift, 0.0)
        tenors, shares = self._unknowns.tenors[self._cells], self._unknowns.tenor_shares[self._cells]

        def slopes(vol: Floats, speed: Floats) -> Floats:
            own = np.concatenate(
                [vol[:, :, None] * self._shapes.vol, self._unknowns.is_free[SPEED] * speed[:, :, None]], axis=2
            )
            return np.asarray(shares[:, None, :, None] * own[:, :, None]).reshape(*vol.shape, -1)

        return kernels.sweep_tangents(
            rates,
            self._steps,
            self._origin,
            rate_slopes=Rates(slopes(by_vol.down, by_speed.down), slopes(by_vol.up, by_speed.up)),
            first_parameters=tenors * OF_FACTOR,
            marks=self._marks,
        )

    def _levels(self, means: Floats, slopes: Floats) -> Floats:
        """What each future pays, [time, node]."""
        return np.asarray(POINTS * np.sqrt(means[:, None] + np.outer(slopes, self._lattice.levels - 1)))

    def _payoffs(self, means: Floats, slopes: Floats) -> tuple[list[Floats], Floats]:
        """Each slice's options by strike and node, and the futures."""
        levels = self._levels(means, slopes)
        return [option_payoffs(levels[i], each.strikes, each.forward) for i, each in self._slices.items()], levels

    def _expected(self, payoffs: tuple[list[Floats], Floats], laws: Floats) -> Floats:
        """`laws` is [time, node], or has a further axis."""
        options, futures = payoffs
        values = (own @ laws[i] for i, own in zip(self._slices, options, strict=True))
        return np.concatenate([*values, np.einsum("tn,tn...->t...", futures, laws)])
