import numpy as np
from scipy.optimize import least_squares

from vdv.calibration.least_squares import Linearisation, minimise

TIMES = np.linspace(0, 2, 40)
DATA = 30 * np.exp(-1.5 * TIMES) + np.random.default_rng(3).normal(size=40) + 100 * (np.arange(40) == 9)


class Decay:
    weights, penalty = np.ones(40), np.zeros((2, 2))

    def misses(self, point):
        return np.exp(point[0] - point[1] * TIMES) - DATA

    def linearise(self, point, weights):
        return Linearisation.of(np.exp(point[0] - point[1] * TIMES)[:, None] * np.c_[np.ones(40), -TIMES], weights)


class DecayByACliff(Decay):
    def misses(self, point):
        return super().misses(point) * np.exp(1e5 * max(point[1] - 1, 0))


def test_it_finds_scipys_robust_minimum():
    solution = minimise(Decay(), np.array([2.0, 0.0]), outlier=3.0, tolerance=1e-13, iterations=200)
    expected = least_squares(Decay().misses, [3, 1], loss="cauchy", f_scale=3.0, ftol=1e-14)
    assert solution.converged
    np.testing.assert_allclose([*solution.point, solution.cost], [*expected.x, expected.cost], rtol=1e-5)


def test_it_says_when_it_ran_out_of_iterations():
    assert not minimise(Decay(), np.array([2.0, 0.0]), outlier=3.0, tolerance=1e-13, iterations=1).converged


def test_it_backs_away_from_a_step_that_overflows():
    solution = minimise(DecayByACliff(), np.array([2.0, 0.0]), outlier=3.0, tolerance=1e-6, iterations=50)
    assert 0.9 < solution.point[1] < 1.001
    assert np.isfinite(solution.cost)
