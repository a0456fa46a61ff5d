"""Levenberg–Marquardt on the normal equations.

Our problems have thousands of quotes and a few hundred parameters at most. One small Cholesky
factorisation an iteration then costs far less than the SVD or QR of the whole Jacobian that SciPy takes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from vdv.arrays import Floats


@dataclass(frozen=True)
class Expansion:
    """A cost at a point, with its gradient and a positive approximation of its Hessian."""

    cost: float
    gradient: Floats
    hessian: Floats

    def __add__(self, other: "Expansion") -> "Expansion":
        return Expansion(self.cost + other.cost, self.gradient + other.gradient, self.hessian + other.hessian)


@dataclass(frozen=True)
class Solution:
    point: Floats
    cost: float
    iterations: int
    converged: bool


def quadratic_cost(point: Floats, hessian: Floats) -> Expansion:
    gradient = hessian @ point
    return Expansion(float(point @ gradient) / 2, gradient, hessian)


def robust_cost(residuals: Floats, jacobian: Floats, *, scale: float) -> Expansion:
    """Cauchy's loss: half the square of a residual well under `scale`, and only logarithmic in a larger one."""
    squares = (residuals / scale) ** 2
    weighted = jacobian / np.sqrt(1 + squares)[:, None]
    cost = scale**2 * float(np.log1p(squares).sum()) / 2
    return Expansion(cost, (residuals / (1 + squares)) @ jacobian, weighted.T @ weighted)


def minimise(
    expand: Callable[[Floats], Expansion], start: Floats, *, tolerance: float, longest_step: float, iterations: int
) -> Solution:
    """Descend until a full step promises under `tolerance` of the cost, moving no parameter over `longest_step`."""
    point, here, damping = start, expand(start), 1.0
    identity = np.eye(len(start))
    for iteration in range(iterations):
        step = -cho_solve(cho_factor(here.hessian + damping * identity), here.gradient)
        while np.abs(step).max() > longest_step:
            damping *= 4
            step = -cho_solve(cho_factor(here.hessian + damping * identity), here.gradient)
        promised = -float(step @ (here.gradient + here.hessian @ step / 2))
        if promised <= tolerance * here.cost:
            return Solution(point, here.cost, iteration, converged=True)
        there = expand(point + step)
        achieved = (here.cost - there.cost) / promised
        if achieved > 0:
            point, here = point + step, there
        damping = max(damping / 8, 1e-3) if achieved > 0.5 else max(damping, 1.0) * 6
    return Solution(point, here.cost, iterations, converged=False)
