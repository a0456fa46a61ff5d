"""Which of a market's quotes `lv-vix` is fitted to, and its VIX options as conditions on the law of X."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.futures import main_expiries
from vdv.calibration.lv_vix.vix_dynamics import VixFrame
from vdv.calibration.outcome import no_options
from vdv.errors import CalibrationError
from vdv.market.market import Market, Slice
from vdv.model.interpolation import option_payoffs
from vdv.model.units import DAY, POINTS, WINDOW, model_life

SHORTEST_SPX = 5 * DAY
"""The shortest SPX expiry to fit. Nearer ones depend on weekends and events, which constant k and ρ cannot capture."""
SPX_EXPIRIES = 8
OUTLIER, NEVER = 3.0, 1e4
"""The error, in half-spreads, beyond which a residual's influence fades: OUTLIER for quotes, NEVER for constraints."""
TIGHTEST = 0.002
"""The half-spread, in index points, with which a locked or tighter quote is weighted."""


@dataclass(frozen=True)
class Targets:
    """What `lv-vix` is fitted to: the futures curve, VIX options for σ_LV, and SPX options for k and ρ.

    `spx_horizon` is the last SPX expiry that counts as calibrated.
    """

    frame: VixFrame
    vix: tuple[Slice, ...]
    spx: tuple[Slice, ...]
    spx_horizon: date

    @classmethod
    def of(cls, market: Market) -> "Targets":
        """The fit's targets in a market. As in the paper, only the main VIX expiries are fitted.

        ψ carries the slope of the futures curve times 2ΘX. Bending the curve through the others
        moves short-dated SPX vols by many points, and this model has no freedom to move them back.
        """
        if not market.vix:
            raise no_options(
                market, "VIX", remedy="Add the day's VIX options, or use lv-vix-joint, which can do without"
            )
        if market.vix_spot is None:
            raise CalibrationError(f"There is no VIX spot: {market.vix_spot_problem}. Give `vix_spot` in the snapshot.")
        main = main_expiries(market)
        vix = tuple(quotes for quotes in market.vix if quotes.expiry in main)
        futures = [future for future in market.futures if future.expiry in main]
        frame = VixFrame(
            times=np.array([0, *(future.years for future in futures)]),
            futures=np.array([market.vix_spot, *(future.price for future in futures)]) / POINTS,
            end=model_life(max(market.spx[-1].years, market.futures[-1].years)),
        )
        spanned = [quotes for quotes in market.spx if quotes.years <= vix[-1].years + WINDOW] or [market.spx[0]]
        return cls(frame, vix, _spread_out(spanned), spanned[-1].expiry)


def _spread_out(slices: list[Slice]) -> tuple[Slice, ...]:
    """The best-quoted expiry in each of a few equal ranges of √T, so that a month of dailies counts as a month."""
    eligible = [quotes for quotes in slices if quotes.years >= SHORTEST_SPX] or slices
    roots = np.sqrt([quotes.years for quotes in eligible])
    ranges = np.digitize(roots, np.linspace(roots[0], roots[-1], SPX_EXPIRIES + 1)[1:-1])
    return tuple(
        max((eligible[i] for i in np.flatnonzero(ranges == each)), key=lambda quotes: len(quotes.strikes))
        for each in np.unique(ranges)
    )


@dataclass(frozen=True)
class Target:
    """One expiry's quotes: `payoffs @ law` should be `mids`, both in half-spreads."""

    payoffs: Floats
    mids: Floats

    @classmethod
    def of(cls, quotes: Slice, levels: Floats) -> "Target":
        bids, asks = (
            black.time_value(quotes.forward, quotes.strikes, quotes.years, vols)
            for vols in (quotes.bid_vols, quotes.ask_vols)
        )
        half_spreads = np.maximum((asks - bids) / 2, TIGHTEST)
        payoffs = option_payoffs(POINTS * levels, quotes.strikes, quotes.forward)
        return cls(payoffs / half_spreads[:, None], (bids + asks) / 2 / half_spreads)
