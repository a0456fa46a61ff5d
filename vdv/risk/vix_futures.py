"""Checking the VIX futures that come with live levels, and a scenario's moves of them."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np

from vdv.calibration.report import Report
from vdv.errors import InstrumentError, SettingsError
from vdv.market.contracts import settlement_time
from vdv.market.listings import could_list, expiry_after, listing_doubt
from vdv.market.tenors import is_tenor, series_at
from vdv.pricing.live_futures import LiveCurve
from vdv.pricing.state import State
from vdv.products.checks import as_date, between, positive

LiveFutures = Mapping[date | str, float] | Mapping[str, float] | Iterable[Mapping[str, Any]]
MOST_FUTURE_RATIO, MOST_FUTURES = 2.0, 100
"""A future that is this many times the model's, or as far below, is a mistake or needs a new calibration."""
MOST_POINTS, LEAST_FUTURE = 200.0, 1.0


def with_futures(state: State, given: LiveFutures, report: Report) -> State:
    """The state with these VIX futures met exactly. Raises SettingsError."""
    misses, ratios = {each.expiry: each.market / each.model for each in report.fit.futures}, dict[date, float]()
    try:
        for expiry, level in _by_expiry(given, "price", state).items():
            price, model = positive("price", level), state.series("VIX", expiry).smile.forward
            if not 1 / MOST_FUTURE_RATIO < price / model < MOST_FUTURE_RATIO:
                raise InstrumentError(
                    f"{expiry} is at {price:g}, and the model has {model:.2f}. A future may be from half to twice "
                    "the model's. Past that, give vix_spot too, or calibrate again"
                )
            ratios[expiry] = price / model
    except InstrumentError as error:
        raise SettingsError("vix_futures", f"vix_futures: {error}") from None
    return _with_curve(
        state, ratios, {expiry: np.log(ratio / misses.get(expiry, 1)) for expiry, ratio in ratios.items()}
    )


def read_moves(given: Any, now: State, place: str) -> dict[date, float]:
    """A scenario's moves of VIX futures, checked, in index points by expiry. Raises SettingsError."""
    try:
        moves = _by_expiry(given, "points", now)
        for expiry in moves:
            now.pricer.settlement("VIX", expiry)
            if doubt := listing_doubt("VIX", expiry, is_future=True):
                raise InstrumentError(doubt)
        return {
            day: between("points", each, -MOST_POINTS, MOST_POINTS, "in index points") for day, each in moves.items()
        }
    except InstrumentError as error:
        raise SettingsError(place, f"{place}: {error}") from None


def with_futures_moved(state: State, moves: Mapping[date, float], report: Report, *, vix: float, place: str) -> State:
    """The state with these futures moved, on top of a move of `vix` points in spot. Other listed ones stay."""
    there, ratios = state.with_vix_moved(vix), dict.fromkeys(listed_futures(state, report), 1.0)
    moved = [expiry for expiry in moves if settlement_time("VIX", expiry) > state.time]
    for expiry in moved:
        future = there.series("VIX", expiry).smile.forward
        if future + moves[expiry] < LEAST_FUTURE:
            raise SettingsError(place, f"{place}: {moves[expiry]:g} points take {expiry}, at {future:.2f}, under 1")
        ratios[expiry] = 1 + moves[expiry] / future
    # A weekly that stood still would hold back the variance of the monthly whose 30 days it overlaps.
    return _with_curve(
        state, ratios, {day: np.log(ratios[day]) for day in ratios if day in moved or could_list("VIX", day)}
    )


def listed_futures(state: State, report: Report) -> list[date]:
    return [expiry for expiry in report.future_expiries if settlement_time("VIX", expiry) > state.time]


def _with_curve(state: State, ratios: Mapping[date, float], moves: Mapping[date, float]) -> State:
    if not ratios:
        return state
    now = state.elapsed
    rows = [
        (now + state.pricer.settlement("VIX", day).years, ratios[day], moves.get(day, np.nan)) for day in sorted(ratios)
    ]
    return state.with_overlay(
        curves=(*(state.overlay.curves if state.overlay else ()), LiveCurve(now, *np.array(rows).T))
    )


def _by_expiry(given: Any, name: str, state: State) -> dict[date, object]:
    try:
        pairs = list(given.items() if isinstance(given, Mapping) else ((each["expiry"], each[name]) for each in given))
    except (TypeError, KeyError):
        each = "a price" if name == "price" else name
        raise InstrumentError(
            f"give a list of an expiry and {each} for each, or a mapping of one to the other"
        ) from None
    if len(pairs) > MOST_FUTURES:
        raise InstrumentError(f"give at most {MOST_FUTURES}, not {len(pairs):,}")
    found: dict[date, object] = {}
    for written, value in pairs:
        expiry = series_at("VIX", written, state.time)[1] if is_tenor(written) else as_date("expiry", written)
        expiry = expiry_after("VIX", expiry) or expiry  # A broker may date a future by its last trading day.
        if found.setdefault(expiry, value) is not value and found[expiry] != value:
            raise InstrumentError(f"{expiry} is given twice, at different {name.removesuffix('s')}s")
    return found
