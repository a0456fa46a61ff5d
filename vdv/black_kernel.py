"""Black's formula and its inverse, compiled."""

import math

import numpy as np
from vanilla_option_pricers.black_scholes import infer_bsm_implied_vol

from vdv.arrays import Floats, kernel


@kernel
def implied_vols(forward: Floats, strike: Floats, years: Floats, value: Floats) -> Floats:
    vols = np.empty(len(value))
    for i in range(len(value)):
        vols[i] = _vol(forward[i], strike[i], years[i], value[i])
    return vols


@kernel
def smile_vols(forward: float, strikes: Floats, years: float, values: Floats) -> Floats:
    """Implied vols from the time values of one expiry, without the cost of broadcasting."""
    return np.array([_vol(forward, strikes[i], years, values[i]) for i in range(len(values))], np.float64)


@kernel
def _vol(forward: float, strike: float, years: float, value: float) -> float:
    # A put's time value is that of the call with forward and strike exchanged.
    low, high = min(forward, strike), max(forward, strike)
    return float(infer_bsm_implied_vol(low, years, high, value, 1.0, "C", 1e-10, 0.0, 1e6, 100, True))


@kernel
def unit_deviation(strike: float, value: float) -> float:
    """The implied vol of a time value, at a forward of 1 and a year."""
    return _vol(1.0, strike, 1.0, value)


@kernel
def unit_time_value(strike: float, deviation: float) -> float:
    """Black's time value at a forward of 1, for a standard deviation of the log return."""
    distance, half = abs(math.log(strike)) / deviation / math.sqrt(2), deviation / math.sqrt(8)
    return (min(strike, 1) * math.erfc(distance - half) - max(strike, 1) * math.erfc(distance + half)) / 2
