"""Term structures of discount factors and forwards."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats


@dataclass(frozen=True)
class LogLinearCurve:
    """A positive curve with a constant growth rate between its points, the first of which is at time 0.

    Past the last point it keeps its mean growth rate, which is steadier than that of the last gap.
    """

    years: Floats
    values: Floats

    def __call__(self, years: ArrayLike) -> Floats:
        logs = np.log(self.values)
        growth = (logs[-1] - logs[0]) / self.years[-1]
        beyond = np.maximum(np.subtract(years, self.years[-1]), 0)
        return np.asarray(np.exp(np.interp(np.asarray(years, dtype=float), self.years, logs) + growth * beyond))

    def at(self, years: float) -> float:
        """The curve at one time, in a tenth of the time that NumPy takes."""
        times, logs, growths = self._pieces
        piece = max(bisect_right(times, years) - 1, 0)
        return math.exp(logs[piece] + growths[piece] * max(years - times[piece], 0))

    @cached_property
    def _pieces(self) -> tuple[list[float], list[float], list[float]]:
        logs = np.log(self.values)
        growths = np.r_[np.diff(logs) / np.diff(self.years), (logs[-1] - logs[0]) / self.years[-1]]
        return self.years.tolist(), logs.tolist(), growths.tolist()
