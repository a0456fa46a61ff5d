"""Business time, in which a weekend or a night is short."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.market import calendar
from vdv.market.contracts import years_between
from vdv.model.timeline import distinct
from vdv.model.units import DAY

CLOSED_DAY = 0.3
"""What a day without trading counts for, against a trading day. Each gap between expiries is still fitted."""
NIGHT = 0.45
"""The share of a trading day's variance that comes before the open, where the calendar would give 0.73.

A monthly expiry, which settles at the open, lies 0.44 to 0.53 of the way from Thursday's variance to Friday's.
"""
SESSION, NIGHTS = 6.5 / 24, 7
"""A trading session's length in days, and the number of days ahead for which nights are modelled separately."""
SESSION_PACES, SHAPED_SESSIONS = {time(11, 30): 1.32, time(14): 0.98, time(16): 0.705}, 2
"""The variance rate up to each time of day, over the session's mean, and how many coming sessions have this shape.

On 23 days of summer 2026, the same-day expiry's variance for each minute left was at 14:15 a median 0.74 of the
morning's (github.com/pkirsanov/research-lab). These are an even decline that has that ratio.
"""
EVENT_YEARS, EVENT_STEPS = DAY / 24, 4
"""The time, in years, within which an event's variance arrives, and the number of solver steps that cross it."""
BUSINESS_CLOCK_DAYS = 100
"""The days over which nights and weekends are modelled. Further out, business time keeps pace with the calendar."""


@dataclass(frozen=True)
class BusinessClock:
    """The map from calendar time to business time, both in years. It is linear between the points (`breaks`, `ticks`).

    An ordinary week keeps its calendar length.
    """

    breaks: Floats
    ticks: Floats

    @classmethod
    def starting(cls, as_of: datetime) -> "BusinessClock":
        """The business clock that starts at `as_of`. Each day runs from 16:00 in New York on the day before."""
        today = as_of.astimezone(calendar.NEW_YORK).date()
        days = [today + timedelta(days=offset) for offset in range(BUSINESS_CLOCK_DAYS)]
        to_come = [day for day in days if calendar.is_trading_day(day) and calendar.closing_time(day) > as_of]
        shaped = to_come[:SHAPED_SESSIONS]
        parts = [part for i, day in enumerate(days) for part in _parts(day, i <= NIGHTS, is_shaped=day in shaped)]
        ends = np.array([years_between(as_of, end) for end, _ in parts])
        paces = np.array([pace for _, pace in parts]) * 7 / (5 + 2 * CLOSED_DAY)
        changes = (ends > 0) & (np.diff(paces, append=np.nan) != 0)
        breaks = np.r_[0, ends[changes]]
        return cls(breaks, np.r_[0, np.cumsum(paces[changes] * np.diff(breaks))])

    def with_events(self, starts: Floats, sizes: Floats) -> "BusinessClock":
        """This clock with events added: `sizes` of extra business time, from `starts`.

        An event may have begun already.
        """
        if not len(starts):
            return self
        steps = starts[:, None] + np.linspace(0, EVENT_YEARS, EVENT_STEPS + 1)
        breaks = distinct(np.r_[self.breaks, steps[steps > 0]])
        passed = np.clip((breaks[:, None] - starts) / EVENT_YEARS, 0, 1) @ sizes
        return BusinessClock(breaks, self(breaks) + passed - passed[0])

    def __call__(self, years: ArrayLike) -> Floats:
        calendar_time = np.asarray(years, dtype=float)
        beyond = np.maximum(calendar_time - self.breaks[-1], 0)
        return np.asarray(np.interp(calendar_time, self.breaks, self.ticks) + beyond)


def _parts(day: date, has_night: bool, *, is_shaped: bool) -> list[tuple[datetime, float]]:
    """The end of each part of a day, and its pace against a whole trading day's."""
    end, night = datetime.combine(day, calendar.CLOSE, calendar.NEW_YORK), NIGHT / (1 - SESSION)
    if not calendar.is_trading_day(day):
        return [(end, CLOSED_DAY)]
    if not has_night:
        return [(end, 1.0)]
    close, paces = calendar.closing_time(day), SESSION_PACES if is_shaped else {calendar.CLOSE: 1.0}
    session = {
        min(datetime.combine(day, until, calendar.NEW_YORK), close): pace for until, pace in reversed(paces.items())
    }
    of_session = [(until, pace * (1 - NIGHT) / SESSION) for until, pace in sorted(session.items())]
    return [(calendar.opening_time(day), night), *of_session, *[(end, night)] * (close < end)]
