"""Term structures of discount factors and forwards."""

from dataclasses import dataclass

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
