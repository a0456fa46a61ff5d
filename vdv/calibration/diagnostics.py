"""Measuring a model against a market, with the pricer that users get."""

from collections.abc import Sequence

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.report import ExpiryFit, Fit, FitSummary, FutureFit
from vdv.market.contracts import underlying
from vdv.market.market import Market, Slice
from vdv.pricing.pricer import Pricer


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
        pooled([fit for fit in expiries if underlying(fit.root) == name and not fit.extrapolated])
        for name in ("SPX", "VIX")
    )
    return Fit(spx=spx, vix=vix, expiries=expiries, futures=futures)


def pooled(fits: Sequence[FitSummary]) -> FitSummary:
    counts = [fit.quotes for fit in fits]
    return FitSummary(
        quotes=sum(counts),
        rmse_vol_points=np.sqrt(np.average([fit.rmse_vol_points**2 for fit in fits], weights=counts)),
        inside_percent=np.average([fit.inside_percent for fit in fits], weights=counts),
    )


def quoted_vols(pricer: Pricer, quotes: Slice) -> Floats:
    """The model's prices as vols on the market's forward, which an unfitted VIX expiry does not share.

    A price that no vol explains on that forward counts as a vol of zero.
    """
    smile, strikes = pricer.series(quotes.root, quotes.expiry).smile, quotes.strikes
    intrinsic = np.maximum(np.where(strikes < quotes.forward, -1, 1) * (smile.forward - strikes), 0)
    return np.nan_to_num(
        black.implied_vol(quotes.forward, strikes, quotes.years, smile.time_value(strikes) + intrinsic)
    )


def _expiry_fit(pricer: Pricer, quotes: Slice) -> ExpiryFit:
    vols = quoted_vols(pricer, quotes)
    return ExpiryFit(
        root=quotes.root,
        expiry=quotes.expiry,
        years=quotes.years,
        forward=quotes.forward,
        discount=quotes.discount,
        extrapolated=pricer.series(quotes.root, quotes.expiry).extrapolated,
        quotes=len(vols),
        rmse_vol_points=100 * np.sqrt(np.mean((vols - quotes.mid_vols) ** 2)),
        inside_percent=100 * np.mean((quotes.bid_vols <= vols) & (vols <= quotes.ask_vols)),
    )
