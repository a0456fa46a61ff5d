"""All the rows that hold the joint model's dynamics, as misses in units of their tolerances."""

from collections import deque

import numpy as np

from vdv.calibration.choices import Choices
from vdv.calibration.joint.dual import Dual, joined
from vdv.calibration.joint.dynamics.cells import Cells
from vdv.calibration.joint.dynamics.curve import CurveRows
from vdv.calibration.joint.dynamics.responses import ResponseRows
from vdv.calibration.joint.dynamics.shocks import ShockRows
from vdv.calibration.joint.dynamics.variance import VarianceRows
from vdv.calibration.joint.unknowns import Unknowns
from vdv.market.market import Market
from vdv.model.joint.factor import Factor
from vdv.model.units import POINTS, WINDOW

VIX_OVER_MONEY = 1.2
"""VIX over the month's at-the-money vol, roughly, for a snapshot that has no VIX."""


class DynamicsRows:
    """A pinned k or ρ is the user's own view of the dynamics, so the rows that it would fight are left out."""

    def __init__(self, market: Market, unknowns: Unknowns, choices: Choices) -> None:
        month = min(market.spx, key=lambda quotes: abs(quotes.years - WINDOW))
        vix = market.vix_spot / POINTS if market.vix_spot else VIX_OVER_MONEY * month.money_vol
        self._cells, self._limits = Cells(unknowns, vix=vix), VarianceRows(market, unknowns, choices, vix=vix)
        self._responses = ResponseRows(market, unknowns, choices, vix=vix) if choices.k is None else None
        self._shocks = ShockRows(market, unknowns, choices, vix=vix) if choices.k is None else None
        self._curve = CurveRows(market, unknowns) if market.futures else None
        self._latest: deque[tuple[Factor, Dual]] = deque(maxlen=2)
        self._count = len(self.misses(unknowns.factor(np.zeros(unknowns.size))).values)

    def __len__(self) -> int:
        return self._count

    def settle(self, factor: Factor) -> None:
        """Bring up to date what the rows take as given during a descent."""
        self._latest.clear()
        self._cells.weigh(factor)
        if self._shocks:
            self._shocks.aim(factor)

    def misses(self, factor: Factor) -> Dual:
        """The latest are kept, since a descent asks again for their Jacobian."""
        rows = next((rows for known, rows in self._latest if known is factor), None)
        if rows is None:
            self._latest.append((factor, rows := self._measure(factor)))
        return rows

    def _measure(self, factor: Factor) -> Dual:
        cells = self._cells.figures(factor)
        responses = self._responses.misses(factor, cells) if self._responses else []
        shocks = self._shocks.misses(factor) if self._shocks else []
        curve = [self._curve.misses(factor)] if self._curve else []
        return joined([*responses, *shocks, *curve, *self._limits.misses(factor, cells)])
