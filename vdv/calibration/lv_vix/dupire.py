"""Dupire's formula for a mean-reverting VIX, from prices and from implied vols.

Drimus & Farkas (2013), "Local volatility of volatility for the VIX market". Prices are undiscounted, which removes r.
Each function gives σ_LV², and leaves it to the caller to judge a result that is not a positive number.

No fit corrects a repair of such a result later, so each repair is counted, with its probability.
"""

from collections import defaultdict

import numpy as np
from scipy.special import ndtr

from vdv.arrays import Bools, Floats
from vdv.calibration.lv_vix.interpolation import LEAST_LOCAL_VOL, MOST_LOCAL_VOL, Law
from vdv.calibration.report import Repair
from vdv.errors import CalibrationError

LEAST_TAIL_PROBABILITY = 1e-9
"""Where less probability than this lies further out, prices have too few digits to differentiate twice."""

BOUNDED = "ν met a bound, as the smiles cross in time or jump"
FAILED = "Dupire's formula gave no positive variance, so σ_LV was interpolated"
CLIPPED = f"σ_LV was clipped to {LEAST_LOCAL_VOL:g} to {MOST_LOCAL_VOL:g}"
EXTENDED = "σ_LV was held flat in the far tails"
TOO_LOW = "The interpolated prices take VIX under the model's lowest level, or under zero"
UPWINDED = "σ_LV is too small beside the drift, so the lattice raised it"


def from_prices(
    *, speed: float, level: float, strikes: Floats, prices: Floats, by_time: Floats, slope: Floats, curvature: Floats
) -> Floats:
    """Dupire's local variance from option prices C: [k(θ − K)·C_K + k·C + C_T] / (½K²·C_KK).

    It holds for puts as for calls. `speed` is k and `level` is θ.
    """
    return (speed * (level - strikes) * slope + speed * prices + by_time) / (strikes**2 * curvature / 2)


def from_vols(
    *,
    speed: float,
    level: float,
    strikes: Floats,
    future: float,
    years: float,
    vols: Floats,
    by_time: Floats,
    slope: Floats,
    curvature: Floats,
) -> Floats:
    """Dupire's local variance from implied vols. `slope` and `curvature` are in log K, and `by_time` at a fixed K.

    Both sides of the fraction are divided by F·n(d₁). The paper prints the drift's term under the line, where it does
    not belong, and leaves ½F·n(d₁) off two others.
    """
    root = np.sqrt(years)
    d1 = np.log(future / strikes) / (vols * root) + vols * root / 2
    d2 = d1 - vols * root
    between = np.where(d2 > 0, ndtr(-d2) - ndtr(-d1), ndtr(d1) - ndtr(d2))
    reversion = speed * level * between * np.sqrt(2 * np.pi) * np.exp(d1**2 / 2) / future
    numerator = reversion + vols / (2 * root) + root * (by_time + speed * (level - strikes) / strikes * slope)
    denominator = 1 / (vols * root) + (2 * d1 / vols - root) * slope + root * (d1 * d2 * slope**2 / vols + curvature)
    return np.asarray(2 * numerator / denominator)


class Tally:
    def __init__(self) -> None:
        self._found: dict[str, list[tuple[int, float]]] = defaultdict(list)

    def add(self, what: str, where: Bools, law: Law) -> None:
        if where.any():
            self._found[what].append((int(where.sum()), float(law.masses[where].sum())))

    def repairs(self) -> list[Repair]:
        return [
            Repair(what=what, points=sum(count for count, _ in found), probability=max(mass for _, mass in found))
            for what, found in self._found.items()
        ]


def repaired(law: Law, variances: Floats, levels: Floats, least: Floats, tally: Tally) -> Floats:
    """σ_LV at `levels` from Dupire's `variances`, with bad values interpolated or clipped and counted in `tally`.

    `least` is the lowest variance rate that the lattice allows at each level. Values under it are only counted.
    """
    good = np.isfinite(variances) & (variances > 0)
    if not good.any():
        raise CalibrationError(
            "Dupire's formula gives no σ_LV between two VIX expiries: the interpolated prices have no density there. "
            "Try a lower k, or local_vol=fit."
        )
    within = np.maximum.accumulate(good) & np.maximum.accumulate(good[::-1])[::-1]
    vols = np.sqrt(np.where(good, variances, 1))
    clipped = np.clip(vols, LEAST_LOCAL_VOL, MOST_LOCAL_VOL)
    too_low = (law.levels < levels[0]) & reached(law)
    tally.add(FAILED, within & ~good, law)
    tally.add(CLIPPED, clipped != vols, law)
    tally.add(TOO_LOW, too_low, law)
    tally.add(EXTENDED, ~within & ~too_low, law)
    tally.add(UPWINDED, good & ((clipped * law.levels) ** 2 < np.interp(law.levels, levels, least, left=0)), law)
    return np.asarray(np.interp(levels, law.levels[good], clipped[good]))


def reached(law: Law) -> Bools:
    return np.asarray(np.minimum(np.cumsum(law.masses), np.cumsum(law.masses[::-1])[::-1]) > LEAST_TAIL_PROBABILITY)
