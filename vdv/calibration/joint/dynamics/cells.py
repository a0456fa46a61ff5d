"""The variances and covariances that the model implies in each cell: a period with constant coefficients."""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.joint.dual import Dual
from vdv.calibration.joint.equations import CoarseLattice
from vdv.model.generator.sweeps import sweep_laws
from vdv.model.joint.factor import COEFFICIENTS, LEVEL, LIFTING, LIFTS, Factor, Shapes, Surfaces
from vdv.model.jumps import DEEP_FALL
from vdv.model.timeline import Steps

Y_NODES = np.array([0.08, 0.2, 0.35, 0.6, 1, 1.7, 3, 6, 15, 50])
"""The levels of the variance factor Y at which averages over Y are taken."""
GAPS = np.array([0.08, 0.05, 0.04, 0.035, 0.036, 0.041, 0.05, 0.062, 0.082, 0.11])
"""The gaps between the stored lattice's nodes near each of `Y_NODES`, roughly, as shares of Y."""
SHORTENED = 1 / (1 + (Y_NODES / 30) ** 2)
"""Roughly the share of a jump in Y that the ceiling leaves, from each of `Y_NODES`."""
USUAL = int(np.flatnonzero(Y_NODES == 1)[0])
RAISED = slice(USUAL, USUAL + 4)
"""The `Y_NODES` from Y = 1 to where VIX has about doubled."""
DIFFERENCE_STEP, LEAST_SOFTNESS = 1e-6, 0.05
VIX_SHARE = 0.7
"""Roughly the share of VIX² that moves with Y."""


@dataclass(frozen=True)
class CellFigures:
    """The model's variances, covariances and related statistics, each a vector with one value for each time cell.

    A time cell is a period over which the coefficients are constant. The variances are rates in business time.
    """

    forward_variance: Dual
    """ξ, the forward variance of SPX's log contract."""
    swap_variance: Dual
    """The variance of log returns, which a variance swap pays."""
    ordinary_variance: Dual
    """The variance of SPX at Y = 1, without the large jumps."""
    ordinary_covariance: Dual
    """The covariance of Y with log S at Y = 1, without the large jumps."""
    elasticity: Dual
    """The least elasticity of `ordinary_variance` in Y, above Y = 1. It is 1 if the jumps' share is constant."""
    deep_share: Dual
    """The variance from falls of over 20%, as a share of ξ.

    As a share of `swap_variance` it would level off, and deeper falls would soon cost the fit no more.
    """
    under_floor: Dual
    """How far log η² is under the floor that `tabulation` puts on it. The fit's coarse lattices have no such floor."""
    correlation: Dual
    """The correlation of VIX with SPX's return, jumps included, averaged over Y.

    It is `covariance` / √(`vix_variance`·`return_variance`), in which VIX has an arbitrary unit.
    """
    covariance: Dual
    vix_variance: Dual
    return_variance: Dual


class Cells:
    """Computes `CellFigures` for a factor model.

    Averages over Y use the distribution of Y from the last call of `weigh`, which changes too slowly to be worth
    differentiating.
    """

    def __init__(self, coarse: CoarseLattice, *, vix: float) -> None:
        self._coarse, self._unknowns, self._vix = coarse, coarse.unknowns, vix
        self._shapes = Shapes(Y_NODES, coarse.unknowns.ceiling)

    def weigh(self, factor: Factor) -> None:
        """Find the share of each cell's variance that is earned near each of `Y_NODES`."""
        lattice, steps = self._coarse.lattice, Steps(factor.clock(factor.edges), np.arange(len(factor.coefficients)))
        levels, laws = lattice.levels, sweep_laws(self._coarse.at(factor).vix_generator, steps, lattice.at_spot)
        hats = np.array([np.interp(np.log(levels), np.log(Y_NODES), each) for each in np.eye(len(Y_NODES))])
        shares = (np.maximum(laws[:-1] + laws[1:], 0) * levels) @ hats.T
        self._shares = shares / shares.sum(axis=1, keepdims=True)

    def figures(self, factor: Factor) -> CellFigures:
        values, cells = self._measure(factor.coefficients), len(factor.coefficients)

        @cache
        def slopes() -> Floats:
            """The derivatives of the fields of `CellFigures`, [field, cell, coefficient].

            A cell depends only on its own coefficients, so all cells are bumped at once.
            """
            bumped = (factor.coefficients + DIFFERENCE_STEP * np.eye(COEFFICIENTS)[:, None]).reshape(-1, COEFFICIENTS)
            return (self._measure(bumped).reshape(len(values), -1, cells) - values[:, None]).mT / DIFFERENCE_STEP

        def figure(i: int) -> Dual:
            return Dual(values[i], lambda: self._unknowns.by_parameter(slopes()[i]))

        return CellFigures(*map(figure, range(len(fields(CellFigures)))))

    def _measure(self, coefficients: Floats) -> Floats:
        surfaces, level = Surfaces.of(coefficients, self._shapes), np.exp(coefficients[:, LEVEL])
        jumps, shares = surfaces.jumps, np.tile(self._shares, (len(coefficients) // len(self._shares), 1))

        def mean(figures: Floats) -> Floats:
            return np.asarray(np.sum(shares * figures, axis=1))

        ordinary, (diffusive, lifts) = (
            jumps.ordinary(vix=self._vix),
            _vix_moves(coefficients, surfaces, Y_NODES),
        )
        small_lifts = np.sum(
            lifts * jumps.intensities(level[:, None])[:LIFTING] * ordinary.lifts[:LIFTING, :, None], axis=0
        )
        of_vix = surfaces.rho * diffusive * np.sqrt(level[:, None] * jumps.parts[0]) + small_lifts
        moments = [mean(each) for each in whole_moments(coefficients, surfaces, Y_NODES)]
        ordinary_variance = jumps.variance(ordinary.squares)
        elasticities = 1 + np.diff(np.log(ordinary_variance[:, RAISED])) / np.diff(np.log(Y_NODES[RAISED]))
        return np.array(
            [
                level,
                level * mean(jumps.log_variance),
                level * ordinary_variance[:, USUAL],
                of_vix[:, USUAL] * 2 / _vix_slope(np.ones(1)),
                -np.logaddexp.reduce(-elasticities / LEAST_SOFTNESS, axis=1) * LEAST_SOFTNESS,
                mean(jumps.rate_of(jumps.below(DEEP_FALL).squares)),
                mean(np.log1p((_least_vol_squared(coefficients, surfaces) / surfaces.vol**2) ** 4) / 4),
                moments[0] / np.sqrt(moments[1] * moments[2]),
                *moments,
            ]
        )


def whole_moments(coefficients: Floats, surfaces: Surfaces, levels: Floats) -> tuple[Floats, Floats, Floats]:
    """The covariance of VIX with SPX's return, the variance of VIX and the variance of that return, jumps included.

    Each is a rate per unit of Y, [cell, level].
    """
    jumps, level = surfaces.jumps, np.exp(coefficients[:, [LEVEL]])
    intensities, (diffusive, lifts) = jumps.intensities(level)[:LIFTING], _vix_moves(coefficients, surfaces, levels)
    returns = ((1 + jumps.gains) / (1 + jumps.falls) - 1)[:LIFTING, :, None]  # E[E·(e^J − 1)]
    return (
        surfaces.rho * diffusive * np.sqrt(level * jumps.parts[0]) + np.sum(intensities * lifts * returns, axis=0),
        diffusive**2 + 2 * np.sum(intensities * lifts**2, axis=0),
        level * jumps.return_variance,
    )


def _least_vol_squared(coefficients: Floats, surfaces: Surfaces) -> Floats:
    """The floor on η², [cell, level], below which the stored lattice cannot resolve the diffusion.

    It is Y's downward drift between jumps times the gap between that lattice's nodes, both as shares of Y.
    """
    sizes = np.exp(coefficients[:, LIFTS].T)[..., None]
    intensities = surfaces.jumps.intensities(np.exp(coefficients[:, [LEVEL]]))[:LIFTING]
    return np.asarray(GAPS * SHORTENED * np.sum(intensities * 2 * sizes * (np.sqrt(Y_NODES) + sizes), axis=0))


def _vix_moves(coefficients: Floats, surfaces: Surfaces, levels: Floats) -> tuple[Floats, Floats]:
    """VIX's diffusive vol divided by √Y, and VIX's mean jump for each type of jump. VIX is nearly linear in √Y."""
    roots, lifts = np.sqrt(levels), np.exp(coefficients[:, LIFTS].T)[..., None]
    return surfaces.vol * _vix_slope(roots) / 2, lifts * _vix_slope(roots + lifts)


def _vix_slope(roots: Floats) -> Floats:
    """The slope of VIX in √Y, up to a constant."""
    return np.asarray(roots / np.sqrt(VIX_SHARE * roots**2 + 1 - VIX_SHARE))
