"""What the joint model looks like before it has seen a quote, and what it costs to depart from that.

Quotes pin down far fewer numbers than the model has. The prior settles the rest, so that surfaces are smooth
and move little from day to day, and it is all that there is of VIX's smiles on a day with no VIX options.

A calibration stores its departures from the prior. So a change here needs a new format, and a calibration of an older
one cannot start a fit.
"""

import numpy as np
from scipy.linalg import block_diag

from vdv.arrays import Floats
from vdv.calibration.choices import Choices
from vdv.calibration.least_squares import roughness
from vdv.model.joint.factor import (
    BY_TENOR,
    CLASSES,
    COEFFICIENTS,
    FALLS,
    LIFTS,
    ODDS,
    RHO,
    SIZES,
    SPEED,
    VOL,
    WIDTHS,
)
from vdv.model.units import DAY, WINDOW

STIFFNESS = (
    # The cost, in half-spreads, of a departure of 1, and of a change of 1 from one tenor to the next.
    (VOL, 1.0, 8.0),
    (SPEED, 15.0, 30.0),
    (RHO, 1.0, 3.0),
    (ODDS, 1.7, 3.4),
    (SIZES, 6.0, 8.0),
    (WIDTHS, 8.0, 5.0),
    (FALLS, 12.0, 10.0),
    (LIFTS, 12.0, 15.0),
)
SPLINE_STIFFNESS = ((VOL, 1.5, 3.0), (RHO, 3.0, 2.0))
"""The cost of a slope, and of a curvature, from one spline to the next."""
FAR = DAY * np.array([150, 340])
"""The tenors over which VIX's quotes run out, and the prior stiffens."""
EVENT_DAYS = DAY * np.array([2, 11])
"""The tenors below which the prior loosens, since one event can shape a smile there.

It does not loosen for η and k, or live VIX prices would be erratic.
"""
FAR_STIFFENING, NEAR_LOOSENING = 2.0, 0.2
FIRST_DAY_LOOSENING = 0.4
"""The factor on the prior's stiffness in the first day, whose smile shows an event most sharply. k is exempt."""
LEVEL_STIFFNESS = (3.0, 30.0)
"""The cost of a change of log ξ at an SPX expiry, where events make it jump, and anywhere else."""
UNQUOTED_STIFFNESS = 300.0
"""That cost after the last SPX expiry, if there are no VIX futures.

A lower variance there would ease the fit's targets for the dynamics, and so would take far vols down by half.
"""
LEVEL_STIFFENS_FROM = 0.5
"""From this many years on, a change of log ξ costs more with time. Otherwise ξ zigzags between sparse expiries."""

# Rounded averages of fits to real days of 2019 to 2026, with the extremes cut back. They are linear in log time.
USUAL_TENORS = DAY * np.array([2, 10, 30, 90, 250, 1000])
USUAL_VOL = np.array(  # η's splines, from low Y to high
    [
        [9.0, 9.0, 4.0, 2.6, 3.2, 1.6, 0.9, 0.7],
        [9.0, 8.0, 1.7, 2.2, 5.6, 1.8, 0.8, 0.7],
        [9.0, 4.8, 1.6, 1.7, 2.4, 2.6, 2.6, 2.6],
        [8.9, 1.7, 1.2, 1.3, 1.4, 1.5, 2.5, 8.2],
        [3.6, 1.1, 0.8, 0.7, 0.8, 1.6, 2.1, 4.1],
        [1.5, 0.8, 0.7, 0.7, 0.7, 1.1, 1.8, 2.0],
    ]
)
USUAL_ODDS = np.array(  # A crash's, a fall's and a rise's odds; their slopes in log Y below 1; and above it
    [
        [0.23, 0.37, 0.10, 1.5, -1.9, -3.0, 0.8, -2.8, -1.3],
        [0.33, 0.22, 0.09, -1.6, -2.8, -4.0, 0.6, -3.1, -2.0],
        [0.24, 0.33, 0.14, -2.6, -3.6, -4.0, 1.0, -4.0, -2.1],
        [0.18, 0.23, 0.06, -1.5, -3.7, -4.0, 0.8, -4.0, -2.0],
        [0.12, 0.09, 0.05, -0.9, -4.0, -4.0, 0.1, -4.0, -1.6],
        [0.07, 0.07, 0.10, -1.2, -3.7, -2.7, -0.9, -2.8, -1.5],
    ]
)
USUAL_SIZES = np.array(  # |m| for each class; γ for a crash and a fall; μ for the same
    [
        [0.011, 0.011, 0.008, 0.073, 0.004, 1.67, 0.18],
        [0.011, 0.022, 0.008, 0.103, 0.007, 1.06, 0.45],
        [0.010, 0.022, 0.008, 0.103, 0.021, 0.94, 0.60],
        [0.013, 0.019, 0.012, 0.158, 0.054, 0.96, 0.55],
        [0.015, 0.015, 0.026, 0.290, 0.079, 1.25, 0.57],
        [0.017, 0.010, 0.050, 0.300, 0.102, 1.17, 0.53],
    ]
)
USUAL_MONEY_VOL = 0.15
"""The at-the-money vol that the usual m and γ go with. They are scaled in proportion to the day's own."""
USUAL_WIDTHS, USUAL_RHO = np.array([0.45, 0.5, 0.6]), -0.98
SLOW_SPEED, DECAY_POWER, DECAY_YEARS = 0.5, 0.42, 10 * DAY
"""The prior's k(t) is SLOW_SPEED + DECAY_POWER / (t + DECAY_YEARS), so a shock to VIX fades as a power of time."""


def usual_coefficients(years: Floats, choices: Choices, *, money_vols: Floats) -> tuple[Floats, Floats]:
    """The prior's coefficients at `years`, and a mask that is 1 for each free coefficient and 0 for a pinned one."""
    shares = np.array([np.interp(np.log(years), np.log(USUAL_TENORS), each) for each in np.eye(len(USUAL_TENORS))]).T
    odds, *slopes = np.hsplit(USUAL_ODDS, USUAL_ODDS.shape[1] // CLASSES)
    usual, is_free = np.zeros((len(years), COEFFICIENTS)), np.ones(BY_TENOR)
    usual[:, VOL], usual[:, RHO] = shares @ np.log(USUAL_VOL), np.arctanh(USUAL_RHO)
    usual[:, SPEED] = np.log(SLOW_SPEED + DECAY_POWER / (years + DECAY_YEARS))
    usual[:, ODDS] = shares @ np.dstack([np.log(odds), *slopes]).reshape(len(USUAL_TENORS), -1)
    usual[:, np.r_[SIZES, FALLS, LIFTS]], usual[:, WIDTHS] = shares @ np.log(USUAL_SIZES), np.log(USUAL_WIDTHS)
    usual[:, np.r_[SIZES, FALLS]] += np.log(money_vols / USUAL_MONEY_VOL)[:, None]
    if choices.k is not None:
        usual[:, SPEED], is_free[SPEED] = np.log(choices.k), 0
    if choices.rho is not None:
        usual[:, RHO], is_free[RHO] = np.arctanh(np.clip(choices.rho, 1e-15 - 1, 1 - 1e-15)), 0
    return usual, is_free


def departure_penalty(tenors: Floats) -> Floats:
    """The Hessian of the penalty on departures from the prior, which are ordered by tenor and then by coefficient."""
    alone, between = np.zeros((2, BY_TENOR))
    for kind, of_departure, of_change in STIFFNESS:
        alone[kind], between[kind] = of_departure, of_change
    own = np.diag(alone**2)
    for splines, *weights in SPLINE_STIFFNESS:
        count = splines.stop - splines.start
        own[splines, splines] += sum(weight**2 * roughness(count, order) for order, weight in enumerate(weights, 1))

    scales = np.outer(np.interp(tenors, [*EVENT_DAYS, *FAR], [NEAR_LOOSENING, 1, 1, FAR_STIFFENING]), np.ones(BY_TENOR))
    scales[:, : SPEED + 1] = np.maximum(scales[:, : SPEED + 1], 1)
    first_day = np.where(np.outer(tenors <= DAY, np.arange(BY_TENOR) != SPEED), FIRST_DAY_LOOSENING, 1)
    penalty = block_diag(*(np.outer(each, each) * own for each in scales * first_day))
    of_changes = scales[1:] * first_day[:-1] * between
    for places, costs in zip(np.arange(scales.size).reshape(scales.shape).T, of_changes.T, strict=True):
        changes = np.diff(np.eye(len(tenors)), axis=0) * costs[:, None]
        penalty[np.ix_(places, places)] += changes.T @ changes
    return np.asarray(penalty)


def level_penalty(edges: Floats, spx_expiries: Floats, *, has_futures: bool) -> Floats:
    """The Hessian of the penalty on changes of log ξ, from each time cell to the next.

    The last gap between expiries may be an event, or a few trading hours. So the final cell, which extrapolates, is
    tied to the mean of log ξ over the last third of the time before it. Without VIX futures nothing else holds
    it, so it is tied more tightly, and to a mean over at least the last 30 days.
    """
    changes, inner = np.diff(np.eye(len(edges) - 1), axis=0), edges[1:-1]
    parts = 3 if has_futures else float(np.clip(edges[-2] / WINDOW, 1, 3))
    changes[-1, :-1] = -np.diff(np.maximum(edges[:-1] / edges[-2], (parts - 1) / parts)) * parts
    stiffness = np.where(np.isin(inner, spx_expiries), *LEVEL_STIFFNESS)
    stiffness[-1] = stiffness[-1] if has_futures else UNQUOTED_STIFFNESS
    changes *= (stiffness * np.maximum(inner / LEVEL_STIFFENS_FROM, 1))[:, None]
    return changes.T @ changes
