"""Contracts that are non-linear in realised variance: capped variance swaps, volatility swaps and variance options.

Returns run from the start, through each trading day's close, to the expiry. With R the realised variance that `Accrual`
defines, K the strike and C the cap, they pay min(R, C²) − K², min(√R, C) − K, and (R − K²)⁺ or (K² − R)⁺. R's tail is
too long to simulate, so a call is priced as its put plus the plain swap, and the tail of √R is taken from the lattice.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.model.units import POINTS
from vdv.pricing.results import Price
from vdv.pricing.state import State
from vdv.products.accrual import Accrual, realised_vol_of
from vdv.products.batch import Batch, Sampling
from vdv.products.checks import sign_of, strike_of, vol_of
from vdv.products.period import Period, closes_between
from vdv.products.product import Product
from vdv.products.simulated import ClaimBatch, Claims, timetable_of
from vdv.simulation.claims import Observed
from vdv.simulation.greeks import Bumps, ReferenceVols

VARIANCE_SPOT_BUMP = 0.002
"""The shift of SPX for Greeks. It can be small: a move adds its square to variance, and payoffs are continuous."""
WILD = 400.0
"""The multiple of the mean variance past which a volatility swap's value is taken from the lattice, not paths."""
DEEP_SHARE = 0.05
"""A price gets a warning once falls of over 20% give this share of the period's variance."""
LARGEST_CAP = 2.0
"""The upper limit on a cap, as a vol. It stops a term sheet's "2.5 times" being read as a cap of 250 vol points."""


@dataclass(frozen=True, slots=True)
class Payoff:
    """A payoff on realised vol raised to the `power`. `sign` is 1 for a call, −1 for a put and 0 for a swap."""

    strike: float
    cap: float
    power: int
    sign: int

    def __call__(self, variance: Floats) -> Floats:
        gain = np.minimum(variance, self.cap**2) ** (self.power / 2) - self.strike**self.power
        return np.asarray(POINTS**self.power * (np.maximum(self.sign * gain, 0) if self.sign else gain))

    def fair_strike(self, price: Price) -> float | None:
        mean = price.price / price.discount / POINTS**self.power + self.strike**self.power
        return None if self.sign else float(max(mean, 0.0) ** (1 / self.power))


@dataclass(slots=True)
class OnVariance(Product):
    period: Period
    realised_vol: float | None
    payoff: Payoff

    STRIKE, MULTIPLIER, METHOD = "vol", 1.0, "simulation"

    @classmethod
    def paying(cls, instrument: Instrument, *, power: int, sign: int = 0) -> Self:
        period, cap = Period.of(instrument), np.inf if instrument.cap is None else vol_of("cap", instrument.cap)
        strike = vol_of("strike", strike_of(instrument) if sign else instrument.strike or 0)
        if instrument.cap is not None and not strike < cap < LARGEST_CAP:
            raise InstrumentError(
                f"cap is a vol over the strike and under {LARGEST_CAP:g}, such as 0.45 for 2.5 times 0.18, not {cap:g}"
            )
        return cls(period.root, period.expiry, period, realised_vol_of(instrument), Payoff(strike, cap, power, sign))

    def shared_terms(self) -> Hashable:
        return self.period, self.realised_vol

    def variance_period(self) -> Period | None:
        return self.period

    def observations(self, days: int) -> int:
        return 1

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        first = contracts[0]
        return VarianceClaims(first.period, sampling, first.realised_vol, [each.payoff for each in contracts])


@dataclass(slots=True)
class CappedVarianceSwap(OnVariance):
    NAME, TYPES, NEEDS = "a variance swap", ("variance_swap",), ("expiry", "cap")
    MAY_HAVE = ("strike", "start", "starts_on", "realised_vol")

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        return cls.paying(instrument, power=2)


@dataclass(slots=True)
class VolatilitySwap(OnVariance):
    NAME, TYPES, NEEDS = "a volatility swap", ("volatility_swap",), ("expiry",)
    MAY_HAVE = ("strike", "start", "starts_on", "realised_vol", "cap")

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        return cls.paying(instrument, power=1)


@dataclass(slots=True)
class VarianceOption(OnVariance):
    NAME, TYPES, MAY_HAVE = (
        "an option on variance",
        ("variance_call", "variance_put"),
        ("start", "starts_on", "realised_vol"),
    )

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        return cls.paying(instrument, power=2, sign=sign_of(instrument))


@dataclass
class VarianceClaims(ClaimBatch):
    realised_vol: float | None
    payoffs: list[Payoff]

    def claims(self, state: State) -> Claims:
        period, accrual = self.period, Accrual.of(self.period, self.realised_vol, state)
        closes = closes_between(max(period.begins(state), state.time), period.ends)
        timetable, _ = timetable_of(period, state, closes, is_daily=True, shift=VARIANCE_SPOT_BUMP)
        claims = [VarianceClaim(each, accrual, timetable.wait) for each in self.payoffs]
        warnings = accrual.warning, self._deep_falls_warning(state)
        return Claims(timetable, claims, " ".join(filter(None, warnings)) or None)

    def _deep_falls_warning(self, state: State) -> str | None:
        pricer, (wait, settlement) = state.pricer, self.period.on(state.pricer)
        share = pricer.deep_fall_share(wait, settlement.years)
        if share < DEEP_SHARE:
            return None
        return (
            f"Days on which SPX falls over 20% give {share:.0%} of the variance expected in this period, to meet far "
            "puts. The exchanges would halt such a fall, so this price may be too far from the plain variance swap's."
        )

    def bounded(self, state: State, values: Floats, moves: Floats) -> Floats:
        """Apply Jensen's bounds: an option is worth at least its payoff on the mean variance, a swap at most."""
        accrual, (wait, settlement) = Accrual.of(self.period, self.realised_vol, state), self.period.on(state.pricer)
        to_come = state.pricer.variance(settlement.years) - state.pricer.variance(wait)
        at_mean = np.array([each((accrual.earned(moves) + to_come) / accrual.length) for each in self.payoffs]).T
        return np.asarray((np.maximum if self.payoffs[0].sign else np.minimum)(values, settlement.discount * at_mean))

    def annotated(self, state: State, prices: list[Price]) -> list[Price]:
        return [
            replace(each, implied_vol=own.fair_strike(each)) for each, own in zip(prices, self.payoffs, strict=True)
        ]


@dataclass(frozen=True)
class VarianceClaim:
    payoff: Payoff
    accrual: Accrual
    wait: float

    def pay(self, seen: Observed, moves: Floats) -> Floats:
        payoff, earned, length = self.payoff, self.accrual.earned(moves)[:, None], self.accrual.length
        realised = (earned + seen.squares) / length
        if payoff.sign > 0:
            paid = replace(payoff, sign=-1)(realised) + replace(payoff, sign=0)((earned + seen.variance) / length)
        elif payoff.power == 1 and payoff.cap == np.inf:
            wild = WILD * seen.variance + np.finfo(float).tiny
            share = np.sqrt(wild) / (np.sqrt(earned + wild) + np.sqrt(earned))
            paid = payoff(realised) - POINTS * share * seen.tail / np.sqrt(length)
        else:
            paid = payoff(realised)
        return np.asarray(seen.discounts[-1] * paid)

    def vols(self, bumps: Bumps, shifts: tuple[float, float], rate_shift: float) -> ReferenceVols:
        """The fair strike of a plain variance swap on the rest of the period, in each market bumped for the Greeks.

        That strike is the vol that vega moves, and that the other Greeks hold fixed.
        """
        later, length = bumps.later, self.accrual.length_left
        variances = np.array([each.variance(each.years) - each.variance(self.wait) for each in bumps[:3]])
        tomorrow = later.variance(later.years) - later.variance(max(self.wait - bumps.base.years + later.years, 0.0))
        vols, excess = np.sqrt(variances / length)[:, None], tomorrow - (1 - self.accrual.unearned) * variances[0]
        return ReferenceVols([list(vols)] * 3, [vols[0]] * 2, vols[0] + excess / (2 * vols[0] * length))
