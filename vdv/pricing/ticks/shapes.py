"""Converting an SPX smile to a normalised shape that interpolates well, and back.

A smile's width w is Black's deviation at the same E[√S]. Its shape is log(implied deviation / w), as a function of
asinh(log strike / (CORE·w)).
"""

import math

import numpy as np

from vdv.arrays import Complexes, Floats, kernel
from vdv.black_kernel import deviation_near, scaled_time_value
from vdv.model.interpolation import lagrange
from vdv.pricing.inversion import LOG_STRIKES_END
from vdv.pricing.spx import CALL_NOISE, FREQUENCY_CUTOFF, FURTHEST_CALL, PUT_NOISE

CORE = 0.25
"""The share of a smile's width that has close strikes. At a low VIX, jumps make most of the width but not the bend."""
GAP, FURTHEST_PUT = 1 / 16, 2000
"""The gap between a shape's columns, and the most widths that they reach below the forward."""
BELOW = math.ceil(math.asinh(FURTHEST_PUT / CORE) / GAP)
STRIKES = BELOW + math.ceil(math.asinh(FURTHEST_CALL / CORE) / GAP)
"""Column number `BELOW` is at the money."""
_COLUMNS = CORE * np.sinh(GAP * (np.arange(STRIKES) - BELOW))
"""The log strikes of a shape's columns, in units of the smile's width."""
REFINEMENT = 2
"""The number of a smile's strikes for each column of a shape."""
_NODES = CORE * np.sinh(GAP * (np.arange((STRIKES - 3) * REFINEMENT) / REFINEMENT + 1 - BELOW))
"""The log strikes of a smile's nodes, in units of its width."""
_CUBIC = np.vander(np.arange(REFINEMENT) / REFINEMENT, 4) @ np.linalg.inv(np.vander(np.arange(-1.0, 3.0)))
"""Cubic weights on four neighbouring columns, for each strike between the second column and the third."""
TAIL_MARGIN = 0.1
"""A shape extends to time values this share of a smile's noise floor, so that its end does not affect prices."""


@kernel
def shapes_of(transforms: Complexes, frequencies: Floats, log_strikes: Floats, weights: Complexes) -> Floats:
    """The smile shape of each transform. The other arguments are an `Inversion`'s, whose nearest strikes are used.

    A shape is NaN if too few strikes have a time value above the inversion's noise. That can happen just before the
    expiry and at a very low VIX, where nearly all the variance is that of rare jumps.
    """
    shapes, places, known = np.empty((len(transforms), STRIKES)), np.empty(STRIKES), np.empty(STRIKES)
    real_weights, roots = weights.view(np.float64), np.exp(log_strikes / 2)
    for row, transform in enumerate(transforms):
        width = math.sqrt(-8 * math.log(transform[0].real))
        count = min(int(np.searchsorted(frequencies, 2 * FREQUENCY_CUTOFF / width)) + 1, len(transform))
        squares = frequencies[:count] ** 2 + 0.25
        # With the conjugate, the real part of a product is a real dot product.
        excess = np.conj((np.exp(-(width**2) * squares / 2) - transform[:count]) / squares).view(np.float64)
        ends = [BELOW, BELOW]
        for side, columns in enumerate((range(BELOW - 1, -1, -1), range(BELOW, STRIKES, 1))):
            pick, deviation, growth = len(log_strikes) // 2, 0.0, 1.0
            for j in columns:
                while pick < len(log_strikes) and log_strikes[pick] < width * _COLUMNS[j]:
                    pick += 1
                while pick > 0 and log_strikes[pick - 1] >= width * _COLUMNS[j]:
                    pick -= 1
                if not 0 < pick < len(log_strikes):
                    break
                log_strike, root = log_strikes[pick], roots[pick]
                value = scaled_time_value(log_strike, root, width) + np.dot(real_weights[pick, : 2 * count], excess)
                if not TAIL_MARGIN * _noise(log_strike, width) < value < min(root, 1 / root):
                    break
                found = deviation_near(log_strike, root, value, deviation * growth)
                deviation, growth = found, found / deviation if deviation else 1.0
                places[j], known[j], ends[side] = math.asinh(log_strike / (CORE * width)), deviation, j
        kept = slice(ends[0], ends[1] + 1)
        shapes[row] = _on_the_columns(places[kept], np.log(known[kept] / width))
    return shapes


@kernel
def _on_the_columns(places: Floats, known: Floats) -> Floats:
    """Interpolate a shape onto the columns by cubics, and continue it by the mean slope of its last few places."""
    shape, last, first = np.empty(STRIKES), len(places) - 1, 0
    if last < 4:
        return np.full(STRIKES, np.nan)
    for j in range(STRIKES):
        place = GAP * (j - BELOW)
        if places[0] <= place <= places[last]:
            while first < last - 3 and places[first + 2] < place:
                first += 1
            shape[j] = 0
            for i in range(4):
                shape[j] += lagrange(places[first : first + 4], i, place) * known[first + i]
        else:
            end, inner = (0, 4) if place < places[0] else (last, last - 4)
            shape[j] = known[end] + (place - places[end]) * (known[end] - known[inner]) / (places[end] - places[inner])
    return shape


@kernel
def time_values(shape: Floats, width: float, forward: float) -> tuple[Floats, Floats, Floats]:
    """A shape's strikes, time values and noise floors, out from the forward until the values sink into the noise."""
    count = len(_NODES)
    strikes, values, noise = np.empty(count), np.empty(count), np.empty(count)
    middle, ends = (BELOW - 1) * REFINEMENT, [0, 0]
    for side, nodes in enumerate((range(middle - 1, -1, -1), range(middle, count, 1))):
        for i in nodes:
            (root, value), ends[side] = _at_node(shape, width, i), i
            strikes[i], values[i] = forward * root**2, forward * root * value
            noise[i] = forward * root * _noise(_NODES[i], width)
            if values[i] <= noise[i] or abs(width * _NODES[i]) > LOG_STRIKES_END:
                break
    kept = slice(ends[0], ends[1] + 1)
    return strikes[kept], values[kept], noise[kept]


@kernel
def time_values_around(shape: Floats, width: float, moneyness: Floats) -> tuple[Floats, Floats]:
    """The strikes and time values of the two nodes on each side of each `moneyness`, all as shares of the forward."""
    is_read = np.zeros(len(_NODES), np.bool_)
    for strike in moneyness:
        above = min(max(int(np.searchsorted(_NODES, math.log(strike) / width)), 2), len(_NODES) - 2)
        is_read[above - 2 : above + 2] = True
    nodes = np.flatnonzero(is_read)
    strikes, values = np.empty(len(nodes)), np.empty(len(nodes))
    for place, i in enumerate(nodes):
        root, value = _at_node(shape, width, int(i))
        strikes[place], values[place] = root**2, root * value
    return strikes, values


@kernel
def _at_node(shape: Floats, width: float, i: int) -> tuple[float, float]:
    """The square root of node i's strike, and its time value over that."""
    (column, part), log_vol = divmod(i, REFINEMENT), 0.0
    for j in range(4):
        log_vol += _CUBIC[part, j] * shape[column + j]
    root = math.exp(width * _NODES[i] / 2)
    return root, scaled_time_value(width * _NODES[i], root, width * math.exp(log_vol))


@kernel
def _noise(log_strike: float, width: float) -> float:
    """The noise floor of a time value at this log strike, as a share of √(forward × strike)."""
    return (PUT_NOISE if log_strike < 0 else CALL_NOISE) * width
