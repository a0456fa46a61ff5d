"""Changes to implied vols by expiry, and the smiles that follow from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from vdv import black
from vdv.arrays import Floats
from vdv.market.contracts import Underlying
from vdv.pricing.smile import Smile

LEAST_DEVIATION = 1e-12
SKEW_DELTA, LEAST_DISCOUNT = 0.25, 0.6
"""The delta at which skew (put vol less call vol) is measured, and a floor on the discount factor used for it.

With a small enough discount factor, no put and call would have that delta.
"""


@dataclass(frozen=True)
class VolShift:
    """A shift of one market's implied vols, in decimals: linear between `years` from the calibration, flat outside.

    `atm` and `skew` have the times along their last axis, and may have a row for each of some scenarios.
    """

    market: Underlying
    years: Floats
    atm: Floats
    skew: Floats

    @classmethod
    def flat(cls, market: Underlying, atm: Floats) -> Self:
        return cls(market, np.zeros(1), atm[..., None], 0 * atm[..., None])

    def at(self, years: float) -> tuple[Floats, Floats]:
        place = float(np.interp(years, self.years, np.arange(len(self.years))))
        hats = np.maximum(1 - np.abs(np.arange(len(self.years)) - place), 0)
        return self.atm @ hats, self.skew @ hats

    def row(self, row: int | list[int]) -> "VolShift":
        return VolShift(self.market, self.years, self.atm[row], self.skew[row])

    @property
    def is_zero(self) -> bool:
        return not (self.atm.any() or self.skew.any())


def skew_shape(
    forward: Floats | float, strikes: Floats, deviations: Floats, *, atm_deviation: float, discount: float
) -> Floats:
    """The change in each strike's vol per unit of skew: linear in delta, 0 at the forward and about ±½ at 25 delta."""
    deviations = np.maximum(deviations, LEAST_DEVIATION)
    deltas = ndtr(np.log(forward / strikes) / deviations + deviations / 2)
    return np.asarray((deltas - ndtr(atm_deviation / 2)) / (1 - 2 * SKEW_DELTA / max(discount, LEAST_DISCOUNT)))


@dataclass(frozen=True)
class BlackSmile:
    """A smile that is given by its vols, with the methods of `Smile`. `strikes` span it. It may not be convex."""

    forward: float
    strikes: Floats
    years: float
    vol_at: Callable[[Floats], Floats]

    def vols(self, strikes: Floats, years: float) -> Floats:
        return np.maximum(self.vol_at(strikes), 0)

    def time_value(self, strikes: Floats) -> Floats:
        deviations = np.maximum(self.vol_at(strikes) * np.sqrt(self.years), LEAST_DEVIATION)
        return black.time_value(self.forward, strikes, 1.0, deviations)

    def add_time_values(self, totals: Floats, strikes: Floats, weights: Floats) -> None:
        rows = np.flatnonzero(weights)
        totals[rows] += weights[rows, None] * self.time_value(strikes[rows])

    def value(self, strikes: Floats, signs: Floats) -> Floats:
        return np.asarray(self.time_value(strikes) + np.maximum(signs * (self.forward - strikes), 0))

    def scaled_values(self, strikes: Floats, signs: Floats, scales: Floats) -> Floats:
        return scales[:, None] * self.value(strikes / scales[:, None], signs)


AnySmile = Smile | BlackSmile


def atm_vol(smile: AnySmile, years: float) -> float:
    return float(smile.vols(np.array([smile.forward]), years)[0])


def skew_shape_of(smile: AnySmile, strikes: Floats, *, years: float, discount: float) -> Floats:
    deviations, atm = smile.vols(strikes, years) * np.sqrt(years), atm_vol(smile, years) * years**0.5
    return skew_shape(smile.forward, strikes, deviations, atm_deviation=atm, discount=discount)


def stretched(smile: AnySmile, factor: float, *, years: float) -> BlackSmile:
    """The smile if returns were `factor` times as large: σ(k) becomes factor·σ(k / factor), in log moneyness."""
    forward = smile.forward

    def vol_at(strikes: Floats) -> Floats:
        return factor * smile.vols(forward * (strikes / forward) ** (1 / factor), years)

    return BlackSmile(forward, smile.strikes, years, vol_at)


def shifted(smile: AnySmile, shift: Callable[[Floats], Floats | float], *, years: float) -> BlackSmile:
    """The smile with `shift(strikes)` added to its implied vols."""
    return BlackSmile(smile.forward, smile.strikes, years, lambda strikes: smile.vols(strikes, years) + shift(strikes))
