"""Any dynamics on the service's lattice: finding how far X goes, and refusing what a lattice cannot stand for.

Nodes are placed in y, which maps X's bounds to (0, ∞): the distance from the lower one, over that from any upper one.
"""

import math
from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats
from vdv.dynamics.errors import DynamicsError
from vdv.dynamics.process import Dynamics, evaluate
from vdv.model.diffusion import Diffusion
from vdv.model.grids import Grids
from vdv.model.lattice import Lattice, Span
from vdv.model.timeline import SECOND, cell_edges, distinct, graded_steps
from vdv.model.units import WINDOW

PILOT = Grids(levels=160, cells_per_window=3)
REACHES = (2.5, 4.0, 6.0, 9.0, 14.0)
"""The distances from spot, in log y, that a lattice may span. Each end takes the first that X hardly ever reaches."""
MARGIN = 1.5
"""The lattice runs this much further than VIX reaches, since ψ is distorted near the lattice's ends."""
RARELY, TOO_OFTEN = 1e-9, 1e-3
EXCESS_VARIANCE, LEAST_VOL = 0.01, 1e-3


@dataclass(frozen=True)
class Tabulated:
    """Dynamics sampled on a lattice, with time multiplied by `clock` so that the index's window is 30 days.

    The last time cell, whose coefficients no longer change, begins a window after `horizon`. `levels` is the range of X
    within which the lattice's ends do not distort ψ.
    """

    vix: Diffusion
    clock: float
    horizon: float
    levels: tuple[float, float]

    def in_real_time(self) -> Diffusion:
        vix, clock = self.vix, self.clock
        return Diffusion.without_lifts(
            vix.edges / clock, vix.lattice, vix.drift * clock, vix.local_vol * math.sqrt(clock)
        )


def tabulate(dynamics: Dynamics, horizon: float, grids: Grids) -> Tabulated:
    """The dynamics sampled on a lattice wide enough for X, with coefficients taken at the middle of each time cell."""
    clock, down, up = WINDOW / dynamics.window, 0, 0
    while True:
        pilot = _on(dynamics, _lattice(dynamics, REACHES[down], REACHES[up], 0.5, PILOT.levels), horizon, PILOT)
        laws, _, _ = _visits(pilot)
        lower, higher = (int(share > RARELY) for share in _at_ends(laws, pilot.lattice.levels))
        wider = min(down + lower, len(REACHES) - 1), min(up + higher, len(REACHES) - 1)
        if wider == (down, up):
            break
        down, up = wider

    distances = np.log(_odds(dynamics, pilot.lattice.levels) / _odds(dynamics, np.array(dynamics.spot)))
    width = float(np.clip(np.sqrt(laws @ distances**2).max(), 0.05, 1))
    lattice = _lattice(dynamics, REACHES[down] + MARGIN, REACHES[up] + MARGIN, width, grids.levels)
    vix = _on(dynamics, lattice, horizon, grids)
    _check(dynamics, vix)
    return Tabulated(vix, clock, horizon * clock, (float(pilot.lattice.levels[0]), float(pilot.lattice.levels[-1])))


def _odds(dynamics: Dynamics, levels: Floats) -> Floats:
    low, high = dynamics.bounds
    return np.asarray((levels - low) / (1 - levels / high))


def _lattice(dynamics: Dynamics, down: float, up: float, width: float, size: int) -> Lattice:
    (low, high), centre = dynamics.bounds, float(_odds(dynamics, np.array(dynamics.spot)))
    nodes = Span(centre * math.exp(-down), centre * math.exp(up), centre, width).lattice(centre, size)
    levels = (low + nodes.levels) / (1 + nodes.levels / high)
    levels[nodes.start] = dynamics.spot
    if np.diff(levels).min() <= 0:
        raise DynamicsError(f"spot, {dynamics.spot!r}, is too close to one of the bounds, {dynamics.bounds}.")
    return Lattice(levels, nodes.start)


def _on(dynamics: Dynamics, lattice: Lattice, horizon: float, grids: Grids) -> Diffusion:
    clock, levels = WINDOW / dynamics.window, lattice.levels
    start, end = horizon * clock, horizon * clock + WINDOW
    breaks = clock * np.ravel(dynamics.breaks)
    breaks = breaks[(breaks > SECOND) & (breaks < end - SECOND) & (np.abs(breaks - start) > SECOND)]
    edges = cell_edges(distinct(np.r_[breaks, start, end]), per_window=grids.cells_per_window)

    times = ((edges[:-1] + edges[1:]) / (2 * clock)).tolist()
    drift = np.array([evaluate("drift", dynamics.drift, time, levels) for time in times])
    volatility = np.array([evaluate("volatility", dynamics.volatility, time, levels) for time in times])
    for cell, node in np.argwhere(volatility < 0):
        raise DynamicsError(
            f"volatility(t, x) is {volatility[cell, node]:.4g} at t = {times[cell]:.4g}, x = {levels[node]:.4g}. "
            "It must not be negative: the sign belongs to rho. If X cannot go there, say so with `bounds`."
        )
    if volatility[0, lattice.start] < LEAST_VOL * dynamics.spot:
        raise DynamicsError(f"volatility(0, spot) is {volatility[0, lattice.start]:.4g}, and X must diffuse from spot.")
    rows = np.r_[np.arange(len(times)), -1]
    local_vol = volatility[rows] / levels / math.sqrt(clock)
    return Diffusion.without_lifts(np.r_[edges, end + 2 * WINDOW], lattice, drift[rows] / clock, local_vol)


def _visits(vix: Diffusion) -> tuple[Floats, Floats, Floats]:
    """The law, the drift and the variance rate, by time step and node."""
    steps = graded_steps(vix.edges, first=vix.horizon / 8, last=vix.horizon, count=16)
    with np.errstate(all="ignore"):
        laws = np.maximum(vix.laws(steps)[1:], 0)
    if not (np.abs(laws.sum(axis=1) - 1) < 0.5).all():
        raise DynamicsError("X explodes, or its drift or volatility is too large to solve for.")
    return laws, vix.drift[steps.cells], (vix.local_vol[steps.cells] * vix.lattice.levels) ** 2


def _at_ends(laws: Floats, levels: Floats) -> tuple[float, float]:
    """The three lowest nodes' probability, and the three highest nodes' share of E[X²], each at its worst time."""
    squares = laws * levels**2
    return float(laws[:, :3].sum(axis=1).max()), float((squares[:, -3:].sum(axis=1) / squares.sum(axis=1)).max())


def _check(dynamics: Dynamics, vix: Diffusion) -> None:
    """Raise DynamicsError if X explodes, leaves its bounds, or has too little volatility for the lattice.

    X may touch a bound, as Heston's does, if its volatility vanishes there and its drift points inward.
    """
    (laws, drift, variance), levels = _visits(vix), vix.lattice.levels
    if dynamics.bounds[1] == math.inf and (share := _at_ends(laws, levels)[1]) > TOO_OFTEN:
        raise DynamicsError(
            f"X explodes: {share:.1%} of E[X²] comes from beyond {levels[-3]:.3g}. Its drift or volatility is too "
            "large, or grows faster than x. Lower them, or shorten the horizon."
        )
    for bound, node, outward in zip(dynamics.bounds, (0, -1), (-1, 1), strict=True):
        leaves = (variance[:, node] > 1e-3 * variance[:, vix.lattice.start]) | (outward * drift[:, node] > 1e-4)
        if bound < math.inf and (chance := (laws[:, node] * leaves).max()) > TOO_OFTEN:
            raise DynamicsError(
                f"X leaves its bounds: it meets {bound:g} with a probability of {chance:.1%}. "
                "There its volatility must vanish, and its drift must not point outward."
            )
    excess = np.sum(laws * np.maximum(vix.lattice.least_variance(drift) - variance, 0) / levels**2)
    if excess > EXCESS_VARIANCE * np.sum(laws * variance / levels**2):
        raise DynamicsError(
            f"The volatility is too small beside the drift: moving between {len(levels)} levels adds over "
            f"{EXCESS_VARIANCE:.0%} to X's variance. Raise the volatility, or `resolution`."
        )
