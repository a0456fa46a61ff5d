"""Where a joint fit starts: from the at-the-money vols, or from an earlier fit with other expiries and strikes."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from vdv import black
from vdv.arrays import Floats, Ints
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
"""The length of a trading session. An earlier fit can be resumed only within this time."""
NEAR_TIME = timedelta(minutes=30)
NEAR, FURTHEST = 8.0, 15.0
"""Limits on the worst expiry's error at a warm start, in half-spreads.

Up to NEAR, a start no older than NEAR_TIME is used as it is. Beyond FURTHEST the fit is not resumed, since it would
treat that expiry's quotes as outliers.
"""
SPX_OPTION, VIX_OPTION, VIX_LEVEL = range(3)


class Resumed(NamedTuple):
    """An earlier fit's parameters. Unless the market `is_near` where it was, the forward variances are rescaled."""

    point: Floats
    is_near: bool


def first_point(objective: Objective, departures: Floats) -> Floats:
    slices, unknowns = objective.market.spx, objective.unknowns
    # Neighbouring expiries can be hours apart, so their difference in variance is noisy, and may be negative.
    ticks = unknowns.clock(np.array([0, *(quotes.years for quotes in slices)]))
    totals = SKEW_PREMIUM * np.array([0, *(quotes.deviation**2 for quotes in slices)])
    means = totals[1:] / ticks[1:]
    logs = np.log(np.clip(np.diff(totals) / np.diff(ticks), means / 3, 3 * means))
    levels = np.exp(np.convolve(np.pad(logs, 1, mode="edge"), [0.25, 0.5, 0.25], mode="valid"))
    return _at_the_money(objective, levels[_next_expiries(objective)], departures, objective.corrections)


def _at_the_money(objective: Objective, variances: Floats, departures: Floats, corrections: Floats) -> Floats:
    """The parameter vector with `variances` rescaled, between each two expiries, to match the at-the-money vols."""
    unknowns, years = objective.unknowns, np.array([0, *(quotes.years for quotes in objective.market.spx)])
    lengths, gaps = np.diff(unknowns.clock(unknowns.edges)), _next_expiries(objective)
    for _ in range(ROUNDS):
        point = unknowns.point(forward_variances=variances, departures=departures)
        totals = np.interp(years, unknowns.edges, np.r_[0, np.cumsum(variances * lengths)])
        wanted = totals * np.r_[1, _variance_ratios(objective, point, corrections)]
        variances = variances * np.clip(np.diff(wanted) / np.diff(totals), 1 / MOST_RESCALING, MOST_RESCALING)[gaps]
    return unknowns.point(forward_variances=variances, departures=departures)


def _next_expiries(objective: Objective) -> Ints:
    """For each time cell, the index of the first SPX expiry after the cell's start, or else of the last expiry."""
    years = [quotes.years for quotes in objective.market.spx]
    return np.minimum(np.searchsorted(years, objective.unknowns.edges[:-1], side="right"), len(years) - 1)


def _variance_ratios(objective: Objective, point: Floats, corrections: Floats) -> Floats:
    """For each expiry, the market's variance over the model's: the median of the strikes nearest the money."""
    slices = objective.market.spx
    values = objective.spx.values(objective.unknowns.factor(point))
    values += corrections[: len(values)]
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
    """A warm start's departures from the prior, [tenor, coefficient].

    On a new day the first week's events have moved, so its tenors all take the departures at seven days.
    """
    tenors = np.arange(len(start.departures))
    first = 0 if abs(as_of - start.as_of) <= RECENT else min(int(np.searchsorted(TENORS, 7 * DAY)), len(tenors) - 1)
    return start.departures[np.maximum(tenors, first)]


def resume(objective: Objective, start: WarmStart) -> Resumed | None:
    """The earlier fit's parameters as a starting point, or None if that fit is too old or the market has moved too far.

    On success, `objective` also takes the earlier fit's price corrections.
    """
    market, unknowns = objective.market, objective.unknowns
    if abs(market.as_of - start.as_of) > RECENT:
        return None
    elapsed, (starts, variances) = years_between(start.as_of, market.as_of), start.forward_variances
    cells = np.searchsorted(starts[1:], (unknowns.edges[:-1] + unknowns.edges[1:]) / 2 + elapsed)
    departures, corrections = start.departures * unknowns.is_free, _carried(start.corrections, market, elapsed)
    point = unknowns.point(forward_variances=variances[cells], departures=departures)
    is_near = abs(market.as_of - start.as_of) <= NEAR_TIME and objective.furthest_expiry(point, corrections) < NEAR
    if not is_near:
        point = _at_the_money(objective, variances[cells], departures, corrections)
        if not objective.furthest_expiry(point, corrections) < FURTHEST:
            return None
    objective.corrections = corrections
    return Resumed(point, is_near)


def _carried(corrections: Floats, market: Market, elapsed: float) -> Floats:
    """The earlier fit's price corrections, interpolated in moneyness onto this market's quotes.

    A new expiry has none until the full pricer has priced it.
    """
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
