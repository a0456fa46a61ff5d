"""Swaps on the variance that SPX realises."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.instruments import Instrument
from vdv.model.units import POINTS
from vdv.pricing.forward import expected_log_contract
from vdv.pricing.results import PERCENT, Price
from vdv.pricing.state import State
from vdv.products.accrual import Accrual, realised_vol_of
from vdv.products.batch import NO_MOVE, Sampling, SolvedBatch
from vdv.products.checks import vol_of
from vdv.products.period import Period
from vdv.products.product import Product

HELD_AGAINST_FUTURES = "Vols stay with their strikes, so this swap does not follow the live VIX futures."


@dataclass(slots=True)
class VarianceSwap(Product):
    period: Period
    strike: float
    realised_vol: float | None

    NAME, TYPES, NEEDS = "a variance swap", ("variance_swap",), ("expiry",)
    MAY_HAVE, STRIKE, MULTIPLIER, METHOD = ("strike", "start", "starts_on", "realised_vol"), "vol", 1.0, "mean"

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        period, strike = Period.of(instrument), 0 if instrument.strike is None else instrument.strike
        return cls(period.root, period.expiry, period, vol_of("strike", strike), realised_vol_of(instrument))

    def shared_terms(self) -> Hashable:
        return self.period, self.realised_vol

    def variance_period(self) -> Period | None:
        return self.period

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> SolvedBatch:
        first = contracts[0]
        return VarianceSwaps(first.period, first.realised_vol, np.array([each.strike for each in contracts]))


@dataclass
class VarianceSwaps(SolvedBatch):
    """Variance swaps on one period. Each pays realised variance less its squared strike, in squared vol points.

    `Accrual` defines realised variance. Future squared returns are valued at the mean of SPX's quadratic variation, as
    if sampling were continuous.
    """

    period: Period
    realised_vol: float | None
    strikes: Floats

    def prices(self, state: State) -> list[Price]:
        pricer, accrual, (wait, settlement) = state.pricer, self._accrual(state), self.period.on(state.pricer)
        forward, vol = state.scale * pricer.context.forward_at(settlement.years), accrual.vol(self._to_come(state))
        first, last = (expected_log_contract(pricer.model, years, pricer.grids) for years in (wait, settlement.years))
        terms = vol, forward, settlement.discount, settlement.years, settlement.extrapolated
        is_torn = state.overlay is not None and state.overlay.sticky is not None and bool(state.overlay.curves)
        warning = " ".join(filter(None, (accrual.warning, is_torn * HELD_AGAINST_FUTURES))) or None
        return [
            Price(price, *terms, warning=warning, log_contract_vol=accrual.vol(last - first))
            for price in self.values(state, NO_MOVE)[0].tolist()
        ]

    def values(self, state: State, moves: Floats) -> Floats:
        (_, settlement), accrual = self.period.on(state.pricer), self._accrual(state)
        variances = (accrual.earned(moves) + self._to_come(state)) / accrual.length
        return np.asarray(settlement.discount * POINTS**2 * (variances[:, None] - self.strikes**2))

    def paid(self, state: State, moves: Floats, *, vix: float) -> Floats:
        self.period.require_started(state)
        return np.asarray(POINTS**2 * (self._accrual(state).realised(moves)[:, None] - self.strikes**2))

    def market_greeks(self, state: State) -> Floats:
        """Delta, gamma, vega, theta, vanna, volga and rho, [Greek, contract].

        The vol that is held fixed or bumped is the fair strike of the remaining period. Theta assumes that SPX does not
        move.
        """
        (_, settlement), accrual, to_come = self.period.on(state.pricer), self._accrual(state), self._to_come(state)
        forward, values = (
            state.scale * state.pricer.context.forward_at(settlement.years),
            self.values(state, NO_MOVE)[0],
        )
        weight = settlement.discount * POINTS**2 / accrual.length

        delta = 2 * weight * accrual.move / forward
        gamma = 2 * weight * accrual.has_started * (1 - accrual.move) / forward**2
        vega = 2 * PERCENT * weight * np.sqrt(to_come * accrual.length_left)
        volga = 2 * PERCENT**2 * weight * accrual.length_left
        tomorrow = (values - weight * accrual.unearned * to_come) * settlement.next_discount / settlement.discount
        rho = -PERCENT * settlement.years * values
        return np.array(np.broadcast_arrays(delta, gamma, vega, tomorrow - values, 0.0, volga, rho))

    def _accrual(self, state: State) -> Accrual:
        return Accrual.of(self.period, self.realised_vol, state)

    def _to_come(self, state: State) -> float:
        wait, settlement = self.period.on(state.pricer)
        return state.pricer.variance(settlement.years) - state.pricer.variance(wait)
