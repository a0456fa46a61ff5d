"""From the times in a file to the time of its quotes, by the hours in which Cboe trades SPX and VIX options."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from vdv.arrays import Bools, Floats, Ints
from vdv.errors import SnapshotError
from vdv.market import calendar
from vdv.market.problems import refusal
from vdv.market.readers import dates, numbers
from vdv.market.readers.reading import Request, Timing
from vdv.market.readers.table import Clock, Column, Table
from vdv.market.valuation_time import SAME_MOMENT, close_of, in_new_york, is_same_day, last_close

# The options trade this long after the index closes.
LATE_TRADING = timedelta(minutes=15)
# From this day they trade on in the Curb session, to this hour, but not after an early close.
FIRST_CURB, CURB_END = date(2022, 4, 25), time(17)
# The first day of each overnight timetable, and its start: at 03:00, and later at 20:15 the evening before.
OVERNIGHT_STARTS = ((date(2021, 11, 22), timedelta(hours=-3, minutes=-45)), (date(2015, 3, 2), timedelta(hours=3)))
MOST_NAMED = 15
# Beyond this many different times, their fractions of a second are dropped, and then their seconds.
MOST_STAMPS = 200
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+\d+")
UNDATED = Timing(None, "the file does not give the time of its quotes")


def timing_of(stamp: date, *, first_expiry: date | None = None) -> Timing:
    """The valuation time for a file's timestamp. With no zone it is New York time; a date alone is that day's close."""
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
    """A mask of the `moments` up to 15 minutes before `as_of`, or on its day for daily or unrepeated quotes."""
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


def choose_time(table: Table, request: Request, keys: Ints, expiries: NDArray[np.datetime64]) -> tuple[Timing, Bools]:
    """The table's quote time, and a mask of the rows of that time. `keys` identify each row's contract.

    Unrepeated rows within 15 minutes, or stamped with their last change however far apart, take the latest time.
    """
    everything, first_expiry = np.ones(len(table), dtype=bool), expiries.min().item()
    column, is_last_change = _stamp_column(table), table.clock.is_last_change
    if column is None:
        return UNDATED, everything
    codes, as_of = column.distinct[1], request.moment
    try:
        stamps = _read_stamps(table, column, as_of, first_expiry=first_expiry)
    except SnapshotError as error:
        if not _is_latest(keys, codes).all():
            raise
        cause = f"{error.problems[0].location}: {error.problems[0].message}"
        return Timing(None, f"its time cannot be read ({cause})"), everything
    days = np.array([dates.day_of(stamp) for stamp in stamps], dtype="datetime64[D]")
    if np.ptp(days) and (days[codes] == expiries).all():
        return UNDATED, everything  # A column named `date` may be the expiry.

    zone, doubt = _zone(column, stamps[0], table.clock)
    stamps = [each.replace(tzinfo=each.tzinfo or zone) if isinstance(each, datetime) else each for each in stamps]
    # A quote that changed overnight was live then, whatever else is listed.
    timings = [timing_of(stamp, first_expiry=None if is_last_change else first_expiry) for stamp in stamps]
    moments = []
    for stamp, timing in zip(stamps, timings, strict=True):
        if timing.moment is None:
            return timing, everything
        # A series of times that runs past the close is not folded onto it.
        moment = in_new_york(stamp) if isinstance(stamp, datetime) else timing.moment
        moments.append(moment if moment.date() == timing.moment.date() else timing.moment)
    seconds = np.array([moment.timestamp() for moment in moments])[codes]

    kept, has_repeats = everything, bool(np.ptp(seconds)) and not _is_latest(keys, seconds).all()
    if is_last_change and not has_repeats:
        latest = max(moments)
        is_earlier = np.array([not is_same_day(moment, latest) for moment in moments])[codes]
        if earlier := np.count_nonzero(is_earlier & ~column.is_missing):
            doubt = f"{earlier:,} quotes last changed before {latest.date()}, so they may be stale"
    elif has_repeats or np.ptp(seconds) > SAME_MOMENT.total_seconds():
        kept = wanted_times(moments, as_of, has_repeats=has_repeats)[codes]
        seconds = np.where(kept, seconds, -np.inf)
        kept &= _is_latest(keys, seconds)
        if not has_repeats and not kept.all():
            doubt = f"{np.count_nonzero(~kept):,} rows that {column.name[:40]} dates on other days are left out"
    timing = timings[codes[seconds.argmax()]]
    return (replace(timing, doubt=doubt) if doubt else timing), kept


def _zone(column: Column, stamp: date, clock: Clock) -> tuple[tzinfo | None, str | None]:
    """The time zone of stamps that name none, and a warning if it had to be assumed."""
    if re.search("utc|gmt", column.name, re.IGNORECASE):
        return UTC, None
    if isinstance(stamp, datetime) and stamp.tzinfo is None and clock.zone is None:
        return None, f"the column {column.name[:40]} names no time zone, so it is taken as New York's"
    is_count = getattr(stamp, "tzinfo", None) and column[0].isdecimal() and not clock.is_last_change
    return clock.zone, f"the column {column.name[:40]} is taken to count from 1970 in UTC" if is_count else None


def _is_latest(keys: Ints, times: Ints | Floats) -> Bools:
    """For each row, whether no other row of the same contract has a later time."""
    return np.asarray(times == pd.Series(times).groupby(keys).transform("max"))


def _stamp_column(table: Table) -> Column | None:
    """The table's column of timestamps, or else its dates, joined to its times of day if it has any. Else None."""
    if table.clock.is_last_change:  # A quote that was never made has the time 0.
        blanked = [each.rewritten(lambda text: text if text.strip("0.") else "") for each in table.all("date")]
        table = table.with_roles(date=blanked)
    columns = [column for column in table.all("date") if _clock(column[0]) is None or dates.readings(column[0])]
    for column in columns:
        if any(isinstance(each, datetime) for text in column.sample(5) for each in dates.readings(text).values()):
            return _coarsened(column)
    days = next((column for column in columns if dates.readings(column[0])), next(iter(columns), table.get("date")))
    clocks = table.get("time", lambda column: _clock(column[0]))
    if days is None or clocks is None or clocks is days:
        return days
    clock_cells = clocks.rewritten(lambda text: _clock(text) or text).cells
    joined = pc.binary_join_element_wise(days.rewritten(_without_midnight).cells, clock_cells, " ")
    return _coarsened(replace(days, name=f"{days.name} and {clocks.name}", cells=joined))


def _read_stamps(table: Table, column: Column, as_of: datetime | None, *, first_expiry: date) -> list[date]:
    """The timestamp of each distinct value in the column. Raises SnapshotError for an invalid or ambiguous one."""

    def is_plausible(moment: date) -> bool:
        day = dates.day_of(moment)
        return day <= first_expiry + timedelta(days=4) and day.weekday() <= calendar.FRIDAY

    if table.clock.is_last_change:
        column.refuse(column.map(_ROUNDED.fullmatch, bool), "was rounded by a spreadsheet")
    stamps = dates.column_dates(table, column, as_of, plausible=is_plausible)
    written = list(dict.fromkeys(filter(None, stamps)))
    if len(written) > 1 and not table.clock.is_last_change:
        column.refuse(column.is_missing, "is no time")
    return [stamp or written[0] for stamp in stamps]


def last_trade(table: Table) -> datetime | None:
    """The table's latest trade time, a lower bound on its quotes' time, or None. Only ISO times count: they sort."""
    if column := table.get("last_trade"):
        latest = pc.max(column.cells.filter(pc.match_like(column.cells, "20__-__-__%"))).as_py()
        if isinstance(moment := dates.readings(latest or "").get("ymd"), datetime):
            return in_new_york(moment)
    return None


def _coarsened(column: Column) -> Column:
    for pattern in (r"^(1\d{9})(?:\d{3})+$", r"(:\d\d:\d\d)[.,]\d+", r"(\d:\d\d):\d\d"):
        if len(column.cells[: 10 * MOST_STAMPS].unique()) > MOST_STAMPS:
            column = replace(column, cells=pc.replace_substring_regex(column.cells, pattern, r"\1", max_replacements=1))
    return column


def _without_midnight(text: str) -> str:
    found = set(dates.readings(text).values())
    return str(found.pop()) if len(found) == 1 else text


def _clock(text: str) -> str | None:
    """A time of day as text, from H:MM, HHMM, HHMMSS, milliseconds or a spreadsheet's fraction of a day. Else None."""
    if re.match(r"\d\d?:\d\d", text):
        return text
    if compact := re.fullmatch(r"(\d\d?)([0-5]\d)([0-5]\d)?", text):
        return ":".join(compact.groups("00")) if int(compact[1]) < 24 else None
    for number in numbers.readings(text):
        if 0 < number < 1 or 1e6 < number < 8.64e7:
            return str(timedelta(seconds=round(number * 86_400) if number < 1 else number // 1000))
    return None
