"""σ_LV from VIX options, fitted through the forward equation.

Prices come from a diffusion, so they are free of arbitrage whatever the quotes are. And since ψ inherits
every wrinkle of σ_LV, σ_LV is a penalised spline and not the derivative of a price surface.
"""

from collections.abc import Sequence

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.least_squares import Linearisation, Loss, minimise, roughness
from vdv.calibration.lv_vix.targets import NEVER, OUTLIER, Target
from vdv.calibration.lv_vix.vix_dynamics import SPLINES, VixFit, VixFrame
from vdv.market.market import Slice
from vdv.model.generator.derivatives import ChainRule, payoff_derivatives
from vdv.model.generator.sweeps import sweep_laws
from vdv.model.generator.tables import Generator
from vdv.model.grids import Grids
from vdv.model.timeline import graded_steps
from vdv.model.units import WINDOW

CURVATURE_PENALTY = 4.0
SLOPE_PENALTY = 0.5
TIME_PENALTY = 1.0
"""The smoothness penalties on log σ_LV, in half-spreads for each unit of difference: by knot, and by expiry."""
EXCESS_PENALTY = 70.0


class LocalVolFit:
    """The fit of σ_LV to a day's VIX options, set up once and solved for any k."""

    def __init__(self, frame: VixFrame, slices: Sequence[Slice], grids: Grids) -> None:
        self.frame, self.slices, self.grids, self.lattice = frame, slices, grids, frame.lattice(grids)
        self.basis, self.taper = frame.basis(self.lattice.levels), frame.taper(self.lattice.levels)
        self.steps = graded_steps(frame.times, first=frame.times[1], last=frame.times[-1], count=grids.steps)
        self.marks = np.searchsorted(self.steps.times, [quotes.years for quotes in slices])
        self.targets = [Target.of(quotes, self.lattice.levels) for quotes in slices]
        self.penalty = _smoothness(len(frame.times) - 1)

    def solve(self, speed: float, *, start: VixFit | None = None) -> VixFit:
        """The dynamics with this speed of mean reversion, from a cold start or from those of another speed."""
        guess = self._first_guess(speed) if start is None or start.log_vols is None else start.log_vols
        problem = _AtSpeed(self, speed)
        outlier = np.r_[np.full(len(problem.weights) - guess.size, OUTLIER), np.full(guess.size, NEVER)]
        solution = minimise(problem, guess.ravel(), loss=Loss(outlier), tolerance=1e-3, iterations=40)

        frame, log_vols = self.frame, solution.point.reshape(guess.shape)
        local_vol = (np.exp(log_vols @ self.basis.T) * self.taper)[frame.periods(frame.edges(self.grids))]
        warnings = solution.warnings("The fit of σ_LV")
        return VixFit(speed, frame.diffusion(speed, self.grids, local_vol), log_vols, warnings=warnings)

    def _first_guess(self, speed: float) -> Floats:
        """Starting spline coefficients of log σ_LV: one skewed curve for all expiries.

        Its level is the median of the at-the-money vols, each corrected for the damping by mean reversion.
        """
        damped = [
            quotes.money_vol * np.sqrt(-2 * speed * quotes.years / np.expm1(-2 * speed * quotes.years))
            for quotes in self.slices
        ]
        skew = np.clip(np.linspace(-0.5, 1.5, SPLINES), -0.3, 0.4)
        return np.tile(np.log(np.median(damped)) + skew, (len(self.frame.times) - 1, 1))


class _AtSpeed:
    """The least-squares problem for one k. Its misses are the quotes', then each spline's excess over a soft cap.

    The cap is σ_LV² = 1/Θ + k. Far calls a few days from expiry ask a diffusion for a σ_LV of 8 or more. The term
    −Θσ_LV²x² of the backward equation would then turn ψ negative as VIX rises, and leave SPX without its skew.
    """

    def __init__(self, fit: LocalVolFit, speed: float) -> None:
        self._fit, self._drift = fit, fit.frame.drift(speed, fit.lattice.levels)
        self._cap = np.log(1 / WINDOW + speed) / 2
        self.penalty = fit.penalty
        self.weights = np.ones(sum(len(target.mids) for target in fit.targets) + len(fit.penalty))

    def misses(self, point: Floats) -> Floats:
        fit = self._fit
        generator = Generator.of(*fit.lattice.rates(self._drift, self._variance(point)))
        laws = sweep_laws(generator, fit.steps, fit.lattice.at_spot)[fit.marks]
        quotes = (target.payoffs @ law - target.mids for target, law in zip(fit.targets, laws, strict=True))
        return np.concatenate([*quotes, EXCESS_PENALTY * np.maximum(point - self._cap, 0) ** 2])

    def linearise(self, point: Floats, weights: Floats) -> Linearisation:
        fit, lattice, variance = self._fit, self._fit.lattice, self._variance(point)
        doubled = lattice.differences(0.0, np.where(variance > lattice.least_variance(self._drift), 2 * variance, 0))
        quotes = payoff_derivatives(
            Generator.of(*lattice.rates(self._drift, variance)),
            fit.steps,
            lattice.at_spot,
            payoffs=np.vstack([target.payoffs for target in fit.targets]),
            marks=np.repeat(fit.marks, [len(target.mids) for target in fit.targets]),
            chain_rule=ChainRule.of_vols(doubled, np.tile(fit.basis.T, (len(variance), 1, 1))),
            count=len(point),
        )
        excess = np.diag(2 * EXCESS_PENALTY * np.maximum(point - self._cap, 0))
        return Linearisation.of(np.concatenate([quotes, excess]), weights)

    def _variance(self, point: Floats) -> Floats:
        fit = self._fit
        return np.asarray((np.exp(point.reshape(-1, SPLINES) @ fit.basis.T) * fit.taper * fit.lattice.levels) ** 2)


def _smoothness(periods: int) -> Floats:
    """The Hessian of the penalties on log σ_LV's spline coefficients."""
    in_level = CURVATURE_PENALTY**2 * roughness(SPLINES, 2) + SLOPE_PENALTY**2 * roughness(SPLINES, 1)
    in_time = TIME_PENALTY**2 * roughness(periods, 1)
    return np.asarray(np.kron(np.eye(periods), in_level) + np.kron(in_time, np.eye(SPLINES)))
