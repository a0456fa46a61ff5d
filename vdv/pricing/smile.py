"""Option prices at one expiry, as a function of strike that is free of arbitrage everywhere."""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats, kernel
from vdv.black_kernel import smile_vols

Fields = tuple[float, Floats, Floats, Floats, Floats]


@dataclass(frozen=True)
class Smile:
    """One expiry's option prices at any strike, held as undiscounted time values at `strikes`.

    They are interpolated so that prices stay convex, with a power law in each tail. Calls and puts share one time
    value, so parity is exact. `below[j]` is the probability of ending under strike j and `above[j]` that of ending over
    it: both are stored so that each tail keeps its precision.
    """

    forward: float
    strikes: Floats
    values: Floats
    below: Floats
    above: Floats

    @classmethod
    def through(cls, strikes: Floats, values: Floats, *, forward: float, noise: Floats | float) -> "Smile":
        """The smile through a solver's time values, as far from the forward as they exceed its `noise`.

        In that range the solver's error can still bend a tail the wrong way, so the values are replaced
        by their greatest convex minorant. Where they are convex already, that changes nothing.
        """
        floors = np.full(len(values), noise) if isinstance(noise, float) else noise
        return cls(forward, *convex_fields(strikes, values, floors, forward))

    @property
    def _fields(self) -> Fields:
        return self.forward, self.strikes, self.values, self.below, self.above

    def time_value(self, strikes: Floats) -> Floats:
        """The out-of-the-money option's undiscounted price."""
        return _interpolate(self._fields, strikes.ravel()).reshape(strikes.shape)

    def add_time_values(self, totals: Floats, strikes: Floats, weights: Floats) -> None:
        """Add to each row of `totals` its weight times the time values at that row of `strikes`."""
        _add_rows(totals, weights, strikes, self._fields)

    def value(self, strikes: Floats, signs: Floats) -> Floats:
        """The undiscounted price of a call (sign 1) or a put (−1)."""
        return np.asarray(self.scaled_values(strikes, signs * np.ones(len(strikes)), np.ones(1))[0])

    def scaled_values(self, strikes: Floats, signs: Floats, scales: Floats) -> Floats:
        """The options' values with the underlying multiplied by each of `scales`, [scale, strike]."""
        return _scaled_values(self._fields, strikes, signs, scales)

    def vols(self, strikes: Floats, years: float) -> Floats:
        """Black implied vols at `strikes`, for comparing with quotes. A vol is zero where the time value is zero."""
        vols = smile_vols(self.forward, strikes.ravel(), years, self.time_value(strikes.ravel()))
        return np.fmax(vols, 0).reshape(strikes.shape)


@kernel
def _interpolate(smile: Fields, strikes: Floats) -> Floats:
    """Time values at `strikes`, by Delbourgo's rational interpolant.

    It matches prices and slopes at the nodes, and is convex when they are.
    """
    answers, (forward, nodes, values, below, above) = np.empty(len(strikes)), smile
    for i, strike in enumerate(strikes):
        if strike <= nodes[0]:
            answers[i] = values[0] * (strike / nodes[0]) ** (nodes[0] * below[0] / values[0])
        elif strike >= nodes[-1]:
            answers[i] = values[-1] * (nodes[-1] / strike) ** (nodes[-1] * above[-1] / values[-1])
        else:
            # Work on the put below the forward and on the call above it.
            j = int(np.searchsorted(nodes, strike)) - 1
            sign, tail = (-1, below) if strike < forward else (1, above)
            left = values[j] + max(sign * (forward - nodes[j]), 0)
            right = values[j + 1] + max(sign * (forward - nodes[j + 1]), 0)
            gap = nodes[j + 1] - nodes[j]
            chord, along = (right - left) / gap, (strike - nodes[j]) / gap
            early, late = max(chord + sign * tail[j], 0), max(-sign * tail[j + 1] - chord, 0)
            sag = early * late / (early * along + late * (1 - along)) if early * late > 0 else 0.0
            answers[i] = (1 - along) * left + along * right - gap * along * (1 - along) * sag
    return answers


@kernel
def _add_rows(totals: Floats, weights: Floats, strikes: Floats, smile: Fields) -> None:
    for row in np.flatnonzero(weights):
        totals[row] += weights[row] * _interpolate(smile, strikes[row])


@kernel
def _scaled_values(smile: Fields, strikes: Floats, signs: Floats, scales: Floats) -> Floats:
    answers, forward = np.empty((len(scales), len(strikes))), smile[0]
    for row, scale in enumerate(scales):
        own = strikes / scale
        for i, time_value in enumerate(_interpolate(smile, own)):
            answers[row, i] = scale * (time_value + max(signs[i] * (forward - own[i]), 0))
    return answers


@kernel
def convex_fields(
    strikes: Floats, values: Floats, noise: Floats, forward: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The fields of `Smile.through`'s result, for other kernels to call."""
    nodes, kept = _convex_nodes(strikes, values, noise, forward)
    return _with_slopes(nodes, kept, forward)


@kernel
def time_values_between(nodes: Floats, values: Floats, strikes: Floats) -> Floats:
    """Time values at `strikes` for a forward of 1, given only the smile's two nodes on each side of each strike."""
    _, _, below, above = _with_slopes(nodes, values, 1.0)
    return _interpolate((1.0, nodes, values, below, above), strikes)


@kernel
def _convex_nodes(strikes: Floats, values: Floats, noise: Floats, forward: float) -> tuple[Floats, Floats]:
    """The trusted nodes on the lower convex hull of the put prices, between the origin and the lowest call."""
    low = high = middle = int(np.searchsorted(strikes, forward))
    while low > 0 and values[low - 1] > noise[low - 1]:
        low -= 1
    while high < len(values) and values[high] > noise[high]:
        high += 1
    if high > middle:
        high -= int(np.argmin(values[middle:high][::-1]))

    hull, slopes, count = np.empty(high - low, np.int64), np.empty(high - low), 0
    for j in range(low, high):
        put = values[j] + max(strikes[j] - forward, 0)
        while count > 0:
            last = hull[count - 1]
            slopes[count] = (put - values[last] - max(strikes[last] - forward, 0)) / (strikes[j] - strikes[last])
            if slopes[count] > slopes[count - 1]:
                break
            count -= 1
        if count == 0:
            slopes[0] = put / strikes[j]
        hull[count], count = j, count + 1
    return strikes[hull[:count]], values[hull[:count]]


@kernel
def _with_slopes(strikes: Floats, values: Floats, forward: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The fields of a `Smile`. A slope is the parabola's through three nodes, and at each end the power law's."""
    if len(strikes) < 2:
        raise ValueError("a smile needs two strikes with a time value")
    puts, calls = values + np.maximum(strikes - forward, 0), values + np.maximum(forward - strikes, 0)
    below, above = np.empty(len(strikes)), np.empty(len(strikes))
    for j in range(1, len(strikes) - 1):
        left, right = strikes[j] - strikes[j - 1], strikes[j + 1] - strikes[j]
        early, late = right / (left + right) / left, left / (left + right) / right
        below[j] = early * (puts[j] - puts[j - 1]) + late * (puts[j + 1] - puts[j])
        above[j] = early * (calls[j - 1] - calls[j]) + late * (calls[j] - calls[j + 1])
    below[0] = puts[0] / strikes[0] * np.log(puts[1] / puts[0]) / np.log(strikes[1] / strikes[0])
    above[-1] = calls[-1] / strikes[-1] * np.log(calls[-2] / calls[-1]) / np.log(strikes[-1] / strikes[-2])
    above[0], below[-1] = 1 - below[0], 1 - above[-1]
    return strikes, values, below, above
