"""An SPX smile as a shape, and back.

A smile's width w is Black's deviation at the same E[√S]. Its shape is log(implied deviation / w), as a function of
asinh(log strike / (CORE·w)).
"""

import math

import numpy as np

from vdv.arrays import Complexes, Floats, kernel
from vdv.black_kernel import unit_deviation, unit_time_value
from vdv.model.interpolation import first_of_four, lagrange
from vdv.pricing.inversion import LOG_STRIKES_END
from vdv.pricing.spx import CALL_NOISE, FREQUENCY_CUTOFF, FURTHEST_CALL, PUT_NOISE

CORE = 0.25
"""The share of a smile's width that has close strikes. At a low VIX, jumps make most of the width but not the bend."""
GAP, FURTHEST_PUT = 1 / 16, 2000
"""The gap between a shape's columns, and the most widths that they reach below the forward."""
BELOW = math.ceil(math.asinh(FURTHEST_PUT / CORE) / GAP)
STRIKES = BELOW + math.ceil(math.asinh(FURTHEST_CALL / CORE) / GAP)
"""Column number `BELOW` is at the money."""
REFINEMENT = 2
"""A smile's strikes to each column."""
_NODES = CORE * np.sinh(GAP * (np.arange((STRIKES - 3) * REFINEMENT) / REFINEMENT + 1 - BELOW))
"""Their logs, in widths."""
TAIL_MARGIN = 0.1
"""A shape reaches this far under the time values that a smile keeps, so that its end is not felt."""


@kernel
def shapes_of(transforms: Complexes, frequencies: Floats, log_strikes: Floats, weights: Complexes) -> Floats:
    """One for each transform. The other arguments are an `Inversion`'s, at whose nearest strikes each is inverted."""
    shapes, places, known = np.empty((len(transforms), STRIKES)), np.empty(STRIKES), np.empty(STRIKES)
    for row, transform in enumerate(transforms):
        width = math.sqrt(-8 * math.log(transform[0].real))
        count = min(int(np.searchsorted(frequencies, 2 * FREQUENCY_CUTOFF / width)) + 1, len(transform))
        squares = frequencies[:count] ** 2 + 0.25
        excess, ends = (np.exp(-(width**2) * squares / 2) - transform[:count]) / squares, [BELOW, BELOW]
        for side, columns in enumerate((range(BELOW - 1, -1, -1), range(BELOW, STRIKES, 1))):
            for j in columns:
                pick = int(np.searchsorted(log_strikes, CORE * width * math.sinh(GAP * (j - BELOW))))
                if not 0 < pick < len(log_strikes):
                    break
                strike = math.exp(log_strikes[pick])
                value = unit_time_value(strike, width) + math.sqrt(strike) * np.dot(weights[pick, :count], excess).real
                if not TAIL_MARGIN * _noise(strike, width) < value < min(strike, 1):
                    break
                places[j], known[j] = math.asinh(log_strikes[pick] / (CORE * width)), unit_deviation(strike, value)
                ends[side] = j
        kept = slice(ends[0], ends[1] + 1)
        shapes[row] = _on_the_columns(places[kept], np.log(known[kept] / width))
    return shapes


@kernel
def _on_the_columns(places: Floats, known: Floats) -> Floats:
    """Interpolate a shape onto the columns by cubics, and continue it by the mean slope of its last few places."""
    shape, last = np.empty(STRIKES), len(places) - 1
    if last < 4:
        raise ValueError("a smile has too few strikes with a time value")
    for j in range(STRIKES):
        place = GAP * (j - BELOW)
        if places[0] <= place <= places[last]:
            first, shape[j] = first_of_four(places, place), 0
            for i in range(4):
                shape[j] += lagrange(places[first : first + 4], i, place) * known[first + i]
        else:
            end, inner = (0, 4) if place < places[0] else (last, last - 4)
            shape[j] = known[end] + (place - places[end]) * (known[end] - known[inner]) / (places[end] - places[inner])
    return shape


@kernel
def time_values(shape: Floats, width: float, forward: float) -> tuple[Floats, Floats, Floats]:
    """Strikes, time values and their noise, outward from the forward until they fade."""
    count, weights = len(_NODES), np.empty((REFINEMENT, 4))
    strikes, values, noise, offsets = np.empty(count), np.empty(count), np.empty(count), np.arange(-1.0, 3.0)
    for part, j in np.ndindex(weights.shape):
        weights[part, j] = lagrange(offsets, j, part / REFINEMENT)
    middle, ends = (BELOW - 1) * REFINEMENT, [0, 0]
    for side, nodes in enumerate((range(middle - 1, -1, -1), range(middle, count, 1))):
        for i in nodes:
            (column, part), log_vol = divmod(i, REFINEMENT), 0.0
            for j in range(4):
                log_vol += weights[part, j] * shape[column + j]
            log_strike = width * _NODES[i]
            strike, ends[side] = math.exp(log_strike), i
            strikes[i], noise[i] = forward * strike, forward * _noise(strike, width)
            values[i] = forward * unit_time_value(strike, width * math.exp(log_vol))
            if values[i] <= noise[i] or abs(log_strike) > LOG_STRIKES_END:
                break
    kept = slice(ends[0], ends[1] + 1)
    return strikes[kept], values[kept], noise[kept]


@kernel
def _noise(strike: float, width: float) -> float:
    return (PUT_NOISE if strike < 1 else CALL_NOISE) * width * math.sqrt(strike)
