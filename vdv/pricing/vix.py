"""VIX options and futures, priced from the distribution of X, the model's VIX."""

import numpy as np

from vdv.arrays import Floats, kernel
from vdv.model.diffusion import Diffusion
from vdv.model.grids import Grids
from vdv.model.lattice import Span
from vdv.model.timeline import graded_steps
from vdv.model.units import DAY, POINTS
from vdv.pricing.smile import Smile

FINE_LATTICE_YEARS = 3 * DAY
"""An expiry sooner than this is priced on a finer lattice, since VIX crosses too few nodes of the model's own."""
FINE_LATTICE_DEVIATIONS = 12
"""The finer lattice's span on each side, in standard deviations. If VIX can jump, it keeps the model's top level."""
NOISE = 1e-12
"""The time value, in index points, under which a smile's tails take over."""


def vix_smile(vix: Diffusion, years: float, grids: Grids) -> Smile:
    """VIX options at one expiry, in index points. The smile's forward is the future."""
    if years < FINE_LATTICE_YEARS:
        vix = _zoomed(vix, years, grids)
    steps = graded_steps(vix.edges, first=years, last=years, count=grids.steps)
    law = vix.laws(vix.resolved(steps, grids.for_vix()))[-1]
    return smile_of_law(POINTS * vix.lattice.levels, law)


def smile_of_law(levels: Floats, law: Floats) -> Smile:
    forward = float(law @ levels)
    return Smile.through(levels, _time_values(levels, law, forward), forward=forward, noise=NOISE)


@kernel
def _time_values(levels: Floats, law: Floats, forward: float) -> Floats:
    """Out-of-the-money prices. Each tail is summed from its own end, so that tiny prices keep their digits."""
    values, gaps, middle = np.zeros(len(levels)), np.diff(levels), int(np.searchsorted(levels, forward))
    values[1:middle] = np.cumsum(np.cumsum(law)[:-1] * gaps)[: middle - 1]
    values[middle:-1] = np.cumsum(np.cumsum(law[::-1])[:-1] * gaps[::-1])[::-1][middle:]
    return values


def _zoomed(vix: Diffusion, years: float, grids: Grids) -> Diffusion:
    levels, spot = vix.lattice.levels, vix.spot
    cells = slice(int(np.searchsorted(vix.edges, years)))
    deviation = vix.local_vol[cells, vix.initial_law.argmax()].max() * np.sqrt(years)
    reach = FINE_LATTICE_DEVIATIONS * vix.local_vol[cells].max() * np.sqrt(years)
    high = levels[-1] if vix.lifts.scales.size else min(levels[-1], spot * np.exp(reach))
    span = Span(max(levels[0], spot * np.exp(-reach)), high, spot, 2 * deviation)
    return vix.resampled(span.lattice(spot, grids.levels), until=years)
