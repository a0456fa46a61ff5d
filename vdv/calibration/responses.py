"""Measuring a calibrated model's responses to moves in SPX and VIX, beside the market's historical ones."""

from dataclasses import replace

import numpy as np

from vdv import black
from vdv.calibration.report import (
    Crashes,
    CrashPut,
    ForwardSkew,
    FutureResponse,
    Responses,
    VixCallResponse,
    VixSmileResponse,
)
from vdv.history import History
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.timeline import graded_steps
from vdv.model.units import DAY, POINTS, WINDOW
from vdv.pricing.forward import deep_fall_share
from vdv.pricing.pricer import Pricer
from vdv.pricing.smile import Smile
from vdv.pricing.spx import Transform, share_paid_below
from vdv.pricing.vix import vix_smile
from vdv.threads import both, in_parallel

FUTURES_BUMP, SMILE_BUMP, SHOCK = 1e-3, 0.03, 2.0
"""Shifts of VIX, as shares of it: to measure the futures, to measure VIX's smile, and as a shock to its vol."""
RESPONSE_STEPS, CRASH_FREQUENCIES = 12, 4
CALL_DAYS, CALL_STRIKES = (14, 30, 90), np.array([1.0, 1.4])
CRASH_PUTS, CRASH_VIX = {28: 0.8, 84: 0.75}, 30.0
"""The crash puts, as {days to expiry: strike / forward}, and the VIX in index points that counts as low.

Since 2006, no such put has ended in the money with VIX under 39.
"""
SKEW_START, SKEW_LIFE, SKEW_STRIKES = 182 * DAY, 28 * DAY, np.array([0.95, 1.05])


def measure_responses(pricer: Pricer, history: History) -> Responses:
    model, years = pricer.model, DAY * np.array(history.days)
    vix, bump, grids = (
        model.vix,
        FUTURES_BUMP * model.vix.spot,
        replace(pricer.grids, steps=RESPONSE_STEPS, refinement=0),
    )
    steps = graded_steps(vix.edges, first=years[0], last=years[-1], count=RESPONSE_STEPS)
    change = (vix.lattice.weights(vix.spot + bump) - vix.lattice.weights(vix.spot - bump)) / (2 * bump)
    per_vix = np.interp(years, steps.times, vix.later(0, change).laws(steps) @ vix.lattice.levels)
    usual = zip(history.days, history.per_vix_point, history.per_spx_fall_at(POINTS * vix.spot), strict=True)
    futures = [
        FutureResponse(
            days=days,
            per_vix_point=own,
            history_per_vix_point=usual_per_vix,
            per_spx_fall=-own * pricer.vix_per_return / 100,
            history_per_spx_fall=usual_per_spx,
        )
        for own, (days, usual_per_vix, usual_per_spx) in zip(per_vix, usual, strict=True)
    ]
    crashes, smiles = both(
        lambda: _crashes(model, replace(grids, frequencies=CRASH_FREQUENCIES)),
        lambda: (_vix_smile(model, history, grids), _forward_skew(model, grids)),
    )
    smile, skew = smiles
    return Responses(
        futures=futures,
        correlation=_correlation(model),
        history_correlation=history.correlation,
        vix_smile=smile,
        crashes=crashes,
        forward_skew=skew,
    )


def _correlation(model: Model) -> float:
    """The correlation of VIX's moves with SPX's whole returns, as its mean over the next 30 days."""
    vix = model.vix
    steps = graded_steps(vix.edges, first=WINDOW, last=WINDOW, count=RESPONSE_STEPS)
    cells, laws = steps.cells[-1] + 1, vix.laws(steps)
    rates = (
        model.covariances(cells),
        vix.variances(cells),
        model.psi[:cells] * model.jumps.on(slice(cells)).return_variance,
    )
    covariance, of_vix, of_spx = (np.sum((laws[:-1] + laws[1:]) * each[steps.cells], axis=1) for each in rates)
    return float(np.average(covariance / np.sqrt(of_vix * of_spx), weights=np.diff(steps.times)))


def _vix_smile(model: Model, history: History, grids: Grids) -> VixSmileResponse:
    def smile(share: float, years: float) -> Smile:
        return vix_smile(model.restarted(0, share * model.vix.spot).vix, years, grids)

    calls = []
    for days in CALL_DAYS:
        years, signs = days * DAY, np.ones(len(CALL_STRIKES))
        low, high = smile(1 - SMILE_BUMP, years), smile(1 + SMILE_BUMP, years)
        future = (low.forward + high.forward) / 2
        strikes = future * CALL_STRIKES
        before, after = low.vols(strikes, years), high.vols(strikes, years)
        slopes = (after - before) / np.log(high.forward / low.forward)
        deltas = (high.value(strikes, signs) - low.value(strikes, signs)) / (high.forward - low.forward)
        hedges = deltas / black.delta(future, strikes, years, (before + after) / 2, signs)
        calls += [
            VixCallResponse(days=days, strike_share=share, slope=slope, hedge_over_black=hedge)
            for share, slope, hedge in zip(CALL_STRIKES, slopes, hedges, strict=True)
        ]
    calm, shocked = (
        each.vols(np.array([each.forward]), WINDOW)[0] for each in (smile(1, WINDOW), smile(SHOCK, WINDOW))
    )
    return VixSmileResponse(
        calls=calls,
        history_slope=history.vix_smile_slope,
        vol_power=np.log(shocked / calm) / np.log(SHOCK),
        history_vol_power=history.vix_vol_power,
    )


def _crashes(model: Model, grids: Grids) -> Crashes:
    def put(days: int) -> CrashPut:
        strike = CRASH_PUTS[days]
        share = share_paid_below(model, days * DAY, grids, strike=strike, vix=CRASH_VIX / POINTS)
        return CrashPut(days=days, strike_share=strike, vix_below=CRASH_VIX, paid_share=share, history_paid_share=0)

    puts = in_parallel(put, CRASH_PUTS)
    return Crashes(puts=puts, deep_fall_share=deep_fall_share(model, 0, 1, grids), history_deep_fall_share=0)


def _forward_skew(model: Model, grids: Grids) -> ForwardSkew:
    def skew(start: float) -> float:
        later = model.restarted(start, float(np.clip(model.vix.spot, *model.starting_range(model.vix.cell_at(start)))))
        smile = Transform.solve(later, grids, first=SKEW_LIFE, last=SKEW_LIFE).smile(SKEW_LIFE, forward=1.0)
        return float(-100 * np.diff(smile.vols(SKEW_STRIKES, SKEW_LIFE))[0])

    return ForwardSkew(today=skew(0), in_six_months=skew(SKEW_START))
