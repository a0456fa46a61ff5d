"""θ_t from the VIX futures."""

import numpy as np

from vdv.arrays import Floats


def bootstrap_mean_levels(times: Floats, prices: Floats, *, speed: float) -> Floats:
    """The level θ on each gap between `times` under which E[X] passes through `prices`. The first of them is spot.

    Over a gap the mean relaxes toward θ at rate `speed` (k, a year), so the two prices at its ends fix θ.
    Zaugg & Grzelak (2026), "The future curve".
    """
    return np.asarray(prices[:-1] - np.diff(prices) / np.expm1(-speed * np.diff(times)))
