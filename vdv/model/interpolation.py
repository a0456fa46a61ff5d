"""Polynomial interpolation on a few neighbouring nodes, for kernels and for NumPy code alike."""

import numpy as np

from vdv.arrays import Floats, kernel


@kernel
def lagrange(nodes: Floats, i: int, at: float) -> float:
    """The Lagrange weight of node i at `at`, for the polynomial through all the `nodes`."""
    weight = 1.0
    for j in range(len(nodes)):
        if j != i:
            weight *= (at - nodes[j]) / (nodes[i] - nodes[j])
    return weight


@kernel
def first_of_four(nodes: Floats, at: float) -> int:
    """The index of the first of the four ascending `nodes` that surround `at`."""
    return min(max(int(np.searchsorted(nodes, at)) - 2, 0), len(nodes) - 4)


@kernel
def cubic_weights(nodes: Floats, at: float) -> Floats:
    """Each node's weight in cubic interpolation at `at`. It is zero but for the four nearest nodes."""
    first, weights = first_of_four(nodes, at), np.zeros(len(nodes))
    for i in range(4):
        weights[first + i] = lagrange(nodes[first : first + 4], i, at)
    return weights


@kernel
def option_payoffs(levels: Floats, strikes: Floats, forward: float) -> Floats:
    """Out-of-the-money payoffs, [strike, node].

    Each is a cubic interpolation of those struck at the four nearest nodes.
    """
    payoffs = np.zeros((len(strikes), len(levels)))
    for row, strike in enumerate(strikes):
        first, sign = first_of_four(levels, strike), -1 if strike < forward else 1
        inside = min(max(strike, levels[0]), levels[-1])
        for i in range(4):
            weight = lagrange(levels[first : first + 4], i, inside)
            for j in range(len(levels)):
                payoffs[row, j] += weight * max(sign * (levels[j] - levels[first + i]), 0)
    return payoffs
