"""The interface: a VIX diffusion is its spot, its drift and its volatility."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.dynamics.errors import DynamicsError, number, numbers
from vdv.model.units import DAY, WINDOW

Coefficient = Callable[[float, Floats], ArrayLike]
"""A function of one time, in years, and an array of levels."""

DECIMAL = "VIX is a decimal here: 0.18 for 18 points."
VIX_RANGE = (1e-3, 5.0)
WINDOWS = (7 * DAY, 1.0)


@dataclass(frozen=True, kw_only=True)
class Dynamics:
    """dX = drift(t, X)·dt + volatility(t, X)·dW from X₀ = `spot`, with X a decimal: the paper's μ and σ.

    Both functions take a time in years and an array of levels, and return an array like it or one number.
    They are called only strictly between `bounds`, where X must stay. `breaks` are the times at which they jump.
    `window` is Θ, the years over which this index averages variance.
    """

    spot: float
    drift: Coefficient
    volatility: Coefficient
    bounds: tuple[float, float] = (0.0, math.inf)
    breaks: Sequence[float] = ()
    window: float = WINDOW

    def __post_init__(self) -> None:
        number("spot", self.spot, *VIX_RANGE, hint=DECIMAL)
        number("window", self.window, *WINDOWS, hint="It is in years.")
        numbers("breaks", self.breaks, 0, math.inf)
        for name in ("drift", "volatility"):
            if not callable(function := getattr(self, name)):
                raise DynamicsError(f"{name} must be a function of (t, x), not {function!r}.")
        try:
            low, high = self.bounds
            is_inside = 0 <= low < self.spot < high
        except (TypeError, ValueError):
            is_inside = False
        if not is_inside:
            raise DynamicsError(f"bounds must be (low, high) with 0 ≤ low < spot < high, not {self.bounds!r}.")


def evaluate(name: str, function: Coefficient, years: float, levels: Floats) -> Floats:
    """A user's function at `levels`, or an error that says what is wrong with it."""
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(years, levels.copy()))
    except DynamicsError:
        raise
    except Exception as error:
        raise DynamicsError(
            f"{name}(t, x) raised {type(error).__name__} at t = {years:.4g}: {error}. "
            "It is given a number t and a NumPy array x."
        ) from error
    if values.dtype.kind not in "fiu":
        raise DynamicsError(f"{name}(t, x) must return real numbers, and returned {values.ravel()[:1].tolist()}.")
    if values.shape not in ((), levels.shape):
        raise DynamicsError(f"{name}(t, x) returned the shape {values.shape} for an x of shape {levels.shape}.")
    values = np.broadcast_to(values, levels.shape).astype(float)
    if not (sound := np.abs(values) < 1e100).all():
        raise DynamicsError(
            f"{name}(t, x) is {values[~sound][0]:g} at t = {years:.4g}, x = {levels[~sound][0]:.4g}. "
            "If X cannot go there, say so with `bounds`."
        )
    return values
