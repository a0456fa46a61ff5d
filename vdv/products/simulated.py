"""The pricing of contracts that are claims on SPX's levels at a list of dates."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats
from vdv.market.contracts import years_between
from vdv.pricing.results import Price
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Batch, Sampling, as_greeks
from vdv.products.period import Period
from vdv.simulation.claim_values import claim_greeks, claim_values
from vdv.simulation.claims import Claim, Observed, Timetable


class Claims(NamedTuple):
    """A batch's contracts at one market state, as payoffs on simulated paths, with their timetable and any warning."""

    timetable: Timetable
    claims: Sequence[Claim]
    warning: str | None


def timetable_of(
    period: Period, state: State, moments: Sequence[datetime], *, is_daily: bool, shift: float
) -> tuple[Timetable, list[int]]:
    """A `Timetable` of the start, the expiry and `moments`, and the row of each moment. Past moments are at row 0."""
    context, (wait, settlement) = state.pricer.context, period.on(state.pricer)
    years = [max(years_between(state.time, each), 0.0) for each in moments]
    times = np.unique([0.0, wait, *years, settlement.years])
    discounts = context.discounts(context.elapsed + times) / context.discounts(context.elapsed)
    start, *rows = np.searchsorted(times, [wait, *years]).tolist()
    return Timetable(times, discounts, start, is_daily, shift), rows


@dataclass
class ClaimBatch(Batch):
    period: Period
    sampling: Sampling

    @abstractmethod
    def claims(self, state: State) -> Claims:
        """The contracts as claims on SPX's levels from this state on. Raises InstrumentError."""

    def annotated(self, state: State, prices: list[Price]) -> list[Price]:
        """The prices with whatever else the product can say of them, such as their implied vols."""
        return prices

    def bounded(self, state: State, values: Floats, moves: Floats) -> Floats:
        """Values, [move, contract], kept within what no arbitrage allows, whatever their noise."""
        return values

    def prices(self, state: State) -> list[Price]:
        own = self.claims(state)
        [values], [errors] = self._simulated(state, own, NO_MOVE)
        return self._prices(state, own, values, errors)

    def values(self, state: State, moves: Floats) -> Floats:
        return self.bounded(state, self._simulated(state, self.claims(state), moves)[0], moves)

    def prices_with_greeks(self, state: State) -> list[Price]:
        pricer, own = state.pricer, self.claims(state)
        values, errors = claim_greeks(
            pricer.model, pricer.context.forward, *own[:2], grids=pricer.grids, scale=state.scale, **vars(self.sampling)
        )
        prices = self._prices(state, own, values[0], errors[0])
        return [
            replace(price, greeks=greeks, greek_errors=error)
            for price, greeks, error in zip(prices, as_greeks(values[1:]), as_greeks(errors[1:]), strict=True)
        ]

    def paid(self, state: State, moves: Floats, *, vix: float) -> Floats:
        self.period.require_started(state)
        timetable, claims, _ = self.claims(state)
        still = np.zeros((len(timetable.times), 1))
        seen = Observed(still, np.ones(len(still)), timetable.start, 0.0, lambda: np.zeros(1), lambda: still + vix)
        return np.hstack([each.pay(seen, moves) for each in claims])

    def _simulated(self, state: State, own: Claims, moves: Floats) -> tuple[Floats, Floats]:
        pricer = state.pricer
        return claim_values(
            pricer.model, pricer.context.forward, *own[:2], moves, grids=pricer.grids, **vars(self.sampling)
        )

    def _prices(self, state: State, own: Claims, values: Floats, errors: Floats) -> list[Price]:
        _, settlement = self.period.on(state.pricer)
        forward = state.scale * state.pricer.context.forward_at(settlement.years)
        [values] = self.bounded(state, values[None], NO_MOVE)
        terms = None, forward, settlement.discount, settlement.years, settlement.extrapolated
        return self.annotated(
            state,
            [
                Price(value, *terms, standard_error=error, warning=own.warning)
                for value, error in zip(values.tolist(), errors.tolist(), strict=True)
            ],
        )
