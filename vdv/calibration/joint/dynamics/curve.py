"""Where VIX's futures curve should lie between the listed futures, and past the last."""

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.futures import trusted_futures
from vdv.calibration.joint.dual import Dual
from vdv.calibration.joint.equations import CoarseLattice
from vdv.calibration.joint.vix import VixPrices
from vdv.market.market import Market
from vdv.model.joint.factor import Factor
from vdv.model.units import DAY, WINDOW

CURVE_STEPS = 4
POINTS_BEYOND, FIRST_BEYOND = 28, 15 * DAY
FOLLOWS_RISE = 0.5
"""Far futures rise as this power of a rise in SPX's forward vol. The dispersion of VIX takes up the rest."""


class Curve:
    """Target prices for VIX futures at times where none is listed.

    Between listed futures they lie on a straight line. Past the last they follow SPX's forward at-the-money vols.
    """

    def __init__(self, market: Market, coarse: CoarseLattice) -> None:
        times, prices = np.array([(future.years, future.price) for future in trusted_futures(market)]).T
        between = (times[:-1, None] + np.diff(times)[:, None] * [0.25, 0.75]).ravel()
        last = market.futures[-1].years
        beyond = last + np.geomspace(FIRST_BEYOND, coarse.unknowns.edges[-1] - 2 * WINDOW - last, POINTS_BEYOND)
        growth = _forward_vols(market, beyond) / _forward_vols(market, times[-1:])
        self.between, self.beyond = (
            np.interp(between, times, prices),
            prices[-1] * np.minimum(growth, growth**FOLLOWS_RISE),
        )
        self._futures = VixPrices(coarse, np.r_[between, beyond], steps=CURVE_STEPS)

    def futures(self, factor: Factor) -> tuple[Dual, Dual]:
        """The model's VIX futures at the times of the targets `between`, and at those of the targets `beyond`."""
        futures = self._futures.dual(factor)[1:]
        return futures[: len(self.between)], futures[len(self.between) :]


def _forward_vols(market: Market, years: Floats) -> Floats:
    """SPX's at-the-money forward vol around each of `years`, over a window about half as long as that time.

    A narrower window would follow noise.
    """
    times, totals = np.array([(0, 0), *((quotes.years, quotes.deviation**2) for quotes in market.spx)]).T
    ends = np.minimum(1.25 * years + WINDOW, times[-1])
    starts = np.minimum(0.75 * years, 0.6 * ends)
    variances = (np.interp(ends, times, totals) - np.interp(starts, times, totals)) / (ends - starts)
    # Stale quotes can make a forward variance negative.
    return np.asarray(np.sqrt(np.maximum(variances, np.interp(ends, times, totals) / ends / 4)))
