"""A model's implied vols by expiry and strike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from vdv.calibration.report import Report
from vdv.errors import InstrumentError, SettingsError
from vdv.market.contracts import settlement_time, underlying
from vdv.market.tenors import is_tenor, series_at
from vdv.pricing.state import State
from vdv.products.checks import as_date, positive
from vdv.products.vanilla import Vanillas

SHARES = {
    "SPX": (0.7, 0.8, 0.85, 0.9, 0.925, 0.95, 0.975, 0.99, 1.0, 1.01, 1.025, 1.05, 1.1, 1.15, 1.2),
    "VIX": (0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0),
}
UNLISTED_ROOTS = {"SPX": "SPXW", "VIX": "VIX"}
"""The roots of expiries that are asked for by date."""
LEAST_VALUE = 1e-6
"""The time value, as a share of the forward, under which a vol would describe the smile's tail and not the model."""


@dataclass(frozen=True, slots=True)
class SurfaceSlice:
    """The implied vols of one expiry."""

    root: str
    expiry: date
    years: float
    forward: float
    discount: float
    extrapolated: bool
    strikes: list[float]
    vols: list[float | None]
    """Black's implied vol at each strike, or null where the option's time value is next to nothing."""
    carried: bool = False
    """The snapshot lacked this expiry, so its quotes were carried from the calibration before it."""


@dataclass(frozen=True, slots=True)
class Surface:
    """Implied vols by expiry and strike."""

    underlying: str
    moneyness: list[float] | None
    """Each strike over its own expiry's forward, unless the strikes were given."""
    slices: list[SurfaceSlice]
    warnings: list[str] = field(default_factory=list)
    """Any arbitrage that the marks make."""


def vol_surface(
    state: State,
    report: Report,
    name: str,
    *,
    expiries: Sequence[date | str] | None,
    strikes: Sequence[float] | None,
    shares: Sequence[float] | None,
) -> Surface:
    name = _underlying(name)
    for axis, asked in (("expiries", expiries), ("strikes", strikes), ("moneyness", shares)):
        if isinstance(asked, str) or not isinstance(asked, Iterable | None):
            raise SettingsError(axis, f"{axis} must be a list, not {asked!r:.40}")
    if strikes is not None and shares is not None:
        raise SettingsError("moneyness", "give strikes or moneyness, not both")
    axis, given = ("moneyness", SHARES[name] if shares is None else shares) if strikes is None else ("strikes", strikes)
    try:
        ladder = np.array([positive(f"each of {axis}", each) for each in given], dtype=float)
    except InstrumentError as error:
        raise SettingsError(axis, str(error)) from None

    slices = []
    for root, expiry in surface_expiries(state, report, name, expiries):
        series = state.series(root, expiry)
        forward = series.smile.forward * state.scale_of(root)
        levels = ladder * forward if strikes is None else ladder
        _, _, values, vols = Vanillas(root, expiry, levels, np.ones(len(levels))).solution(state)
        shown = [
            vol if value > LEAST_VALUE * forward else None for value, vol in zip(values, vols.tolist(), strict=True)
        ]
        is_carried = state.stored.context.is_carried(root, expiry, is_future=False)
        slices.append(
            SurfaceSlice(
                root,
                expiry,
                series.years,
                forward,
                series.discount,
                series.extrapolated,
                levels.tolist(),
                shown,
                is_carried,
            )
        )
    warning = state.overlay and state.overlay.warnings.get(name)
    return Surface(name, ladder.tolist() if strikes is None else None, slices, [warning] if warning else [])


def surface_expiries(
    state: State, report: Report, name: str, asked: Sequence[date | str] | None
) -> list[tuple[str, date]]:
    name = _underlying(name)
    if asked is None:
        return _listed(state, report, name)
    root = UNLISTED_ROOTS[name]
    return [series_at(root, each, state.time) if is_tenor(each) else (root, as_date("expiry", each)) for each in asked]


def _underlying(written: object) -> str:
    name = str(written).upper()
    if name not in SHARES:
        raise SettingsError("underlying", f"underlying must be SPX or VIX, not {name!r:.40}")
    return name


def _listed(state: State, report: Report, name: str) -> list[tuple[str, date]]:
    """The expiries that the snapshot had and that are still to settle. With no VIX options, those of its futures."""
    listed = [(each.root, each.expiry) for each in report.option_expiries if underlying(each.root) == name]
    listed = listed or [("VIX", expiry) for expiry in report.future_expiries]
    return [(root, expiry) for root, expiry in listed if settlement_time(root, expiry) > state.time]
