"""What SPX does between two future times: its smile as seen from the first, and its realised variance."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from vdv.arrays import Floats
from vdv.model.grids import Grids
from vdv.model.jumps import DEEP_FALL
from vdv.model.model import Model
from vdv.model.timeline import Steps, graded_steps
from vdv.pricing.smile import Smile
from vdv.pricing.spx import Transform


def forward_smile(model: Model, start: float, end: float, grids: Grids, *, growth: float) -> Smile:
    """The smile of forward-start options: options on the ratio S_end / S_start, paid in units of S_start.

    `growth` is that ratio's forward. The distribution of VIX at `start` is found with SPX as the numeraire. The model
    is then restarted from that distribution, and the options are priced as vanillas that expire at `end`.
    """
    vix = model.vix
    if start > 0:
        law = model.vix_in_spx_measure().laws(graded_steps(vix.edges, first=start, last=start, count=grids.steps))[-1]
        model = model.later(start, law)
    life = min(end - start, float(model.vix.edges[-1]))
    return Transform.solve(model, grids, first=life, last=life).smile(life, forward=growth)


def expected_variance(model: Model, years: float, grids: Grids) -> float:
    """SPX's expected total variance up to `years`: the mean of the sum of its squared log returns.

    A jump J adds J² to this sum but 2(e^J − 1 − J) to the log contract, so with downward jumps the result exceeds
    E[∫ψ].
    """
    return _expected_integral(model, years, grids, lambda cells: model.jumps.on(slice(cells)).log_variance)


def deep_fall_share(model: Model, start: float, end: float, grids: Grids) -> float:
    """The share of SPX's expected variance between two times that comes from downward jumps of over 20%."""

    def of_deep_falls(cells: int) -> Floats:
        jumps = model.jumps.on(slice(cells))
        return jumps.rate_of(jumps.below(DEEP_FALL).squares)

    deep = np.diff([_expected_integral(model, years, grids, of_deep_falls) for years in (start, end)])
    whole = np.diff([expected_variance(model, years, grids) for years in (start, end)])
    return float(deep[0] / whole[0])


def expected_log_contract(model: Model, years: float, grids: Grids) -> float:
    """E[∫ψ] up to `years`, which is −2·E[log S]: the variance that a strip of options gives."""
    return _expected_integral(model, years, grids, lambda _: 1.0)


def _expected_integral(model: Model, years: float, grids: Grids, weights: Callable[[int], Floats | float]) -> float:
    """The expected integral of ψ times a weight, up to `years`. `weights(n)` covers the model's first n time cells."""
    if years == 0:
        return 0.0
    steps = graded_steps(model.vix.edges, first=years / 4, last=years, count=grids.steps)
    cells = steps.cells[-1] + 1
    rates = model.psi[:cells] * weights(cells)
    laws = model.vix.laws(steps)
    return float(np.sum((laws[:-1] + laws[1:]) / 2 * rates[steps.cells], axis=1) @ np.diff(steps.times))


def log_contract_curve(model: Model) -> BSpline:
    """E[∫ψ] from 0, as a function of years: linear between the model's grid times, and extrapolated past the last."""
    vix = model.vix
    laws = vix.laws(Steps(vix.edges, np.arange(len(vix.drift))))
    earned = np.sum((laws[:-1] + laws[1:]) / 2 * model.psi, axis=1) * np.diff(vix.edges)
    return make_interp_spline(vix.edges, np.r_[0, np.cumsum(earned)], k=1)
