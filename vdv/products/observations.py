"""The dates on which a cliquet resets, or an autocallable may be called."""

from dataclasses import dataclass
from datetime import datetime
from itertools import count
from typing import Self

import numpy as np

from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market import calendar
from vdv.market.contracts import years_between
from vdv.market.tenors import months_later
from vdv.pricing.state import State
from vdv.products.checks import between
from vdv.products.period import Period, missing

NEAR_DAYS = 10
"""A scheduled observation within this many days of the expiry is replaced by the expiry."""
SPOT_BUMP_DEVIATIONS = 0.2
"""The shift of SPX for Greeks, in standard deviations of SPX at the next date."""


def months_of(instrument: Instrument) -> int:
    if instrument.period_months is None:
        raise InstrumentError(f"the {instrument.type} needs period_months, such as 3 for a date each quarter")
    months = between("period_months", instrument.period_months, 1, 120, "a whole number of months")
    if months % 1:
        raise InstrumentError(f"period_months is a whole number of months, not {months:g}")
    return int(months)


@dataclass(frozen=True)
class Observations:
    """A contract's observation times: a close every so many months from the start, and finally the expiry.

    A date that is not a trading day moves to the next one.
    """

    begins: datetime
    moments: list[datetime]
    lengths: list[float]
    """Each period's length in years, at twelve months a year. A short last period has its share."""
    known: int
    """The number of observations that lie in the contract's given history."""

    @classmethod
    def of(cls, period: Period, months: int, state: State) -> Self:
        period.on(state.pricer)
        begins, moments = period.begins(state), []
        previous = first = begins.astimezone(calendar.NEW_YORK).date()
        for number in count(1):
            day = months_later(first, number * months)
            if (period.expiry - day).days <= NEAR_DAYS:
                break
            moments.append(calendar.closing_time(calendar.following(day)))
            previous = day
        is_short = (day - period.expiry).days > NEAR_DAYS
        last = (period.expiry - previous).days / (day - previous).days if is_short else 1.0
        lengths = [months / 12] * len(moments) + [last * months / 12]
        return cls(begins, [*moments, period.ends], lengths, sum(each <= period.known_until(state) for each in moments))

    def shift(self, state: State, *, least: float) -> float:
        """The return by which to move SPX for delta and gamma."""
        years = years_between(state.time, next(each for each in self.moments if each > state.time))
        return max(SPOT_BUMP_DEVIATIONS * float(np.sqrt(state.pricer.variance(years))), least)

    def warning(self, state: State) -> str | None:
        if not (passed := [each for each in self.moments[self.known :] if each < state.time]):
            return None
        return f"SPX on {passed[0].date()} is not known here, so it is taken to have been the live spot."


def level_at(moment: datetime, state: State, fixing: float | None, *, meaning: str) -> float | None:
    """Published SPX at a moment, or None if that is to come. Raises InstrumentError if it is not known."""
    if moment > state.time:
        return None
    if fixing is not None:
        return fixing
    if moment == state.calibrated_at:
        return state.calibrated_spx_spot
    if moment == state.time:
        return state.spx_spot
    raise missing("fixing", meaning, moment)
