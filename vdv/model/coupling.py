"""The coupling ψ_t(x): the SPX variance under which X really is VIX.

Zaugg & Grzelak (2026), "From VIX to instantaneous variance". The VIX identity is
Θ·X_t² = E[∫ψ over (t, t + Θ) | X_t], and its derivative in t is the backward equation
ψ_t = E[ψ_{t+Θ} | X_t] − Θ·L_t x².
"""

import numpy as np

from vdv.arrays import Floats
from vdv.model.diffusion import Diffusion
from vdv.model.generator.step import GAMMA, STAGE_WEIGHT, START_WEIGHT
from vdv.model.generator.sweeps import resolve, sweep_integrals
from vdv.model.generator.tables import Generator
from vdv.model.timeline import SECOND, window_steps
from vdv.model.units import WINDOW

DOUBLINGS = 10
"""The stationary curve integrates over the 30-day window in 2**DOUBLINGS steps."""


def stationary_coupling(diffusion: Diffusion) -> Floats:
    """ψ_∞ = ΘL(e^{ΘL} − I)⁻¹x²: the coupling on the last cell, whose generator no longer changes.

    It meets the paper's three conditions on a terminal curve exactly, whatever the local vol.
    The operator ∫e^{sL}ds is built for a short step, then doubled up to Θ.
    """
    step, levels = WINDOW / 2**DOUBLINGS, diffusion.lattice.levels
    frozen, identity = diffusion.generator.on(slice(-1, None)), np.eye(len(levels))
    resolvent = resolve(frozen, np.array([GAMMA * step]), identity[None])[0].T
    integral = step * resolvent @ (GAMMA * identity + (1 - GAMMA) * resolvent)
    transition = resolvent @ (START_WEIGHT * identity + STAGE_WEIGHT * resolvent)
    for _ in range(DOUBLINGS):
        integral, transition = integral + transition @ integral, transition @ transition
    return np.asarray(np.linalg.solve(integral, WINDOW * levels**2))


def consistent_coupling(diffusion: Diffusion, terminal: Floats | None = None) -> Floats:
    """ψ on each cell and node, such that the VIX identity holds at every cell's edge. It may be negative.

    The backward equation is integrated over each cell. A cell needs only cells that lie Θ later,
    so a whole window of them is found in one sweep. `terminal` is ψ on the last cells, [cell, node].
    By default it is the stationary curve, on the frozen cell alone.
    """
    edges, generator = diffusion.edges, diffusion.generator
    steps = window_steps(diffusion.edges)
    origins = np.searchsorted(steps.times, edges[:-1])
    psi = -WINDOW * diffusion.drift_of(diffusion.lattice.levels**2)
    if terminal is None:
        terminal = stationary_coupling(diffusion)[None]
    known = len(psi) - len(terminal)
    psi[known:] = terminal

    while known > 0:
        cells = np.arange(np.searchsorted(edges, edges[known] - WINDOW - SECOND / 2), known)
        starts, ends = edges[cells], edges[cells + 1]
        later = sweep_integrals(
            generator, steps, psi, origins=origins[cells + 1], opens=starts + WINDOW, closes=ends + WINDOW
        )
        psi[cells] += spread_over_steps(generator.on(cells), lengths=ends - starts, amounts=later)
        known = int(cells[0])
    return psi


def spread_over_steps(generator: Generator, *, lengths: Floats, amounts: Floats) -> Floats:
    """For each cell, the rate f whose integral over a step is worth `amounts` paid at the step's end.

    It solves ∫₀ʰ e^{sL} f ds = e^{hL}·amount with the step's own rational forms of both operators,
    which gives h·f = (I − γ²hL)⁻¹(I + (1 − 2γ)hL)·amount.
    """
    ratio, solved = (1 - 2 * GAMMA) / GAMMA**2, resolve(generator, GAMMA**2 * lengths, amounts[:, None].copy())[:, 0]
    return np.asarray(((1 + ratio) * solved - ratio * amounts) / lengths[:, None])


def identity_gaps(diffusion: Diffusion, psi: Floats) -> tuple[Floats, Floats]:
    """The error in the VIX identity, √(E[∫ψ]/Θ) − X over the coming 30 days, and the law of X.

    Both are by node, at the start of each cell.
    """
    steps, starts = window_steps(diffusion.edges), diffusion.edges[:-1]
    origins, windows = np.searchsorted(steps.times, starts), starts // WINDOW
    integrals = [
        sweep_integrals(
            diffusion.generator, steps, psi, origins=origins[cells], opens=starts[cells], closes=starts[cells] + WINDOW
        )
        for cells in (windows == window for window in np.unique(windows))
    ]
    gaps = np.sqrt(np.maximum(np.concatenate(integrals), 0) / WINDOW) - diffusion.lattice.levels
    return gaps, np.maximum(diffusion.laws(steps)[origins], 0)
