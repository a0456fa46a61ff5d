"""New York's trading days, and the dates on which the standard contracts expire."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from vdv.errors import InstrumentError

NEW_YORK = ZoneInfo("America/New_York")
OPEN = time(9, 30)
CLOSE = time(16, 0)
FIRST_DAY = date(1990, 1, 1)
LAST_DAY = date(datetime.now(NEW_YORK).year + 20, 12, 31)
DAY = timedelta(days=1)
FRIDAY = 4


@dataclass(frozen=True)
class _Exchange:
    holidays: frozenset[date]
    early_closes: dict[date, time]


@cache
def _exchange() -> _Exchange:
    # Imported here because it loads pandas, which a command such as `vdv --help` should not wait for.
    from exchange_calendars.exchange_calendar_xnys import XNYSExchangeCalendar

    # The stock exchange's calendar, since it sets the index's prints. The Cboe ones lack the early closes.
    # Only its rules are read: its constructor would work out the holidays to 2200, and the times of every session.
    nyse = object.__new__(XNYSExchangeCalendar)
    span = FIRST_DAY.isoformat(), LAST_DAY.isoformat()
    holidays = frozenset(day.date() for day in (*nyse.regular_holidays.holidays(*span), *nyse.adhoc_holidays))
    closes = [*((close, rules.holidays(*span)) for close, rules in nyse.special_closes), *nyse.special_closes_adhoc]
    early_closes = {day.date(): close for close, days in closes for day in days}
    return _Exchange(holidays, {day: close for day, close in early_closes.items() if day not in holidays})


def is_trading_day(day: date) -> bool:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise InstrumentError(f"{day} is outside the calendar, which runs from {FIRST_DAY} to {LAST_DAY}")
    return day.weekday() <= FRIDAY and day not in _exchange().holidays


def preceding(day: date) -> date:
    """Return `day` if it is a trading day, or else the last one before it."""
    while not is_trading_day(day):
        day -= DAY
    return day


def following(day: date) -> date:
    """Return `day` if it is a trading day, or else the first one after it."""
    while not is_trading_day(day):
        day += DAY
    return day


def opening_time(day: date) -> datetime:
    return datetime.combine(day, OPEN, NEW_YORK)


def closing_time(day: date) -> datetime:
    """16:00 in New York, or 13:00 on a half day."""
    return datetime.combine(day, _exchange().early_closes.get(day, CLOSE), NEW_YORK)


def is_open(moment: datetime) -> bool:
    day = moment.astimezone(NEW_YORK).date()
    return is_trading_day(day) and opening_time(day) <= moment < closing_time(day)


def third_friday(year: int, month: int) -> date:
    earliest = date(year, month, 15)
    return earliest + (FRIDAY - earliest.weekday()) % 7 * DAY


def spx_monthly_expiry(year: int, month: int) -> date:
    """The third Friday, or the trading day before it if that is a holiday."""
    return preceding(third_friday(year, month))


def spx_weekly_expiry(scheduled: date) -> date:
    """An SPX weekly's expiry: the `scheduled` day, but a Monday holiday moves forward and any other holiday back."""
    return following(scheduled) if scheduled.weekday() == 0 else preceding(scheduled)


def vix_monthly_expiry(year: int, month: int) -> date:
    """The Wednesday 30 days before the next month's third Friday."""
    return vix_weekly_expiry(third_friday(year + month // 12, month % 12 + 1) - 30 * DAY)


def vix_weekly_expiry(wednesday: date) -> date:
    """A VIX expiry: that Wednesday, or the trading day before if it or the Friday 30 days later is a holiday."""
    is_regular = is_trading_day(wednesday) and is_trading_day(wednesday + 30 * DAY)
    return wednesday if is_regular else preceding(wednesday - DAY)
