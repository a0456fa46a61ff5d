"""Digitals on SPX and VIX together, and SPX options that VIX knocks out. They are simulated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, Self

import numpy as np

from vdv.arrays import Floats
from vdv.instruments import Instrument
from vdv.market.calendar import is_open
from vdv.pricing.quoted import beyond
from vdv.pricing.results import Price
from vdv.pricing.state import State
from vdv.products.batch import Batch, Sampling
from vdv.products.checks import expiry_of, is_touched, sign_of, strike_of, vix_level_of, vix_range_of
from vdv.products.digital import Digitals
from vdv.products.observations import SPOT_BUMP_DEVIATIONS
from vdv.products.period import Period, closes_between
from vdv.products.product import Product
from vdv.products.simulated import ClaimBatch, Claims, timetable_of
from vdv.products.vanilla import Vanillas
from vdv.simulation.claims import Observed
from vdv.simulation.greeks import Bumps, ReferenceVols


class Terms(NamedTuple):
    """The terms of an SPX option with conditions on VIX.

    It pays only if VIX ends over `above` and at or under `below`, and has never closed at or over `knock_out`.
    """

    strike: float
    sign: int
    above: float
    below: float
    knock_out: float


@dataclass(slots=True)
class JointDigital(Product):
    """A digital that pays one index point if SPX ends beyond the strike and VIX ends in its range."""

    expiry: date
    terms: Terms

    NAME, TYPES, METHOD = "a digital", ("digital_call", "digital_put"), "simulation"
    MAY_HAVE = ("vix_above", "vix_below")

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        (above, below), level = vix_range_of(instrument), vix_level_of(instrument, "vix_knock_out") or np.inf
        knock_out = -np.inf if is_touched(instrument) else level
        terms = Terms(strike_of(instrument), sign_of(instrument), above or -np.inf, below or np.inf, knock_out)
        return cls(instrument.root, expiry_of(instrument), terms)

    def strike_in_points(self) -> float | None:
        return self.terms.strike

    def has_vix_condition(self) -> bool:
        return True

    def observations(self, days: int) -> int:
        return 1

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        period = Period(contracts[0].root, None, contracts[0].expiry, contracts[0].root)
        return OnBoth(period, sampling, [each.terms for each in contracts], is_digital=cls is JointDigital)


@dataclass(slots=True)
class VixKnockOut(JointDigital):
    """An SPX call or put that is lost if VIX is at or over a level at any close, or at the option's settlement."""

    NAME, TYPES, NEEDS = "a call or a put", ("call", "put"), ("expiry", "strike", "vix_knock_out")
    MAY_HAVE = ("vix_above", "vix_below", "touched")  # type: ignore[assignment]

    def observations(self, days: int) -> int:
        return days // 8 + 1  # The closes are read at once, at about an eighth of the cost of a date each.


@dataclass
class OnBoth(ClaimBatch):
    terms: list[Terms]
    is_digital: bool

    def claims(self, state: State) -> Claims:
        pricer, (_, settlement) = state.pricer, self.period.on(state.pricer)
        closes = [] if self.is_digital else closes_between(state.time, self.period.ends)
        shift = SPOT_BUMP_DEVIATIONS * float(np.sqrt(pricer.variance(settlement.years)))
        timetable, _ = timetable_of(self.period, state, closes, is_daily=True, shift=shift)
        ratios = np.array([[pricer.future_ratio(each)] for each in timetable.times.tolist()])
        spot, first = state.scale * pricer.context.forward_at(0), int(is_open(state.time))
        return Claims(
            timetable, [_Claim(each, self.is_digital, spot, state.scale, ratios, first) for each in self.terms], None
        )

    def bounded(self, state: State, values: Floats, moves: Floats) -> Floats:
        """The values, clipped between zero and the value of the same option with no condition on VIX."""
        plain = Digitals(self._vanillas) if self.is_digital else self._vanillas
        return values.clip(0, plain.values(state, moves))

    def annotated(self, state: State, prices: list[Price]) -> list[Price]:
        flags = beyond(self.period.on(state.pricer)[1].quoted, self._vanillas.strikes.tolist())
        return [replace(each, beyond_quotes=flag) for each, flag in zip(prices, flags, strict=True)]

    @property
    def _vanillas(self) -> Vanillas:
        strikes, signs = np.array([each[:2] for each in self.terms], dtype=float).T.copy()
        return Vanillas(self.period.root, self.period.expiry, strikes, signs)


@dataclass(frozen=True)
class _Claim:
    """The option as a claim on paths. `ratios` are live futures over the model's, and closes begin at row `first`."""

    terms: Terms
    is_digital: bool
    spot: float
    scale: float
    ratios: Floats
    first: int

    def pay(self, seen: Observed, moves: Floats) -> Floats:
        (strike, sign, above, below, knock_out), vix = self.terms, self.ratios * seen.vix
        is_paid = (above < vix[-1]) & (vix[-1] <= below) & (vix[self.first :].max(axis=0) < knock_out)
        gains = sign * (self.spot * np.outer(moves, np.exp(seen.logs[-1])) - strike)
        return np.asarray(seen.discounts[-1] * is_paid * (gains > 0 if self.is_digital else np.maximum(gains, 0)))

    def vols(self, bumps: Bumps, shifts: tuple[float, float], rate_shift: float) -> ReferenceVols:
        return bumps.vanilla_vols(np.array([self.terms.strike / self.scale]), shifts, rate_shift)
