"""Calls and puts on SPX and VIX."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from vdv.arrays import Floats, kernel
from vdv.black_kernel import smile_vols, unit_time_value
from vdv.instruments import NO_KEYWORDS, Instrument
from vdv.market.contracts import ROOTS, underlying
from vdv.model.units import DAY
from vdv.pricing.pricer import Series
from vdv.pricing.quoted import beyond
from vdv.pricing.results import PERCENT, Greeks, Price
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Sampling, SolvedBatch, as_greeks
from vdv.products.checks import LARGEST_LEVEL, LARGEST_SHARE, expiry_of, sign_of, strike_of
from vdv.products.product import Product

LEAST_STRIKES = {"SPX": 150.0, "VIX": 2.5}
"""A strike under this, and under a tenth of the forward, was probably meant as a share of it."""
TAIL_NODES = 4
"""Within this many nodes of a smile's end, a bump of VIX may move a strike into the power-law tail."""
_ROOTS, _NUMBERS = tuple(ROOTS), (float, int)


@dataclass(slots=True)
class Vanilla(Product):
    expiry: date
    strike: float
    sign: int

    NAME, TYPES, UNDERLYINGS, METHOD = "a call or a put", ("call", "put"), ("SPX", "VIX"), "smile"

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        return cls(instrument.root, expiry_of(instrument), strike_of(instrument), sign_of(instrument))

    @classmethod
    def if_plain(cls, instrument: Instrument | str) -> Self | None:
        """A fast path: the `Vanilla`, if the instrument is a plain call or put that needs no other check, or else None.

        Such options are most of a live book.
        """
        if isinstance(instrument, str):
            return None
        root, expiry, strike, kind, *keywords = vars(instrument).values()
        day = _day_of(expiry) if type(expiry) is str else expiry
        if keywords != NO_KEYWORDS or type(day) is not date or root not in _ROOTS or kind not in cls.TYPES:
            return None
        if isinstance(strike, _NUMBERS) and strike is not True and 0 < strike < LARGEST_LEVEL:
            return cls(root, day, float(strike), 1 if kind == "call" else -1)
        return None

    def legs(self) -> list[tuple[float, int, float]]:
        return [(self.strike, self.sign, 1.0)]

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> SolvedBatch:
        return Vanillas.of(contracts)


class Solution(NamedTuple):
    """The time values (undiscounted) and implied vols of some options of one expiry. A missing vol is NaN or 0."""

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

    def __post_init__(self) -> None:
        strikes = self._listed = self.strikes.tolist()  # NumPy is slow at so few.
        self._lowest, self._highest = min(strikes, default=np.inf), max(strikes, default=0.0)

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
        """Black's Greeks. Theta is the whole change over a day, so on the last day it is the remaining time value."""
        return self._black_greeks(self.solution(state))

    def solution(self, state: State) -> Solution:
        series = state.series(self.root, self.expiry)
        scale = state.scale_of(self.root)
        forward, values = scale * series.smile.forward, scale * series.smile.time_value(self.strikes / scale)
        return Solution(series, forward, values, smile_vols(forward, self.strikes, series.years, values))

    def _vix_change(self, state: State) -> Floats:
        """Prices with VIX bumped up, less those with it bumped down.

        A live-price table gives this directly, except in the smile's power-law tails, which it does not hold. At the
        calibration's own levels the two bumped smiles are used instead, since they are cached for every later request.
        """
        if state.pricer is state.stored:
            return super()._vix_change(state)
        series, (raised, lowered) = state.series(self.root, self.expiry), state.vix_bumped
        nodes, forward = series.smile.strikes, state.scale * series.smile.forward
        change = raised.pricer.change_from(lowered.pricer, self.root, self.expiry, self.strikes / forward)
        if change is None:
            return super()._vix_change(state)
        change *= series.discount * forward
        low, high = state.scale * nodes[TAIL_NODES], state.scale * nodes[-1 - TAIL_NODES]
        if low <= self._lowest and self._highest <= high:
            return change
        return np.where((low <= self.strikes) & (self.strikes <= high), change, super()._vix_change(state))

    def _prices(self, solution: Solution, greeks: Sequence[Greeks | None]) -> list[Price]:
        series, forward, values, vols = solution
        prices = series.discount * (values + np.maximum(self.signs * (forward - self.strikes), 0))
        discount, years, is_late = series.discount, series.years, series.extrapolated
        rows = zip(prices.tolist(), vols.tolist(), greeks, beyond(series.quoted, self._listed), strict=True)
        found = [  # By position: a keyword would add a third to the cost of each.
            Price(price, vol if vol > 0 else None, forward, discount, years, is_late, None, own, None, is_beyond)
            for price, vol, own, is_beyond in rows
        ]
        if self._lowest < (least := LEAST_STRIKES[underlying(self.root)]):
            for row in np.flatnonzero(self.strikes < min(least, forward / 10)).tolist():
                found[row].warning = not_in_points("strike", float(self.strikes[row]), underlying(self.root))
        return found

    def _black_greeks(self, solution: Solution) -> Floats:
        series, forward, values, vols = solution
        discounts, has_carry = (series.discount, series.next_discount), underlying(self.root) == "SPX"
        return _black_greeks(forward, self.strikes, self.signs, values, vols, series.years, discounts, has_carry)


@lru_cache(maxsize=4096)
def _day_of(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def not_in_points(name: str, level: float, market: str) -> str:
    share = f"{100 * level if level < LARGEST_SHARE else level:g}%"
    whole = "spot" if market == "SPX" else "the future"
    return f'The {name} {level:g} is in index points. For {share} of {whole}, write it as "{share}".'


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
