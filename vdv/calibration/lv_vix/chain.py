"""The paper's chain: θ_t from futures, σ_LV from VIX options, ψ from both, then k and ρ from SPX options."""

from collections.abc import Iterator

import numpy as np

from vdv.calibration.choices import Choices
from vdv.calibration.diagnostics import measure_fit
from vdv.calibration.lv_vix.dupire_route import DupireRoute
from vdv.calibration.lv_vix.floor import Coupled
from vdv.calibration.lv_vix.local_vol import LocalVolFit
from vdv.calibration.lv_vix.spx_search import CORRELATIONS, SEARCH_GRIDS, SPEEDS, search
from vdv.calibration.lv_vix.targets import Targets
from vdv.calibration.lv_vix.vix_dynamics import Route
from vdv.calibration.outcome import Outcome, context_of
from vdv.calibration.progress import Stages
from vdv.calibration.report import Consistency, MeanLevel, Method, Parameters
from vdv.market.market import Market
from vdv.model.grids import Grids
from vdv.model.units import POINTS
from vdv.pricing.pricer import Pricer

GRIDS = Grids()
STAGE_SHARES = {"k_and_rho": 0.5, "local_vol": 0.05, "coupling": 0.1, "diagnostics": 0.3}
NOTABLE_POINTS = 0.01
NOTABLE_PROBABILITY = 1e-3


def run_chain(market: Market, choices: Choices, stages: Stages, grids: Grids) -> Outcome:
    """Calibrate `lv-vix`: search for k and ρ on coarse grids, then solve again on `grids` with the best pair."""
    targets = Targets.of(market)
    with stages.run("k_and_rho") as advance:
        best = search(route_of(targets, choices, SEARCH_GRIDS), targets, choices, advance)
    with stages.run("local_vol"):
        vix = route_of(targets, choices, grids).solve(best.vix.speed, start=best.vix)
    with stages.run("coupling"):
        coupled = Coupled.to(vix.diffusion, order=choices.projection_order)
    with stages.run("diagnostics"):
        context = context_of(market, spx_horizon=targets.spx_horizon, vix_horizon=targets.vix[-1].expiry)
        pricer = Pricer(coupled.model(best.rho), context, grids)
        fit = measure_fit(pricer, market)

    expiries = {future.years: future.expiry for future in market.futures}
    levels = targets.frame.mean_levels(vix.speed)
    theta = [
        MeanLevel(expiry=expiries[years], years=years, level=POINTS * level)
        for years, level in zip(targets.frame.times[1:], levels, strict=True)
    ]
    spot = round(POINTS * coupled.vix.lattice.spot, 10)
    parameters = Parameters(k=vix.speed, rho=best.rho, vix_spot=spot, theta=theta, pinned=choices.pinned, terms=[])
    method = Method(
        local_vol=choices.local_vol,
        terminal=choices.terminal,
        order=choices.projection_order,
        polynomial=None if coupled.polynomial is None else coupled.polynomial.tolist(),
        repairs=list(vix.repairs),
    )
    mean_levels = levels[targets.frame.periods(coupled.vix.edges)]
    return Outcome(
        pricer=pricer,
        speeds=np.full_like(mean_levels, vix.speed),
        mean_levels=mean_levels,
        parameters=parameters,
        fit=fit,
        consistency=coupled.consistency,
        warnings=[*caveats(parameters, coupled.consistency, method), *vix.warnings],
        method=method,
    )


def route_of(targets: Targets, choices: Choices, grids: Grids) -> Route:
    if choices.local_vol == "fit":
        return LocalVolFit(targets.frame, targets.vix, grids)
    return DupireRoute(targets.frame, targets.vix, grids, from_vols=choices.local_vol == "dupire-iv")


def caveats(parameters: Parameters, consistency: Consistency, method: Method) -> Iterator[str]:
    for repair in method.repairs:
        if repair.probability > NOTABLE_PROBABILITY:
            yield f"{repair.what}: at {repair.points} points, with up to {repair.probability:.1%} of the probability."
    if consistency.identity_error_points > NOTABLE_POINTS:
        floor = f"ψ was floored, on up to {consistency.floored_probability:.1%} of the probability. "
        projection = "The projection is approximate: another order, or terminal=stationary, may do better. "
        yield (
            f"{floor * consistency.floored}{projection * (method.terminal == 'projection')}The VIX identity is off by "
            f"up to {consistency.identity_error_points:.3f} points, {365 * consistency.worst_years:.0f} days out."
        )
    for name, value, bounds, margin in (("k", parameters.k, SPEEDS, 0.3), ("rho", parameters.rho, CORRELATIONS, 1e-3)):
        if name not in parameters.pinned and min(abs(value - bound) for bound in bounds) < margin:
            yield f"{name} = {value:.2f} is at the end of its range, {bounds[0]:g} to {bounds[1]:g}."
    for step in parameters.theta:
        if step.level <= 0:
            yield (
                f"θ is {step.level:.1f} up to {step.expiry}: the futures curve falls faster than k = "
                f"{parameters.k:.1f} pulls VIX toward any positive level. Check VIX spot and that future."
            )
