"""The processes that the paper works through."""

import math
from collections.abc import Mapping

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.futures import bootstrap_mean_levels
from vdv.dynamics.errors import DynamicsError, number
from vdv.dynamics.polynomial import polynomial_process
from vdv.dynamics.process import DECIMAL, VIX_RANGE, WINDOWS, Coefficient, Dynamics, evaluate
from vdv.front.calibration import Calibration
from vdv.model.units import POINTS, WINDOW

SMALL = 1e-6


def geometric_brownian(*, spot: float, sigma: float, window: float = WINDOW) -> Dynamics:
    """dX = σX·dW. Its ψ is c·x², with c = σ²Θ / (e^{σ²Θ} − 1)."""
    return brennan_schwartz(spot=spot, k=0.0, theta=spot, sigma=sigma, window=window)


def brennan_schwartz(*, spot: float, k: float, theta: float, sigma: float, window: float = WINDOW) -> Dynamics:
    """dX = k(θ − X)·dt + σX·dW. Its ψ is a quadratic, at k = σ² and 2k = σ² too."""
    spot, theta = number("spot", spot, *VIX_RANGE, hint=DECIMAL), number("theta", theta, 0, VIX_RANGE[1], hint=DECIMAL)
    k, sigma = number("k", k, 0), number("sigma", sigma, SMALL)
    return polynomial_process(spot=spot, drift=(k * theta, -k), variance=(0, 0, sigma**2), window=window)


def heston(*, v0: float, kappa: float, theta: float, xi: float, window: float = WINDOW) -> Dynamics:
    """The VIX of dv = κ(θ − v)·dt + ξ√v·dW, which is X² = B·v + θ(1 − B) with B = (1 − e^{−κΘ}) / κΘ.

    `v0` and `theta` are variances. Coupled, it gives back Heston's SPX.
    """
    v0, theta = number("v0", v0, SMALL, VIX_RANGE[1] ** 2), number("theta", theta, SMALL, VIX_RANGE[1] ** 2)
    kappa, xi, window = number("kappa", kappa, SMALL), number("xi", xi, SMALL), number("window", window, *WINDOWS)
    share = -math.expm1(-kappa * window) / (kappa * window)
    least = math.sqrt(theta * (1 - share))

    def volatility(_: float, x: Floats) -> Floats:
        return np.asarray(xi * np.sqrt(share * (x - least) * (x + least)) / (2 * x))

    return Dynamics(
        spot=math.sqrt(share * v0 + least**2),
        drift=lambda t, x: (kappa * (theta - x**2) - volatility(t, x) ** 2) / (2 * x),
        volatility=volatility,
        bounds=(least, math.inf),
        window=window,
    )


def lv_vix(*, spot: float, k: float, futures: Mapping[float, float], local_vol: Coefficient) -> Dynamics:
    """dX = k(θ_t − X)·dt + local_vol(t, X)·X·dW, with the steps of θ that meet `futures`, which are {years: level}."""
    spot, k = number("spot", spot, *VIX_RANGE, hint=DECIMAL), number("k", k, SMALL)
    if not isinstance(futures, Mapping) or not futures:
        raise DynamicsError(f"futures must map one or more times, in years, to levels, not {futures!r}.")
    curve = [
        (number("A future's time", time, SMALL), number("A future", level, *VIX_RANGE, hint=DECIMAL))
        for time, level in futures.items()
    ]
    times, prices = np.transpose([(0.0, spot), *sorted(curve)])
    levels = bootstrap_mean_levels(times, prices, speed=k)
    return Dynamics(
        spot=spot,
        drift=lambda t, x: k * (levels[np.searchsorted(times[1:-1], t)] - x),
        volatility=lambda t, x: x * evaluate("local_vol", local_vol, t, x),
        breaks=tuple(times[1:].tolist()),
    )


def from_calibration(calibration: Calibration) -> Dynamics:
    """The LV-VIX dynamics that an `lv-vix` calibration found."""
    if not isinstance(calibration, Calibration) or calibration.report.model != "lv-vix":
        raise DynamicsError(f"from_calibration takes a Calibration of lv-vix, not {calibration!r}.")
    arrays, parameters = calibration.arrays(), calibration.report.parameters
    edges, levels, vols, means = arrays["times"][1:-1], arrays["vix"] / POINTS, arrays["local_vol"], arrays["theta"]
    return Dynamics(
        spot=parameters.vix_spot / POINTS,
        drift=lambda t, x: parameters.k * (means[np.searchsorted(edges, t)] / POINTS - x),
        volatility=lambda t, x: x * np.interp(x, levels, vols[np.searchsorted(edges, t)]),
        breaks=tuple(edges[(np.diff(means) != 0) | np.diff(vols, axis=0).any(axis=1)].tolist()),
    )
