"""VIX options and futures under the factor model, and their derivatives in the parameters."""

from collections.abc import Sequence

import numpy as np

from vdv.arrays import Floats, Ints
from vdv.calibration.joint.factor import COEFFICIENTS, LEVEL, OF_FACTOR, SPAN, SPEED, Factor, Shapes, Surfaces
from vdv.calibration.joint.layout import Layout
from vdv.calibration.payoffs import option_payoffs
from vdv.market.market import Future, Slice
from vdv.model import kernels
from vdv.model.grids import Grids
from vdv.model.lattice import Rates
from vdv.model.timeline import SECOND, graded_steps
from vdv.model.units import POINTS

BUMP = 1e-6


class VixPrices:
    """Prices come in the order: each slice's options, VIX spot, then every future."""

    def __init__(self, layout: Layout, slices: Sequence[Slice], futures: Sequence[Future], grids: Grids) -> None:
        self._layout, self._lattice = layout, SPAN.lattice(1.0, grids.levels)
        self._shapes = Shapes(self._lattice.levels)
        self._years = np.array([0, *(future.years for future in futures)], dtype=float)
        by_years = {quotes.years: quotes for quotes in slices}
        self._slices = [by_years.get(years) for years in self._years]

        ticks = layout.clock(self._years)
        first, last = (ticks[1], ticks[-1]) if futures else (SECOND, SECOND)
        self._steps = graded_steps(layout.clock(layout.edges), first=first, last=last, count=grids.steps)
        self._marks = np.abs(self._steps.times - ticks[:, None]).argmin(axis=1)
        self._cells = slice(self._steps.cells[-1] + 1)

    def values(self, factor: Factor) -> Floats:
        window, (rates, _) = factor.window(self._years), self._rates(factor)
        laws = kernels.sweep_laws(*rates, *self._steps, self._lattice.start)[self._marks]
        return _ordered([self._payoffs(i, window.mean[i], window.slope[i]) @ law for i, law in enumerate(laws)])

    def jacobian(self, factor: Factor) -> Floats:
        """A parameter moves the law of Y, and it moves the map from Y to VIX."""
        window, (laws, tangents, columns) = factor.window(self._years), self._tangents(factor)
        by_mean, by_slope = np.zeros((2, len(laws), len(factor.coefficients), COEFFICIENTS))
        by_mean[..., LEVEL], by_slope[..., LEVEL] = window.mean_by_level, window.slope_by_level
        by_slope[..., SPEED] = window.slope_by_speed
        by_mean, by_slope = (
            np.asarray(each.reshape(len(laws), -1) @ self._layout.mapping) for each in (by_mean, by_slope)
        )

        blocks = []
        for i, (law, mean, slope) in enumerate(zip(laws, window.mean, window.slope, strict=True)):
            payoffs, bump = self._payoffs(i, mean, slope), BUMP * slope
            block = np.outer((self._payoffs(i, mean + bump, slope) - payoffs) @ law / bump, by_mean[i])
            block += np.outer((payoffs - self._payoffs(i, mean, slope - bump)) @ law / bump, by_slope[i])
            block[:, columns] += payoffs @ tangents[i]
            blocks.append(block)
        return _ordered(blocks)

    def _rates(self, factor: Factor) -> tuple[Rates, tuple[Floats, Floats]]:
        levels = self._lattice.levels
        drift = np.outer(factor.speeds[self._cells], 1 - levels)
        variance = (Surfaces.of(factor.coefficients[self._cells], self._shapes).vol * levels) ** 2
        return self._lattice.differences(drift, variance), (drift, variance)

    def _tangents(self, factor: Factor) -> tuple[Floats, Floats, Ints]:
        """The laws, their derivatives in η and k at each tenor, and those parameters' places."""
        rates, (drift, variance) = self._rates(factor)
        by_vol, by_speed = self._lattice.differences(0.0, 2 * variance), self._lattice.differences(drift, 0.0)
        tenors, shares = self._layout.tenors[self._cells], self._layout.tenor_shares[self._cells]

        def shocks(vol: Floats, speed: Floats) -> Floats:
            own = np.concatenate(
                [vol[:, :, None] * self._shapes.vol, self._layout.is_free[SPEED] * speed[:, :, None]], axis=2
            )
            return np.asarray(shares[:, None, :, None] * own[:, :, None]).reshape(*vol.shape, -1)

        laws, tangents = kernels.sweep_tangents(
            *(*rates, *self._steps, self._lattice.start),
            *(shocks(by_vol.down, by_speed.down), shocks(by_vol.up, by_speed.up), tenors * OF_FACTOR, self._marks),
        )
        return laws, tangents, self._layout.departures[: tenors[-1] + 2, :OF_FACTOR].ravel()

    def _payoffs(self, expiry: int, mean: float, slope: float) -> Floats:
        """By instrument and node. The future comes last."""
        levels, quotes = POINTS * np.sqrt(mean + slope * (self._lattice.levels - 1)), self._slices[expiry]
        return (
            levels[None]
            if quotes is None
            else np.vstack([option_payoffs(levels, quotes.strikes, quotes.forward), levels])
        )


def _ordered(blocks: list[Floats]) -> Floats:
    return np.concatenate([*(block[:-1] for block in blocks), *(block[-1:] for block in blocks)])
