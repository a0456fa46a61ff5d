"""A trader's own marks on vol and skew: checking them, and finding any arbitrage that they make."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from datetime import date, datetime
from itertools import pairwise
from threading import Lock
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from vdv.calibration.archive import Contents
from vdv.errors import InstrumentError, SettingsError
from vdv.market import calendar
from vdv.market.contracts import Underlying, settlement_time, underlying, years_between
from vdv.market.tenors import is_tenor, series_at
from vdv.pricing.marks import AnySmile, VolShift, atm_vol
from vdv.pricing.smile import Smile
from vdv.pricing.state import State
from vdv.products.checks import as_date, between

MOST_MARKS, LARGEST_MARK = 200, 0.99
HALF_TICK = 0.025
"""An arbitrage of less than this, in index points, cannot be traded and gets no warning."""
CALENDAR_DEVIATIONS = np.array([-1.5, -0.7, 0.0, 0.7])
"""The strikes at which expiries are checked for calendar arbitrage, in at-the-money standard deviations."""


@dataclass(frozen=True, slots=True)
class Mark:
    """A change to one market's implied vols. Marks are linear in time between their expiries, and flat outside."""

    root: str
    """SPX or VIX, or a root of either."""
    expiry: date | str | None = None
    """A date or a tenor. A market's only mark needs none."""
    atm: float = 0.0
    """Added at every strike, as a decimal: 0.01 is a vol point."""
    skew: float = 0.0
    """Added to the 25-delta put's vol less the 25-delta call's. The vol at the forward stays."""


Marks = Iterable[Mark | Mapping[str, Any]]
Knots = tuple[tuple[Underlying, float, float, float], ...]
"""Each mark's market, its years from the calibration, its `atm` and its `skew`."""
_FIELDS = [field.name for field in fields(Mark)]


def with_marks(state: State, given: Marks, contents: Contents) -> State:
    """The state with these marks laid over it. Raises SettingsError."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise SettingsError("marks", f"marks must be a list, not {given!r:.40}")
    marks, found = list(given), dict[tuple[Underlying, float | None], tuple[float, float]]()
    if len(marks) > MOST_MARKS:
        raise SettingsError("marks", f"give at most {MOST_MARKS} marks, not {len(marks):,}")
    for number, each in enumerate(marks):
        try:
            market, settles, sizes = _read(each, state.time)
            years = years_between(contents.report.as_of, settles) if settles else None
            if found.setdefault((market, years), sizes) != sizes:
                raise InstrumentError(f"{market} is marked twice, differently, at that expiry")
            if (market, None) in found and sum(key[0] == market for key in found) > 1:
                raise InstrumentError(f"{market} has several marks, so each needs an expiry")
        except InstrumentError as error:
            raise SettingsError(f"marks[{number}]", f"marks[{number}]: {error}") from None
    knots = tuple(sorted((market, years or 0.0, *sizes) for (market, years), sizes in found.items()))
    marked = state.with_marks(*_shifts(knots))
    return state if marked is state else marked.with_overlay(warnings=_warnings(contents, knots))


def _read(mark: object, now: datetime) -> tuple[Underlying, datetime | None, tuple[float, float]]:
    if isinstance(mark, Mapping):
        if unknown := [name for name in mark if name not in _FIELDS]:
            raise InstrumentError(f"it has {unknown[0]!r:.40}; the fields are {', '.join(_FIELDS)}")
        mark = Mark(**{name: value for name, value in mark.items() if value is not None}) if mark.get("root") else None
    if not isinstance(mark, Mark) or not isinstance(mark.root, str):
        raise InstrumentError("a mark has a root, an expiry, and an atm or a skew")
    atm, skew = (
        between(name, getattr(mark, name), -LARGEST_MARK, LARGEST_MARK, "a decimal, such as 0.01 for a vol point")
        for name in ("atm", "skew")
    )
    market, settles = underlying(root := mark.root.strip().upper()), None
    if is_tenor(mark.expiry):
        settles = settlement_time(*series_at(root, mark.expiry, now))
    elif mark.expiry is not None:
        settles = settlement_time(root, calendar.following(as_date("expiry", mark.expiry)))
        if settles <= now:
            raise InstrumentError(f"{root} {mark.expiry} has expired")
    return market, settles, (atm, skew)


def _shifts(knots: Knots) -> list[VolShift]:
    markets = dict.fromkeys(each[0] for each in knots)
    return [VolShift(name, *np.array([each[1:] for each in knots if each[0] == name]).T) for name in markets]


@cached(LRUCache(256), key=lambda contents, knots: (contents.report.fingerprint, knots), lock=Lock())
def _warnings(contents: Contents, knots: Knots) -> dict[str, str]:
    """A warning of the first arbitrage that the marks make in each market, at the calibration's own levels.

    It is found once, for all ticks.
    """
    state = State(contents.pricer, contents.report.as_of).with_marks(*_shifts(knots))
    faults = {market: next(_faults(state, contents, market), None) for market in {each[0] for each in knots}}
    return {market: f"The marks {fault}." for market, fault in faults.items() if fault}


def _faults(state: State, contents: Contents, market: str) -> Iterator[str]:
    listed = [(each.root, each.expiry) for each in contents.report.option_expiries if underlying(each.root) == market]
    for root, expiry in listed:
        marked, plain = state.series(root, expiry), state.unmarked.series(root, expiry)
        strikes = plain.smile.strikes[plain.smile.time_value(plain.smile.strikes) > HALF_TICK]
        if not marked.smile.vols(strikes, marked.years).all():
            yield f"take some vols of {root} {expiry} below zero, which is an arbitrage, and those count as zero"
        elif _is_concave(marked.smile):
            yield f"make a butterfly arbitrage in {root} {expiry}"
    for earlier, later in pairwise(listed if market == "SPX" else ()):
        first, second = state.series(*earlier), state.series(*later)
        shares = np.exp(CALENDAR_DEVIATIONS * atm_vol(first.smile, first.years) * np.sqrt(first.years))
        near, far = (each.time_value(shares * each.forward) / each.forward for each in (first.smile, second.smile))
        if np.max(near - far) * first.smile.forward > HALF_TICK:
            yield f"make a calendar arbitrage between {earlier[0]} {earlier[1]} and {later[0]} {later[1]}"


def _is_concave(smile: AnySmile) -> bool:
    """Whether the smile has a butterfly arbitrage: a price more than HALF_TICK above the prices' lower convex hull."""
    values = smile.time_value(smile.strikes)
    if np.count_nonzero(values) < 2:
        return False
    hull = Smile.through(smile.strikes, values, forward=smile.forward, noise=0.0)
    return bool(np.max(values - hull.time_value(smile.strikes)) > HALF_TICK)
