"""VIX futures as a desk sees them, laid over the model's curve.

One factor cannot follow a curve that twists. So each expiry's future is multiplied by the ratio of its live price to
the model's. The ratio is 1 at spot, linear between the futures, and flat past the last.
"""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats
from vdv.pricing.smile import Smile


@dataclass(frozen=True)
class FutureRatios:
    """Each live VIX future over the model's own. `years` rise, and are from the calibration's as_of."""

    years: Floats
    ratios: Floats

    def at(self, years: float, *, now: float) -> float:
        live = self.years > now
        return float(np.interp(years, np.r_[now, self.years[live]], np.r_[1.0, self.ratios[live]]))


def on_live_future(smile: Smile, ratio: float, *, years: float) -> Smile:
    """The smile with its future multiplied by `ratio`. Near the money its vols stay with their strikes, as VIX's do.

    The law of VIX is shifted and stretched, which can make no arbitrage, until it has that vol at the new future.
    """
    future, lowest = ratio * smile.forward, smile.strikes[0]
    before, after = smile.vols(np.array([smile.forward, future]).clip(lowest, smile.strikes[-1]), years)
    # The second keeps the lowest VIX above half of what the ratio alone would make it.
    stretch = min(ratio * after / before, (future - ratio * lowest / 2) / (smile.forward - lowest))
    strikes = future + stretch * (smile.strikes - smile.forward)
    return Smile(future, strikes, stretch * smile.values, smile.below, smile.above)
