"""Which VIX expiries carry the market, and which are thin."""

from datetime import date

from vdv.market import calendar
from vdv.market.market import Market
from vdv.model.units import DAY

LAST_DAYS = 3 * DAY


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


def _root_by_calendar(expiry: date) -> str:
    return "VIX" if expiry == calendar.vix_monthly_expiry(expiry.year, expiry.month) else "VIXW"
