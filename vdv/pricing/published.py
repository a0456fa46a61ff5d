"""The published levels of SPX and VIX, beside the model's own.

A snapshot's spots are of another minute than its options, so the model's differ a little. Contracts settle on the
published levels, so that gap fades. VIX also has a gap that comes back each week: Cboe interpolates between two
Fridays' options as if a weekend were as volatile as any other day. That is worth nearly half a point on a Friday,
and nothing at a settlement, when the 30 days end on an expiry.
"""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import count

from vdv.market import calendar
from vdv.market.contracts import years_between
from vdv.model.units import POINTS, WINDOW
from vdv.pricing.pricer import Pricer
from vdv.pricing.state import State

WEDNESDAY, WEEK = 2, timedelta(weeks=1)


@dataclass(frozen=True)
class Spots:
    spx: float
    vix: float


def state_at(pricer: Pricer, time: datetime, *, snapshot: Spots, live: Spots) -> State:
    """The model's state at `time`, if the published levels are then `live`."""
    as_of, basis = pricer.context.as_of, snapshot.spx / float(pricer.context.spx_forwards.values[0])
    scale, shift = live.spx / snapshot.spx, live.vix - snapshot.vix
    if time == as_of:
        return State(pricer, time, scale, shift, basis, basis)
    faded, first_gap = _faded(as_of, time), _weekly_gap(pricer, as_of)
    unexplained = snapshot.vix - POINTS * pricer.model.vix.spot - first_gap
    shift += faded * unexplained + first_gap - _weekly_gap(pricer, time)
    return State(pricer, time, scale * basis**faded, shift, basis ** (1 - faded), basis)


def _faded(as_of: datetime, time: datetime) -> float:
    """A weight from 0 at the snapshot to 1 at the next open or close, the first moment that anything can settle."""
    return min(years_between(as_of, time) / years_between(as_of, _next_bell(as_of)), 1.0)


@lru_cache(maxsize=64)
def _next_bell(time: datetime) -> datetime:
    days = filter(calendar.is_trading_day, (_day(time) + timedelta(days=offset) for offset in count()))
    bells = (bell(day) for day in days for bell in (calendar.opening_time, calendar.closing_time))
    return next(bell for bell in bells if bell > time)


def _weekly_gap(pricer: Pricer, time: datetime) -> float:
    """Cboe's VIX less the model's, in index points, on the calibration's own forward variances."""
    as_of = pricer.context.as_of
    now, (before, after) = years_between(as_of, time), (years_between(as_of, each) for each in _settlements(time))
    times = (now, now + WINDOW, before + WINDOW, after + WINDOW)
    gone, whole, earlier, later = pricer.log_contract(times).tolist()
    interpolated = earlier + (later - earlier) * (now - before) / (after - before)
    return POINTS * pricer.model.vix.spot * (math.sqrt((interpolated - gone) / (whole - gone)) - 1)


def _settlements(time: datetime) -> tuple[datetime, datetime]:
    """The weekly VIX settlement times on either side of `time`."""
    day = _day(time)
    wednesday = day + timedelta(days=WEDNESDAY - day.weekday())
    own = _settlement(wednesday)
    return (own, _settlement(wednesday + WEEK)) if own <= time else (_settlement(wednesday - WEEK), own)


@lru_cache(maxsize=1024)
def _settlement(wednesday: date) -> datetime:
    return calendar.opening_time(calendar.vix_weekly_expiry(wednesday))


def _day(time: datetime) -> date:
    return time.astimezone(calendar.NEW_YORK).date()
