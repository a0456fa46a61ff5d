"""The VIX futures curve: which expiries carry the market, which futures are out of line, and θ_t from them."""

from datetime import date

import numpy as np

from vdv.arrays import Floats
from vdv.market import calendar
from vdv.market.market import Future, Market
from vdv.model.units import DAY

LAST_DAYS = 3 * DAY
STEEP_YEARS, FAR_YEARS = 20 * DAY, 75 * DAY
"""Before the first, the curve is too steep to compare with. Before the second, an event may well put a kink in it."""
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
    """The monthly VIX expiries, but for one in its last days. Where those have no options and others do, all.

    The rest have wide quotes, and lie so close to spot that a few minutes between two prices is a steep curve.
    """
    roots = {quotes.expiry: quotes.root for quotes in market.vix}
    main = {
        future.expiry
        for future in market.futures
        if future.years >= LAST_DAYS and roots.get(future.expiry, _root_by_calendar(future.expiry)) == "VIX"
    }
    return main if not roots or main & roots.keys() else {future.expiry for future in market.futures}


def kinked_futures(market: Market) -> dict[date, float]:
    """Far futures that are off their neighbours' curve, each with the level that those suggest.

    A wrong future throws its neighbours off too. So the one that leaves the straightest curve goes first, and the
    rest are judged without it.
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
    """The main futures that are not kinked, or else all that there are."""
    trusted = main_expiries(market) - kinked_futures(market).keys()
    return [future for future in market.futures if future.expiry in trusted] or list(market.futures)


def _kinks(curve: list[Future]) -> Floats:
    """How far each inner future is from the line between its neighbours, and the last from the line through the two
    before it, as shares."""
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
