"""The listed roots, when each settles, and the clock that measures the time until then."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Literal

from vdv.errors import InstrumentError
from vdv.market import calendar

Underlying = Literal["SPX", "VIX"]

MINUTES_A_YEAR = 525_600
LAST_YEAR_OF_SATURDAY_DATES = 2015


@dataclass(frozen=True)
class Root:
    underlying: Underlying
    settles_on: Literal["open", "close"]


ROOTS = {
    "SPX": Root("SPX", "open"),
    "SPXW": Root("SPX", "close"),
    "SPXO": Root("SPX", "open"),
    "SPXPM": Root("SPX", "close"),
    "SPXQ": Root("SPX", "close"),
    "VIX": Root("VIX", "open"),
    "VIXW": Root("VIX", "open"),
}


def underlying(root: str) -> Underlying:
    return (ROOTS.get(root) or _root(root)).underlying


@lru_cache(maxsize=16_384)
def settlement_time(root: str, expiry: date) -> datetime:
    """The moment at which the payoff is fixed: 09:30 in New York for AM roots and VIX, the close for PM roots.

    Any trading day will do, listed or not. A weekend or holiday is refused rather than moved, except for the
    Saturday date that standard SPX expiries carried until 2015, which stands for that month's expiry.
    """
    contract = _root(root)
    if contract.underlying == "SPX" and is_standard_saturday(expiry):
        expiry = calendar.spx_monthly_expiry(expiry.year, expiry.month)
    if not calendar.is_trading_day(expiry):
        closure = f"a {expiry:%A}" if expiry.weekday() > calendar.FRIDAY else "an exchange holiday"
        moved = calendar.spx_weekly_expiry(expiry) if contract.underlying == "SPX" else calendar.preceding(expiry)
        raise InstrumentError(f"{root} cannot settle on {expiry}, {closure}; did you mean {moved}?")
    return calendar.opening_time(expiry) if contract.settles_on == "open" else calendar.closing_time(expiry)


def years_between(as_of: datetime, settlement: datetime) -> float:
    """The years from `as_of` to `settlement`, as elapsed minutes over 525,600. Negative after settlement."""
    if as_of.tzinfo is None or settlement.tzinfo is None:
        raise ValueError("both times need a time zone")
    # Subtracting two datetimes of one zone compares wall clocks, and so loses the hour of a clock change.
    return (settlement.timestamp() - as_of.timestamp()) / (60 * MINUTES_A_YEAR)


def _root(name: str) -> Root:
    if name not in ROOTS:
        raise InstrumentError(f"unknown root {name!r}; the roots are {', '.join(ROOTS)}")
    return ROOTS[name]


def is_standard_saturday(day: date) -> bool:
    return day.year <= LAST_YEAR_OF_SATURDAY_DATES and day == calendar.third_friday(day.year, day.month) + calendar.DAY
