"""k and ρ from SPX options.

Changing k changes the paths of VIX but not its smiles, because σ_LV is refitted each time. ρ touches neither.
So the search is nested: Brent's method on k outside, Gauss–Newton on ρ inside, all on coarse grids.
It always takes the stationary terminal curve, or it would choose the k that hides the projection's error.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from vdv.arrays import Floats
from vdv.calibration.choices import Choices
from vdv.calibration.lv_vix.floor import Coupled
from vdv.calibration.lv_vix.targets import Targets
from vdv.calibration.lv_vix.vix_dynamics import Route, VixFit
from vdv.model.grids import Grids
from vdv.model.units import POINTS
from vdv.pricing.spx import Transform

SEARCH_GRIDS = Grids(levels=90, cells_per_window=10, steps=10, frequencies=7, strikes=32)
SPEEDS = (0.5, 30.0)
CORRELATIONS = (-0.99, 0.99)
IDENTITY_WEIGHT = 4.0
"""The search gives up this many vol points of SPX fit to bring the VIX identity one index point closer."""
MODEL_ERROR = 0.01
"""The model misses SPX vols by about this much, so a quote counts for less only if its half-spread is comparable."""
WING = 2.3
"""The number of standard deviations beyond which a quote fades out: it prices jumps, and this model has none."""
USUAL_TRIALS = 9


@dataclass(frozen=True)
class Trial:
    """The best ρ for one k. `cost` is the SPX error in vol points, plus the weighted identity error."""

    vix: VixFit
    rho: float
    cost: float


def search(route: Route, targets: Targets, choices: Choices, advance: Callable[[float], None]) -> Trial:
    """The k and ρ that fit SPX best, of those that `choices` leaves free. `route` is on SEARCH_GRIDS."""
    trials: list[Trial] = []

    def attempt(speed: float) -> float:
        nearest = min(trials, key=lambda trial: abs(np.log(trial.vix.speed / speed)), default=None)
        vix = route.solve(speed, start=nearest.vix if nearest else None)
        coupled = Coupled.to(vix.diffusion)
        if choices.rho is None:
            rho, errors = _best_correlation(coupled, targets, start=nearest.rho if nearest else -0.9)
        else:
            rho, errors = choices.rho, _vol_errors(coupled, targets, choices.rho)
        cost = float(np.linalg.norm(errors)) + IDENTITY_WEIGHT * coupled.consistency.identity_error_points
        trials.append(Trial(vix, rho, cost))
        advance(len(trials) / USUAL_TRIALS)
        return cost

    if choices.k is None:
        minimize_scalar(attempt, bounds=SPEEDS, method="bounded", options={"xatol": 0.2})
    else:
        attempt(choices.k)
    return min(trials, key=lambda trial: trial.cost)


def _best_correlation(coupled: Coupled, targets: Targets, *, start: float) -> tuple[float, Floats]:
    """The ρ that fits SPX best, and its vol errors. Vols are nearly linear in ρ, so the search takes secant steps."""
    tried = [(rho, _vol_errors(coupled, targets, rho)) for rho in (start - np.copysign(0.02, start), start)]
    for _ in range(8):
        (earlier, earlier_errors), (rho, errors) = tried[-2:]
        slope = (errors - earlier_errors) / (rho - earlier)
        best = float(np.clip(rho - slope @ errors / (slope @ slope), *CORRELATIONS))
        if abs(best - rho) < 0.002:
            break
        tried.append((best, _vol_errors(coupled, targets, best)))
    return min(tried, key=lambda trial: float(trial[1] @ trial[1]))


def _vol_errors(coupled: Coupled, targets: Targets, rho: float) -> Floats:
    """Model minus mid vols, scaled so that their norm is a weighted RMSE in vol points."""
    slices = targets.spx
    transform = Transform.solve(coupled.model(rho), SEARCH_GRIDS, first=slices[0].years, last=slices[-1].years)
    errors = np.concatenate(
        [
            transform.smile(quotes.years, forward=quotes.forward).vols(quotes.strikes, quotes.years) - quotes.mid_vols
            for quotes in slices
        ]
    )
    half_spreads = np.concatenate([quotes.ask_vols - quotes.bid_vols for quotes in slices]) / 2
    distances = np.concatenate(
        [np.log(quotes.strikes / quotes.forward) / (quotes.mid_vols * np.sqrt(quotes.years)) for quotes in slices]
    )
    weights = 1 / (MODEL_ERROR**2 + half_spreads**2) / (1 + (distances / WING) ** 16)
    return np.asarray(POINTS * errors * np.sqrt(weights / weights.sum()))
