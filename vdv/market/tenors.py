"""Tenors such as 3M, as dates."""

import re
from calendar import monthrange
from datetime import date, datetime
from functools import lru_cache
from typing import TypeGuard

from vdv.errors import InstrumentError
from vdv.market import calendar
from vdv.market.contracts import settlement_time, underlying

_TENOR = re.compile(r"\s*(\d{1,4}) ?([DWMY])\s*", re.ASCII | re.IGNORECASE)
_DAYS, _MONTHS = {"D": 1, "W": 7}, {"M": 1, "Y": 12}


def is_tenor(written: object) -> TypeGuard[str]:
    return type(written) is str and not written[-1:].isdigit() and _TENOR.fullmatch(written) is not None


def months_later(day: date, months: int) -> date:
    """The same day of a later month, or that month's last."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def trading_day_after(tenor: str, now: datetime) -> date:
    """The day that is a tenor from today in New York, or the next one that has a close still to come."""
    match, today = _TENOR.fullmatch(tenor), now.astimezone(calendar.NEW_YORK).date()
    assert match is not None
    count, unit = int(match[1]), match[2].upper()
    if count * _MONTHS.get(unit, 0) > 12 * (calendar.LAST_DAY.year - today.year - 1):
        raise InstrumentError(f"the tenor {tenor.strip()} is past the end of the calendar")
    day = today + count * _DAYS[unit] * calendar.DAY if unit in _DAYS else months_later(today, count * _MONTHS[unit])
    day = calendar.following(day)
    return day if calendar.closing_time(day) > now else calendar.following(day + calendar.DAY)


@lru_cache(maxsize=4096)
def series_at(root: str, tenor: str, now: datetime) -> tuple[str, date]:
    """The root and expiry that a tenor means: for SPX that day's close, and for VIX the nearest live monthly."""
    day = trading_day_after(tenor, now)
    if underlying(root) == "SPX":
        return "SPXW", day
    months = (months_later(day, offset) for offset in (-1, 0, 1))
    expiries = (calendar.vix_monthly_expiry(each.year, each.month) for each in months)
    return "VIX", min((each for each in expiries if settlement_time("VIX", each) > now), key=lambda x: abs(x - day))
