"""What a trader should know before quoting off an `lv-vix` calibration."""

from collections.abc import Iterator

from vdv.calibration.lv_vix.spx_search import CORRELATIONS, SPEEDS
from vdv.calibration.report import Consistency, Parameters

NOTABLE_POINTS = 0.01


def caveats(parameters: Parameters, consistency: Consistency) -> Iterator[str]:
    if consistency.identity_error_points > NOTABLE_POINTS:
        yield (
            f"ψ was floored, on up to {consistency.floored_probability:.1%} of the probability. The VIX identity "
            f"is off by up to {consistency.identity_error_points:.3f} points, "
            f"{365 * consistency.worst_years:.0f} days out."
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
