"""The factor model's generator on a coarse lattice of Y, and the chain rule from its tables to the fit's parameters."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from vdv.arrays import Complexes, Floats, Ints
from vdv.calibration.joint.unknowns import Unknowns
from vdv.model.generator import derivatives
from vdv.model.generator.derivatives import ChainRule
from vdv.model.generator.lanes import packed
from vdv.model.generator.tables import AHEAD, BEHIND, Generator
from vdv.model.joint.factor import (
    CLASSES,
    FALLS,
    JUMP_SHAPES,
    LEAST_SIZE,
    LEVEL,
    LIFTING,
    LIFTS,
    MOST_VOL,
    ODDS,
    RHO,
    RHO_SPLINES,
    SIZES,
    SPAN,
    SPEED,
    VOL,
    VOL_SPLINES,
    WIDTHS,
    Factor,
    Shapes,
    Surfaces,
)
from vdv.model.jumps import Jumps
from vdv.model.lattice import Lattice
from vdv.model.lifts import Lifts

LIFT_BUMP = 1e-7
ALL_ODDS = CLASSES * JUMP_SHAPES
BOUNDS = np.cumsum([0, VOL_SPLINES, 1 + LIFTING, RHO_SPLINES, ALL_ODDS + 1, ALL_ODDS, *[JUMP_SHAPES] * LIFTING])
"""The first row of each kind of sensitivity in the table that `Equations._weights` returns."""


class CoarseLattice:
    """A lattice of Y with `nodes` nodes, for the time cells before `years`. `at(factor)` gives its `Equations`."""

    def __init__(self, unknowns: Unknowns, *, nodes: int, years: float = np.inf) -> None:
        self.unknowns, self.lattice = unknowns, SPAN.lattice(1.0, nodes)
        shapes, cells = Shapes(self.lattice.levels, unknowns.ceiling), int(np.searchsorted(unknowns.edges[:-1], years))
        lattice = self.lattice
        # A descent goes on from the best point that it has tried, which is one of the last two as a rule.
        self.at = lru_cache(2)(lambda factor: Equations(unknowns, lattice, shapes, factor.until(max(cells, 1))))


@dataclass(frozen=True)
class Equations:
    """The discretised pricing equations, in business time. Central differences keep them smooth in the parameters."""

    unknowns: Unknowns
    lattice: Lattice
    shapes: Shapes
    factor: Factor

    @cached_property
    def surfaces(self) -> Surfaces:
        return Surfaces.of(self.factor.coefficients, self.shapes)

    @cached_property
    def vix_generator(self) -> Generator:
        levels = self.lattice.levels
        drift = np.outer(self.factor.speeds, 1 - levels) - self._compensators.sum(axis=0)
        return Generator.of(*self.lattice.differences(drift, (self.surfaces.vol * levels) ** 2), self._lifts.table)

    @cached_property
    def generator(self) -> Generator:
        tilts = self.lattice.tilts(self.surfaces.rho * self._most_covariance)
        return self.vix_generator.with_spx(tilts, (self._psi * self.surfaces.jumps.parts).swapaxes(0, 1))

    def exponents(self, z: Complexes, cells: int) -> Complexes:
        return self.surfaces.jumps.on(slice(cells)).exponents(z, lifting=LIFTING)

    @cached_property
    def vix_chain_rule(self) -> ChainRule:
        z, cells = np.zeros(1, complex), len(self._psi)
        multipliers = _multipliers(self.surfaces.jumps, z, self.exponents(z, cells)).real.ravel()
        return self._chain_rule._replace(multipliers=np.ascontiguousarray(multipliers))

    def chain_rule(self, z: Complexes, exponents: Complexes, real: type[np.floating]) -> ChainRule:
        """The chain rule for one block of frequencies, in the precision `real`, on the cells that `exponents` cover."""
        rule, cells = self._chain_rule if real is np.float64 else self._single_chain_rule, slice(len(exponents))
        multipliers = packed(_multipliers(self.surfaces.jumps.on(cells), z, exponents), real)
        return rule._replace(terms=rule.terms[cells], multipliers=multipliers)

    @cached_property
    def _psi(self) -> Floats:
        return np.outer(self.factor.forward_variances, self.lattice.levels)

    @cached_property
    def _lifts(self) -> Lifts:
        return self.surfaces.lifts(self._psi)

    @cached_property
    def _compensators(self) -> Floats:
        return self._lifts.drifts(self.lattice.levels)

    @cached_property
    def _most_covariance(self) -> Floats:
        """The covariance of Y with log S between jumps, if ρ were 1."""
        diffusive = self._psi * self.surfaces.jumps.parts[0]
        return np.asarray(self.surfaces.vol * self.lattice.levels * self.lattice.diffuses * np.sqrt(diffusive))

    @cached_property
    def _chain_rule(self) -> ChainRule:
        """The chain rule without its multipliers, which depend on z."""
        lattice, lifts = self.lattice, self._lifts
        spread = lattice.differences(0.0, 2 * (self.surfaces.vol * lattice.levels) ** 2)
        terms = np.stack(
            np.broadcast_arrays(*lattice.slope, *spread, self.surfaces.rho * self._most_covariance), axis=-1
        )
        larger = replace(lifts, scales=lifts.scales / (1 + LIFT_BUMP))
        lift_terms = (larger.table - lifts.table) / LIFT_BUMP
        assert (derivatives.AHEAD_BY_SIZE, derivatives.BEHIND_BY_SIZE) == (AHEAD, BEHIND)
        lift_terms[..., derivatives.COMPENSATOR] = self._compensators.swapaxes(0, 1)
        weights = self._weights((larger.drifts(lattice.levels) - self._compensators) / LIFT_BUMP)
        places, shares = self.unknowns.places, self.unknowns.shares
        return ChainRule(terms, lift_terms, weights, BOUNDS, LINKS, np.zeros(0), places, shares)

    @cached_property
    def _single_chain_rule(self) -> ChainRule:
        names = "terms", "lift_terms", "weights"
        return self._chain_rule._replace(**{name: getattr(self._chain_rule, name).astype(np.float32) for name in names})

    def _weights(self, compensator_slopes: Floats) -> Floats:
        """The weights that sum each response over the nodes, [cell, row, node], in the order of `BOUNDS`."""
        surfaces, shapes, (cells, nodes) = self.surfaces, self.shapes, self._psi.shape
        shaped = (surfaces.jumps.shares.swapaxes(0, 1)[:, :, None] * shapes.jump.T).reshape(cells, -1, nodes)
        # Raising a class's odds shrinks every part of the variance by its share, and gives it what they lose.
        weights = (
            (1 - surfaces.vol / shapes.taper / MOST_VOL)[:, None] * shapes.vol.T,  # η
            np.outer(self.factor.speeds, 1 - self.lattice.levels)[:, None],  # k
            -compensator_slopes.swapaxes(0, 1),  # lifts: the drift that makes up for them
            (self._most_covariance * (1 - surfaces.rho**2))[:, None] * shapes.rho.T,  # ρ
            -shaped,  # odds: the shrinking
            np.ones((cells, 1, nodes)),  # ξ
            shaped * self._psi[:, None],  # odds: the giving, to SPX
            *[np.broadcast_to(shapes.jump.T, (cells, JUMP_SHAPES, nodes))] * LIFTING,  # odds: the giving, to the lifts
        )
        return np.ascontiguousarray(np.concatenate(weights, axis=1))


def _multipliers(jumps: Jumps, z: Complexes, exponents: Complexes) -> Complexes:
    """The chain rule's multipliers that depend on the transform variable z, [cell, row, z].

    The rows are 1, the exponent of each type of jump, and then derivatives in the logs of the jump's size, width and
    fall. The exponent is (M − 1 − z·gain) / c, where M is E[e^{zJ}] and c is what a jump adds to the log contract. The
    derivatives are those of the exponent, of log M, of the log of the intensity, and of log w.
    """
    means, variances, falls, gains, contracts = (
        each.T[..., None] for each in (jumps.means, jumps.deviations**2, jumps.falls, jumps.gains, jumps.log_contracts)
    )
    free = 1 - LEAST_SIZE / np.abs(means)  # The part of a size that its coefficient scales.

    def log_moment_slopes(power: Complexes | float) -> Complexes:
        by_width = power**2 * variances
        return np.array([(power * means + by_width) * free, by_width, -power * falls / (1 + power * falls)])

    own, of_moment, of_gain = exponents[:, 2 : 2 + CLASSES], log_moment_slopes(z), (1 + gains) * log_moment_slopes(1.0)
    of_intensity = 2 * (np.array([means * free, 0 * means, -falls]) - of_gain) / contracts
    of_exponent = ((own * contracts + 1 + z * gains) * of_moment - z * of_gain) / contracts + own * of_intensity
    of_lifts = (
        each[:, :LIFTING] for each in (*of_moment, *np.broadcast_to(of_intensity, of_moment.shape), -of_moment[2])
    )
    return np.concatenate([np.ones_like(own[:, :1]), own, *of_exponent, *of_lifts], axis=1)


def _links() -> Ints:
    """The chain rule's links. Each names a sum over the nodes, a row of `_multipliers` and a coefficient."""
    vol, drift, covariance, variance, rate, *intensities, own_sums = BOUNDS.tolist()
    plain = [*enumerate(np.r_[VOL, SPEED, LIFTS, RHO, ODDS, LEVEL])]
    assert (vol, drift, covariance, variance + ALL_ODDS + 1) == (0, SPEED, SPEED + 1 + LIFTING, len(plain))
    links, of_lifts = [(row, 0, coefficient) for row, coefficient in plain], 1 + 4 * CLASSES
    for kind in range(CLASSES):
        odds = kind * JUMP_SHAPES
        links += [(rate + odds + i, 1 + kind, ODDS.start + odds + i) for i in range(JUMP_SHAPES)]
        sizes = [each.start + kind for each in (SIZES, WIDTHS, FALLS)[: 2 + (kind < LIFTING)]]
        links += [(rate + odds, 1 + (1 + i) * CLASSES + kind, size) for i, size in enumerate(sizes)]
        if kind < LIFTING:
            sums = own_sums + kind * derivatives.LIFT_SUMS
            links += [(intensities[kind] + i, 0, ODDS.start + odds + i) for i in range(JUMP_SHAPES)]
            for i, size in enumerate(sizes):
                links += [(sums + derivatives.LOG_MOMENT, of_lifts + i * LIFTING + kind, size)]
                links += [(intensities[kind], of_lifts + (3 + i) * LIFTING + kind, size)]
            links += [(sums + derivatives.LOG_STRETCH, of_lifts + 6 * LIFTING + kind, FALLS.start + kind)]
            links += [(sums + derivatives.LOG_SIZE, 0, LIFTS.start + kind)]
    return np.array(links)


LINKS = _links()
