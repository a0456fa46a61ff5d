"""The verdict on a calibration. docs/model.md lists the thresholds."""

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from vdv.calibration.diagnostics import pooled
from vdv.calibration.outcome import Outcome
from vdv.calibration.report import Fit, FutureFit, Quality, VarianceBasis

Finding = tuple[Literal["fair", "poor"], str]

# Each pair is where a calibration stops being good, and where it becomes poor.
INSIDE_PERCENT = (80, 50)
FUTURE_POINTS = (0.05, 0.5)
IDENTITY_POINTS = (0.03, 0.5)
BASIS_SHARE = (0.15, 0.35)

EXPIRY_VOL_POINTS, SPOT_SHARE = 1.0, 0.1
CLOSE_SPX_POINTS, CLOSE_VIX_POINTS = 0.25, 3.0
"""Locked quotes, and marks with no spread, have no inside. A typical miss in vol under this is never poor."""
THIN_VIX_QUOTES, THIN_VIX_EXPIRIES, THIN_SPX_QUOTES, THIN_SPX_EXPIRIES = 40, 3, 100, 3


def judge(outcome: Outcome, basis: list[VarianceBasis], *, market_spot: float | None, fits_spx: bool) -> Quality:
    """A model that cannot fit SPX within the spread (`fits_spx` is False) is fair at best, but not poor for that."""
    findings = [
        *_of_spx(outcome.fit, fits_spx=fits_spx),
        *_of_vix(outcome.fit),
        *_of_agreement(basis, model_spot=outcome.parameters.vix_spot, market_spot=market_spot),
    ]
    if (error := outcome.consistency.identity_error_points) > IDENTITY_POINTS[0]:
        findings.append((_grade(error > IDENTITY_POINTS[1]), f"The VIX identity is off by up to {error:.3f} points."))
    findings.sort(key=lambda finding: finding[0] != "poor")
    return Quality(verdict=findings[0][0] if findings else "good", reasons=[reason for _, reason in findings])


def missed_futures(futures: Iterable[FutureFit]) -> str:
    return "; ".join(
        f"{each.expiry} at {each.model:.2f} against {each.market:.2f}"
        for each in futures
        if abs(each.model - each.market) > FUTURE_POINTS[0]
    )


def _of_spx(fit: Fit, *, fits_spx: bool) -> Iterator[Finding]:
    expiries = [each for each in fit.expiries if each.root.startswith("SPX") and not each.extrapolated]
    typical = float(np.median([each.rmse_vol_points for each in expiries]))
    if fit.spx.inside_percent < INSIDE_PERCENT[0]:
        is_poor = fits_spx and fit.spx.inside_percent < INSIDE_PERCENT[1] and typical > CLOSE_SPX_POINTS
        advice = "Look for stale quotes, or chains taken at different times" if fits_spx else "lv-vix-joint fits them"
        yield (
            _grade(is_poor),
            f"{fit.spx.inside_percent:.0f}% of SPX quotes are within bid and ask, and a typical expiry is off by "
            f"{typical:.2f} vol points. {advice}.",
        )
    elif missed := [
        f"{each.root} {each.expiry}"
        for each in expiries
        if each.inside_percent < INSIDE_PERCENT[1] and each.rmse_vol_points > EXPIRY_VOL_POINTS
    ]:
        yield "fair", f"These SPX expiries disagree with their neighbours, and are missed: {', '.join(missed)}."
    if fit.spx.quotes < THIN_SPX_QUOTES or len(expiries) < THIN_SPX_EXPIRIES:
        yield "fair", f"The SPX chain is thin (quotes: {fit.spx.quotes}, expiries: {len(expiries)})."


def _of_vix(fit: Fit) -> Iterator[Finding]:
    """Weeklies are judged only where there is nothing else: their quotes are wide, and often stale."""
    listed = [each for each in fit.expiries if each.root.startswith("VIX")]
    expiries = [each for each in listed if each.root == "VIX"] or listed
    if not expiries:
        yield "fair", "There are no VIX options. VIX smiles come from SPX and a prior, and are flagged as extrapolated."
    else:
        vix = pooled(expiries)
        if vix.inside_percent < INSIDE_PERCENT[0]:
            yield (
                _grade(vix.inside_percent < INSIDE_PERCENT[1] and vix.rmse_vol_points > CLOSE_VIX_POINTS),
                f"{vix.inside_percent:.0f}% of VIX quotes are within bid and ask. See the variance basis, "
                "and check that the two chains are of the same moment.",
            )
        if vix.quotes < THIN_VIX_QUOTES or len(expiries) < THIN_VIX_EXPIRIES:
            yield "fair", f"The VIX chain is thin (quotes: {vix.quotes}, expiries: {len(expiries)})."

    weeklies = {each.expiry for each in listed} - {each.expiry for each in expiries}
    futures = [each for each in fit.futures if each.expiry not in weeklies]
    if missed := missed_futures(futures):
        worst = max(abs(each.model - each.market) for each in futures)
        yield _grade(worst > FUTURE_POINTS[1]), f"VIX futures are missed: {missed}."


def _of_agreement(basis: list[VarianceBasis], *, model_spot: float, market_spot: float | None) -> Iterator[Finding]:
    """A flexible model can fit two chains that have little to do with each other, by way of wings that nobody lists."""
    share = float(np.median([abs(each.basis) / each.from_spx for each in basis])) if basis else 0.0
    if share > BASIS_SHARE[0]:
        yield (
            _grade(share > BASIS_SHARE[1]),
            f"SPX and VIX options typically disagree by {share:.0%} on the level of VIX: see the variance basis. "
            "Check that the two chains are of the same moment.",
        )
    if market_spot is not None and abs(model_spot / market_spot - 1) > SPOT_SHARE:
        yield "fair", f"The options put VIX at {model_spot:.2f}, and the snapshot at {market_spot:.2f}."


def _grade(is_poor: bool) -> Literal["fair", "poor"]:
    return "poor" if is_poor else "fair"
