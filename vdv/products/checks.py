"""Checking the fields of an instrument as a user wrote them."""

from datetime import date, datetime
from functools import lru_cache
from numbers import Real
from typing import Any

from vdv.errors import InstrumentError
from vdv.instruments import Instrument

LARGEST_LEVEL, _NUMBER = 1e30, (float, int)
LARGEST_VOL, LARGEST_SHARE = 5.0, 10.0
"""The largest vol and share of SPX. Past these, one was surely given in vol points or in index points."""
LEAST_VIX = 1.0
"""The least level of VIX in a condition. One under this was surely given as a decimal."""


def expiry_of(instrument: Instrument) -> date:
    expiry = instrument.expiry
    if type(expiry) is date:
        return expiry
    if expiry is None:
        raise InstrumentError(f"a {instrument.type} needs an expiry")
    return _parsed("expiry", expiry) if type(expiry) is str else as_date("expiry", expiry)


def sign_of(instrument: Instrument) -> int:
    """1 for any kind of call, and −1 for any kind of put."""
    return 1 if instrument.type.endswith("call") else -1


def strike_of(instrument: Instrument) -> float:
    strike = instrument.strike
    if isinstance(strike, _NUMBER) and strike is not True and 0 < strike < LARGEST_LEVEL:  # The test for Real is slow.
        return float(strike)
    if strike is None:
        raise InstrumentError(f"a {instrument.type} needs a strike")
    return positive("strike", strike)


def positive(name: str, value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not 0 < value < LARGEST_LEVEL:
        raise InstrumentError(f"{name} must be a positive number under {LARGEST_LEVEL:g}, not {value!r:.40}")
    return float(value)


def vol_of(name: str, value: Any) -> float:
    """A vol as a decimal, which may be zero. Raises InstrumentError."""
    return between(name, value, 0, LARGEST_VOL, "a vol as a decimal, such as 0.18")


def between(name: str, value: Any, least: float, most: float, meaning: str) -> float:
    if not isinstance(value, Real) or isinstance(value, bool) or value < least or not value <= most:
        raise InstrumentError(f"{name} is {meaning}, from {least:g} to {most:g}, not {value!r:.40}")
    return float(value)


def fixing_of(instrument: Instrument) -> float | None:
    if instrument.fixing is None:
        return None
    return between("fixing", instrument.fixing, LARGEST_SHARE, 1e9, "a level of SPX in index points")


def vix_level_of(instrument: Instrument, name: str) -> float | None:
    if (value := getattr(instrument, name)) is None:
        return None
    if (level := positive(name, value)) < LEAST_VIX:
        raise InstrumentError(f"{name} is in index points, such as 25, not {level:g}")
    return level


def vix_range_of(instrument: Instrument) -> tuple[float | None, float | None]:
    """The levels that VIX must end above, and at or below."""
    above, below = vix_level_of(instrument, "vix_above"), vix_level_of(instrument, "vix_below")
    if above is not None and below is not None and above >= below:
        raise InstrumentError(f"VIX cannot end both above {above:g} and below {below:g}")
    return above, below


def is_touched(instrument: Instrument) -> bool:
    if instrument.touched not in (None, True, False):
        raise InstrumentError(f"touched must be true or false, not {instrument.touched!r:.40}")
    return bool(instrument.touched)


def as_date(name: str, value: object) -> date:
    return _parsed(name, str(value.date() if isinstance(value, datetime) else value))


@lru_cache(maxsize=4096)
def _parsed(name: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InstrumentError(
            f"{name} must be a date, such as 2025-06-20, or a tenor, such as 3M, not {text!r:.40}"
        ) from None
