"""SPX prices under the factor model on a coarse lattice, and their derivatives in the parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from vdv import black
from vdv.arrays import Complexes, Floats
from vdv.calibration.joint import kernels
from vdv.calibration.joint.dual import Dual
from vdv.calibration.joint.unknowns import Unknowns
from vdv.market.market import Slice
from vdv.model.grids import Grids
from vdv.model.joint.factor import (
    CLASSES,
    JUMP_SHAPES,
    LEVEL,
    ODDS,
    RHO_SPLINES,
    SIZES,
    SPAN,
    VOL_SPLINES,
    WIDTHS,
    Factor,
    Shapes,
    Surfaces,
)
from vdv.model.lattice import Lattice
from vdv.model.model import Jumps
from vdv.model.timeline import Steps, graded_steps
from vdv.pricing.inversion import FURTHEST, NEAREST, inversion
from vdv.pricing.kernels import sweep_transform
from vdv.pricing.lanes import BLOCK, LANES
from vdv.pricing.spx import frequency_blocks, transform_tables

REACH = 30.0
"""An expiry's frequencies end at this over its at-the-money standard deviation."""

# The coefficient of each row that `kernels.sweep_derivatives` sums, and where the rows of each response begin.
ROWS = np.r_[: ODDS.stop, LEVEL, ODDS, SIZES, WIDTHS]
BOUNDS = np.cumsum([0, VOL_SPLINES, 1, RHO_SPLINES, CLASSES * JUMP_SHAPES + 1, CLASSES * (JUMP_SHAPES + 2)])


@dataclass(frozen=True)
class _Expiry:
    """A slice's time values are `base` + `weights` @ transform, with each block's real parts before its imaginary."""

    blocks: int
    parameters: int
    base: Floats
    weights: Floats


@dataclass(frozen=True)
class SliceJacobian:
    """The derivatives of a slice's prices in the leading parameters, the others being idle, kept as two factors.

    `weights` is [quote, frequency], and each of `blocks` is [parameter, frequency].
    """

    weights: Floats
    blocks: list[Floats]

    @property
    def parameters(self) -> int:
        return len(self.blocks[0])

    def left_product(self, rows: Floats) -> Floats:
        """rows @ Jacobian."""
        by_frequency = rows.astype(self.weights.dtype) @ self.weights
        product = by_frequency[..., :BLOCK] @ self.blocks[0].T
        for i, block in enumerate(self.blocks[1:], start=1):
            product += by_frequency[..., i * BLOCK : (i + 1) * BLOCK] @ block.T
        return product


class SpxPrices:
    """`origin` is as for `VixPrices`. Derivatives are in single precision, unless they must be `exact`."""

    def __init__(
        self,
        unknowns: Unknowns,
        slices: Sequence[Slice],
        grids: Grids,
        *,
        reach: float = REACH,
        origin: Callable[[Lattice], Floats] = lambda lattice: lattice.at_spot,
        exact: bool = False,
    ) -> None:
        self._unknowns, self._lattice = unknowns, SPAN.lattice(1.0, grids.levels)
        self._origin, self._reach, self._real = origin(self._lattice), reach, np.float64 if exact else np.float32
        self._shapes = Shapes(self._lattice.levels)
        ticks = unknowns.clock([quotes.years for quotes in slices])
        self._steps = graded_steps(unknowns.clock(unknowns.edges), first=ticks[0], last=ticks[-1], count=grids.steps)
        self._marks = np.abs(self._steps.times - ticks[:, None]).argmin(axis=1)
        self._grids, self._inversion = grids, inversion(grids.frequencies, grids.strikes)

        deviations = np.array([quotes.deviation for quotes in slices])
        least = np.minimum.accumulate(deviations[::-1])[::-1]
        self._blocks = frequency_blocks(self._inversion, self._reach / least[0])
        self._expiries = [self._expiry(*each) for each in zip(slices, least, self._marks, strict=True)]
        self._marks_of_block = [
            self._marks[[expiry.blocks > block for expiry in self._expiries]] for block in range(len(self._blocks))
        ]

    def values(self, factor: Factor) -> Floats:
        """Time values in index points, slice after slice."""
        factor = factor.until(self._steps.cells[-1] + 1)
        surfaces = Surfaces.of(factor.coefficients, self._shapes)
        tables, (times, cells) = self._tables(factor, surfaces), self._steps

        def solve(block: int) -> Complexes:
            u, last = self._blocks[block], self._marks_of_block[block][-1]
            exponents = surfaces.jumps.until(cells[last - 1] + 1).exponents(u)
            steps = Steps(times, cells[:last])
            ends, _ = sweep_transform(tables, steps, self._origin[None], frequencies=u, exponents=exponents)
            return np.asarray(ends[0, self._marks])

        transforms = _interleaved(np.hstack([solve(block) for block in range(len(self._blocks))]))
        return np.concatenate(
            [
                expiry.base + expiry.weights @ transform[: expiry.blocks * BLOCK]
                for expiry, transform in zip(self._expiries, transforms, strict=True)
            ]
        )

    def derivatives(self, factor: Factor) -> list[SliceJacobian]:
        factor = factor.until(self._steps.cells[-1] + 1)
        surfaces, unknowns = Surfaces.of(factor.coefficients, self._shapes), self._unknowns
        tables, (terms, weights) = self._tables(factor, surfaces), self._sensitivities(factor, surfaces)

        def solve(block: int) -> Floats:
            u, marks = self._blocks[block], self._marks_of_block[block]
            jumps = surfaces.jumps.until(self._steps.cells[marks[-1] - 1] + 1)
            exponents = jumps.exponents(u)
            chain_rule = kernels.ChainRule(
                terms, weights, BOUNDS, _multipliers(jumps, u, exponents), ROWS, unknowns.places, unknowns.shares
            )
            # NumPy's zeros cost nothing until they are touched, and numba's do. Most expiries touch few parameters.
            found = np.zeros((len(marks), self._expiries[len(marks) - 1].parameters * BLOCK), self._real)
            kernels.sweep_derivatives(
                tables,
                self._steps,
                self._origin,
                frequencies=u,
                exponents=exponents,
                marks=marks,
                chain_rule=chain_rule,
                derivatives=found,
            )
            return found.reshape(len(marks), -1, BLOCK)

        blocks = [solve(block) for block in range(len(self._blocks))]
        return [
            SliceJacobian(
                expiry.weights.astype(self._real, copy=False),
                [found[i, : expiry.parameters] for found in blocks[: expiry.blocks]],
            )
            for i, expiry in enumerate(self._expiries)
        ]

    def dual(self, factor: Factor) -> Dual:
        """The whole Jacobian is affordable for a few quotes only."""

        def jacobian() -> Floats:
            parts = (each.left_product(np.eye(len(each.weights))) for each in self.derivatives(factor))
            return np.vstack([np.pad(part, ((0, 0), (0, self._unknowns.size - part.shape[1]))) for part in parts])

        return Dual(self.values(factor), jacobian)

    def _expiry(self, quotes: Slice, deviation: float, mark: int) -> _Expiry:
        u = frequency_blocks(self._inversion, self._reach / deviation).ravel()
        moneyness = quotes.strikes / quotes.forward
        blocks, scales = len(u) // LANES, quotes.forward * np.sqrt(moneyness)
        weights = _weights(self._grids, blocks)(_position(np.log(moneyness))) * scales[:, None]
        control = black.time_value(quotes.forward, quotes.strikes, 1.0, deviation)
        base = control - weights @ _interleaved(np.exp(-(deviation**2) * (u**2 + 0.25) / 2)[None] + 0j)[0]
        parameters = int(self._unknowns.places[: self._steps.cells[mark - 1] + 1].max()) + 1
        return _Expiry(blocks, parameters, base * self._origin.sum(), weights)

    def _tables(self, factor: Factor, surfaces: Surfaces) -> Floats:
        levels = self._lattice.levels
        variances = np.outer(factor.forward_variances, levels) * surfaces.jumps.parts
        rates = self._lattice.differences(np.outer(factor.speeds, 1 - levels), (surfaces.vol * levels) ** 2)
        covariance = surfaces.rho * surfaces.vol * levels * np.sqrt(variances[0])
        return transform_tables(self._lattice, rates, covariance, variances)

    def _sensitivities(self, factor: Factor, surfaces: Surfaces) -> tuple[Floats, Floats]:
        """The kernel's `terms` and `weights`: the chain rule from each coefficient to what the kernel measures."""
        lattice, shapes, levels = self._lattice, self._shapes, self._lattice.levels
        variance = np.outer(factor.forward_variances, levels)
        full_covariance = surfaces.vol * levels * np.sqrt(variance * surfaces.jumps.parts[0]) * lattice.diffuses
        spread = lattice.differences(0.0, 2 * (surfaces.vol * levels) ** 2)
        terms = np.stack(np.broadcast_arrays(*lattice.slope, *spread, surfaces.rho * full_covariance), axis=-1)

        cells, shares = len(variance), surfaces.jumps.shares.swapaxes(0, 1)
        shaped = (shares[:, :, None] * shapes.jump.T).reshape(cells, -1, len(levels))
        # Raising a class's odds shrinks every part of the variance by its share, and gives it what they lose.
        weights = (
            np.broadcast_to(shapes.vol.T, (cells, VOL_SPLINES, len(levels))),  # η
            np.outer(factor.speeds, 1 - levels)[:, None],  # k
            (full_covariance * (1 - surfaces.rho**2))[:, None] * shapes.rho.T,  # ρ
            -shaped,  # odds: the shrinking
            np.ones((cells, 1, len(levels))),  # ξ
            shaped * variance[:, None],  # odds: the giving
            shares * variance[:, None],  # sizes
            shares * variance[:, None],  # widths
        )
        return terms.astype(self._real), np.ascontiguousarray(np.concatenate(weights, axis=1, dtype=self._real))


@cache
def _weights(grids: Grids, blocks: int) -> BSpline:
    """What the transform on the first so many blocks adds to a time value over √K, as a function of `_position`."""
    inverse, count = inversion(grids.frequencies, grids.strikes), blocks * LANES
    table = _interleaved(-inverse.weights[:, :count].conj() / (inverse.frequencies[:count] ** 2 + 0.25))
    return make_interp_spline(_position(inverse.log_strikes), table)


def _position(log_strikes: Floats) -> Floats:
    """The coordinate in which the inversion's strikes are evenly spaced."""
    return np.arcsinh(np.clip(log_strikes, -FURTHEST, FURTHEST) / NEAREST)


def _multipliers(jumps: Jumps, u: Floats, exponents: Complexes) -> Complexes:
    """What each of the kernel's rows is multiplied by: 1, or a jump's exponent, or that exponent's derivative.

    The exponent is (E[e^{zJ}] − 1 − z·gain) / 2(gain − mean), where gain is E[e^J] − 1.
    """
    z, own = 0.5 + 1j * u, exponents[:, 1:]
    means, variances = jumps.means.T[..., None], jumps.deviations.T[..., None] ** 2
    gain = np.expm1(means + variances / 2)
    scale = 2 * (gain - means)
    rise = own * scale + z * gain  # E[e^{zJ}] − 1
    by_width = variances / scale * (z * z * (1 + rise) - (z + 2 * own) * (1 + gain))
    by_size = by_width + means / scale * (z * (rise - gain) - 2 * own * gain)
    ones = np.ones((len(own), BOUNDS[kernels.PLAIN_RATE], LANES))
    return np.concatenate([ones, np.repeat(own, JUMP_SHAPES, axis=1), by_size, by_width], axis=1)


def _interleaved(values: Complexes) -> Floats:
    """Each block's real parts, then its imaginary parts, as the kernels lay them out."""
    blocks = values.reshape(len(values), -1, LANES)
    return np.concatenate([blocks.real, blocks.imag], axis=2).reshape(len(values), -1)
