"""The paper's terminal curve: a polynomial p whose mean over the window after T_F is X² at T_F.

Zaugg & Grzelak (2026), "Consistency under polynomial processes" and "Approximating terminal curves for general
processes". Polynomials are their coefficients, the constant first.
"""

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.model.diffusion import Diffusion
from vdv.model.generator.sweeps import sweep_integrals
from vdv.model.timeline import Steps, graded_steps, subdivide
from vdv.model.units import WINDOW

STEPS_PER_WINDOW = 720
"""The time steps in a 30-day window. The moments are then good to about eight digits."""
INSTANT = 1e-8


def consistent_polynomial(moments: Floats) -> Floats:
    """The p with Σ a_k·M̄^k(x) = Θx², where column k of `moments` is the polynomial M̄^k(x) = E[∫X^k dt | x]."""
    return np.asarray(np.linalg.solve(moments, WINDOW * (np.arange(len(moments)) == 2)), dtype=float)


def values_of(coefficients: ArrayLike, levels: Floats) -> Floats:
    return np.asarray(polynomial.polyval(levels, np.asarray(coefficients, dtype=float)), dtype=float)


def projected_polynomial(vix: Diffusion, start: float, *, order: int) -> Floats:
    """The coefficients of the terminal polynomial p for any diffusion, by projection onto degree `order`.

    Each moment M̄^k comes from the Feynman–Kac equation, and is replaced by the polynomial nearest to it, relative to
    x^k. The paper leaves the norm's measure open. Here it is each level's share of E[X²] when the window ends. Every
    moment is projected onto degree `order`: onto degree k, the system would be triangular and p the same for every
    order.
    """
    levels, steps, end = vix.lattice.levels, _steps(vix, start, STEPS_PER_WINDOW), start + WINDOW
    law = np.maximum(vix.laws(graded_steps(vix.edges, first=end, last=end, count=24))[-1], 0)
    scale = law @ levels  # In units of the mean, the powers of x stay comparable.
    scaled = levels / scale
    moments = [
        polynomial.polyfit(scaled, _integral(vix, steps, power, opens=start), order, w=np.sqrt(law) * scaled / power)
        for power in polynomial.polyvander(scaled, order).T
    ]
    return np.asarray(consistent_polynomial(np.transpose(moments)) * scale ** (2.0 - np.arange(order + 1)))


def stepped_back(vix: Diffusion, later: Floats, start: float) -> Floats:
    """ψ at `start`, from ψ a window later: E[later | X] − Θ·Lx². Before time 0, the first cell's coefficients hold."""
    times, cells = _steps(vix, start, STEPS_PER_WINDOW // 8)
    # The expectation at the window's end is the mean over one more instant.
    steps = Steps(np.r_[times, times[-1] + INSTANT], np.r_[cells, cells[-1]])
    expected = _integral(vix, steps, later, opens=times[-1]) / (steps.times[-1] - times[-1])
    return np.asarray(expected - WINDOW * vix.drift_of(vix.lattice.levels**2)[cells[0]])


def blended_curve(vix: Diffusion, curve: Floats, start: float, *, blend: float) -> Floats:
    """ψ on each cell from the edge `start` on: the paper's ε-approximation, averaged over the cell.

    It begins at what the backward equation makes of `curve`, and joins `curve` linearly over `blend` years (δ).
    That makes ψ continuous at `start`, and puts the identity out by an amount proportional to δ.
    """
    elapsed = vix.edges[np.searchsorted(vix.edges, start) :] - start
    if blend == 0:
        return np.tile(curve, (len(elapsed) - 1, 1))
    shares = -np.diff(np.maximum(blend - elapsed, 0) ** 2) / (2 * blend * np.diff(elapsed))
    return np.asarray(curve + shares[:, None] * (stepped_back(vix, curve, start) - curve))


def sliced_coupling(vix: Diffusion, terminal: Floats, start: float) -> Floats:
    """Algorithm 1: ψ on slices Θ apart, back from the edge `start`, joined linearly. By cell and node.

    `terminal` is ψ on the cells from `start` on, and its last row is the first slice.
    """
    times = start - WINDOW * np.arange(np.ceil(start / WINDOW - 1e-9) + 1)
    slices = [terminal[-1]]
    for time in times[1:]:
        slices.append(stepped_back(vix, slices[-1], time))
    edges = vix.edges[: len(vix.edges) - len(terminal)]
    joined = [np.interp((edges[:-1] + edges[1:]) / 2, times[::-1], node[::-1]) for node in np.transpose(slices)]
    return np.ascontiguousarray(np.r_[np.transpose(joined), terminal])


def _steps(vix: Diffusion, start: float, count: int) -> Steps:
    """About `count` steps through the window from `start`, none of which straddles an edge."""
    inner = vix.edges[1:-1]
    marks = np.r_[start, inner[(inner > start + INSTANT) & (inner < start + WINDOW - INSTANT)], start + WINDOW]
    times = subdivide(marks, np.diff(marks) * count / WINDOW)
    return Steps(times, np.searchsorted(inner, (times[:-1] + times[1:]) / 2))


def _integral(vix: Diffusion, steps: Steps, values: Floats, *, opens: float) -> Floats:
    """E[∫ values(X) dt] from `opens` to the steps' end, given X at their start."""
    source, origin = np.tile(values, (len(vix.drift), 1)), np.zeros(1, dtype=np.int64)
    return np.asarray(
        sweep_integrals(vix.generator, steps, source, origins=origin, opens=np.array([opens]), closes=steps.times[-1:])[
            0
        ]
    )
