"""The joint fit, from a market to a model."""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.choices import Choices
from vdv.calibration.diagnostics import measure_consistency, measure_fit
from vdv.calibration.joint.dynamics.rows import DynamicsRows
from vdv.calibration.joint.objective import Objective
from vdv.calibration.joint.spx import FINE_LATTICE_YEARS
from vdv.calibration.joint.starts import first_point, initial_departures, make_warm_start, resume
from vdv.calibration.joint.summary import mean_levels, parameters
from vdv.calibration.joint.unknowns import Unknowns
from vdv.calibration.least_squares import Solution, cost, minimise
from vdv.calibration.outcome import Outcome, WarmStart, context_of
from vdv.calibration.progress import Stages
from vdv.calibration.report import Fit
from vdv.market.contracts import underlying
from vdv.market.market import Market
from vdv.model.grids import Grids
from vdv.model.joint.factor import BY_TENOR
from vdv.model.joint.tabulation import tabulate
from vdv.pricing.pricer import Pricer
from vdv.threads import both

GRIDS = Grids(levels=200, steps=48, refinement=8, frequencies=8)
"""The joint model's pricing grids. They are coarser than lv-vix's, as wings that match the market's are not thin."""
STAGE_SHARES = {"joint_fit": 0.55, "polish": 0.3, "diagnostics": 0.1}
USUAL_ITERATIONS = 5
FIRST_DAMPING = 300.0
"""The initial Levenberg–Marquardt damping.

It is high because the dynamics' residuals are far from linear at first, and a long step ends in a worse minimum.
"""
RESTART_DAMPING = 200.0
"""The least damping with which a descent starts on a new loss. A bolder step would only be tried and refused."""
POLISH = partial(minimise, tolerance=0.02, early_stop_from=2, iterations=15)
RESUMED_DAMPING, RESUMED_POLISH = 3000.0, partial(POLISH, tolerance=0.03, early_stop_from=1)
"""The damping and the minimiser for refitting minutes after an earlier fit.

The levels have moved and the shapes hardly at all, so short steps are enough. The tolerance is above the gain that the
earlier fit left untaken, so a refit moves only if the market has.
"""
MOST_DRIFT, MOST_DRIFTS = 0.15, 6
"""The relative rise in cost that triggers another polish, and the most polishes that are run for that reason.

The rise is from the corrected coarse lattices to the full pricer. The repeated polish takes short steps, since long
ones would make the correction stale again.
"""
LEAST_INSIDE, LEAST_WEEK_INSIDE = 97.0, 90.0
"""The least percentage of SPX quotes to price within bid and ask: overall, and in each expiry of the first week.

Those expiries have few quotes and are the worst conditioned, so the whole cost can settle before they do.
"""
LEAST_GAIN, MOST_POLISHES = 0.001, 14
"""The polish is also repeated while too few quotes are inside and the cost still falls by this share."""


def fit_joint(market: Market, choices: Choices, stages: Stages, grids: Grids, start: WarmStart | None) -> Outcome:
    """Calibrate the joint model to a market.

    It fits on coarse lattices, measures their error with the full pricer, and fits again with that error removed. A
    `start` from the same trading session stands in for the first two steps.
    """
    unknowns = Unknowns(market, choices)
    context = context_of(
        market, spx_horizon=market.spx[-1].expiry, vix_horizon=market.vix[-1].expiry if market.vix else None
    )

    def priced(point: Floats) -> tuple[Pricer, Floats]:
        model, speeds = tabulate(unknowns.factor(point), grids)
        return Pricer(model, context, grids), speeds

    with stages.run("joint_fit") as advance:
        dynamics = DynamicsRows(market, unknowns, choices)
        objective = Objective(market, unknowns, dynamics, rough=True)
        resumed = resume(objective, start) if start else None
        is_near = resumed is not None and resumed.is_near
        if resumed is None:
            close = _approach(objective, dynamics, start, _ticker(advance))
            point, damping = close.point, close.damping
            objective.anchor(point, priced(point)[0])
        elif is_near:
            point, damping = resumed.point, RESUMED_DAMPING
        else:
            point, damping = _first_steps(objective, dynamics, resumed.point, iterations=1).point, FIRST_DAMPING
    polish = RESUMED_POLISH if resumed else POLISH
    for done in range(1, MOST_POLISHES + 1):
        with stages.run("polish") as advance:
            dynamics.settle(unknowns.factor(point))
            best = polish(objective, point, loss=objective.loss, damping=damping, on_iteration=_ticker(advance))
            point, damping = best.point, best.damping
        with stages.run("diagnostics"):
            pricer, speeds = priced(point)
            model, floored = pricer.model, np.zeros(pricer.model.psi.shape, dtype=bool)
            consistency, _ = both(
                partial(measure_consistency, model.vix, model.psi, floored=floored),
                partial(objective.anchor, point, pricer),
            )
            fit = measure_fit(pricer, market)
            has_drifted = cost(objective, point, objective.loss) > (1 + MOST_DRIFT) * best.cost
        is_unfinished = not is_near and best.cost < (1 - LEAST_GAIN) * best.first_cost and _lags(fit)
        if not (is_unfinished or (has_drifted and done < MOST_DRIFTS)):
            break
        if is_unfinished:
            objective.stress(_lagging_expiries(fit))
        if has_drifted:
            polish, damping = RESUMED_POLISH, max(damping, RESUMED_DAMPING)

    return Outcome(
        pricer=pricer,
        speeds=speeds,
        mean_levels=mean_levels(model.vix, speeds),
        warm_start=make_warm_start(objective, point),
        parameters=parameters(unknowns.factor(point), model, fit, choices),
        fit=fit,
        consistency=consistency,
        history=choices.held_to,
        stop=best.stop,
        costs=objective.costs(point),
        events=unknowns.events.implied,
        warnings=[*unknowns.events.warnings, *best.warnings("The fit's last stage")],
    )


def _approach(
    objective: Objective, dynamics: DynamicsRows, start: WarmStart | None, on_iteration: Callable[[], None]
) -> Solution:
    """Descend from a first guess to near the minimum, on the coarse lattices alone."""
    unknowns = objective.unknowns
    departures = initial_departures(start, objective.market.as_of) if start else np.zeros((1, BY_TENOR))
    point = first_point(objective, departures * unknowns.is_free)
    rough = _first_steps(objective, dynamics, point, iterations=1 if start else 4, on_iteration=on_iteration)
    dynamics.settle(unknowns.factor(rough.point))
    descend = partial(minimise, objective, loss=objective.loss, tolerance=0.08, iterations=30)
    return descend(rough.point, damping=max(rough.damping, RESTART_DAMPING), on_iteration=on_iteration)


def _first_steps(
    objective: Objective,
    dynamics: DynamicsRows,
    point: Floats,
    *,
    iterations: int,
    on_iteration: Callable[[], None] = lambda: None,
) -> Solution:
    """Take the first steps on a gentler loss.

    Far from the quotes, the final loss is too steep for a step to gain much.
    """
    dynamics.settle(objective.unknowns.factor(point))
    descend = partial(minimise, objective, loss=objective.first_loss, tolerance=0.1, damping=FIRST_DAMPING)
    return descend(point, iterations=iterations, on_iteration=on_iteration)


def _lags(fit: Fit) -> bool:
    return fit.spx.inside_percent < LEAST_INSIDE or bool(_lagging_expiries(fit))


def _lagging_expiries(fit: Fit) -> list[int]:
    """The indices of the first week's SPX expiries that have too few quotes priced within bid and ask."""
    spx = enumerate(each for each in fit.expiries if underlying(each.root) == "SPX")
    return [i for i, each in spx if each.years < FINE_LATTICE_YEARS and each.inside_percent < LEAST_WEEK_INSIDE]


def _ticker(advance: Callable[[float], None]) -> Callable[[], None]:
    """A callback that reports progress after each iteration. Their number is unknown, so progress only approaches 1."""
    done = count(1)
    return lambda: advance(1 - np.exp(-next(done) / USUAL_ITERATIONS))
