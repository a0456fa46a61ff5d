"""The keyword arguments that several methods share. Each is the service's field of the same name."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, TypedDict


class FitSettings(TypedDict, total=False):
    """How to calibrate. What is left out, or None, is the service's default."""

    model: str | None
    k: float | None
    rho: float | None
    start: str | None
    local_vol: str | None
    terminal: str | None
    order: int | None
    history: Mapping[str, Any] | None
    events: Iterable[Any] | None
    force: bool | None


class Settings(FitSettings, total=False):
    """How to read a snapshot, too."""

    as_of: str | date | None
    underlying: str | None
    expiry: str | date | None


class Levels(TypedDict, total=False):
    """Where the market stands now. What is left out stays as it was in the calibration."""

    spx_spot: float | None
    vix_spot: float | None
    valuation_time: str | date | None
    vix_futures: Iterable[Mapping[str, Any]] | None
    marks: Iterable[Any] | None


class Valuation(Levels, total=False):
    """Which calibration to use, by default the latest, and the paths for options that are simulated."""

    calibration_id: str | None
    as_of: str | date | None
    allow_poor: bool | None
    paths: int | None
    seed: int | None
