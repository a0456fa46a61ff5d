"""SPX prices under the factor model on a coarse lattice, and their derivatives in the parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from vdv import black
from vdv.arrays import Complexes, Floats
from vdv.calibration.joint.dual import Dual
from vdv.calibration.joint.equations import CoarseLattice
from vdv.calibration.joint.unknowns import Unknowns
from vdv.market.market import Slice
from vdv.model.generator.derivatives import Payments, sweep_derivatives
from vdv.model.generator.lanes import BLOCK, LANES, packed
from vdv.model.generator.sweeps import sweep_transform
from vdv.model.grids import Grids
from vdv.model.joint.factor import Factor
from vdv.model.timeline import Steps, graded_steps
from vdv.model.units import DAY
from vdv.pricing.inversion import EVEN_LOG_STRIKES_END, LOG_STRIKES_END, inversion
from vdv.pricing.spx import frequency_blocks
from vdv.threads import in_parallel

FIT_FREQUENCY_CUTOFF = 30.0
"""An expiry's frequencies end at this over its at-the-money standard deviation."""
FINE_LATTICE_YEARS = 7.5 * DAY
"""Expiries within this time get a fine lattice: Y crosses few coarse nodes by then, and few steps lead so far.
With the half day, no expiry changes band during a session."""
PRICE_GRIDS = Grids(levels=90, steps=8, frequencies=6, strikes=64), Grids(levels=64, steps=5, frequencies=6, strikes=64)
"""The grids that prices are solved on: one for the first week's expiries, and one for the rest."""
ROUGH_GRIDS = Grids(levels=90, steps=4, frequencies=4, strikes=64), Grids(levels=30, steps=2, frequencies=4, strikes=64)
"""Coarser grids for the Jacobian of SPX prices, from which a descent needs only a direction."""


@dataclass(frozen=True)
class _Expiry:
    """A slice's time values are `base` + `weights` @ transform, with each block's real parts before its imaginary."""

    blocks: int
    parameters: int
    base: Floats
    weights: Floats


@dataclass(frozen=True)
class SliceJacobian:
    """The Jacobian of a slice's prices, kept as two factors. It omits the later parameters, which have no effect.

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
    """Prices some SPX expiries on one lattice. `origin` is Y's law today. Derivatives are float32 unless `exact`."""

    def __init__(
        self,
        coarse: CoarseLattice,
        slices: Sequence[Slice],
        grids: Grids,
        *,
        reach: float = FIT_FREQUENCY_CUTOFF,
        origin: Floats | None = None,
        exact: bool = False,
    ) -> None:
        self._coarse, self._unknowns, unknowns = coarse, coarse.unknowns, coarse.unknowns
        self._origin = coarse.lattice.at_spot if origin is None else origin
        self._reach, self._real = reach, np.float64 if exact else np.float32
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
        equations, (times, cells) = self._coarse.at(factor), self._steps

        def solve(block: int) -> Floats:
            last = self._marks_of_block[block][-1]
            exponents = packed(equations.exponents(0.5 + 1j * self._blocks[block], cells[last - 1] + 1))
            ends, _ = sweep_transform(equations.generator, exponents, Steps(times, cells[:last]), self._origin[None])
            return np.asarray(ends[0, self._marks])

        transforms = np.hstack([solve(block) for block in range(len(self._blocks))])
        return np.concatenate(
            [
                expiry.base + expiry.weights @ transform[: expiry.blocks * BLOCK]
                for expiry, transform in zip(self._expiries, transforms, strict=True)
            ]
        )

    def derivatives(self, factor: Factor) -> list[SliceJacobian]:
        equations, real, nodes = self._coarse.at(factor), self._real, len(self._origin)
        ones = packed(np.ones((len(self._marks), nodes, LANES), complex), real).reshape(-1, nodes, BLOCK)

        def solve(block: int) -> Floats:
            z, marks = 0.5 + 1j * self._blocks[block], self._marks_of_block[block]
            exponents, payments = (
                equations.exponents(z, self._steps.cells[marks[-1] - 1] + 1),
                Payments(ones, marks, np.arange(len(marks))),
            )
            # NumPy's zeros cost nothing until they are touched, and numba's do. Most expiries touch few parameters.
            found = np.zeros((len(marks), self._expiries[len(marks) - 1].parameters, BLOCK), real)
            rule = equations.chain_rule(z, exponents, real)
            sweep_derivatives(
                equations.generator, packed(exponents, real), self._steps, self._origin, payments, rule, found
            )
            return found

        blocks = [solve(block) for block in range(len(self._blocks))]
        return [
            SliceJacobian(
                expiry.weights.astype(self._real, copy=False),
                [found[i, : expiry.parameters] for found in blocks[: expiry.blocks]],
            )
            for i, expiry in enumerate(self._expiries)
        ]

    def dual(self, factor: Factor) -> Dual:
        """The time values with their full Jacobian, which is affordable for a few quotes only."""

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


@cache
def _weights(grids: Grids, blocks: int) -> BSpline:
    """The weights that turn the transform's first `blocks` blocks into time value / √K, as a spline in `_position`."""
    inverse, count = inversion(grids.frequencies, grids.strikes), blocks * LANES
    table = _interleaved(-inverse.weights[:, :count].conj() / (inverse.frequencies[:count] ** 2 + 0.25))
    return make_interp_spline(_position(inverse.log_strikes), table)


def _position(log_strikes: Floats) -> Floats:
    """The coordinate in which the inversion's strikes are evenly spaced."""
    return np.arcsinh(np.clip(log_strikes, -LOG_STRIKES_END, LOG_STRIKES_END) / EVEN_LOG_STRIKES_END)


def _interleaved(values: Complexes) -> Floats:
    """Each block's real parts, then its imaginary parts, as the kernels lay them out."""
    blocks = values.reshape(len(values), -1, LANES)
    return np.concatenate([blocks.real, blocks.imag], axis=2).reshape(len(values), -1)


class SpxChain:
    """A whole SPX chain, with each band of expiries on the lattice that it needs. A `rough` one is for Jacobians."""

    def __init__(self, unknowns: Unknowns, slices: Sequence[Slice], *, rough: bool = False) -> None:
        near = sum(quotes.years < FINE_LATTICE_YEARS for quotes in slices)
        bands = zip((slices[:near], slices[near:]), ROUGH_GRIDS if rough else PRICE_GRIDS, strict=True)
        self._bands = [
            SpxPrices(CoarseLattice(unknowns, nodes=grids.levels, years=band[-1].years), band, grids, exact=not rough)
            for band, grids in bands
            if band
        ]

    def values(self, factor: Factor) -> Floats:
        return np.concatenate([band.values(factor) for band in self._bands])

    def derivatives(self, factor: Factor) -> list[SliceJacobian]:
        return [each for found in in_parallel(lambda band: band.derivatives(factor), self._bands) for each in found]
