"""Measuring a model against a market, with the pricer that users get."""

from collections.abc import Sequence

import numpy as np

from vdv import black
from vdv.arrays import Bools, Floats
from vdv.calibration.report import Consistency, ExpiryFit, Fit, FitSummary, FutureFit
from vdv.market.contracts import underlying
from vdv.market.market import Market, Slice
from vdv.model.coupling import identity_gaps
from vdv.model.diffusion import Diffusion
from vdv.model.units import POINTS
from vdv.pricing.pricer import Pricer

LEAST_REPORTED_PROBABILITY = 1e-6
"""ψ is not reported as floored if, at every time, VIX is less likely than this to be where the floor binds."""


def measure_fit(pricer: Pricer, market: Market) -> Fit:
    """The fit to every cleaned quote, whether or not the calibration used it."""
    expiries = [_expiry_fit(pricer, quotes) for quotes in (*market.spx, *market.vix)]
    futures = [
        FutureFit(
            expiry=future.expiry,
            years=future.years,
            market=future.price,
            model=pricer.series("VIX", future.expiry).smile.forward,
        )
        for future in market.futures
    ]
    spx, vix = (
        [fit for fit in expiries if underlying(fit.root) == name and not fit.extrapolated] for name in ("SPX", "VIX")
    )
    return Fit(spx=pooled(spx), vix=pooled(vix) if vix else None, expiries=expiries, futures=futures)


def measure_consistency(vix: Diffusion, psi: Floats, *, floored: Bools, until: float = np.inf) -> Consistency:
    """How well the VIX identity holds on the stored tables.

    `floored` marks where ψ was raised above what the identity requires. Only 30-day windows that start by `until`
    count.
    """
    gaps, laws = identity_gaps(vix, psi)
    errors = POINTS * np.sqrt(np.sum(laws * gaps**2, axis=1))[vix.edges[:-1] <= until]
    chance = min(float(np.sum(laws * floored, axis=1).max()), 1.0)
    return Consistency(
        floored=chance > LEAST_REPORTED_PROBABILITY,
        floored_probability=chance,
        identity_error_points=errors.max(),
        worst_years=vix.edges[errors.argmax()],
        identity_error_today_points=POINTS * gaps[0, vix.lattice.start],
    )


def pooled(fits: Sequence[FitSummary]) -> FitSummary:
    counts = [fit.quotes for fit in fits]
    return FitSummary(
        quotes=sum(counts),
        rmse_vol_points=np.sqrt(np.average([fit.rmse_vol_points**2 for fit in fits], weights=counts)),
        inside_percent=np.average([fit.inside_percent for fit in fits], weights=counts),
    )


def quoted_values(pricer: Pricer, quotes: Slice) -> Floats:
    """The model's undiscounted prices of the quoted options: out of the money by the market's forward, not its own."""
    smile, strikes = pricer.series(quotes.root, quotes.expiry).smile, quotes.strikes
    intrinsic = np.maximum(np.where(strikes < quotes.forward, -1, 1) * (smile.forward - strikes), 0)
    return np.asarray(smile.time_value(strikes) + intrinsic)


def _expiry_fit(pricer: Pricer, quotes: Slice) -> ExpiryFit:
    """The fit to one expiry's quotes. A model price with no implied vol on the market's forward counts as zero vol."""
    vols = np.nan_to_num(black.implied_vol(quotes.forward, quotes.strikes, quotes.years, quoted_values(pricer, quotes)))
    return ExpiryFit(
        root=quotes.root,
        expiry=quotes.expiry,
        years=quotes.years,
        forward=quotes.forward,
        discount=quotes.discount,
        extrapolated=pricer.series(quotes.root, quotes.expiry).extrapolated,
        lowest_strike=quotes.strikes[0],
        highest_strike=quotes.strikes[-1],
        quotes=len(vols),
        rmse_vol_points=100 * np.sqrt(np.mean((vols - quotes.mid_vols) ** 2)),
        inside_percent=100 * np.mean((quotes.bid_vols <= vols) & (vols <= quotes.ask_vols)),
    )
