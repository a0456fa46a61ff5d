"""Business time, in which a weekend or a night is short."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.market import calendar
from vdv.market.contracts import years_between

CLOSED_DAY = 0.3
"""What a day without trading counts for, against a trading day. Each gap between expiries is still fitted."""
NIGHT = 0.45
"""The share of a trading day's variance that comes before the open, where the calendar would give 0.73.

A monthly expiry, which settles at the open, lies 0.44 to 0.53 of the way from Thursday's variance to Friday's.
"""
SESSION, NIGHTS = 6.5 / 24, 7
"""A session's length in days. Nights are told from sessions for so many days, as far as they matter."""
BUSINESS_CLOCK_DAYS = 100
"""The days over which nights and weekends are modelled. Further out, business time keeps pace with the calendar."""


@dataclass(frozen=True)
class BusinessClock:
    """Piecewise linear between `breaks`, where it shows `ticks`. An ordinary week keeps its calendar length."""

    breaks: Floats
    ticks: Floats

    @classmethod
    def starting(cls, as_of: datetime) -> "BusinessClock":
        """A day runs from 16:00 in New York on the day before."""
        today = as_of.astimezone(calendar.NEW_YORK).date()
        parts = [
            part
            for offset in range(BUSINESS_CLOCK_DAYS)
            for part in _parts(today + timedelta(days=offset), offset <= NIGHTS)
        ]
        ends = np.array([years_between(as_of, end) for end, _ in parts])
        paces = np.array([pace for _, pace in parts]) * 7 / (5 + 2 * CLOSED_DAY)
        changes = (ends > 0) & (np.diff(paces, append=np.nan) != 0)
        breaks = np.r_[0, ends[changes]]
        return cls(breaks, np.r_[0, np.cumsum(paces[changes] * np.diff(breaks))])

    def __call__(self, years: ArrayLike) -> Floats:
        calendar_time = np.asarray(years, dtype=float)
        beyond = np.maximum(calendar_time - self.breaks[-1], 0)
        return np.asarray(np.interp(calendar_time, self.breaks, self.ticks) + beyond)


def _parts(day: date, has_night: bool) -> list[tuple[datetime, float]]:
    """The end of each part of a day, and its pace against a whole trading day's."""
    end, night = datetime.combine(day, calendar.CLOSE, calendar.NEW_YORK), NIGHT / (1 - SESSION)
    if not calendar.is_trading_day(day):
        return [(end, CLOSED_DAY)]
    if not has_night:
        return [(end, 1.0)]
    close = calendar.closing_time(day)
    return [(calendar.opening_time(day), night), (close, (1 - NIGHT) / SESSION), *[(end, night)] * (close < end)]
