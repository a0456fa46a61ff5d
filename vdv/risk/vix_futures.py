"""Checking the VIX futures that come with live levels."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from vdv.errors import InstrumentError, SettingsError
from vdv.pricing.live_futures import FutureRatios
from vdv.pricing.state import State
from vdv.products.checks import as_date, positive

LiveFutures = Mapping[date | str, float] | Mapping[str, float] | Iterable[Mapping[str, Any]]
MOST_FUTURE_RATIO, MOST_FUTURES = 2.0, 100
"""A future that is this many times the model's, or as far below, is a mistake or needs a new calibration."""


def with_futures(state: State, given: LiveFutures) -> State:
    """The state with these VIX futures met exactly. Raises SettingsError."""
    pricer, ratios = state.pricer, dict[float, float]()
    try:
        for written, level in _pairs(given):
            expiry, price = as_date("expiry", written), positive("price", level)
            series = pricer.series("VIX", expiry)
            ratio = price / series.smile.forward
            if not 1 / MOST_FUTURE_RATIO < ratio < MOST_FUTURE_RATIO:
                raise InstrumentError(f"{expiry} is at {price:g}, and the model has {series.smile.forward:.2f}")
            if ratios.setdefault(pricer.context.elapsed + series.years, ratio) != ratio:
                raise InstrumentError(f"{expiry} is given twice, at different prices")
    except InstrumentError as error:
        raise SettingsError("vix_futures", f"vix_futures: {error}") from None
    return replace(state, future_ratios=FutureRatios(*np.array(sorted(ratios.items())).T)) if ratios else state


def _pairs(given: Any) -> list[tuple[object, object]]:
    try:
        pairs = list(
            given.items() if isinstance(given, Mapping) else ((each["expiry"], each["price"]) for each in given)
        )
    except (TypeError, KeyError):
        raise InstrumentError(
            "give a list of an expiry and a price for each, or a mapping of one to the other"
        ) from None
    if len(pairs) > MOST_FUTURES:
        raise InstrumentError(f"give at most {MOST_FUTURES}, not {len(pairs):,}")
    return pairs
