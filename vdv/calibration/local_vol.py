"""σ_LV from VIX options, fitted through the forward equation.

Prices come from a diffusion, so they are free of arbitrage whatever the quotes are. And since ψ inherits
every wrinkle of σ_LV, σ_LV is a penalised spline and not the derivative of a price surface.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.least_squares import Expansion, Solution, minimise, quadratic_cost, robust_cost
from vdv.calibration.vix_dynamics import SPLINES, VixDynamics, VixFrame
from vdv.market.market import Slice
from vdv.model import kernels
from vdv.model.grids import Grids
from vdv.model.timeline import graded_steps
from vdv.model.units import POINTS, WINDOW

CURVATURE_PENALTY = 4.0
SLOPE_PENALTY = 0.5
TIME_PENALTY = 1.0
"""In half-spreads for each unit of difference in log σ_LV: between knots, and between neighbouring expiries."""
EXCESS_PENALTY = 100.0
OUTLIER = 3.0
"""The error, in half-spreads, beyond which a quote loses its pull."""
TIGHTEST = 0.002
"""In index points: the half-spread with which a locked or tighter quote is weighted."""


@dataclass(frozen=True)
class _Target:
    """One expiry's quotes as linear conditions on the law: `payoffs @ law` should be `mids`, both in half-spreads."""

    period: int
    payoffs: Floats
    mids: Floats


class LocalVolFit:
    """The fit of σ_LV to a day's VIX options, set up once and solved for any k."""

    def __init__(self, frame: VixFrame, slices: Sequence[Slice], grids: Grids) -> None:
        self._frame, self._slices = frame, slices
        self._lattice = frame.lattice(grids)
        self._basis, self._taper = frame.basis(self._lattice.levels), frame.taper(self._lattice.levels)
        self._steps = graded_steps(frame.times, first=frame.times[1], last=frame.times[-1], count=grids.steps)
        self._targets = [self._target(quotes) for quotes in slices]
        self._penalty = _smoothness(len(frame.times) - 1)

    def solve(self, speed: float, *, start: VixDynamics | None = None) -> tuple[VixDynamics, Solution]:
        """The dynamics with this speed of mean reversion, from a cold start or from those of another speed."""
        guess = self._first_guess(speed) if start is None else start.log_vols
        drift = VixDynamics(self._frame, speed, guess).drift(self._lattice.levels)
        solution = minimise(
            lambda point: self._expand(point, drift, speed),
            guess.ravel(),
            tolerance=1e-3,
            longest_step=1.0,
            iterations=60,
        )
        return VixDynamics(self._frame, speed, solution.point.reshape(guess.shape)), solution

    def _expand(self, point: Floats, drift: Floats, speed: float) -> Expansion:
        lattice = self._lattice
        variance = (np.exp(point.reshape(-1, SPLINES) @ self._basis.T) * self._taper * lattice.levels) ** 2
        shocks = np.where(variance > lattice.least_variance(drift), 2 * variance, 0)[:, :, None] * self._basis
        laws, tangents = kernels.sweep_tangents(
            *lattice.rates(drift, variance), *self._steps, lattice.start, shocks, *lattice.half_curvature
        )
        errors = np.concatenate([target.payoffs @ laws[target.period] - target.mids for target in self._targets])
        jacobian = np.concatenate([target.payoffs @ tangents[target.period] for target in self._targets])
        penalties = quadratic_cost(point, self._penalty) + _excess_cost(point, speed)
        return robust_cost(errors, jacobian, scale=OUTLIER) + penalties

    def _target(self, quotes: Slice) -> _Target:
        bids, asks = (
            black.time_value(quotes.forward, quotes.strikes, quotes.years, vols)
            for vols in (quotes.bid_vols, quotes.ask_vols)
        )
        half_spreads = np.maximum((asks - bids) / 2, TIGHTEST)
        payoffs = _payoffs(POINTS * self._lattice.levels, quotes.strikes, quotes.forward)
        period = int(np.searchsorted(self._frame.times, quotes.years)) - 1
        return _Target(period, payoffs / half_spreads[:, None], (bids + asks) / 2 / half_spreads)

    def _first_guess(self, speed: float) -> Floats:
        """One skewed curve for all expiries, at the level that mean reversion damps to their median vol."""
        damped = [
            np.interp(quotes.forward, quotes.strikes, quotes.mid_vols)
            * np.sqrt(-2 * speed * quotes.years / np.expm1(-2 * speed * quotes.years))
            for quotes in self._slices
        ]
        skew = np.clip(np.linspace(-0.5, 1.5, SPLINES), -0.3, 0.4)
        return np.tile(np.log(np.median(damped)) + skew, (len(self._frame.times) - 1, 1))


def _payoffs(levels: Floats, strikes: Floats, forward: float) -> Floats:
    """Out-of-the-money payoffs by strike and node, for a cubic in strike through the four nearest nodes' options."""
    nearest = np.clip(np.searchsorted(levels, strikes) - 2, 0, len(levels) - 4)[:, None] + np.arange(4)
    nodes, others = levels[nearest], ~np.eye(4, dtype=bool)
    inside = np.clip(strikes, levels[0], levels[-1])[:, None, None]
    numerators = np.prod(np.where(others, inside - nodes[:, None, :], 1), axis=2)
    weights = numerators / np.prod(np.where(others, nodes[:, :, None] - nodes[:, None, :], 1), axis=2)
    signs = np.where(strikes < forward, -1, 1)[:, None, None]
    return np.asarray(np.einsum("qn,qnx->qx", weights, np.maximum(signs * (levels - nodes[:, :, None]), 0)))


def _smoothness(periods: int) -> Floats:
    """The Hessian of the penalties on log σ_LV's spline coefficients."""

    def roughness(size: int, order: int) -> Floats:
        differences = np.diff(np.eye(size), order, axis=0)
        return differences.T @ differences

    in_level = CURVATURE_PENALTY**2 * roughness(SPLINES, 2) + SLOPE_PENALTY**2 * roughness(SPLINES, 1)
    in_time = TIME_PENALTY**2 * roughness(periods, 1)
    return np.asarray(np.kron(np.eye(periods), in_level) + np.kron(in_time, np.eye(SPLINES)))


def _excess_cost(log_vols: Floats, speed: float) -> Expansion:
    """A soft cap at σ_LV² = 1/Θ + k.

    Far calls a few days from expiry ask a diffusion for a σ_LV of 8 or more. The term −Θσ_LV²x² of the
    backward equation would then turn ψ negative as VIX rises, and leave SPX without its skew.
    """
    excess = np.maximum(log_vols - np.log(1 / WINDOW + speed) / 2, 0)
    weight = EXCESS_PENALTY**2
    return Expansion(weight * float(np.sum(excess**4)) / 4, weight * excess**3, np.diag(3 * weight * excess**2))
