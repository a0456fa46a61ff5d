"""The joint fit's unknowns, and how they make each cell's coefficients.

Every coefficient but ξ is its usual value plus a departure, which is linear in time between fixed tenors.
So one day's parameters mean the same thing on the next. ξ has a value for each cell.
"""

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.choices import Choices
from vdv.calibration.joint import prior
from vdv.calibration.joint.events import size_events
from vdv.market import calendar
from vdv.market.market import Market
from vdv.model.joint.factor import BY_TENOR, CEILING, CEILING_VOL, COEFFICIENTS, LEVEL, SPEED, Factor, Window
from vdv.model.timeline import distinct, subdivide
from vdv.model.units import DAY, WINDOW, model_life

TENORS = DAY * np.array(
    [0, 0.5, 1, 2, 3, 4, 7, 11, 16, 23, 32, 45, 62, 85, 115, 150, 195, 255, 340, 460, 640, 950, 1800]
)
LONGEST_CELL = 0.2
"""The longest that a cell may be, as a share of the time gone, once that is over three days."""
FIRST_DAY_CELLS = 3
"""The number of parts into which a time cell is split if it starts within half a day.

The nearest expiry has no earlier cells to shape its smile. No cell is split while the market is open: the fit would
shape that smile by moving variance between the hours, and live prices later in the day would be wrong.
"""


class Unknowns:
    """The layout of the parameter vector, called a point, and the map from a point to a `Factor`.

    `departures[tenor, coefficient]` and `levels[cell]` are places in the point, which is ordered by the first cell
    that a parameter touches. A cell lies between the tenors `tenors[cell]` and the next, in the proportions
    `tenor_shares[cell]`. Its coefficients are made of the parameters `places[cell, coefficient]` in the
    proportions `shares[cell, coefficient]`.
    """

    def __init__(self, market: Market, choices: Choices) -> None:
        spx_expiries = np.array([quotes.years for quotes in market.spx])
        self.events = size_events(market, choices.events or ())
        self.clock = self.events.clock
        self.edges = _cell_edges(
            spx_expiries, np.array([future.years for future in market.futures]), is_open=calendar.is_open(market.as_of)
        )

        middles = np.r_[(self.edges[:-2] + self.edges[1:-1]) / 2, self.edges[-2]]
        money_vols = np.interp(np.maximum(middles, WINDOW), spx_expiries, [quotes.money_vol for quotes in market.spx])
        self.ceiling = min(CEILING, (CEILING_VOL / float(np.interp(0.5, middles, money_vols))) ** 2)
        self.usual, self.is_free = prior.usual_coefficients(middles, choices, money_vols=np.asarray(money_vols))
        position = np.interp(middles, TENORS, np.arange(len(TENORS)))
        self.tenors = np.minimum(position.astype(np.int64), len(TENORS) - 2)
        self.tenor_shares = np.c_[self.tenors + 1 - position, position - self.tenors]

        tenors, cells = self.tenors[-1] + 2, len(middles)
        first_touch = np.r_[np.repeat(np.r_[-1, TENORS[: tenors - 1]], BY_TENOR), middles]
        order = np.argsort(np.argsort(first_touch, kind="stable"))
        self.departures, self.levels = order[:-cells].reshape(tenors, BY_TENOR), order[-cells:]

        self.places, self.shares = np.empty((cells, COEFFICIENTS, 2), np.int64), np.empty((cells, COEFFICIENTS, 2))
        self.places[:, :BY_TENOR] = self.departures[self.tenors[:, None] + [0, 1]].mT
        self.shares[:, :BY_TENOR] = self.is_free[:, None] * self.tenor_shares[:, None]
        self.places[:, LEVEL], self.shares[:, LEVEL] = self.levels[:, None], [1, 0]

        self.size = len(order)
        self._of_speeds = self.by_parameter(np.tile(np.eye(COEFFICIENTS)[SPEED], (cells, 1)))
        self.penalty = np.zeros((self.size, self.size))
        self.penalty[np.ix_(self.departures.ravel(), self.departures.ravel())] = prior.departure_penalty(
            TENORS[:tenors]
        )
        self.penalty[np.ix_(self.levels, self.levels)] = prior.level_penalty(
            self.edges, spx_expiries, has_futures=bool(market.futures)
        )

    def factor(self, point: Floats) -> Factor:
        coefficients = self.usual + np.sum(self.shares * point[self.places], axis=2)
        return Factor(self.clock, self.edges, coefficients, self.ceiling)

    def by_parameter(self, slopes: Floats) -> Floats:
        """The Jacobian [cell, parameter] of one value per time cell, from its `slopes` in that cell's coefficients."""
        places = self.places + self.size * np.arange(len(slopes))[:, None, None]
        jacobian = np.bincount(places.ravel(), (self.shares * slopes[..., None]).ravel(), len(slopes) * self.size)
        return jacobian.astype(float, copy=False).reshape(-1, self.size)

    def window_jacobians(self, window: Window) -> tuple[Floats, Floats]:
        """The Jacobians of `window.mean` and of `window.slope`, each [time, parameter]."""
        mean, slope = np.zeros((len(window.mean_by_level), self.size)), window.slope_by_speed @ self._of_speeds
        mean[:, self.levels], slope[:, self.levels] = window.mean_by_level, window.slope_by_level
        return mean, slope

    def point(self, *, forward_variances: Floats, departures: Floats) -> Floats:
        """The parameter vector with these values.

        `departures` has a row per tenor, and its last serves all later tenors.
        """
        point = np.empty(self.size)
        point[self.levels] = np.log(forward_variances)
        point[self.departures] = departures[np.minimum(np.arange(len(self.departures)), len(departures) - 1)]
        return point


def _cell_edges(spx: Floats, vix: Floats, *, is_open: bool) -> Floats:
    """The edges of the time cells, in years. They include every expiry.

    The last cell starts once no quote depends on it, and runs to the model's end.
    """
    marks = distinct(np.r_[0, spx, vix])
    if len(vix) and vix[-1] + WINDOW > marks[-1] + DAY:
        marks = np.r_[marks, vix[-1] + WINDOW]
    edges = subdivide(marks, np.diff(marks) / np.maximum(LONGEST_CELL * marks[1:], 3 * DAY))
    edges = subdivide(edges, np.where(edges[:-1] < DAY / 2, 1 if is_open else FIRST_DAY_CELLS, 1))
    return np.append(edges, model_life(marks[-1]))
