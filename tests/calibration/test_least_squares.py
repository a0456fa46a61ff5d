import numpy as np
from scipy.optimize import least_squares

from vdv.calibration.least_squares import minimise, robust_cost

TIMES = np.linspace(0, 2, 40)
DATA = 30 * np.exp(-1.5 * TIMES) + np.random.default_rng(3).normal(size=40) + 100 * (np.arange(40) == 9)


def residuals(point):
    return np.exp(point[0] - point[1] * TIMES) - DATA


def expand(point):
    jacobian = np.exp(point[0] - point[1] * TIMES)[:, None] * np.c_[np.ones(40), -TIMES]
    return robust_cost(residuals(point), jacobian, scale=3.0)


def test_it_finds_scipys_robust_minimum():
    solution = minimise(expand, np.array([2.0, 0.0]), tolerance=1e-12, longest_step=0.5, iterations=200)
    expected = least_squares(residuals, [3, 1], loss="cauchy", f_scale=3.0, ftol=1e-14)
    assert solution.converged
    np.testing.assert_allclose([*solution.point, solution.cost], [*expected.x, expected.cost], rtol=1e-5)


def test_it_says_when_it_ran_out_of_iterations():
    assert not minimise(expand, np.array([2.0, 0.0]), tolerance=1e-12, longest_step=0.5, iterations=2).converged
