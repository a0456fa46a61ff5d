"""How far a price is from a quote, and what each quote counts for against the prior and against history."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.futures import main_expiries
from vdv.market.market import Market, Slice

THIN_SPX, THIN_VIX = 2000, 300
"""A chain with fewer quotes than this counts for less, in proportion."""
SPX_HALF_SPREADS, VIX_HALF_SPREADS = (0.0002, 0.005), (0.003, np.inf)
"""The floor and the soft cap on a half-spread, in vol. The cap keeps wide wing quotes near their mids too."""
OUTLIER_POINTS = 0.1
"""A future that is missed by more than this pulls less, so that a stale one cannot bend the whole fit."""
SPX_CHAIN, VIX_CHAIN = 15_000, 10_000
"""The total weight of each chain's quotes. Neighbouring strikes say the same thing, so more of them add nothing."""
NEAREST_EXPIRY = 4.0
"""The weight of the nearest expiry's quotes. It trades most and has the fewest, and later expiries share its cells."""
MONTHLY_POINTS, WEEKLY_POINTS, SPOT_POINTS = 0.002, 0.004, 0.3
"""The half-spreads, in index points, of monthly VIX futures, weekly ones and VIX spot.

Weekly forwards come from wide quotes, and spot from another minute.
"""
CALM_VOL = 0.2
"""Above this at-the-money vol, SPX's spreads are allowed to be wider in proportion."""
OUTLIER, STEEPNESS = 5.0, 10.0
"""The parameters of an option's `Loss`, in half-spreads."""
FIRST_STEEPNESS = 0.3
"""The loss's steepness while the fit is still far off. A gentler loss allows longer steps."""
RESOLUTION = 1e-7
"""The smallest price difference that counts, as a share of the forward: a hundredth of a tick."""


def quote_weights(market: Market) -> Floats:
    """The weight of each SPX quote, and then of each VIX quote."""
    spx, vix = (np.array([len(quotes.strikes) for quotes in chain], int) for chain in (market.spx, market.vix))
    by_expiry = np.r_[NEAREST_EXPIRY, np.ones(len(spx) - 1)] * SPX_CHAIN / max(spx.sum(), THIN_SPX)
    return np.append(np.repeat(by_expiry, spx), np.full(vix.sum(), VIX_CHAIN / max(vix.sum(), THIN_VIX)))


def level_tolerances(market: Market) -> Floats:
    """The half-spread of VIX spot, and then of each future, in index points."""
    main = main_expiries(market)
    return np.array(
        [SPOT_POINTS, *(MONTHLY_POINTS if each.expiry in main else WEEKLY_POINTS for each in market.futures)]
    )


@dataclass(frozen=True)
class Spreads:
    """The quotes of some slices, end to end. A miss is −1 at the bid and +1 at the ask.

    Prices are compared through asinh(price / scale). Near the money and in the wings alike that is much closer to
    linear in the parameters than the price is, and unlike a vol it exists for any price.
    `tightness` is `half_widths` as a share of the quoted ones: under 1 where a wide spread counts as less.
    """

    ranges: list[slice]
    scales: Floats
    centres: Floats
    half_widths: Floats
    tightness: Floats

    @classmethod
    def of(cls, slices: Sequence[Slice], *, half_spreads: tuple[float, float], calm_vol: float) -> "Spreads":
        """The spreads of these slices' quotes. `half_spreads` is a floor and a soft cap on each half-spread, in vol.

        The cap grows in proportion where the at-the-money vol is over `calm_vol`.
        """
        tightest, widest = half_spreads
        counts = [len(quotes.strikes) for quotes in slices]
        forwards, years, money_vols = (
            np.repeat([getattr(quotes, name) for quotes in slices], counts)
            for name in ("forward", "years", "money_vol")
        )
        strikes, bids, asks = (
            np.concatenate([getattr(quotes, name) for quotes in slices] or [[]])
            for name in ("strikes", "bid_vols", "ask_vols")
        )
        mids, halves = (bids + asks) / 2, np.maximum((asks - bids) / 2, tightest)
        tightness = 1 / np.hypot(1, halves / (widest * np.maximum(money_vols / calm_vol, 1)))
        values = black.time_value(forwards, strikes, years, mids)
        spreads = black.vega(forwards, strikes, years, mids) * halves * tightness + RESOLUTION * forwards
        scales = values / 4 + RESOLUTION * forwards
        ranges = [slice(start, end) for start, end in pairwise(np.cumsum([0, *counts]))]
        return cls(ranges, scales, np.arcsinh(values / scales), spreads / np.hypot(values, scales), tightness)

    def __len__(self) -> int:
        return len(self.scales)

    def misses(self, values: Floats) -> Floats:
        return np.asarray((np.arcsinh(values / self.scales) - self.centres) / self.half_widths)

    def slopes(self, values: Floats) -> Floats:
        """The derivative of each miss in its price."""
        return np.asarray(1 / (np.hypot(values, self.scales) * self.half_widths))
