"""One smooth discount curve for the day.

A week's box prices a rate to within several percent and a year's to a few basis points, so the expiries are
pooled, each weighted by what it can tell.
"""

import math
from collections.abc import Sequence

import numpy as np

from vdv.arrays import Floats
from vdv.market.chains import Chain, Ledger
from vdv.market.checks import HIGHEST_RATE, LOWEST_RATE
from vdv.market.curves import LogLinearCurve
from vdv.market.parity import Pairs

DECAY_YEARS = 1.0
# How far a curve's slope and hump are expected to be from flat, where the quotes do not say.
SHAPE_SIZE = 0.02
# No box is trusted beyond this, in rate, or beyond a day or two of interest, since cash settles after expiry.
LEAST_RATE_ERROR = 0.0005
LEAST_DISCOUNT_ERROR = 0.0002
# An expiry whose rate is vaguer than this says nothing.
LARGEST_RATE_ERROR = 0.03
DISAGREEMENT = 0.01


def discount_curve(chains: Sequence[Chain], ledger: Ledger, *, rate: float | None) -> LogLinearCurve:
    """The discount curve: flat at `rate` if given, or else Nelson–Siegel through the rates that parity implies."""
    years, rates, errors = _box_rates(chains, ledger)
    if rate is not None:
        if len(years):
            best = errors.argmin()
            implied = _smooth_rates(years, rates, errors, at=years[[best]])[0]
            if abs(implied - rate) > DISAGREEMENT + 2 * errors[best]:
                ledger.warn(f"the given rate, {rate:.2%}, is used, but put-call parity implies {implied:.2%}")
        return _flat(rate)
    if not len(years):
        ledger.warn("no rate is given and put-call parity implies none, so prices are not discounted; give `rate`")
        return _flat(0.0)
    if errors.min() > DISAGREEMENT:
        ledger.warn(f"put-call parity gives the rate only to within {errors.min():.1%}; give `rate`")
    grid = np.unique([0.0, *(chain.years for chain in chains)])
    return LogLinearCurve(grid, np.exp(-grid * _smooth_rates(years, rates, errors, at=np.clip(grid, *years[[0, -1]]))))


def _flat(rate: float) -> LogLinearCurve:
    return LogLinearCurve(np.array([0.0, 1.0]), np.exp([0.0, -rate]))


def _box_rates(chains: Sequence[Chain], ledger: Ledger) -> Floats:
    """Rows of time, zero rate and the rate's standard error, for the expiries that imply a credible rate."""
    found = []
    for chain, discount, scatter in zip(chains, *Pairs.of([chain.quotes for chain in chains]).discounts(), strict=True):
        if discount > 0:
            rate = -math.log(discount) / chain.years
            error = math.hypot(scatter / discount, LEAST_DISCOUNT_ERROR) / chain.years
            if error < LARGEST_RATE_ERROR and LOWEST_RATE < rate < HIGHEST_RATE:
                found.append((chain.years, rate, math.hypot(error, LEAST_RATE_ERROR)))
                ledger.parity_rates[chain] = rate
    return np.array(sorted(found)).reshape(-1, 3).T


def _smooth_rates(years: Floats, rates: Floats, errors: Floats, *, at: Floats) -> Floats:
    """The zero rates at the times `at`, from a Nelson–Siegel fit to the expiries' rates.

    The fit is least squares with a pull toward a flat curve, reweighted by Cauchy's loss against a stale expiry.
    """
    basis = _nelson_siegel(years)
    prior = np.diag([0, SHAPE_SIZE**-2, SHAPE_SIZE**-2])
    residuals = rates - np.median(rates)
    for _ in range(10):
        weighted = basis.T / (errors**2 + (residuals / 2) ** 2)
        factors = np.linalg.solve(weighted @ basis + prior, weighted @ rates)
        residuals = rates - basis @ factors
    return np.asarray(_nelson_siegel(at) @ factors)


def _nelson_siegel(years: Floats) -> Floats:
    """The loadings of a zero rate on level, slope and hump."""
    scaled = years / DECAY_YEARS
    slope = -np.expm1(-scaled) / scaled
    return np.column_stack([np.ones_like(scaled), slope, slope - np.exp(-scaled)])
