"""What a trader should know before quoting off an `lv-vix` calibration."""

from collections.abc import Iterator

from vdv.calibration.diagnostics import pooled
from vdv.calibration.report import Consistency, Fit, FutureFit, Parameters
from vdv.calibration.spx_search import CORRELATIONS, SPEEDS
from vdv.calibration.targets import Targets

IDENTITY_POINTS = 0.01
FUTURE_POINTS = 0.05
VIX_INSIDE_PERCENT = 90
SPX_INSIDE_PERCENT = 50


def caveats(targets: Targets, parameters: Parameters, fit: Fit, consistency: Consistency) -> Iterator[str]:
    if consistency.identity_error_points > IDENTITY_POINTS:
        yield (
            f"ψ was floored, on up to {consistency.floored_probability:.1%} of the probability. The VIX identity "
            f"is off by up to {consistency.identity_error_points:.3f} points, "
            f"{365 * consistency.worst_years:.0f} days out."
        )
    yield from _of_fit(targets, fit)
    yield from _of_parameters(parameters)


def _of_fit(targets: Targets, fit: Fit) -> Iterator[str]:
    fitted = {(quotes.root, quotes.expiry) for quotes in targets.vix}
    vix = pooled([each for each in fit.expiries if (each.root, each.expiry) in fitted])
    if vix.inside_percent < VIX_INSIDE_PERCENT:
        yield (
            f"Only {vix.inside_percent:.0f}% of the fitted VIX quotes are priced within bid and ask. "
            "Look for stale quotes, or for a forward that does not belong to them."
        )
    if fit.spx.inside_percent < SPX_INSIDE_PERCENT:
        yield (
            f"SPX vols are off by {fit.spx.rmse_vol_points:.1f} points (RMSE), and {fit.spx.inside_percent:.0f}% are "
            "within bid and ask: lv-vix has only k and rho to fit them with."
        )
    missed = [future for future in fit.futures if abs(future.model - future.market) > FUTURE_POINTS]
    if weeklies := [future for future in missed if future.years not in targets.frame.times]:
        yield f"lv-vix does not fit weekly VIX expiries, and prices them on its own futures: {_listed(weeklies)}."
    if unmet := [future for future in missed if future.years in targets.frame.times]:
        yield f"The VIX futures curve could not be met: {_listed(unmet)}."


def _listed(futures: list[FutureFit]) -> str:
    return "; ".join(f"{each.expiry} at {each.model:.2f} against {each.market:.2f}" for each in futures)


def _of_parameters(parameters: Parameters) -> Iterator[str]:
    for name, value, bounds, margin in (("k", parameters.k, SPEEDS, 0.3), ("rho", parameters.rho, CORRELATIONS, 1e-3)):
        if name not in parameters.pinned and min(abs(value - bound) for bound in bounds) < margin:
            yield f"{name} = {value:.2f} is at the end of its range, {bounds[0]:g} to {bounds[1]:g}."
    for step in parameters.theta:
        if step.level <= 0:
            yield (
                f"θ is {step.level:.1f} up to {step.expiry}: the futures curve falls faster than k = "
                f"{parameters.k:.1f} pulls VIX toward any positive level. Check VIX spot and that future."
            )
