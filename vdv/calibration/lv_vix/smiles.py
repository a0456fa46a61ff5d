"""A smile for one VIX expiry, fitted apart from the others: the first step of the paper's route to σ_LV.

The paper suggests SVI or a randomised SABR. Dupire's formula divides by the density, so here it is the density that
is parametrised: its logarithm is a penalised spline. The smile is then free of butterfly arbitrage at every strike.
"""

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import brentq
from scipy.special import softmax

from vdv.arrays import Floats
from vdv.calibration.least_squares import Linearisation, Loss, minimise, roughness
from vdv.calibration.lv_vix.targets import NEVER, OUTLIER, Target
from vdv.market.market import Slice
from vdv.model.units import POINTS

SPLINES = 20
SPLINE_DEVIATIONS = (-4.0, 12.0)
"""The splines span this many at-the-money deviations of log X around the future, and are flat beyond."""
CURVATURE_PENALTY, SLOPE_PENALTY = 0.5, 0.1
FUTURE_TOLERANCE = 0.002
"""The half-spread, in index points, with which the future is fitted before the law is tilted to meet it exactly."""


def fitted_law(quotes: Slice, levels: Floats, *, future: float, ceiling: float) -> Floats:
    """The probability of each of `levels` at the quotes' expiry. Its mean is `future`, and it thins past `ceiling`."""
    problem = _Smile(quotes, levels, future, ceiling)
    outlier = np.r_[np.full(len(quotes.strikes), OUTLIER), NEVER]
    solution = minimise(problem, np.zeros(SPLINES), loss=Loss(outlier), tolerance=1e-4, iterations=60)
    logits, distances = problem.logits(solution.point), np.tanh(np.log(levels / future))
    tilt = brentq(lambda tilt: softmax(logits + tilt * distances) @ levels - future, -1e4, 1e4)
    return np.asarray(softmax(logits + tilt * distances))


class _Smile:
    """The least-squares problem for one smile, in which splines correct the log density of a Gumbel law of log X.

    That law has VIX's steep low side and its power tail.
    """

    def __init__(self, quotes: Slice, levels: Floats, future: float, ceiling: float) -> None:
        distances = np.log(levels / future) / quotes.deviation
        gumbel = np.pi / np.sqrt(6) * (distances + quotes.deviation / 2) + np.euler_gamma
        steep = np.minimum(-gumbel, 3)  # The double exponential continues as a parabola, which does not underflow.
        fall = np.exp(steep) * (1 + (beyond := -gumbel - steep) + beyond**2 / 2)
        self._base = np.log(np.gradient(levels) / levels) - gumbel - fall - (levels / ceiling) ** 2

        position = np.interp(np.arcsinh(distances), np.arcsinh(SPLINE_DEVIATIONS), [0, SPLINES - 3])
        self._basis = BSpline.design_matrix(position, np.arange(-3.0, SPLINES + 1), 3).toarray()
        target = Target.of(quotes, levels)
        self._payoffs = np.r_[target.payoffs, [POINTS * levels / FUTURE_TOLERANCE]]
        self._mids = np.r_[target.mids, POINTS * future / FUTURE_TOLERANCE]
        self.weights = np.ones(len(self._mids))
        self.penalty = CURVATURE_PENALTY**2 * roughness(SPLINES, 2) + SLOPE_PENALTY**2 * roughness(SPLINES, 1)

    def logits(self, point: Floats) -> Floats:
        return np.asarray(self._base + self._basis @ point)

    def misses(self, point: Floats) -> Floats:
        return np.asarray(self._payoffs @ softmax(self.logits(point)) - self._mids)

    def linearise(self, point: Floats, weights: Floats) -> Linearisation:
        law = softmax(self.logits(point))
        return Linearisation.of(self._payoffs @ (law[:, None] * (self._basis - law @ self._basis)), weights)
