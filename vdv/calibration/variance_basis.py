"""E[VIX²] as each market prices it, with no model.

The VIX identity makes E[VIX_T²] the forward variance of SPX over (T, T + Θ). VIX options price the first and SPX
options the second. Where they differ, a joint model must find the difference in wings that are not listed, or miss.
"""

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.report import VarianceBasis
from vdv.market.market import Market, Slice
from vdv.model.units import DAY, POINTS, WINDOW

STRIP_STRIKES = 400
STRIP_DEVIATIONS = 6.0
"""Each strip runs this many standard deviations past the listed strikes, at the last listed vol."""


def variance_basis(market: Market) -> list[VarianceBasis]:
    """One row for each VIX expiry whose window ends between the first SPX expiry and the last.

    Only monthly SPX expiries are used where there are several. Weeklies list fewer far puts, and the difference
    between two strips of unequal reach is no forward variance.
    """
    monthlies = [quotes for quotes in market.spx if quotes.root == "SPX"]
    slices = monthlies if len(monthlies) > 2 else market.spx
    years = [0, *(quotes.years for quotes in slices)]
    totals = [0, *(_strip(quotes, power=-2) for quotes in slices)]

    rows = []
    for quotes in market.vix:
        start, end = np.interp([quotes.years, quotes.years + WINDOW], years, totals)
        if years[1] - DAY <= quotes.years + WINDOW <= years[-1] + DAY and end > start:
            spx = POINTS * np.sqrt((end - start) / WINDOW)
            vix = np.sqrt(quotes.forward**2 + _strip(quotes, power=0))
            rows.append(
                VarianceBasis(expiry=quotes.expiry, years=quotes.years, from_spx=spx, from_vix=vix, basis=vix - spx)
            )
    return rows


def _strip(quotes: Slice, *, power: int) -> float:
    """2∫ K^power·(time value) dK: the log contract for a power of −2, and the variance for 0."""
    listed, vols = np.log(quotes.strikes), quotes.mid_vols
    beyond = STRIP_DEVIATIONS * vols * np.sqrt(quotes.years)
    middle = np.log(quotes.forward)
    halves: list[Floats] = [
        np.linspace(min(listed[0], middle) - beyond[0], middle, STRIP_STRIKES),
        np.linspace(middle, max(listed[-1], middle) + beyond[-1], STRIP_STRIKES),
    ]
    logs = np.concatenate(halves)
    values = black.time_value(quotes.forward, np.exp(logs), quotes.years, np.interp(logs, listed, vols))
    return 2 * float(np.trapezoid(values * np.exp((power + 1) * logs), logs))
