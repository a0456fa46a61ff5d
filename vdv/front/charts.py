"""What charts of a calibration need: its vols beside the market's bids and asks, and its model on a coarse grid."""

from dataclasses import dataclass

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.diagnostics import quoted_values
from vdv.front.calibration import Calibration
from vdv.market.market import Market, Slice
from vdv.model.diffusion import Diffusion
from vdv.model.timeline import graded_steps
from vdv.model.units import DAY, POINTS

WEEK = 7 * DAY
VIX_LEVELS = 60
DRAWN_QUANTILES = (0.05, 0.95)
COVERED_QUANTILES = (0.005, 0.99)
"""The levels cover these quantiles of VIX at every time. Beyond them the tables are mostly extrapolation."""
TIME_STEPS = 20


@dataclass(frozen=True)
class Comparison:
    """An expiry's quotes, and the model's vols on the market's forward: NaN where no vol explains the price."""

    quotes: Slice
    model_vols: Floats
    extrapolated: bool


def compare(calibration: Calibration, market: Market) -> list[Comparison]:
    """The market's quotes and the model's vols for each cleaned expiry, SPX first: the data behind the report's fit."""
    pricer = calibration._contents.pricer
    return [
        Comparison(
            quotes,
            black.implied_vol(quotes.forward, quotes.strikes, quotes.years, quoted_values(pricer, quotes)),
            pricer.context.is_past_horizon(quotes.root, quotes.expiry),
        )
        for quotes in (*market.spx, *market.vix)
    ]


@dataclass(frozen=True)
class Course:
    """VIX's mean, which is the futures curve, and its 5% and 95% quantiles, in index points."""

    years: Floats
    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Outline:
    """The model on a coarse grid of times and VIX levels, for charts.

    Row i covers `times[i]` to `times[i + 1]`: `local_vol` holds σ_LV's root mean square over it, and `psi` ψ's mean.
    """

    times: Floats
    vix: Floats
    local_vol: Floats
    psi: Floats
    course: Course


def outline(calibration: Calibration) -> Outline:
    """The model on a coarse grid, as far as the last fitted expiry or future."""
    model, fit = calibration._contents.pricer.model, calibration.report.fit
    fitted = [each.years for each in fit.expiries if not each.extrapolated] + [each.years for each in fit.futures]
    last = max(fitted + [each.years for each in calibration.report.carried])
    vix, times = model.vix, _whole_weeks(min(last, float(model.vix.edges[-1])))

    steps = graded_steps(vix.edges, first=min(WEEK, times[-1]), last=float(times[-1]), count=TIME_STEPS)
    laws = vix.laws(steps)
    low, high, lowest, highest = (_quantile(vix, laws, share) for share in (*DRAWN_QUANTILES, *COVERED_QUANTILES))
    levels = np.geomspace(lowest.min(), highest.max(), VIX_LEVELS)
    return Outline(
        times=times,
        vix=POINTS * levels,
        local_vol=np.sqrt(_averaged(vix, vix.local_vol**2, times, levels)),
        psi=_averaged(vix, model.psi, times, levels),
        course=Course(steps.times, POINTS * laws @ vix.lattice.levels, POINTS * low, POINTS * high),
    )


def _whole_weeks(last: float) -> Floats:
    """Chart times in years, from 0 to `last`, a whole number of weeks apart except for the final period.

    The joint model slows at weekends, so periods of any other length would show as stripes.
    """
    weeks = np.r_[0:26, 26:52:2, 52 : last / WEEK : 4]
    return np.asarray(np.r_[0, WEEK * weeks[(weeks > 0) & (weeks + 1 <= last / WEEK)], last])


def _averaged(vix: Diffusion, table: Floats, times: Floats, levels: Floats) -> Floats:
    overlaps = np.diff(np.clip(vix.edges, times[:-1, None], times[1:, None]), axis=1)
    means = overlaps @ table / np.diff(times)[:, None]
    return np.array([np.interp(levels, vix.lattice.levels, row) for row in means])


def _quantile(vix: Diffusion, laws: Floats, share: float) -> Floats:
    """The `share` quantile of VIX under each of the distributions `laws`.

    Each node's probability is spread evenly to the midpoints on either side. At time 0 the quantile is the starting
    level.
    """
    nodes = vix.lattice.levels
    bounds = np.r_[nodes[0], (nodes[1:] + nodes[:-1]) / 2, nodes[-1]]
    later = [np.interp(share, np.r_[0, np.cumsum(np.maximum(law, 0))], bounds) for law in laws[1:]]
    return np.asarray(np.r_[nodes[vix.lattice.start], later])
