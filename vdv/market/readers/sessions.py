"""From the time on a file to the time of its quotes, by the hours in which Cboe trades SPX and VIX options."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from vdv.arrays import Bools
from vdv.market import calendar
from vdv.market.problems import refusal
from vdv.market.valuation_time import SAME_MOMENT, close_of, in_new_york, last_close

# The options trade this long after the index closes.
LATE_TRADING = timedelta(minutes=15)
# From this day they trade on in the Curb session, to this hour, but not after an early close.
FIRST_CURB, CURB_END = date(2022, 4, 25), time(17)
# The first day of each overnight timetable, and its start: at 03:00, and later at 20:15 the evening before.
OVERNIGHT_STARTS = ((date(2021, 11, 22), timedelta(hours=-3, minutes=-45)), (date(2015, 3, 2), timedelta(hours=3)))
MOST_NAMED = 15


@dataclass(frozen=True)
class Timing:
    """When a file's quotes were live, and `source` says how that is known. With no `moment`, it says why not.

    `after_hours` is the time on a file that was taken outside the regular session. `is_vague` marks a file that gives
    only its day, and takes its hour from the others. `doubt` is a warning about how the stamps were read.
    """

    moment: datetime | None
    source: str
    is_assumed: bool = False
    is_vague: bool = False
    after_hours: datetime | None = None
    doubt: str | None = None

    @property
    def is_live_overnight(self) -> bool:
        return self.after_hours is not None and self.moment == self.after_hours


def timing_of(stamp: date, *, first_expiry: date | None = None) -> Timing:
    """A stamp with no zone is New York's, and a date alone is that day's close."""
    day = stamp.date() if isinstance(stamp, datetime) else stamp
    if not calendar.FIRST_DAY + timedelta(weeks=1) < day < calendar.LAST_DAY - timedelta(weeks=1):
        return Timing(None, f"its date, {day}, is outside the calendar")
    if not isinstance(stamp, datetime):
        if calendar.is_trading_day(day):
            return Timing(close_of(day), f"the file is dated {day}, so it is valued at that day's close")
        source = f"the file is dated {day}, a day with no trading, so it is valued at the last close"
        return Timing(close_of(calendar.preceding(day)), source, is_assumed=True)

    moment = in_new_york(stamp)
    taken, day = f"the file was taken on {moment:%a %Y-%m-%d at %H:%M} New York time", moment.date()
    if calendar.is_trading_day(day) and calendar.opening_time(day) <= moment <= close_of(day) + LATE_TRADING:
        return Timing(moment, taken)
    close = last_close(moment)
    if day >= FIRST_CURB and (close.date(), close.time()) == (day, calendar.CLOSE) and moment.time() <= CURB_END:
        return Timing(moment, f"{taken}, in the Curb session")
    if not _is_overnight(moment, close):
        source = f"{taken}, with the regular session over, so it is valued at the last close"
        return Timing(close, source, is_assumed=True, after_hours=moment)
    if first_expiry is not None and first_expiry <= close.date():
        source = f"{taken} but still lists the last session's expired series, so it is valued at the last close"
        return Timing(close, source, is_assumed=True, after_hours=moment)
    source = f"{taken}, in the overnight session, so its quotes are taken as live and its spot as stale"
    return Timing(moment, source, is_assumed=True, after_hours=moment)


def wanted_times(moments: Sequence[datetime], as_of: datetime | None, *, has_repeats: bool) -> Bools:
    """The times up to a quarter of an hour before `as_of`; or its whole day, if that holds each contract once."""
    held = sorted(set(moments))
    days = {moment.date(): moment for moment in held}
    is_daily = len(days) > 1 and all(days[moment.date()] - moment <= SAME_MOMENT for moment in held)
    names = list(map(str, days)) if is_daily else [f"{moment:%Y-%m-%dT%H:%M:%S}".removesuffix(":00") for moment in held]
    holds = f"{len(names):,} times ({', '.join(names) if len(names) <= MOST_NAMED else f'{names[0]} to {names[-1]}'})"
    if as_of is None:
        raise refusal("as_of", f"the file holds {holds}; pass as_of to choose one, such as as_of={names[-1]}")
    if is_daily or not has_repeats:
        wanted = np.array([moment.date() == as_of.date() for moment in moments])
    else:
        wanted = np.array([timedelta() <= as_of - moment <= SAME_MOMENT for moment in moments])
    if not wanted.any():
        raise refusal("as_of", f"the file has no quotes at {as_of:%Y-%m-%dT%H:%M} New York time; it holds {holds}")
    return wanted


def _is_overnight(moment: datetime, close: datetime) -> bool:
    session = calendar.following(close.date() + calendar.DAY)
    start = next((start for first_day, start in OVERNIGHT_STARTS if session >= first_day), None)
    return start is not None and moment >= datetime.combine(session, time(), calendar.NEW_YORK) + start
