"""A calibration's vols, skew and futures at fixed times to expiry, so that one day compares with the next."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import starmap

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from vdv.arrays import Floats
from vdv.front.calibration import Calibration
from vdv.market.contracts import underlying
from vdv.model.units import DAY
from vdv.pricing.landmarks import at_the_money, skew
from vdv.pricing.pricer import Series

TENOR_DAYS = (7, 30, 60, 91, 122, 182, 365)
DECIMALS = 6
Expiries = list[tuple[str, date]]


class Tenor(BaseModel):
    """The model's vols, skew and VIX future at one tenor. Each is null unless fitted expiries lie on both sides."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    days: int
    spx_vol: float | None = Field(description="At the forward. Total variance is linear in time between expiries.")
    spx_skew: float | None = Field(description="The 25-delta put's vol less the call's, by undiscounted deltas.")
    vix_vol: float | None = Field(description="That of VIX options, at their future.")
    vix_future: float | None = Field(description="In index points. Before the first future it runs from VIX spot.")
    carried: list[str] = Field(default=[], description="The names of those figures that rest on a carried expiry.")


def tenors(calibration: Calibration) -> list[Tenor]:
    report, pricer = calibration.report, calibration._contents.pricer
    fitted = [each for each in report.option_expiries if not pricer.context.is_past_horizon(each.root, each.expiry)]
    spx, vix = (
        [(each.root, each.expiry) for each in fitted if underlying(each.root) == name] for name in ("SPX", "VIX")
    )
    futures = [("VIX", expiry) for expiry in report.future_expiries]
    spot, years = calibration._contents.spots.vix, DAY * np.array(TENOR_DAYS)

    def points(expiries: Expiries, measure: Callable[[Series], float]) -> list[tuple[float, float]]:
        return [(each.years, measure(each)) for each in starmap(pricer.series, expiries)]

    def flags(expiries: Expiries, *, is_future: bool) -> list[tuple[float, float]]:
        return [
            (pricer.settlement(*each).years, pricer.context.is_carried(*each, is_future=is_future)) for each in expiries
        ]

    variances = _between(years, points(spx, lambda each: each.years * at_the_money(each) ** 2))
    columns = {
        "spx_vol": np.sqrt(variances / years),
        "spx_skew": _between(years, points(spx, skew)),
        "vix_vol": _between(years, points(vix, at_the_money)),
        "vix_future": _between(years, [(0.0, spot), *points(futures, lambda each: each.smile.forward)]),
    }
    carried_shares = {
        **dict.fromkeys(("spx_vol", "spx_skew"), _between(years, flags(spx, is_future=False))),
        "vix_vol": _between(years, flags(vix, is_future=False)),
        "vix_future": _between(years, [(0.0, False), *flags(futures, is_future=True)]),
    }
    return [
        Tenor(
            days=days,
            carried=[name for name, shares in carried_shares.items() if shares[row] > 0],
            **{name: _stated(column[row]) for name, column in columns.items()},
        )
        for row, days in enumerate(TENOR_DAYS)
    ]


def _stated(figure: float) -> float | None:
    return round(float(figure), DECIMALS) if np.isfinite(figure) else None


def _between(years: Floats, points: Sequence[tuple[float, float]]) -> Floats:
    """The values at `years`, interpolated linearly between the (time, value) `points`, and NaN outside them."""
    if not points:
        return np.full(len(years), np.nan)
    times, values = np.transpose(sorted(points))
    return np.asarray(np.interp(years, times, values, left=np.nan, right=np.nan))
