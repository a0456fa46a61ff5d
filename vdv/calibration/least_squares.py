"""Robust least squares with a quadratic penalty, by Levenberg–Marquardt on the normal equations.

Our problems have thousands of quotes and up to a thousand parameters, and a Jacobian costs some twenty residuals.
So, unlike SciPy's solvers, this one factorises a small Cholesky matrix and takes several steps on each Jacobian.
Those steps also follow the bend of a narrow valley, which lets the damping stay low.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from vdv.arrays import Floats

LEAST_DAMPING = 0.01
LONGEST_STEP = 1.5
"""No parameter moves further than this on one Jacobian. Parameters are logarithms, or the like."""
STEPS_A_JACOBIAN = 6
RETRIES = 12


@dataclass(frozen=True)
class Linearisation:
    """A Jacobian J, as JᵀWJ for the weights W that it was asked with, and as the product of any vector with J."""

    hessian: Floats
    pull_back: Callable[[Floats], Floats]

    @classmethod
    def of(cls, jacobian: Floats, weights: Floats) -> "Linearisation":
        weighted = jacobian * np.sqrt(weights)[:, None]
        return cls(weighted.T @ weighted, lambda vector: vector @ jacobian)


class Problem(Protocol):
    """The cost is Σ weight·loss(miss) + ½·pointᵀ·penalty·point."""

    weights: Floats
    penalty: Floats

    def misses(self, point: Floats) -> Floats: ...

    def linearise(self, point: Floats, weights: Floats) -> Linearisation: ...


@dataclass(frozen=True)
class Solution:
    point: Floats
    cost: float
    damping: float
    iterations: int
    converged: bool


@dataclass(frozen=True)
class _Trial:
    point: Floats
    cost: float
    misses: Floats
    weights: Floats


def minimise(
    problem: Problem,
    start: Floats,
    *,
    outlier: Floats | float,
    tolerance: float,
    iterations: int,
    damping: float = 1.0,
    on_iteration: Callable[[], None] = lambda: None,
) -> Solution:
    """Descend until a Jacobian gains under `tolerance` of the cost.

    The loss is Cauchy's: half the square of a miss well under `outlier`, and only logarithmic in a larger one.
    """

    def attempt(point: Floats) -> _Trial:
        with np.errstate(all="ignore"):  # A step may be so wild that it overflows. It is then simply the worst.
            misses = problem.misses(point)
            squares = (misses / outlier) ** 2
            cost = problem.weights @ (outlier**2 * np.log1p(squares)) + point @ problem.penalty @ point
        return _Trial(point, float(cost) / 2 if np.isfinite(cost) else np.inf, misses, problem.weights / (1 + squares))

    here = attempt(start)
    for iteration in range(1, iterations + 1):
        linear = problem.linearise(here.point, here.weights)
        for _ in range(RETRIES):
            there, achieved = _descend(attempt, here, linear, problem.penalty, damping, tolerance)
            damping = max(damping / 5, LEAST_DAMPING) if achieved > 0.6 else damping if achieved > 0.25 else 4 * damping
            if achieved > 0:
                break
        gain, here = here.cost - there.cost, there
        on_iteration()
        if gain <= tolerance * here.cost and not 0 < achieved <= 0.25:
            return Solution(here.point, here.cost, damping, iteration, converged=True)
    return Solution(here.point, here.cost, damping, iterations, converged=False)


def _descend(
    attempt: Callable[[Floats], _Trial],
    here: _Trial,
    linear: Linearisation,
    penalty: Floats,
    damping: float,
    tolerance: float,
) -> tuple[_Trial, float]:
    """The best point that one Jacobian and one damping lead to, and its gain over what the first step promised."""
    matrix = linear.hessian + penalty
    matrix.flat[:: len(matrix) + 1] += damping
    factors = cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)

    best, last, promised = here, here, 0.0
    for count in range(STEPS_A_JACOBIAN):
        gradient = linear.pull_back(last.weights * last.misses) + penalty @ last.point
        step = -cho_solve(factors, gradient + damping * (last.point - here.point), check_finite=False)
        if count == 0:
            promised = float(step @ (damping * step - gradient)) / 2
        if promised <= 0 or np.abs(last.point + step - here.point).max() > LONGEST_STEP * (1 + (count > 0)):
            break
        previous, last = last, attempt(last.point + step)
        best = min(best, last, key=lambda trial: trial.cost)
        # A first step that overshoots a bend is often put right by the second.
        if last.cost == np.inf or (count > 0 and previous.cost - last.cost < tolerance * last.cost / 4):
            break
    return best, (here.cost - best.cost) / promised if promised > 0 else 1.0


def roughness(size: int, order: int) -> Floats:
    """The Hessian of half the sum of squared differences of this order."""
    differences = np.diff(np.eye(size), order, axis=0)
    return differences.T @ differences
