"""From a market to a fitted model and its report, whichever the model."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from vdv.calibration.archive import Contents, carried_spans
from vdv.calibration.carry import with_carried
from vdv.calibration.diagnostics import measure_fit
from vdv.calibration.outcome import Outcome, no_options
from vdv.calibration.progress import Listener, Stages
from vdv.calibration.quality import judge, minor_futures_warning
from vdv.calibration.report import CarriedExpiry, Horizon, Report, Start
from vdv.calibration.responses import measure_responses
from vdv.calibration.settings import Settings
from vdv.calibration.variance_basis import variance_basis
from vdv.market.market import Market
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.pricing.pricer import Pricer
from vdv.threads import single_threaded_blas
from vdv.version import __version__

CLEANING_SHARE = 0.05


def stages_of(settings: Settings, progress: Listener | None = None) -> Stages:
    return Stages({"cleaning": CLEANING_SHARE, **settings.fitter.stage_shares}, progress)


def fit_market(
    market: Market, settings: Settings, stages: Stages, *, start: Contents | None = None, grids: Grids | None = None
) -> Contents:
    if not market.spx:
        raise no_options(market, "SPX", remedy="Add the day's SPX options, which give the forwards and the skew")
    with single_threaded_blas():
        whole, carried = with_carried(market, start) if start else (market, [])
        fit = partial(settings.fitter.fit, whole, settings, stages, grids or settings.fitter.grids)
        reported = partial(_reported, market, settings, stages, carried)
        if start is None:
            return reported(fit(None), start=None)
        if start.warm_start is None:
            note = "The earlier calibration is of a release with other parameters, so the fit started cold."
        else:
            warm = reported(fit(start.warm_start), start=start.report)
            if warm.report.quality.verdict != "poor":
                return warm
            # The market may have moved too far for yesterday's shape, and a poor result must not be the start's fault.
            note = "The fit from the earlier calibration was poor, so it was done again from a cold start."
        cold = fit(None)
        return reported(replace(cold, warnings=[note, *cold.warnings]), start=None)


def _reported(
    market: Market,
    settings: Settings,
    stages: Stages,
    carried: list[CarriedExpiry],
    outcome: Outcome,
    *,
    start: Report | None,
) -> Contents:
    """The calibration's contents, with its report.

    The fit is judged on the market's own quotes, not on carried ones.
    """
    outcome = replace(outcome, fit=measure_fit(outcome.pricer, market)) if carried else outcome
    context, basis = outcome.pricer.context, variance_basis(market)
    responses = measure_responses(outcome.pricer, settings.held_to)
    report = Report(
        model=settings.model,
        as_of=market.as_of,
        version=__version__,
        fingerprint=_fingerprint(outcome.pricer.model),
        started_from=None if start is None else Start(as_of=start.as_of, fingerprint=start.fingerprint),
        quality=judge(outcome, market, settings, basis, responses, carried),
        market_vix_spot=market.vix_spot,
        market_spx_spot=market.spx_spot,
        method=outcome.method,
        parameters=outcome.parameters,
        fit=outcome.fit,
        consistency=outcome.consistency,
        responses=responses,
        history=outcome.history,
        stop_reason=outcome.stop and outcome.stop.value,
        costs=outcome.costs,
        variance_basis=basis,
        horizon=Horizon(spx=context.spx_horizon, vix=context.vix_horizon),
        dropped=dict(market.dropped),
        warnings=[
            *market.warnings,
            *outcome.warnings,
            *minor_futures_warning(outcome.fit, market, settings),
            *_notes(market, carried, outcome),
        ],
        timings=stages.timings,
        carried=carried,
        events=outcome.events or [],
    )
    pricer = outcome.pricer
    if carried:
        pricer = Pricer(pricer.model, replace(context, carried=carried_spans(report)), pricer.grids)
    return Contents(report, pricer, outcome.speeds, outcome.mean_levels, outcome.warm_start)


def _notes(market: Market, carried: list[CarriedExpiry], outcome: Outcome) -> Iterator[str]:
    if carried:
        since = min(each.quoted_at for each in carried)
        yield (
            f"The snapshot lacks {len(carried)} of the earlier calibration's expiries, which were carried to its "
            f"levels. The oldest were last quoted at {since.isoformat()}."
        )
    if market.events and outcome.events is None:
        yield "This model has no events, so the snapshot's were not used."


def _fingerprint(model: Model) -> str:
    tables = (table for name, table in model.arrays().items() if name != "levels")
    return hashlib.sha256(b"".join(table.tobytes() for table in tables)).hexdigest()[:16]
