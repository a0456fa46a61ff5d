"""Robust least squares with a quadratic penalty, by Levenberg–Marquardt on the normal equations.

Our problems have thousands of quotes and up to a thousand parameters, and a Jacobian costs some twenty residuals.
So, unlike SciPy's solvers, this one factorises a small Cholesky matrix and takes several steps on each Jacobian.
Those steps also follow the bend of a narrow valley, which lets the damping stay low.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Protocol

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from vdv.arrays import Floats

LEAST_DAMPING = 0.01
LONGEST_STEP = 1.5
"""No parameter moves further than this on one Jacobian. Parameters are logarithms, or the like."""
STEPS_A_JACOBIAN = 6
RETRIES = 12
STALLS, STALL_SHARE = 3, 0.15
"""A descent has stalled if it fails to gain this often while its Jacobian still promises this share of the cost.
Converged fits of real days are predicted up to 0.06, since the Jacobian is rough."""


@dataclass(frozen=True)
class Linearisation:
    """A Jacobian J in the two forms that a step needs: `hessian` is JᵀWJ for weights W, and `pull_back(v)` is v·J."""

    hessian: Floats
    pull_back: Callable[[Floats], Floats]

    @classmethod
    def of(cls, jacobian: Floats, weights: Floats) -> "Linearisation":
        weighted = jacobian * np.sqrt(weights)[:, None]
        return cls(weighted.T @ weighted, lambda vector: vector @ jacobian)


class LeastSquares(Protocol):
    """A least-squares problem, whose cost is Σ weight·loss(miss) + ½·pointᵀ·penalty·point. A miss is a residual."""

    weights: Floats
    penalty: Floats

    def misses(self, point: Floats) -> Floats: ...

    def linearise(self, point: Floats, weights: Floats) -> Linearisation: ...


@dataclass(frozen=True)
class Loss:
    """Cauchy's loss on m²·(1 + steepness·m²), for a miss m.

    That is ½m² for a small miss, rises faster towards `outlier`, and is only logarithmic beyond it. A fit is judged
    by the quotes inside the spread, and `steepness` lets one at its edge outweigh several near their mids.
    """

    outlier: Floats | float
    steepness: Floats | float = 0.0

    def __call__(self, misses: Floats) -> Floats:
        return np.asarray(self.outlier**2 / 2 * np.log1p(self._excess(misses)))

    def pull(self, misses: Floats) -> Floats:
        """The loss's derivative divided by the residual: the weight in iteratively reweighted least squares."""
        return np.asarray((1 + 2 * self.steepness * misses**2) / (1 + self._excess(misses)))

    def curvature(self, misses: Floats) -> Floats:
        """The loss's second derivative, or `pull` where that is more, so that a step does not overshoot."""
        pull, squares = self.pull(misses), misses**2
        exact = (1 + 6 * self.steepness * squares) / (1 + self._excess(misses)) - 2 * squares * (
            pull / self.outlier
        ) ** 2
        return np.maximum(exact, pull)

    def _excess(self, misses: Floats) -> Floats:
        return np.asarray((misses / self.outlier) ** 2 * (1 + self.steepness * misses**2))


class Stop(StrEnum):
    """Why a descent ended. STALLED means that the Jacobian still predicts a gain, but no step achieves much of it."""

    CONVERGED = "converged"
    STALLED = "stalled"
    OUT_OF_ITERATIONS = "out_of_iterations"


@dataclass(frozen=True)
class Solution:
    point: Floats
    cost: float
    first_cost: float
    damping: float
    iterations: int
    stop: Stop

    def warnings(self, subject: str) -> list[str]:
        how = {Stop.STALLED: "stalled short of its best", Stop.OUT_OF_ITERATIONS: "was still improving when it stopped"}
        return [f"{subject} {how[self.stop]}, after {self.iterations} iterations."] if self.stop in how else []


@dataclass(frozen=True)
class _Trial:
    point: Floats
    cost: float
    misses: Floats
    pulls: Floats


def cost(problem: LeastSquares, point: Floats, loss: Loss) -> float:
    return _attempt(problem, loss, point).cost


def _attempt(problem: LeastSquares, loss: Loss, point: Floats) -> _Trial:
    with np.errstate(all="ignore"):  # A step may be so wild that it overflows. It is then simply the worst.
        misses = problem.misses(point)
        total = float(problem.weights @ loss(misses) + point @ problem.penalty @ point / 2)
        pulls = problem.weights * loss.pull(misses) * misses
    return _Trial(point, total if np.isfinite(total) else np.inf, misses, pulls)


def minimise(
    problem: LeastSquares,
    start: Floats,
    *,
    loss: Loss,
    tolerance: float,
    iterations: int,
    damping: float = 1.0,
    early_stop_from: int | None = None,
    on_iteration: Callable[[], None] = lambda: None,
) -> Solution:
    """Minimise the cost from `start`, until an iteration lowers it by less than the share `tolerance`.

    From iteration `early_stop_from` on, also stop once the current Jacobian predicts less than that gain from the new
    point, which saves a Jacobian. Earlier, the damping may not have settled, and a heavily damped step predicts little.
    """
    attempt = partial(_attempt, problem, loss)
    here, stalls = attempt(start), 0
    first_cost = here.cost

    def solution(best: _Trial, done: int, stop: Stop) -> Solution:
        return Solution(best.point, best.cost, first_cost, damping, done, stop)

    for iteration in range(1, iterations + 1):
        weights = problem.weights * loss.curvature(here.misses)
        linear = problem.linearise(here.point, weights)
        gradient = _gradient(linear, problem.penalty, here)
        for _ in range(RETRIES):
            system = _System.of(linear, problem.penalty, damping)
            there, achieved = _descend(attempt, here, gradient, system, weights, tolerance)
            damping = max(damping / 5, LEAST_DAMPING) if achieved > 0.6 else damping if achieved > 0.25 else 4 * damping
            if achieved > 0:
                break
        on_iteration()
        can_stop_early = early_stop_from is not None and iteration >= early_stop_from
        if here.cost - there.cost <= tolerance * there.cost and not 0 < achieved <= 0.25:
            # Heavy damping makes any gain look small.
            reduction = _System.of(linear, problem.penalty, 1.0).predicted_reduction(gradient)
            is_flat, stalls = reduction <= max(STALL_SHARE, 10 * tolerance) * here.cost, stalls + 1
            if is_flat or stalls == STALLS:
                return solution(there, iteration, Stop.CONVERGED if is_flat else Stop.STALLED)
        elif (
            can_stop_early
            and achieved > 0.6
            and system.predicted_reduction(system.gradient(there)) <= tolerance * there.cost
        ):
            return solution(there, iteration, Stop.CONVERGED)
        here = there
    return solution(here, iterations, Stop.OUT_OF_ITERATIONS)


@dataclass(frozen=True)
class _System:
    """The normal equations of one Jacobian at one damping, factorised."""

    linear: Linearisation
    penalty: Floats
    damping: float
    factors: tuple[Floats, bool]

    @classmethod
    def of(cls, linear: Linearisation, penalty: Floats, damping: float) -> "_System":
        matrix = linear.hessian + penalty
        matrix.flat[:: len(matrix) + 1] += damping
        return cls(linear, penalty, damping, cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False))

    def gradient(self, trial: _Trial) -> Floats:
        return _gradient(self.linear, self.penalty, trial)

    def solve(self, vector: Floats) -> Floats:
        return np.asarray(cho_solve(self.factors, vector, check_finite=False))

    def predicted_reduction(self, gradient: Floats) -> float:
        """The fall in cost that a step from a point with this gradient would give if the problem were linear."""
        return float(gradient @ self.solve(gradient)) / 2


def _gradient(linear: Linearisation, penalty: Floats, trial: _Trial) -> Floats:
    return np.asarray(linear.pull_back(trial.pulls) + penalty @ trial.point)


def _descend(
    attempt: Callable[[Floats], _Trial],
    here: _Trial,
    gradient: Floats,
    system: _System,
    weights: Floats,
    tolerance: float,
) -> tuple[_Trial, float]:
    """The best trial from a few steps on one factorisation, and its gain over the first step's predicted gain.

    `gradient` is the cost's at `here`, which every damping that is tried shares.
    """
    best, last, predicted, damping = here, here, 0.0, system.damping
    for count in range(STEPS_A_JACOBIAN):
        if count > 0:
            # After an overshoot the true loss pulls far harder than the Hessian knows, and a step on it would diverge.
            pulls = last.pulls if last is best else here.pulls + weights * (last.misses - here.misses)
            gradient = system.gradient(replace(last, pulls=pulls))
        step = -system.solve(gradient + damping * (last.point - here.point))
        if count == 0:
            predicted = float(step @ (damping * step - gradient)) / 2
        if predicted <= 0 or np.abs(last.point + step - here.point).max() > LONGEST_STEP * (1 + (count > 0)):
            break
        previous, last = last, attempt(last.point + step)
        best = min(best, last, key=lambda trial: trial.cost)
        # A first step that overshoots a bend is often put right by the second.
        if last.cost == np.inf or (count > 0 and previous.cost - last.cost < tolerance * last.cost / 4):
            break
    return best, (here.cost - best.cost) / predicted if predicted > 0 else 1.0


def roughness(size: int, order: int) -> Floats:
    """The Hessian of half the sum of squared differences of this order."""
    differences = np.diff(np.eye(size), order, axis=0)
    return differences.T @ differences
