"""The error of this package, and the checks on numbers that raise it."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.errors import VdvError


class DynamicsError(VdvError):
    """VIX dynamics have no consistent SPX model, or were asked for something that they cannot give."""


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf, *, hint: str = "") -> float:
    """Return `value` if it is a finite number from `low` to `high`, and raise otherwise."""
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value) and low <= float(value) <= high:
        return float(value)
    bounds = f" from {low:g} to {high:g}" if high < math.inf else f" of at least {low:g}" if low > -math.inf else ""
    raise DynamicsError(f"{name} must be a finite number{bounds}, not {value!r}.{hint and ' '}{hint}")


def numbers(name: str, values: ArrayLike, low: float, high: float, *, hint: str = "") -> Floats:
    """`values` as an array, if each is a finite number in the range."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DynamicsError(f"{name} must be numbers, not {values!r}.") from None
    for outside in array[~((low <= array) & (array <= high) & np.isfinite(array))]:
        number(name, float(outside), low, high, hint=hint)
    return array
