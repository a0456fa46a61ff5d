"""The expiries that Cboe could have listed under each root."""

from datetime import date
from functools import lru_cache

from vdv.market import calendar
from vdv.market.calendar import DAY
from vdv.market.contracts import is_standard_saturday, underlying

# When SPXW began to list each day of the week, from Monday. Fridays and the ends of months came before any of them.
_WEEKLIES_SINCE = (date(2016, 8, 15), date(2022, 4, 18), date(2016, 2, 23), date(2022, 5, 11), calendar.FIRST_DAY)
_WEDNESDAY = 2


@lru_cache(maxsize=16_384)
def could_list(root: str, expiry: date) -> bool:
    """Whether the date is in the root's cycle. The exchange lists each such expiry only some way ahead."""
    if not _is_in_calendar(expiry):
        return False
    if root == "VIX":
        return expiry == calendar.vix_monthly_expiry(expiry.year, expiry.month)
    if root == "VIXW":
        return expiry == calendar.vix_weekly_expiry(expiry + (_WEDNESDAY - expiry.weekday()) * DAY)
    is_monthly = is_standard_saturday(expiry) or expiry == calendar.spx_monthly_expiry(expiry.year, expiry.month)
    if root == "SPX":
        return is_monthly
    ends_month = calendar.is_trading_day(expiry) and calendar.following(expiry + DAY).month != expiry.month
    if root in ("SPXPM", "SPXQ"):
        return (ends_month and expiry.month % 3 == 0) or (is_monthly and root == "SPXPM")
    monday = expiry - expiry.weekday() * DAY
    scheduled = (monday + weekday * DAY for weekday, since in enumerate(_WEEKLIES_SINCE) if expiry >= since)
    return ends_month or expiry in map(calendar.spx_weekly_expiry, scheduled)


def expiry_after(root: str, last_trading_day: date) -> date | None:
    """The expiry of the root's AM-settled contract that last trades on this day.

    None if there is no such contract, or if the day could itself be one of the root's expiries.
    """
    cycle = "VIXW" if underlying(root) == "VIX" else root
    if cycle not in ("SPX", "VIXW") or not _is_session(last_trading_day) or could_list(cycle, last_trading_day):
        return None
    expiry = calendar.following(last_trading_day + DAY)
    return expiry if could_list(cycle, expiry) else None


@lru_cache(maxsize=16_384)
def listing_doubt(root: str, expiry: date, *, is_future: bool = False) -> str | None:
    """A warning if `expiry` is a trading day that the root does not list, or else None.

    Weekly VIX futures have no root of their own, so with `is_future` VIX may have VIXW's dates.
    """
    if not _is_session(expiry) or could_list("VIXW" if is_future and root == "VIX" else root, expiry):
        return None
    doubt = f"{root} lists no expiry on {expiry}"
    weekly = f"{underlying(root)}W"
    hints = [f"{meant} if that is its last trading day"] if (meant := expiry_after(root, expiry)) else []
    if could_list(weekly, expiry):
        hints.append(f"{weekly}, which settles {'alike' if weekly == 'VIXW' else 'on the close'}")
    return f"{doubt} (did you mean {', or '.join(hints)}?)" if hints else doubt


def _is_session(day: date) -> bool:
    return _is_in_calendar(day) and calendar.is_trading_day(day)


def _is_in_calendar(day: date) -> bool:
    """Whether the calendar covers this day, and the days around it that a listing rule looks at."""
    return calendar.FIRST_DAY + 14 * DAY < day < calendar.LAST_DAY - 60 * DAY
