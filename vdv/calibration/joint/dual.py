"""Vectors that carry their Jacobians, so that each residual of the fit is written once, as its formula."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit

from vdv.arrays import Floats, Ints


class Dual:
    """A vector, and its Jacobian in the fit's parameters, which is worked out only if it is asked for."""

    def __init__(self, values: Floats, differentiate: Callable[[], Floats]) -> None:
        self.values, self._differentiate = values, differentiate
        self._jacobian: Floats | None = None

    @property
    def jacobian(self) -> Floats:
        """The derivatives, computed once. Python 3.11's `cached_property` would hold one lock for all instances."""
        if self._jacobian is None:
            self._jacobian = self._differentiate()
        return self._jacobian

    def __getitem__(self, rows: slice | Ints) -> "Dual":
        return Dual(self.values[rows], lambda: self.jacobian[rows])

    def __neg__(self) -> "Dual":
        return self * -1.0

    def __add__(self, other: "Dual | Floats | float") -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.values + other.values, lambda: self.jacobian + other.jacobian)
        return Dual(self.values + other, lambda: self.jacobian)

    def __sub__(self, other: "Dual | Floats | float") -> "Dual":
        return self + -other

    def __mul__(self, other: "Dual | Floats | float") -> "Dual":
        if isinstance(other, Dual):
            return Dual(
                self.values * other.values,
                lambda: other.values[:, None] * self.jacobian + self.values[:, None] * other.jacobian,
            )
        return self._mapped(self.values * other, np.atleast_1d(other))

    def __truediv__(self, other: "Dual | Floats | float") -> "Dual":
        return self * other**-1.0

    def __pow__(self, power: float) -> "Dual":
        return self._mapped(self.values**power, power * self.values ** (power - 1))

    def log(self) -> "Dual":
        return self._mapped(np.log(self.values), 1 / self.values)

    def sums(self, weights: Floats) -> "Dual":
        """One weighted sum for each row of `weights`."""
        return Dual(weights @ self.values, lambda: weights @ self.jacobian)

    def excess(self, *, softness: float) -> "Dual":
        """max(self, 0), with its corner rounded over about `softness`."""
        return self._mapped(softness * np.logaddexp(0, self.values / softness), expit(self.values / softness))

    def soft_log(self) -> "Dual":
        """The log, extended linearly below 0.2 so that it is defined for zero and negative values."""
        above = np.maximum(self.values, 0.2)
        return self._mapped(np.log(above) + (self.values - above) / above, 1 / above)

    def _mapped(self, values: Floats, slopes: Floats) -> "Dual":
        return Dual(values, lambda: slopes[:, None] * self.jacobian)


def joined(parts: Sequence[Dual]) -> Dual:
    return Dual(np.concatenate([part.values for part in parts]), lambda: np.vstack([part.jacobian for part in parts]))
