"""Options whose strike is fixed later, as a share of SPX then."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.model.units import DAY
from vdv.pricing.quoted import beyond
from vdv.pricing.results import PERCENT, Price
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Batch, Sampling, SolvedBatch
from vdv.products.checks import LARGEST_SHARE, fixing_of, sign_of, strike_of
from vdv.products.period import Period, missing
from vdv.products.product import Product
from vdv.products.vanilla import Vanillas


@dataclass(slots=True)
class ForwardStart(Product):
    period: Period
    share: float
    sign: int
    fixing: float | None

    NAME, TYPES = "a forward start", ("forward_start_call", "forward_start_put")
    NEEDS, STRIKE, METHOD = ("expiry", "strike", "start"), "share", "own sweep"
    MAY_HAVE = ("fixing", "starts_on")

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        period = Period.of(instrument)
        if period.start is None:
            raise InstrumentError(f"a {instrument.type} needs a start, the day on which its strike is fixed")
        if (share := strike_of(instrument)) > LARGEST_SHARE:
            raise InstrumentError(
                f"a forward start's strike is a share of SPX at the start, such as 0.95, not {share:g}"
            )
        return cls(period.root, period.expiry, period, share, sign_of(instrument), fixing_of(instrument))

    def shared_terms(self) -> Hashable:
        return self.period, self.fixing

    def strike_in_points(self) -> float | None:
        return self.fixing and self.share * self.fixing

    def variance_period(self) -> Period | None:
        return None if self.fixing else self.period

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        shares, signs = np.array([(each.share, each.sign) for each in contracts], dtype=float).T
        return FixedOrNot(ForwardStarts(contracts[0].period, shares, signs), contracts[0].fixing)


@dataclass
class FixedOrNot(Batch):
    """A batch that is priced as forward-start options until their strikes are fixed, and as vanillas from then on."""

    unfixed: "ForwardStarts"
    fixing: float | None

    def prices(self, state: State) -> list[Price]:
        return self._warned(state, self._now(state).prices(state))

    def values(self, state: State, moves: Floats) -> Floats:
        return self._now(state).values(state, moves)

    def prices_with_greeks(self, state: State) -> list[Price]:
        return self._warned(state, self._now(state).prices_with_greeks(state))

    def paid(self, state: State, moves: Floats, *, vix: float) -> Floats:
        unfixed = self.unfixed
        unfixed.period.require_started(state)
        fixing = state.spx_spot if self.fixing is None else self.fixing
        return np.maximum(unfixed.signs * (state.spx_spot * moves[:, None] - fixing * unfixed.shares), 0)

    def _now(self, state: State) -> Batch:
        unfixed, period = self.unfixed, self.unfixed.period
        if self.fixing is not None and period.begins(state) <= state.time:
            return Vanillas(period.root, period.expiry, self.fixing * unfixed.shares, unfixed.signs)
        if period.begins(state) < state.time:
            period.on(state.pricer)  # To have expired is the plainer fault.
            raise missing("fixing", "the level of SPX then", period.begins(state))
        return unfixed

    def _warned(self, state: State, prices: list[Price]) -> list[Price]:
        warning = self.unfixed.period.unused(state, fixing=self.fixing) if self._now(state) is self.unfixed else None
        return [replace(each, warning=warning) for each in prices]


@dataclass
class ForwardStarts(SolvedBatch):
    """Forward-start options whose strikes are not yet fixed. A call pays (S_expiry − share·S_start)⁺.

    The implied vol is Black's over the period, on the ratio S_expiry / S_start.
    """

    period: Period
    shares: Floats
    signs: Floats

    def prices(self, state: State) -> list[Price]:
        context, (start, settlement) = state.pricer.context, self.period.on(state.pricer)
        forward = state.scale * context.forward_at(settlement.years)
        # Its smile is like today's for an option of the same length.
        flags = beyond(
            context.quoted_strikes(self.period.root, settlement.years - start),
            (self.shares * context.forward(0)).tolist(),
        )
        prices, vols = self.values(state, NO_MOVE)[0].tolist(), self._vols(state).tolist()
        return [
            Price(
                price,
                vol if vol > 0 else None,
                forward,
                settlement.discount,
                settlement.years,
                settlement.extrapolated,
                beyond_quotes=flag,
            )
            for price, vol, flag in zip(prices, vols, flags, strict=True)
        ]

    def values(self, state: State, moves: Floats) -> Floats:
        pricer, (start, settlement) = state.pricer, self.period.on(state.pricer)
        per_unit = pricer.forward_smile(start, settlement.years).value(self.shares, self.signs)
        return np.outer(settlement.discount * state.scale * moves * pricer.context.forward(start), per_unit)

    def market_greeks(self, state: State) -> Floats:
        """Black's delta, gamma, vega, theta, vanna, volga and rho, [Greek, contract].

        Until the start the price is proportional to SPX, and time value decays only in the part of a day after the
        start.
        """
        pricer, (start, settlement), vols = state.pricer, self.period.on(state.pricer), self._vols(state)
        first, last = state.scale * pricer.context.forward([start, settlement.years])
        prices, life, is_alive = self.values(state, NO_MOVE)[0], settlement.years - start, vols > 0
        strikes, vols = first * self.shares, np.where(is_alive, vols, 1)

        vega = is_alive * settlement.discount * black.vega(last, strikes, life, vols) * PERCENT
        left = min(life, settlement.years - DAY)
        tomorrow = is_alive * black.time_value(last, strikes, left, vols) if left > 0 else 0
        theta = settlement.next_discount * (tomorrow + np.maximum(self.signs * (last - strikes), 0)) - prices
        d1 = np.log(last / strikes) / (vols * np.sqrt(life)) + vols * np.sqrt(life) / 2
        volga = PERCENT * vega * d1 * (d1 - vols * np.sqrt(life)) / vols
        is_in = self.signs * (self.signs * (last - strikes) > 0)
        by_last = settlement.discount * np.where(is_alive, black.delta(last, strikes, life, vols, self.signs), is_in)
        rho = PERCENT * life * (last * by_last - prices)
        return np.array([prices / last, np.zeros_like(prices), vega, theta, vega / last, volga, rho])

    def _vols(self, state: State) -> Floats:
        start, settlement = self.period.on(state.pricer)
        smile = state.pricer.forward_smile(start, settlement.years)
        return smile.vols(self.shares, settlement.years - start)
