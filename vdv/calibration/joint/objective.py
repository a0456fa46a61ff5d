"""The joint fit as one least-squares problem.

Its rows are SPX options, VIX options, VIX spot, VIX futures, and then the families of `targets`.
"""

from collections import deque
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.linalg import qr

from vdv.arrays import Floats
from vdv.calibration.diagnostics import quoted_values
from vdv.calibration.joint import spreads
from vdv.calibration.joint.dual import Dual
from vdv.calibration.joint.dynamics.rows import DynamicsRows
from vdv.calibration.joint.equations import CoarseLattice
from vdv.calibration.joint.spreads import Spreads
from vdv.calibration.joint.spx import SliceJacobian, SpxChain
from vdv.calibration.joint.unknowns import Unknowns
from vdv.calibration.joint.vix import VixPrices
from vdv.calibration.least_squares import Linearisation, Loss
from vdv.calibration.report import FamilyCost
from vdv.market.market import Market, Slice
from vdv.model.joint.factor import Factor
from vdv.model.units import POINTS
from vdv.pricing.pricer import Pricer
from vdv.threads import both, in_parallel

VIX_NODES, VIX_STEPS, ROUGH_VIX_STEPS = 90, 10, 3
MODES, SLICES_A_PRODUCT = 16, 15
NEVER_AN_OUTLIER, MOST_STRESS = 1e3, 4
SAME_PLACE = 0.25
"""The last Jacobian is reused once if no parameter has moved further than this: mostly the weights are new."""


class _Visit(NamedTuple):
    point: Floats
    factor: Factor
    values: Floats


class _Jacobians(NamedTuple):
    """The Jacobians at one point. Each is worked out when it is first asked for, so two threads can share the work."""

    point: Floats
    spx: Callable[[], list[SliceJacobian]]
    vix: Callable[[], Dual]
    held: Dual


class Objective:
    """The fit's residuals. `dynamics` is None for quotes alone. A `rough` Jacobian is cheaper, and less exact.

    `corrections` are added to the coarse lattices' prices, row by row, to remove their error.
    """

    def __init__(
        self, market: Market, unknowns: Unknowns, dynamics: DynamicsRows | None, *, rough: bool = False
    ) -> None:
        self.market, self.unknowns, self.penalty = market, unknowns, unknowns.penalty
        self._dynamics = dynamics
        self.spx = SpxChain(unknowns, market.spx)
        self._for_jacobian = SpxChain(unknowns, market.spx, rough=True) if rough else self.spx
        years = np.array([each.years for each in market.futures])
        coarse = CoarseLattice(unknowns, nodes=VIX_NODES, years=years.max(initial=0))
        self._vix, self._vix_for_jacobian = (
            VixPrices(coarse, years, steps=ROUGH_VIX_STEPS if each else VIX_STEPS, slices=market.vix, rough=each)
            for each in (False, rough)
        )
        self._spx_quotes = Spreads.of(market.spx, half_spreads=spreads.SPX_HALF_SPREADS, calm_vol=spreads.CALM_VOL)
        self._vix_quotes = Spreads.of(market.vix, half_spreads=spreads.VIX_HALF_SPREADS, calm_vol=np.inf)
        self._modes = [_modes(quotes) for quotes in market.spx]

        self._levels = np.array([market.vix_spot or 0, *(future.price for future in market.futures)])
        self._tolerances = spreads.level_tolerances(market)
        spx, vix, self._held = len(self._spx_quotes), len(self._vix_quotes), len(dynamics or ())
        self.weights = np.r_[
            spreads.quote_weights(market), market.vix_spot is not None, np.ones(len(market.futures) + self._held)
        ]
        self._splits, self.corrections = [spx, spx + vix], np.zeros(spx + vix + len(self._levels))
        self._kept: _Jacobians | None = None
        self._visits: deque[_Visit] = deque(maxlen=2)

    @property
    def first_loss(self) -> Loss:
        """The loss for the first steps, when every quote is far off and none may be taken for an outlier yet."""
        steepness = np.where(np.arange(len(self.weights)) < self._splits[1], spreads.FIRST_STEEPNESS, 0)
        return Loss(self._outliers(options=20, levels=1.0), steepness)

    @property
    def loss(self) -> Loss:
        tightness = np.r_[self._spx_quotes.tightness, self._vix_quotes.tightness]
        steepness = np.pad(spreads.STEEPNESS * tightness**4, (0, len(self._levels) + self._held))
        return Loss(self._outliers(options=spreads.OUTLIER, levels=spreads.OUTLIER_POINTS), steepness)

    def _outliers(self, *, options: float, levels: float) -> Floats:
        """The residual beyond which each row counts as an outlier, and its influence fades.

        `options` is that limit in half-spreads, and `levels` is the limit for VIX spot and futures in index points.
        """
        of_levels = np.maximum(levels / self._tolerances, options)
        return np.concatenate([np.full(self._splits[1], options), of_levels, np.full(self._held, NEVER_AN_OUTLIER)])

    def stress(self, expiries: list[int]) -> None:
        """Double the weights of these SPX expiries' quotes, up to MOST_STRESS times their usual ones."""
        usual = spreads.quote_weights(self.market)
        for rows in (self._spx_quotes.ranges[i] for i in expiries):
            self.weights[rows] = np.minimum(2 * self.weights[rows], MOST_STRESS * usual[rows])

    def anchor(self, point: Floats, pricer: Pricer) -> None:
        """Shift the coarse prices so that at `point` they are `pricer`'s. Their error changes little nearby."""

        def of_vix() -> Floats:
            futures = [pricer.series("VIX", future.expiry).smile.forward for future in self.market.futures]
            options = (quoted_values(pricer, quotes) for quotes in self.market.vix)
            return np.hstack([*options, POINTS * pricer.model.vix.lattice.spot, futures])

        vix, spx = both(of_vix, lambda: [quoted_values(pricer, quotes) for quotes in self.market.spx])
        self.corrections = np.r_[*spx, vix] - self._visit(point).values

    def furthest_expiry(self, point: Floats, corrections: Floats) -> float:
        """The worst SPX expiry's median absolute residual, in half-spreads, with `corrections` added to the prices."""
        misses = np.abs(self._spx_quotes.misses((self._visit(point).values + corrections)[: self._splits[0]]))
        return max(float(np.median(misses[rows])) for rows in self._spx_quotes.ranges)

    def misses(self, point: Floats) -> Floats:
        held = self._held_rows(self._visit(point, self._held_rows).factor).values  # They are kept from the first call.
        spx, vix, levels = self._values(point)
        level_misses = (levels - self._levels) / self._tolerances
        return np.concatenate([self._spx_quotes.misses(spx), self._vix_quotes.misses(vix), level_misses, held])

    def costs(self, point: Floats) -> list[FamilyCost]:
        """The cost of each family of rows, and of the prior. They sum to the whole cost."""
        held = self._dynamics.families(self._visit(point).factor) if self._dynamics else {}
        counts = {"spx_options": len(self._spx_quotes), "vix_options": len(self._vix_quotes), "vix_spot": 1}
        counts |= {"vix_futures": len(self.market.futures), **{name: len(rows.values) for name, rows in held.items()}}
        by_row = np.split(self.weights * self.loss(self.misses(point)), np.cumsum(list(counts.values())))
        of_rows = (
            FamilyCost(family=name, rows=len(own), cost=own.sum()) for name, own in zip(counts, by_row, strict=False)
        )
        prior = FamilyCost(family="prior", rows=len(point), cost=point @ self.penalty @ point / 2)
        return [*(each for each in of_rows if each.rows), prior]

    def linearise(self, point: Floats, weights: Floats) -> Linearisation:
        spx, vix, _ = self._values(point)
        ranges, slopes, count = self._spx_quotes.ranges, self._spx_quotes.slopes(spx), len(spx)
        scales = np.r_[self._vix_quotes.slopes(vix), 1 / self._tolerances]
        vix_rows, held_rows = slice(count, count + len(scales)), slice(count + len(scales), None)

        jacobians = self._jacobians(point)

        def product(slices: list[SliceJacobian], group: range) -> Floats:
            """JᵀWJ of a few slices. Each is first folded onto its modes, so the cost is not that of its quotes."""
            folded = np.zeros((len(group), MODES, slices[group[-1]].parameters))
            for rows, i in zip(folded, group, strict=True):
                roots = np.sqrt(weights[ranges[i]])
                modes = self._modes[i] * (roots / self._spx_quotes.half_widths[ranges[i]])[:, None]
                basis = qr(modes, mode="economic", check_finite=False)[0].T
                rows[: len(basis), : slices[i].parameters] = slices[i].left_product(basis * roots * slopes[ranges[i]])
            stacked = folded.reshape(-1, folded.shape[2])
            return stacked.T @ stacked

        def of_spx() -> list[Floats]:
            slices, firsts = jacobians.spx(), range(0, len(ranges), SLICES_A_PRODUCT)
            groups = (range(first, min(first + SLICES_A_PRODUCT, len(slices))) for first in reversed(firsts))
            return in_parallel(partial(product, slices), groups)

        def of_vix() -> Floats:
            return Linearisation.of(jacobians.vix().jacobian, weights[vix_rows] * scales**2).hessian

        def of_held() -> Floats:
            return Linearisation.of(jacobians.held.jacobian, weights[held_rows]).hessian

        def pull_back(vector: Floats) -> Floats:
            gradient = (
                vector[held_rows] @ jacobians.held.jacobian + (vector[vix_rows] * scales) @ jacobians.vix().jacobian
            )
            pulls = vector[:count] * slopes
            for rows, jacobian in zip(ranges, jacobians.spx(), strict=True):
                gradient[: jacobian.parameters] += jacobian.left_product(pulls[rows])
            return np.asarray(gradient)

        parts, others = both(of_spx, lambda: both(of_vix, of_held))
        of_quotes, hessian = others
        for part in (*parts, of_quotes):
            hessian[: len(part), : len(part)] += part
        return Linearisation(hessian, pull_back)

    def _jacobians(self, point: Floats) -> _Jacobians:
        kept, self._kept = self._kept, None
        if kept is None or np.abs(point - kept.point).max() > SAME_PLACE:
            factor = self._visit(point).factor
            of_spx = cache(partial(self._for_jacobian.derivatives, factor))
            of_vix = cache(partial(self._vix_for_jacobian.dual, factor))
            kept = self._kept = _Jacobians(point, of_spx, of_vix, self._held_rows(factor))
        return kept

    def _held_rows(self, factor: Factor) -> Dual:
        if self._dynamics is None:
            return Dual(np.zeros(0), lambda: np.zeros((0, self.unknowns.size)))
        return self._dynamics.misses(factor)

    def _values(self, point: Floats) -> list[Floats]:
        return np.split(self._visit(point).values + self.corrections, self._splits)

    def _visit(self, point: Floats, meanwhile: Callable[[Factor], object] | None = None) -> _Visit:
        """The factor model and its coarse prices at `point`.

        The last two results are cached, since a descent goes on from its best point, which is usually one of them.
        """
        visit = next((each for each in self._visits if each.point is point), None)
        if visit is None:
            factor = self.unknowns.factor(point)

            def of_vix() -> Floats:
                values = self._vix.values(factor)
                if meanwhile:
                    meanwhile(factor)
                return values

            spx, vix = both(partial(self.spx.values, factor), of_vix)
            self._visits.append(visit := _Visit(point, factor, np.r_[spx, vix]))
        return visit


def _modes(quotes: Slice) -> Floats:
    """A Chebyshev basis in strike, [quote, mode], that nearly spans any parameter's effect on the log prices."""
    position = np.arcsinh(np.log(quotes.strikes / quotes.forward) / quotes.deviation)
    return np.asarray(chebvander(np.interp(position, position[[0, -1]], [-1, 1]), MODES - 1))
