"""The paper's chain: θ_t from futures, σ_LV from VIX options, ψ from both, then k and ρ from SPX options."""

from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from vdv.calibration.archive import Contents
from vdv.calibration.caveats import caveats
from vdv.calibration.diagnostics import measure_fit
from vdv.calibration.floor import Coupled
from vdv.calibration.local_vol import LocalVolFit
from vdv.calibration.progress import Listener, Stages
from vdv.calibration.report import Horizon, MeanLevel, Parameters, Report
from vdv.calibration.result import Calibration
from vdv.calibration.settings import DEFAULT_MODEL, PINNABLE, Settings
from vdv.calibration.spx_search import search
from vdv.calibration.targets import Targets
from vdv.calibration.vix_dynamics import VixDynamics
from vdv.market.cleaning import clean
from vdv.market.market import Market
from vdv.market.snapshot import Snapshot
from vdv.model.grids import Grids
from vdv.model.units import POINTS
from vdv.pricing.pricer import Basis, Pricer
from vdv.version import __version__

STAGE_SHARES = {"cleaning": 0.05, "k_and_rho": 0.55, "local_vol": 0.08, "coupling": 0.07, "diagnostics": 0.25}


def calibrate(
    snapshot: Snapshot,
    *,
    model: str = DEFAULT_MODEL,
    k: float | None = None,
    rho: float | None = None,
    progress: Listener | None = None,
) -> Calibration:
    """Fit a model to a day's SPX options, VIX options and VIX futures.

    `k` and `rho` pin those parameters. `progress` is called with the stage's name and the share done.
    Raises SettingsError, or CalibrationError with what the snapshot lacks.
    """
    settings = Settings(model=model, k=k, rho=rho)
    # The matrices are small: BLAS threads only slow them down, and make the last digits depend on the machine.
    with _thread_pools().limit(limits=1):
        return run_chain(snapshot, settings, Grids(), progress)


def run_chain(snapshot: Snapshot, settings: Settings, grids: Grids, progress: Listener | None = None) -> Calibration:
    """The search for k and ρ runs the chain many times on coarse grids. Its winner is then run on `grids`."""
    stages = Stages(STAGE_SHARES, progress)
    with stages.run("cleaning"):
        market = clean(snapshot)
        targets = Targets.of(market)
    with stages.run("k_and_rho") as advance:
        best = search(targets, settings, advance)
    with stages.run("local_vol"):
        fit = LocalVolFit(targets.frame, targets.vix, grids)
        dynamics, solution = fit.solve(best.dynamics.speed, start=best.dynamics)
    with stages.run("coupling"):
        coupled = Coupled.to(dynamics.diffusion(grids))
    with stages.run("diagnostics"):
        horizon = Horizon(spx=targets.spx_horizon, vix=targets.vix[-1].expiry)
        basis = Basis(market.as_of, market.discounts, targets.spx_forwards, {"SPX": horizon.spx, "VIX": horizon.vix})
        pricer = Pricer(coupled.model(best.rho), basis, grids)
        measured = measure_fit(pricer, market)

    parameters = _parameters(dynamics, best.rho, market, settings)
    warnings = [*market.warnings, *caveats(targets, parameters, measured, coupled.consistency)]
    if not solution.converged:
        warnings.append(f"The fit of σ_LV was still improving when it stopped, after {solution.iterations} iterations.")
    report = Report(
        model=settings.model,
        as_of=market.as_of,
        version=__version__,
        parameters=parameters,
        fit=measured,
        consistency=coupled.consistency,
        horizon=horizon,
        dropped=dict(market.dropped),
        warnings=warnings,
        timings=stages.timings,
    )
    mean_levels = dynamics.mean_levels[targets.frame.periods(coupled.vix.edges)]
    return Calibration(Contents(report, pricer, np.full_like(mean_levels, dynamics.speed), mean_levels))


def _parameters(dynamics: VixDynamics, rho: float, market: Market, settings: Settings) -> Parameters:
    expiries = {future.years: future.expiry for future in market.futures}
    return Parameters(
        k=dynamics.speed,
        rho=rho,
        vix_spot=round(POINTS * dynamics.frame.futures[0], 10),
        theta=[
            MeanLevel(expiry=expiries[years], years=years, level=POINTS * level)
            for years, level in zip(dynamics.frame.times[1:], dynamics.mean_levels, strict=True)
        ],
        pinned=[name for name in PINNABLE if getattr(settings, name) is not None],
    )


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
