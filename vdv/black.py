"""Black's formula for out-of-the-money options, and its inverse.

Prices here are undiscounted time values: the put's price at a strike below the forward, and otherwise the call's. The
in-the-money option's price follows by put-call parity, and loses no digits that way.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from vdv.arrays import Floats

_DEVIATIONS = (1e-10, 20.0)
_BISECTIONS, _NEWTON_STEPS = 14, 3


def time_value(forward: ArrayLike, strike: ArrayLike, years: ArrayLike, vol: ArrayLike) -> Floats:
    """The out-of-the-money option's undiscounted price, for positive `years` and `vol`."""
    deviation = np.multiply(vol, np.sqrt(years))
    low, high = np.minimum(forward, strike), np.maximum(forward, strike)
    distance = np.log(low / high) / deviation
    return np.asarray(low * ndtr(distance + deviation / 2) - high * ndtr(distance - deviation / 2))


def delta(forward: ArrayLike, strike: ArrayLike, years: ArrayLike, vol: ArrayLike, sign: ArrayLike) -> Floats:
    """The undiscounted price's derivative in the forward, for a call (`sign` 1) or a put (−1)."""
    deviation = np.multiply(vol, np.sqrt(years))
    d1 = np.log(np.divide(forward, strike)) / deviation + deviation / 2
    return np.asarray(np.multiply(sign, ndtr(np.multiply(sign, d1))))


def vega(forward: ArrayLike, strike: ArrayLike, years: ArrayLike, vol: ArrayLike) -> Floats:
    """The undiscounted price's derivative in `vol` (per unit of vol, not per point)."""
    deviation = np.multiply(vol, np.sqrt(years))
    d1 = np.log(np.divide(forward, strike)) / deviation + deviation / 2
    return np.asarray(np.multiply(forward, np.sqrt(years)) * np.exp(-(d1**2) / 2) / np.sqrt(2 * np.pi))


def implied_vol(forward: ArrayLike, strike: ArrayLike, years: ArrayLike, value: ArrayLike) -> Floats:
    """The vol at which `time_value` is `value`, by Jäckel's "Let's be rational"; NaN where there is none."""
    from vdv.black_kernel import implied_vols  # Imported here because it loads numba.

    columns = np.empty((4, *np.broadcast(forward, strike, years, value).shape))
    columns[0], columns[1], columns[2], columns[3] = forward, strike, years, value
    return implied_vols(*columns.reshape(4, -1)).reshape(columns.shape[1:])


def searched_vol(forward: ArrayLike, strike: ArrayLike, years: ArrayLike, value: ArrayLike) -> Floats:
    """The implied vol to about twelve digits, in plain NumPy, for jobs too small to be worth loading the compiler.

    Bisection in the logarithm finds three digits, and Newton's method on the value's logarithm the rest.
    """
    low, high = (deviation / np.sqrt(years) for deviation in _DEVIATIONS)
    with np.errstate(all="ignore"):
        for _ in range(_BISECTIONS):
            vol = np.sqrt(low * high)
            is_low = time_value(forward, strike, years, vol) < np.asarray(value)
            low, high = np.where(is_low, vol, low), np.where(is_low, high, vol)
        for _ in range(_NEWTON_STEPS):
            found = time_value(forward, strike, years, vol)
            step = np.log(np.divide(value, found)) * found / vega(forward, strike, years, vol)
            vol = np.clip(vol + np.nan_to_num(step), low, high)
    return np.where(np.greater(value, 0) & np.less(value, np.minimum(forward, strike)), vol, np.nan)
