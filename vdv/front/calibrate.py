"""From a snapshot to a calibration, and a small one that compiles every kernel ahead of time."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from vdv.calibration.models import DEFAULT_MODEL, FITTERS, MODELS
from vdv.calibration.progress import Listener
from vdv.calibration.run import fit_market, stages_of
from vdv.calibration.settings import Settings
from vdv.errors import SettingsError, SnapshotError
from vdv.front.calibration import Calibration
from vdv.history import History
from vdv.instruments import Instrument
from vdv.market.cleaning import clean
from vdv.market.events import Event, read_events
from vdv.market.market import Market
from vdv.market.snapshot import Snapshot
from vdv.model.grids import Grids
from vdv.sample import sample_snapshot


def calibrate(
    snapshot: Snapshot,
    *,
    model: str = DEFAULT_MODEL,
    k: float | None = None,
    rho: float | None = None,
    terminal: str = "stationary",
    order: int | None = None,
    local_vol: str = "fit",
    history: History | None = None,
    events: Iterable[Event | Mapping[str, Any]] | None = None,
    start: Calibration | None = None,
    progress: Listener | None = None,
) -> Calibration:
    """Fit a model to a day's SPX options, VIX options and VIX futures.

    `k` and `rho` pin those parameters, and `history` replaces the responses that `lv-vix-joint` is held to.
    `terminal`, `order` and `local_vol` choose how `lv-vix` is built: see `Settings`. `events` are scheduled news,
    each a `time` and a `name`. `start` is an earlier `lv-vix-joint` calibration to begin from, which is faster, and
    which supplies any expiries that the snapshot lacks. `progress` is called with the stage's name and the
    share done. The same arguments give the same result.
    Raises SettingsError, or CalibrationError with what the snapshot lacks.
    """
    named = None if events is None else read_events(events) or None
    settings = Settings(
        model=model, k=k, rho=rho, terminal=terminal, order=order, local_vol=local_vol, history=history, events=named
    )
    if not isinstance(snapshot, Snapshot):
        raise SnapshotError(f"calibrate takes a Snapshot, not a {type(snapshot).__name__}: use vdv.read_snapshot first")
    if not isinstance(start, Calibration | None):
        raise SettingsError("start", f"start is a Calibration, not a {type(start).__name__}: use vdv.Calibration.load")
    if start is not None and not (settings.fitter.starts_warm and model == start.report.model):
        able = " or ".join(name for name, each in FITTERS.items() if each.starts_warm)
        raise SettingsError("start", f"only an {able} fit can start from a calibration, and only from its own kind")
    stages = stages_of(settings, progress)
    with stages.run("cleaning"):
        market = clean(snapshot)
    return Calibration(fit_market(market, settings, stages, start=start._contents if start else None))


def calibrate_market(market: Market, settings: Settings, *, grids: Grids | None = None) -> Calibration:
    """A cold fit to quotes that are already clean. `grids` replaces the model's own, to study convergence."""
    return Calibration(fit_market(market, settings, stages_of(settings), grids=grids))


@cache
def warm_up() -> None:
    """Compile every kernel, or load it from the disk cache, and build the exchange calendar.

    It calibrates a corner of the synthetic sample with each model and simulates and ticks on it, as requests do.
    """
    market = clean(sample_snapshot())
    corner = replace(market, spx=market.spx[4:6], vix=market.vix[1:2], futures=market.futures[1:2])
    for model in MODELS:
        calibration = calibrate_market(corner, Settings(model=model, k=5.0, rho=-0.9))
    quotes = corner.spx[0]
    barrier = Instrument(
        quotes.root, quotes.expiry, quotes.forward, barrier=1.1 * quotes.forward, barrier_type="up-and-in"
    )
    calibration.price([barrier, Instrument(quotes.root, quotes.expiry, type="volatility_swap")], paths=100)
    live = calibration.at(vix_spot=calibration.at().vix_spot + 1)
    live.price([Instrument(each.root, each.expiry, each.forward) for each in (quotes, corner.vix[0])], greeks=True)
