"""The verdict on a calibration. docs/model.md lists the thresholds."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

import numpy as np

from vdv.calibration.diagnostics import pooled
from vdv.calibration.futures import kinked_futures, main_expiries
from vdv.calibration.models import DEFAULT_MODEL
from vdv.calibration.outcome import Outcome
from vdv.calibration.report import (
    CarriedExpiry,
    Crashes,
    ExpiryFit,
    Fit,
    FutureFit,
    Quality,
    Responses,
    VarianceBasis,
    VixSmileResponse,
)
from vdv.calibration.settings import Settings
from vdv.market.contracts import underlying
from vdv.market.market import Market

Finding = tuple[Literal["fair", "poor"], str]

# Each pair is where a calibration stops being good, and where it becomes poor.
INSIDE_PERCENT = (80, 50)
FUTURE_POINTS = (0.05, 0.5)
IDENTITY_POINTS = (0.03, 0.5)
BASIS_SHARE = (0.15, 0.35)

EXPIRY_VOL_POINTS, SPOT_SHARE = 1.0, 0.1
CLOSE_SPX_POINTS, CLOSE_VIX_POINTS = 0.25, 3.0
"""A typical error under these vol points is never poor, since locked quotes and marks have no spread to be inside."""
FAR_SPX_POINTS = 10.0
"""The typical SPX error, in vol points, above which even lv-vix is poor. It is expected to miss, far wings included."""
THIN_VIX_QUOTES, THIN_VIX_EXPIRIES, THIN_SPX_QUOTES, THIN_SPX_EXPIRIES = 40, 3, 100, 3
FIRST_SPX_DAYS = 45
PER_VIX_RATIO, PER_SPX_RATIO, CORRELATION_GAP = 1.6, 1.8, 0.2
"""Limits beyond which a response lowers the verdict: two ratios to history, either way, and a gap in correlation.

The ratios are for a future's move with VIX and with SPX. Historical years differ from each other by less.
"""
SMILE_SLOPE_GAP, VOL_POWER_GAP = 0.7, 0.45
"""The gaps from history that lower the verdict: a VIX call's hedge, or VIX's vol at twice VIX, is a third off."""
CALM_CRASH_SHARE = 0.2
"""The verdict objects if more than this share of a far put's value is paid with VIX low."""
SETTLED_DAYS = 14
"""The fewest days to expiry at which a future's response is judged. A nearer one moves more with the week's events."""


def judge(
    outcome: Outcome,
    market: Market,
    settings: Settings,
    basis: list[VarianceBasis],
    responses: Responses,
    carried: Sequence[CarriedExpiry] = (),
) -> Quality:
    """The verdict on a calibration (good, fair or poor), with its reasons.

    lv-vix fits neither SPX within the spread nor weekly VIX. So it is fair at best, but is not poor for that alone.
    """
    is_whole, main, fit = settings.fitter.meets_every_expiry, main_expiries(market), outcome.fit
    findings = [
        *_of_spx(fit, is_whole=is_whole),
        *_of_vix([each for each in fit.expiries if underlying(each.root) == "VIX" and each.expiry in main], carried),
        *_of_futures(fit.futures, main, is_whole=is_whole),
        *_of_curve(market),
        *(of_responses := list(_of_responses(responses))),
        *_of_vix_smile(responses.vix_smile),
        *_of_crashes(responses.crashes),
        *_of_agreement(basis, model_spot=outcome.parameters.vix_spot, market_spot=market.vix_spot),
    ]
    if (error := outcome.consistency.identity_error_points) > IDENTITY_POINTS[0]:
        findings.append((_grade(error > IDENTITY_POINTS[1]), f"The VIX identity is off by up to {error:.3f} points."))
    findings.sort(key=lambda finding: finding[0] != "poor")
    if settings.pinned and findings and (findings[0][0] == "poor" or of_responses):
        findings.append((findings[0][0], f"Pinning {' and '.join(settings.pinned)} may be the cause."))
    return Quality(verdict=findings[0][0] if findings else "good", reasons=[reason for _, reason in findings])


def minor_futures_warning(fit: Fit, market: Market, settings: Settings) -> list[str]:
    main = main_expiries(market)
    missed = _missed([each for each in fit.futures if each.expiry not in main], by=FUTURE_POINTS[0])
    how = (
        "are not all met. The model has"
        if settings.fitter.meets_every_expiry
        else f"are not fitted by {settings.model}, which has"
    )
    return [f"Weekly and expiring VIX futures {how}: {missed}."] if missed else []


def _missed(futures: list[FutureFit], *, by: float) -> str:
    missed = (each for each in futures if abs(each.model - each.market) > by)
    return "; ".join(f"{each.expiry} at {each.model:.2f} against {each.market:.2f}" for each in missed)


def _of_spx(fit: Fit, *, is_whole: bool) -> Iterator[Finding]:
    expiries = [each for each in fit.expiries if underlying(each.root) == "SPX" and not each.extrapolated]
    typical = float(np.median([each.rmse_vol_points for each in expiries]))
    if fit.spx.inside_percent < INSIDE_PERCENT[0]:
        is_far = typical > (CLOSE_SPX_POINTS if is_whole else FAR_SPX_POINTS)
        advice = (
            "Look for stale quotes, or chains taken at different times" if is_whole else f"{DEFAULT_MODEL} does better"
        )
        yield (
            _grade(is_far and fit.spx.inside_percent < INSIDE_PERCENT[1]),
            f"{fit.spx.inside_percent:.0f}% of SPX quotes are within bid and ask, and a typical expiry is off by "
            f"{typical:.2f} vol points. {advice}.",
        )
    missed = [
        f"{each.root} {each.expiry}"
        for each in expiries
        if each.inside_percent < INSIDE_PERCENT[1] and each.rmse_vol_points > max(EXPIRY_VOL_POINTS, 3 * typical)
    ]
    if missed and is_whole:
        yield "fair", f"These SPX expiries disagree with their neighbours, and are missed: {', '.join(missed)}."
    if fit.spx.quotes < THIN_SPX_QUOTES or len(expiries) < THIN_SPX_EXPIRIES:
        yield "fair", f"The SPX chain is thin (quotes: {fit.spx.quotes}, expiries: {len(expiries)})."
    if (days := 365 * expiries[0].years) > FIRST_SPX_DAYS:
        yield "fair", f"The first SPX expiry is {days:.0f} days away. No quote stands behind earlier SPX prices."


def _of_vix(expiries: list[ExpiryFit], carried: Sequence[CarriedExpiry]) -> Iterator[Finding]:
    if not expiries and any(underlying(each.root) == "VIX" and each.lowest_strike for each in carried):
        yield "fair", "There are no VIX options. VIX smiles are carried from the calibration before."
        return
    if not expiries:
        yield "fair", "There are no VIX options. VIX smiles come from SPX and a prior, and are flagged as extrapolated."
        return
    vix = pooled(expiries)
    if vix.inside_percent < INSIDE_PERCENT[0]:
        yield (
            _grade(vix.inside_percent < INSIDE_PERCENT[1] and vix.rmse_vol_points > CLOSE_VIX_POINTS),
            f"{vix.inside_percent:.0f}% of VIX quotes are within bid and ask. See the variance basis, "
            "and check that the two chains are of the same moment.",
        )
    if vix.quotes < THIN_VIX_QUOTES or len(expiries) < THIN_VIX_EXPIRIES:
        yield "fair", f"The VIX chain is thin (quotes: {vix.quotes}, expiries: {len(expiries)})."


def _of_futures(futures: list[FutureFit], main: set[date], *, is_whole: bool) -> Iterator[Finding]:
    monthlies, others = ([each for each in futures if (each.expiry in main) == wanted] for wanted in (True, False))
    if missed := _missed(monthlies, by=FUTURE_POINTS[0]):
        yield _grade(bool(_missed(monthlies, by=FUTURE_POINTS[1]))), f"VIX futures are missed: {missed}."
    # SPX options leave the nearest futures no room, so these are where a stale VIX chain shows.
    if is_whole and (missed := _missed(others, by=FUTURE_POINTS[1])):
        yield "fair", f"Weekly or expiring VIX futures are far off: {missed}. Check that the VIX chain is not stale."


def _of_curve(market: Market) -> Iterator[Finding]:
    prices = {future.expiry: future.price for future in market.futures}
    for expiry, suggested in kinked_futures(market).items():
        yield (
            "fair",
            f"The VIX future of {expiry} is at {prices[expiry]:.2f}, and the others suggest about {suggested:.1f}. "
            "It was fitted as given: check it.",
        )


def _of_responses(responses: Responses) -> Iterator[Finding]:
    advice = "Do not rely on its hedges, scenarios or live prices."
    futures = [each for each in responses.futures if each.days >= SETTLED_DAYS] or responses.futures
    per_vix = [(each.per_vix_point, each.history_per_vix_point, each.days) for each in futures]
    per_spx = [(each.per_spx_fall, each.history_per_spx_fall, each.days) for each in futures]
    for move, rows, ratio in (("a point of VIX", per_vix, PER_VIX_RATIO), ("a 1% fall in SPX", per_spx, PER_SPX_RATIO)):
        own, usual, days = max(rows, key=lambda row: abs(np.log(max(row[0] / row[1], 1e-9))))
        if not 1 / ratio <= own / usual <= ratio:
            moves = f"moves a {days:.0f}-day future by {own:.2f}, and history by {usual:.2f}"
            yield "fair", f"For {move} the model {moves}. {advice}"
    if abs(responses.correlation - responses.history_correlation) > CORRELATION_GAP:
        yield (
            "fair",
            f"The model's correlation of SPX with VIX is {responses.correlation:.2f}, and history's "
            f"{responses.history_correlation:.2f}. {advice}",
        )


def _of_vix_smile(smile: VixSmileResponse | None) -> Iterator[Finding]:
    if smile is None:
        return
    advice = "Do not rely on its hedges, scenarios or live prices of VIX options."
    call = max(smile.calls, key=lambda each: abs(each.slope - smile.history_slope))
    if abs(call.slope - smile.history_slope) > SMILE_SLOPE_GAP:
        yield (
            "fair",
            f"For 1% in its future, the model moves the vol of a {call.days:.0f}-day VIX call by {call.slope:.1f} "
            f"points, and history by {smile.history_slope:.1f}. Its hedge is {call.hedge_over_black:.1f} times Black's "
            f"delta. {advice}",
        )
    if abs(smile.vol_power - smile.history_vol_power) > VOL_POWER_GAP:
        yield (
            "fair",
            f"When VIX doubles, the model multiplies VIX's vol by {2**smile.vol_power:.2f}, and history by "
            f"{2**smile.history_vol_power:.2f}. {advice}",
        )


def _of_crashes(crashes: Crashes | None) -> Iterator[Finding]:
    if crashes and (put := max(crashes.puts, key=lambda each: each.paid_share)).paid_share > CALM_CRASH_SHARE:
        yield (
            "fair",
            f"{put.paid_share:.0%} of a {put.days:.0f}-day SPX put at {put.strike_share:.0%} is paid with VIX under "
            f"{put.vix_below:.0f}, which history has not seen. Do not rely on its prices of options that pay on both.",
        )


def _of_agreement(basis: list[VarianceBasis], *, model_spot: float, market_spot: float | None) -> Iterator[Finding]:
    """Findings on whether the SPX options, the VIX options and VIX spot agree on the level of VIX.

    A good fit does not show this: a flexible model can reconcile two unrelated chains through wings that nobody lists.
    """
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
