"""A calibration's vols, skew and futures at fixed times to expiry, so that one day compares with the next."""

from collections.abc import Callable, Sequence
from datetime import date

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
_Point = tuple[float, float, bool]
"""An expiry's years, a figure of its smile, and whether it is carried."""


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

    def points(
        expiries: list[tuple[str, date]], measure: Callable[[Series], float], *, is_future: bool = False
    ) -> list[_Point]:
        return [
            (series.years, measure(series), pricer.context.is_carried(*each, is_future=is_future))
            for each in expiries
            if (series := pricer.series(*each))
        ]

    futures = points([("VIX", day) for day in report.future_expiries], lambda each: each.smile.forward, is_future=True)
    years = DAY * np.array(TENOR_DAYS)
    columns = {
        "spx_vol": _between(years, points(spx, lambda each: each.years * at_the_money(each) ** 2)),
        "spx_skew": _between(years, points(spx, skew)),
        "vix_vol": _between(years, points(vix, at_the_money)),
        "vix_future": _between(years, [(0.0, calibration._contents.spots.vix, False), *futures]),
    }
    columns["spx_vol"][0] = np.sqrt(columns["spx_vol"][0] / years)
    return [
        Tenor(
            days=days,
            carried=[name for name, (_, shares) in columns.items() if shares[row] > 0],
            **{name: _stated(values[row]) for name, (values, _) in columns.items()},
        )
        for row, days in enumerate(TENOR_DAYS)
    ]


def _stated(figure: float) -> float | None:
    return round(float(figure), DECIMALS) if np.isfinite(figure) else None


def _between(years: Floats, points: Sequence[_Point]) -> Floats:
    """Two rows: the values at `years`, and the share of each that is carried. Both are NaN outside the `points`."""
    if not points:
        return np.full((2, len(years)), np.nan)
    times, *rows = np.transpose(sorted(points))
    return np.array([np.interp(years, times, row, left=np.nan, right=np.nan) for row in rows])
