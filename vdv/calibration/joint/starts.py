"""Where a joint fit starts: from the at-the-money vols, or from an earlier fit with other expiries and strikes."""

from datetime import datetime, timedelta

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.joint.objective import Objective
from vdv.calibration.joint.unknowns import TENORS
from vdv.calibration.outcome import WarmStart
from vdv.market.contracts import years_between
from vdv.market.market import Market
from vdv.model.timeline import SECOND
from vdv.model.units import DAY

SKEW_PREMIUM = 1.5
"""The log contract's variance over the at-the-money variance, roughly."""
ROUNDS, MOST_RESCALING = 2, 1.6
RECENT = timedelta(hours=7)
"""The length of a session."""
FURTHEST_EXPIRY = 8.0
"""The largest starting error of a whole expiry, in half-spreads. Beyond it the fit would treat it as outliers."""
SPX_OPTION, VIX_OPTION, VIX_LEVEL = range(3)


def first_point(objective: Objective, departures: Floats) -> Floats:
    slices, unknowns = objective.market.spx, objective.unknowns
    years = np.array([0, *(quotes.years for quotes in slices)])
    gaps = np.minimum(np.searchsorted(years, unknowns.edges[:-1], side="right"), len(slices)) - 1

    # Neighbouring expiries can be hours apart, so their difference in variance is noisy, and may be negative.
    ticks, totals = unknowns.clock(years), SKEW_PREMIUM * np.array([0, *(quotes.deviation**2 for quotes in slices)])
    means = totals[1:] / ticks[1:]
    logs = np.log(np.clip(np.diff(totals) / np.diff(ticks), means / 3, 3 * means))
    levels = np.exp(np.convolve(np.pad(logs, 1, mode="edge"), [0.25, 0.5, 0.25], mode="valid"))[gaps]

    for _ in range(ROUNDS):
        point = unknowns.point(forward_variances=levels, departures=departures)
        totals = np.interp(years, unknowns.edges, np.r_[0, np.cumsum(levels * np.diff(unknowns.clock(unknowns.edges)))])
        wanted = totals * np.r_[1, _variance_ratios(objective, point)]
        levels = levels * np.clip(np.diff(wanted) / np.diff(totals), 1 / MOST_RESCALING, MOST_RESCALING)[gaps]
    return unknowns.point(forward_variances=levels, departures=departures)


def _variance_ratios(objective: Objective, point: Floats) -> Floats:
    """For each expiry, the market's variance over the model's: the median of the strikes nearest the money."""
    slices = objective.market.spx
    values = objective.spx.values(objective.unknowns.factor(point))
    ratios = []
    for quotes, prices in zip(
        slices, np.split(values, np.cumsum([len(each.strikes) for each in slices])), strict=False
    ):
        near = np.argsort(np.abs(quotes.strikes - quotes.forward))[:5]
        vols = black.implied_vol(quotes.forward, quotes.strikes[near], quotes.years, prices[near])
        ratios.append(np.median(np.nan_to_num(quotes.mid_vols[near] / vols, nan=1)) ** 2)
    return np.array(ratios)


def make_warm_start(objective: Objective, point: Floats) -> WarmStart:
    unknowns, (labels, forwards) = objective.unknowns, _labels(objective.market)
    return WarmStart(
        objective.market.as_of,
        departures=point[unknowns.departures],
        forward_variances=np.array([unknowns.edges[:-1], np.exp(point[unknowns.levels])]),
        corrections=np.vstack([labels, objective.corrections / forwards]),
    )


def initial_departures(start: WarmStart, as_of: datetime) -> Floats:
    """A warm start's offsets from the smooth curves. A new day resets the first week, whose events have moved."""
    tenors = np.arange(len(start.departures))
    first = 0 if abs(as_of - start.as_of) <= RECENT else min(int(np.searchsorted(TENORS, 7 * DAY)), len(tenors) - 1)
    return start.departures[np.maximum(tenors, first)]


def resume(objective: Objective, start: WarmStart) -> Floats | None:
    """The earlier fit's point, with `objective` given its corrections. None if the market has left it behind."""
    market, unknowns = objective.market, objective.unknowns
    if abs(market.as_of - start.as_of) > RECENT:
        return None
    elapsed, (starts, variances) = years_between(start.as_of, market.as_of), start.forward_variances
    cells = np.searchsorted(starts[1:], (unknowns.edges[:-1] + unknowns.edges[1:]) / 2 + elapsed)
    point = unknowns.point(forward_variances=variances[cells], departures=start.departures * unknowns.is_free)
    corrections = _carried(start.corrections, market, elapsed)
    if not objective.furthest_expiry(point, corrections) < FURTHEST_EXPIRY:
        return None
    objective.corrections = corrections
    return point


def _carried(corrections: Floats, market: Market, elapsed: float) -> Floats:
    """The earlier fit's corrections, carried by moneyness. A new expiry has none until the real pricer has seen it."""
    (kinds, years, moneyness), forwards = _labels(market)
    old_kinds, old_years, old_moneyness, errors = corrections
    carried, firsts = np.zeros(len(years)), np.flatnonzero(np.diff(kinds) + np.abs(np.diff(years))) + 1
    for rows in np.split(np.arange(len(years)), firsts):
        same = (old_kinds == kinds[rows[0]]) & (np.abs(old_years - elapsed - years[rows[0]]) < SECOND)
        if same.any():
            carried[rows] = np.interp(moneyness[rows], old_moneyness[same], errors[same])
    return np.asarray(carried * forwards)


def _labels(market: Market) -> tuple[Floats, Floats]:
    """The kind, expiry and moneyness of each of the objective's prices, and their forwards."""
    series = [
        *((SPX_OPTION, each.years, each.strikes / each.forward, each.forward) for each in market.spx),
        *((VIX_OPTION, each.years, each.strikes / each.forward, each.forward) for each in market.vix),
        *((VIX_LEVEL, years, np.ones(1), 1.0) for years in (0.0, *(each.years for each in market.futures))),
    ]
    table = np.hstack([np.broadcast_arrays(*each) for each in series])
    return table[:3], table[3]
