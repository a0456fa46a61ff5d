"""The valuation time, from the ways in which people write it."""

from contextlib import suppress
from datetime import date, datetime, timedelta, timezone

from vdv.errors import InstrumentError
from vdv.market import calendar

# The index closes at 16:00 and its options at 16:15, so files this far apart are still of one moment.
SAME_MOMENT = timedelta(minutes=15)
# Two downloads this close together saw the same state of Cboe's site.
SAME_VISIT = timedelta(hours=1)


def valuation_time(written: datetime | date | str) -> tuple[datetime, tuple[str, ...]]:
    """The moment on New York's clock, and a warning for whatever had to be assumed. Raises ValueError.

    A date alone means that day's close, and a time without an offset means New York.
    """
    moment = _parse(written) if isinstance(written, str) else written
    day = moment.date() if isinstance(moment, datetime) else moment
    try:
        is_trading_day = calendar.is_trading_day(day)
    except InstrumentError as error:
        raise ValueError(str(error)) from None

    if not isinstance(moment, datetime):
        if not is_trading_day:
            raise ValueError(f"{day} is not a trading day, so it has no close; give the time of the quotes")
        moment = close_of(day)
        return moment, (f"as_of gives no time, so it is taken as that day's close, {moment.isoformat()}",)
    if moment.utcoffset() is None:
        moment = in_new_york(moment)
        return moment, (f"as_of gives no UTC offset, so it is taken as New York time, {moment.isoformat()}",)
    return in_new_york(moment), ()


def is_same_day(first: datetime, second: datetime) -> bool:
    """Whether two New York times are of one trading day. The overnight session runs through midnight."""
    return first.date() == second.date() or abs(second - first) <= SAME_VISIT


def _parse(text: str) -> datetime | date:
    for kind in (date, datetime):
        with suppress(ValueError):
            return kind.fromisoformat(text.strip().upper())
    raise ValueError(f"{text[:40]!r} is not an ISO 8601 time such as 2024-03-01T16:00:00-05:00")


def in_new_york(moment: datetime) -> datetime:
    """The moment in New York time, at a fixed UTC offset so that arithmetic is exact. No zone means New York."""
    local = moment.astimezone(calendar.NEW_YORK) if moment.tzinfo else moment.replace(tzinfo=calendar.NEW_YORK)
    return local.astimezone(timezone(local.utcoffset() or timedelta()))


def close_of(day: date) -> datetime:
    return in_new_york(calendar.closing_time(day))


def last_close(moment: datetime) -> datetime:
    close = close_of(calendar.preceding(moment.date()))
    return close if close <= moment else close_of(calendar.preceding(moment.date() - calendar.DAY))
