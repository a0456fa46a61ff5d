"""Black's formula and its inverse, compiled."""

import math

import numpy as np
from vanilla_option_pricers.black_scholes import infer_bsm_implied_vol

from vdv.arrays import Floats, kernel

HALLEY_STEPS, LAST_STEP = 3, 2e-3
"""The most steps of Halley's method, and the relative step size below which it stops.

Each step cubes the relative error, so a step smaller than `LAST_STEP` leaves an error of about 1e-8.
"""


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
def unit_time_value(strike: float, deviation: float) -> float:
    """Black's time value at a forward of 1, for a standard deviation of the log return."""
    distance, half = abs(math.log(strike)) / deviation / math.sqrt(2), deviation / math.sqrt(8)
    return (min(strike, 1) * math.erfc(distance - half) - max(strike, 1) * math.erfc(distance + half)) / 2


@kernel
def scaled_time_value(log_strike: float, root: float, deviation: float) -> float:
    """`unit_time_value` over √strike, for a caller that already has the strike's log and its square `root`."""
    distance, half, ratio = abs(log_strike) / deviation / math.sqrt(2), deviation / math.sqrt(8), max(root, 1 / root)
    return (math.erfc(distance - half) / ratio - math.erfc(distance + half) * ratio) / 2


@kernel
def deviation_near(log_strike: float, root: float, value: float, guess: float) -> float:
    """The standard deviation of the log return at which `scaled_time_value` is `value`. `root` is √strike.

    It uses Halley's method on the value's log from `guess`, or the full implied-vol solver if `guess` is not close.
    """
    deviation = guess
    for _ in range(HALLEY_STEPS if guess > 0 else 0):
        own, distance = scaled_time_value(log_strike, root, deviation), (log_strike / deviation) ** 2
        slope = math.exp(-distance / 2 - deviation**2 / 8) / (math.sqrt(2 * math.pi) * own)
        newton, bend = math.log(value / own) / slope, distance / deviation - deviation / 4 - slope
        if not abs(newton) < deviation / 10:
            break
        deviation += newton / (1 + newton * bend / 2)
        if abs(newton) < LAST_STEP * deviation:
            return deviation
    return _vol(1.0, root**2, 1.0, value * root)
