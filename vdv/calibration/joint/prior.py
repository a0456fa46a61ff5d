"""What the joint model looks like before it has seen a quote, and what it costs to depart from that.

Quotes pin down far fewer numbers than the model has. The prior settles the rest, so that surfaces are smooth
and move little from day to day, and it is all that there is of VIX's smiles on a day with no VIX options.
"""

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.joint.factor import (
    BY_TENOR,
    CLASSES,
    COEFFICIENTS,
    ODDS,
    RHO,
    RHO_SPLINES,
    SIZES,
    SPEED,
    VOL,
    VOL_SPLINES,
    WIDTHS,
)
from vdv.calibration.least_squares import roughness
from vdv.calibration.settings import Settings
from vdv.model.units import DAY

FAST_YEARS = 0.1
"""Real variance has a fast part and a slow one. With one factor, k and η are high at first and fade over this time."""
SLOW_SPEED, FAST_SPEED = 3.0, 12.0
SLOW_LOG_VOL = np.log([2.2, 2.2, 2.2, 2.3, 2.7, 3.2, 3.6, 3.8, 3.8, 3.8])
FAST_LOG_VOL = np.linspace(0.3, 1, VOL_SPLINES)
USUAL_RHO = -0.8
# By class of jump. A size is that of one year out, times the tenor to its power: a smile's width grows with its expiry.
USUAL_ODDS, USUAL_ODDS_SLOPES = np.array([0.08, 0.4, 0.03]), np.array([-0.3, -0.8, -0.5])
USUAL_SIZES, SIZE_POWERS = np.array([0.9, 0.45, 0.08]), np.array([0.3, 0.45, 0.45])
USUAL_WIDTH = 0.4

# The cost of a departure of 1, in half-spreads. For splines: in level, in slope and in curvature.
VOL_STIFFNESS, RHO_STIFFNESS = (0.6, 1.0, 3.0), (1.0, 3.0, 2.0)
SPEED_STIFFNESS, ODDS_STIFFNESS, SIZE_STIFFNESS, WIDTH_STIFFNESS = 1.0, (1.5, 2.5), 5.0, 3.0
# The same for a change from one tenor to the next.
TERM_STIFFNESS = (
    (VOL, 2.0),
    (SPEED, 10.0),
    (RHO, 3.0),
    (ODDS, np.tile([1.5, 3.0], CLASSES)),
    (SIZES, 4.0),
    (WIDTHS, 5.0),
)


def usual_coefficients(years: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """The usual coefficients at these times, and 1 for each that may depart from them. A pinned one may not."""
    usual, is_free = np.zeros((len(years), COEFFICIENTS)), np.ones(BY_TENOR)
    fast = 1 / (1 + years / FAST_YEARS)
    usual[:, VOL] = SLOW_LOG_VOL + np.outer(fast, FAST_LOG_VOL)
    usual[:, ODDS] = np.c_[np.log(USUAL_ODDS), USUAL_ODDS_SLOPES].ravel()
    usual[:, SIZES] = np.log(USUAL_SIZES * np.clip(years, 2 * DAY, 3)[:, None] ** SIZE_POWERS)
    usual[:, WIDTHS] = np.log(USUAL_WIDTH)
    usual[:, SPEED], is_free[SPEED] = np.log(settings.k or SLOW_SPEED + FAST_SPEED * fast), settings.k is None
    rho = USUAL_RHO if settings.rho is None else settings.rho
    usual[:, RHO], is_free[RHO] = np.arctanh(np.clip(rho, 1e-15 - 1, 1 - 1e-15)), settings.rho is None
    return usual, is_free


def departure_penalty(tenors: int) -> Floats:
    """The penalty's Hessian, for the departures of one tenor after another."""
    own, between = np.zeros((BY_TENOR, BY_TENOR)), np.zeros(BY_TENOR)
    for splines, count, stiffness in ((VOL, VOL_SPLINES, VOL_STIFFNESS), (RHO, RHO_SPLINES, RHO_STIFFNESS)):
        own[splines, splines] = sum(weight**2 * roughness(count, order) for order, weight in enumerate(stiffness))
    own[SPEED, SPEED] = SPEED_STIFFNESS**2
    own[ODDS, ODDS] = np.diag(np.tile(ODDS_STIFFNESS, CLASSES) ** 2)
    own[SIZES, SIZES] = SIZE_STIFFNESS**2 * np.eye(CLASSES)
    own[WIDTHS, WIDTHS] = WIDTH_STIFFNESS**2 * np.eye(CLASSES)
    for coefficients, weight in TERM_STIFFNESS:
        between[coefficients] = weight**2
    return np.asarray(np.kron(np.eye(tenors), own) + np.kron(roughness(tenors, 1), np.diag(between)))
