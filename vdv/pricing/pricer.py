"""Prices of listed instruments off one model."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from numbers import Real

import numpy as np

from vdv import black
from vdv.errors import InstrumentError
from vdv.market.contracts import Instrument, Underlying, settlement_time, underlying, years_between
from vdv.market.curves import LogLinearCurve
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.pricing.results import Price, Unpriced
from vdv.pricing.smile import Smile
from vdv.pricing.spx import Transform
from vdv.pricing.vix import vix_smile

BAND = 16
"""One SPX sweep serves expiries up to this many times apart. The bands are fixed, so no price depends on its batch."""
CACHED_EXPIRIES = 512


@dataclass(frozen=True)
class Basis:
    """What turns a model into prices on a given day: the clock, the two curves, and the last fitted expiries."""

    as_of: datetime
    discounts: LogLinearCurve
    spx_forwards: LogLinearCurve
    horizons: dict[Underlying, date]


@dataclass(frozen=True)
class Series:
    """The options that settle at one time on one underlying, in index points."""

    years: float
    discount: float
    extrapolated: bool
    smile: Smile


class Pricer:
    """Solves for an expiry when it is first asked for, and keeps the result. Threads may share one."""

    def __init__(self, model: Model, basis: Basis, grids: Grids) -> None:
        self.model, self.basis, self.grids = model, basis, grids
        self._transforms: dict[int, Transform] = {}
        self._series: dict[tuple[str, date], Series] = {}

    def price(self, instruments: Iterable[Instrument]) -> list[Price | Unpriced]:
        """One result for each instrument, in order."""
        batch = list(instruments)
        results: dict[int, Price | Unpriced] = {}
        by_series: dict[tuple[str, date], list[int]] = defaultdict(list)
        for position, instrument in enumerate(batch):
            try:
                by_series[_checked(instrument)].append(position)
            except InstrumentError as error:
                results[position] = Unpriced(str(error))
        for (root, expiry), positions in by_series.items():
            try:
                prices = _price_series(self.series(root, expiry), [batch[position] for position in positions])
                results.update(zip(positions, prices, strict=True))
            except InstrumentError as error:
                results.update(dict.fromkeys(positions, Unpriced(str(error))))
        return [results[position] for position in range(len(batch))]

    def series(self, root: str, expiry: date) -> Series:
        series = self._series.get((root, expiry))
        if series is None:
            if len(self._series) >= CACHED_EXPIRIES:
                self._series.clear()
            series = self._series[root, expiry] = self._solve(root, expiry)
        return series

    def _solve(self, root: str, expiry: date) -> Series:
        basis, settlement, end = self.basis, settlement_time(root, expiry), float(self.model.vix.edges[-1])
        years = years_between(basis.as_of, settlement)
        if years <= 0:
            raise InstrumentError(
                f"{root} {expiry} has expired: it settled at {settlement.isoformat()}, "
                f"and the calibration is as of {basis.as_of.isoformat()}"
            )
        if years > end:
            raise InstrumentError(f"{root} {expiry} is {years:.1f} years away, and the model ends after {end:.1f}")

        if underlying(root) == "VIX":
            smile = vix_smile(self.model.vix, years, self.grids)
        else:
            band = math.ceil(math.log(years, BAND))
            if band not in self._transforms:
                first, last = BAND ** (band - 1), min(BAND**band, end)
                self._transforms[band] = Transform.solve(self.model, self.grids, first=first, last=last)
            smile = self._transforms[band].smile(years, forward=float(basis.spx_forwards(years)))
        return Series(years, float(basis.discounts(years)), expiry > basis.horizons[underlying(root)], smile)


def _checked(instrument: Instrument) -> tuple[str, date]:
    """The root and expiry of an instrument that makes sense."""
    root, strike, kind = instrument.root, instrument.strike, instrument.type
    if not isinstance(root, str):
        raise InstrumentError(f"root must be text, such as 'SPXW', not {root!r}")
    if kind == "future":
        if underlying(root) != "VIX":
            raise InstrumentError(f"only VIX has futures here; the forward of {root} comes with each of its options")
    elif kind not in ("call", "put"):
        raise InstrumentError(f"type must be call, put or future, not {kind!r}")
    elif strike is None:
        raise InstrumentError(f"a {kind} needs a strike")
    elif (
        not (type(strike) is float or (isinstance(strike, Real) and type(strike) is not bool)) or not 0 < strike < 1e300
    ):
        raise InstrumentError(f"strike must be a positive number, not {strike!r}")
    expiry = instrument.expiry
    return root, expiry if type(expiry) is date else _date(
        expiry.date().isoformat() if isinstance(expiry, datetime) else str(expiry)
    )


@lru_cache(maxsize=4096)
def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InstrumentError(f"expiry must be a date, such as 2025-06-20, not {text[:40]!r}") from None


def _price_series(series: Series, instruments: list[Instrument]) -> list[Price]:
    forward, years, discount = series.smile.forward, series.years, series.discount
    signs = np.array([{"call": 1, "put": -1, "future": 0}[each.type] for each in instruments])
    strikes = np.array([forward if each.type == "future" else each.strike for each in instruments], dtype=float)
    values = series.smile.time_value(strikes)
    prices = np.where(signs == 0, forward, discount * (values + np.maximum(signs * (forward - strikes), 0)))
    vols = np.where(signs == 0, np.nan, black.implied_vol(forward, strikes, years, values))
    return [
        Price(price, vol if vol > 0 else None, forward, discount, years, series.extrapolated)
        for price, vol in zip(prices.tolist(), vols.tolist(), strict=True)
    ]
