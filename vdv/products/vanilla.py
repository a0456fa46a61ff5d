"""Calls and puts on SPX and VIX."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

import numpy as np

from vdv.arrays import Floats, kernel
from vdv.black_kernel import smile_vols, unit_time_value
from vdv.instruments import Instrument
from vdv.market.contracts import underlying
from vdv.model.units import DAY
from vdv.pricing.pricer import Series
from vdv.pricing.quoted import beyond
from vdv.pricing.results import PERCENT, Greeks, Price
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Sampling, SolvedBatch, as_greeks
from vdv.products.checks import expiry_of, sign_of, strike_of
from vdv.products.product import Product


@dataclass(slots=True)
class Vanilla(Product):
    expiry: date
    strike: float
    sign: int

    NAME, TYPES, UNDERLYINGS, METHOD = "a call or a put", ("call", "put"), ("SPX", "VIX"), "smile"

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        return cls(instrument.root, expiry_of(instrument), strike_of(instrument), sign_of(instrument))

    def legs(self) -> list[tuple[float, int, float]]:
        return [(self.strike, self.sign, 1.0)]

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> SolvedBatch:
        return Vanillas.of(contracts)


class Solution(NamedTuple):
    """Some options of one series. Time values are undiscounted, and an implied vol is NaN or 0 where there is none."""

    series: Series
    forward: float
    time_values: Floats
    vols: Floats


@dataclass
class Vanillas(SolvedBatch):
    """Calls and puts of one expiry. `signs` are 1 for a call and −1 for a put."""

    root: str
    expiry: date
    strikes: Floats
    signs: Floats

    @classmethod
    def of(cls, contracts: Sequence[Vanilla]) -> Self:
        strikes, signs = [each.strike for each in contracts], [each.sign for each in contracts]
        return cls(contracts[0].root, contracts[0].expiry, np.array(strikes), np.array(signs, dtype=float))

    def prices(self, state: State) -> list[Price]:
        return self._prices(self.solution(state), [None] * len(self.strikes))

    def prices_with_greeks(self, state: State) -> list[Price]:
        solution = self.solution(state)
        return self._prices(solution, as_greeks(self._with_model_greeks(self._black_greeks(solution), state)))

    def values(self, state: State, moves: Floats) -> Floats:
        series = state.series(self.root, self.expiry)
        scales = state.scale_of(self.root) * (moves if underlying(self.root) == "SPX" else NO_MOVE)
        values = series.discount * series.smile.scaled_values(self.strikes, self.signs, scales)
        return values if len(values) == len(moves) else np.broadcast_to(values, (len(moves), len(self.strikes)))

    def market_greeks(self, state: State) -> Floats:
        """Black's. Theta is the whole change over a day, so on the last one it is the time value that is left."""
        return self._black_greeks(self.solution(state))

    def solution(self, state: State) -> Solution:
        series = state.series(self.root, self.expiry)
        scale = state.scale_of(self.root)
        forward, values = scale * series.smile.forward, scale * series.smile.time_value(self.strikes / scale)
        return Solution(series, forward, values, smile_vols(forward, self.strikes, series.years, values))

    def _prices(self, solution: Solution, greeks: Sequence[Greeks | None]) -> list[Price]:
        series, forward, values, vols = solution
        prices = series.discount * (values + np.maximum(self.signs * (forward - self.strikes), 0))
        discount, years, is_late = series.discount, series.years, series.extrapolated
        rows = zip(prices.tolist(), vols.tolist(), greeks, beyond(series.quoted, self.strikes), strict=True)
        return [  # By position: a keyword would add a third to the cost of each.
            Price(price, vol if vol > 0 else None, forward, discount, years, is_late, None, own, None, is_beyond)
            for price, vol, own, is_beyond in rows
        ]

    def _black_greeks(self, solution: Solution) -> Floats:
        series, forward, values, vols = solution
        discounts, has_carry = (series.discount, series.next_discount), underlying(self.root) == "SPX"
        return _black_greeks(forward, self.strikes, self.signs, values, vols, series.years, discounts, has_carry)


@kernel
def _black_greeks(
    forward: float,
    strikes: Floats,
    signs: Floats,
    time_values: Floats,
    vols: Floats,
    years: float,
    discounts: tuple[float, float],
    has_carry: bool,
) -> Floats:
    """Black's Greeks. `discounts` are today's and tomorrow's, and a forward that `has_carry` moves with rates."""
    table, (discount, next_discount) = np.empty((7, len(strikes))), discounts
    for i, (strike, sign, vol) in enumerate(zip(strikes, signs, vols)):  # noqa: B905 - numba has no `strict`.
        intrinsic = max(sign * (forward - strike), 0)
        value, tomorrow, delta = time_values[i] + intrinsic, intrinsic, sign * (intrinsic > 0)
        gamma = vega = vanna = volga = 0.0
        if vol > 0:
            deviation = vol * math.sqrt(years)
            d1 = math.log(forward / strike) / deviation + deviation / 2
            d2 = d1 - deviation
            delta = sign * math.erfc(-sign * d1 / math.sqrt(2)) / 2
            vega = forward * math.sqrt(years / (2 * math.pi)) * math.exp(-(d1**2) / 2)
            gamma = vega / (forward**2 * vol * years)
            vanna, volga = -vega * d2 / (forward * deviation), vega * d1 * d2 / vol
            if years > DAY:
                tomorrow += forward * unit_time_value(strike / forward, vol * math.sqrt(years - DAY))
        theta, rho = next_discount / discount * tomorrow - value, years * (has_carry * forward * delta - value)
        table[:, i] = delta, gamma, PERCENT * vega, theta, PERCENT * vanna, PERCENT**2 * volga, PERCENT * rho
    return discount * table
