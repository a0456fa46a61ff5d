"""A smile's at-the-money vol and 25-delta skew. Each is NaN where the smile has no implied vol."""

import numpy as np
from scipy.special import ndtri

from vdv.pricing.marks import atm_vol
from vdv.pricing.pricer import Series

DELTA = 0.25
# The strikes among which a delta is sought, in at-the-money standard deviations from the forward.
_DEVIATIONS = np.linspace(-3, 3, 241)


def at_the_money(series: Series) -> float:
    return atm_vol(series.smile, series.years) or np.nan


def skew(series: Series) -> float:
    """The 25-delta put's vol less the call's. Deltas are Black's on the forward, so the strikes have d₁ = ±0.674."""
    root_years = np.sqrt(series.years)
    moneyness = at_the_money(series) * root_years * _DEVIATIONS
    if np.isnan(moneyness[0]):
        return np.nan
    vols = series.smile.vols(series.smile.forward * np.exp(moneyness), series.years)
    moneyness, vols = moneyness[vols > 0], vols[vols > 0]
    minus_d1 = moneyness / (vols * root_years) - vols * root_years / 2
    put, call = np.interp(ndtri([DELTA, 1 - DELTA]), minus_d1, vols, left=np.nan, right=np.nan)
    return float(put - call)
