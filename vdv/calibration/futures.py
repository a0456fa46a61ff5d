"""The VIX futures curve: its main expiries, the futures that are out of line, and the mean level θ_t it implies."""

from datetime import date

import numpy as np

from vdv.arrays import Floats
from vdv.market import calendar
from vdv.market.market import Future, Market
from vdv.model.units import DAY

LAST_DAYS = 3 * DAY
STEEP_YEARS, FAR_YEARS = 20 * DAY, 75 * DAY
"""Futures within STEEP_YEARS are too steep to compare with. Within FAR_YEARS, an event may well explain a kink."""
MOST_KINK, FEWEST_FUTURES = 0.06, 4
DECEMBER, DECEMBER_DIP = 12, 0.02
"""December's future covers the holidays, so it usually lies about this share under the curve."""


def bootstrap_mean_levels(times: Floats, prices: Floats, *, speed: float) -> Floats:
    """The level θ on each gap between `times` under which E[X] passes through `prices`. The first of them is spot.

    Over a gap the mean relaxes toward θ at rate `speed` (k, a year), so the two prices at its ends fix θ.
    Zaugg & Grzelak (2026), "The future curve".
    """
    return np.asarray(prices[:-1] - np.diff(prices) / np.expm1(-speed * np.diff(times)))


def main_expiries(market: Market) -> set[date]:
    """The main VIX expiries: the monthlies, except one in its last three days.

    If no such expiry has options and others do, every expiry is returned. The others are usually left out because they
    have wide quotes, and lie so close to spot that a few minutes between two prices makes a steep curve.
    """
    roots = {quotes.expiry: quotes.root for quotes in market.vix}
    main = {
        future.expiry
        for future in market.futures
        if future.years >= LAST_DAYS and roots.get(future.expiry, _root_by_calendar(future.expiry)) == "VIX"
    }
    return main if not roots or main & roots.keys() else {future.expiry for future in market.futures}


def kinked_futures(market: Market) -> dict[date, float]:
    """The far futures that are out of line with their neighbours, as {expiry: the price that the neighbours suggest}.

    A wrong future makes its neighbours look wrong too. So the future whose removal leaves the straightest curve is
    taken out first, and the rest are judged without it.
    """
    main, kinked = main_expiries(market), {}
    curve = [future for future in market.futures if future.expiry in main and future.years > STEEP_YEARS]
    while len(curve) >= FEWEST_FUTURES and _kinks(curve).max() > MOST_KINK:
        worst = min(range(len(curve)), key=lambda i: np.sum(_kinks(curve[:i] + curve[i + 1 :]) ** 2))
        future = curve.pop(worst)
        suggested = float(np.interp(future.years, *np.array([(each.years, each.price) for each in curve]).T))
        if future.years > FAR_YEARS:
            kinked[future.expiry] = suggested
    return kinked


def trusted_futures(market: Market) -> list[Future]:
    """The futures at the main expiries that are not out of line, or all the futures if that leaves none."""
    trusted = main_expiries(market) - kinked_futures(market).keys()
    return [future for future in market.futures if future.expiry in trusted] or list(market.futures)


def _kinks(curve: list[Future]) -> Floats:
    """The kink at each future but the first: its distance from a straight line, as a share of its price.

    The line, in log price against log time, joins the future's neighbours. For the last future it runs through the two
    before it.
    """
    times, logs = np.array(
        [
            (np.log(future.years), np.log(future.price) + DECEMBER_DIP * (future.expiry.month == DECEMBER))
            for future in curve
        ]
    ).T
    gaps = np.diff(times)
    bends = np.abs(np.diff(np.diff(logs) / gaps))
    return np.asarray(np.r_[bends * gaps[:-1] * gaps[1:] / (gaps[:-1] + gaps[1:]), bends[-1] * gaps[-1]])


def _root_by_calendar(expiry: date) -> str:
    return "VIX" if expiry == calendar.vix_monthly_expiry(expiry.year, expiry.month) else "VIXW"
