"""A scenario, and those that are built in."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True, kw_only=True)
class Scenario:
    """One move of the market."""

    spx: float = 0.0
    """A share of SPX: −0.05 is 5% down."""
    vix: float | None = None
    """Points of VIX spot. Left out, VIX moves as the model expects for `spx`."""
    spx_vol: float | dict[str, float] = 0.0
    """Added to SPX's implied vols, as a decimal: 0.01 is a vol point. It may be by tenor: {"1M": 0.03, "1Y": 0.01}."""
    vix_vol: float | dict[str, float] = 0.0
    """Added to VIX's implied vols, in the same way."""
    days: float = 0.0
    """The calendar days that pass."""
    name: str | None = None
    spx_skew: float | dict[str, float] = 0.0
    """Added to the vol of SPX's 25-delta put less that of its 25-delta call. It may be by tenor."""
    vix_futures: list[dict[str, Any]] | None = None
    """Moves of single futures, each an `expiry` and its `points`, on top of `vix`. SPX's forward variance follows."""


CLOSES = {
    "2008-10-10": ((1213.27, 34.74), (899.22, 69.95)),  # from 2008-09-26
    "2011-08-08": ((1199.38, 32.00), (1119.46, 48.00)),  # from 2011-08-05
    "2015-08-24": ((2079.61, 15.25), (1893.21, 40.74)),  # from 2015-08-19
    "2018-02-05": ((2762.13, 17.31), (2648.94, 37.32)),  # from 2018-02-02
    "2020-03-16": ((3386.15, 14.38), (2386.13, 82.69)),  # from 2020-02-19
    "2024-08-05": ((5522.30, 16.36), (5186.33, 38.57)),  # from 2024-07-31
    "2025-04-08": ((5670.97, 21.51), (4982.77, 52.33)),  # from 2025-04-02
    "2025-04-09": ((4982.77, 52.33), (5456.90, 33.62)),  # from the day before
}
"""The published closes of SPX and VIX before each stress and after it, by the day on which it ended."""
STRESSES = tuple(CLOSES)


def stress(name: str, *, vix_spot: float) -> Scenario:
    """A past stress as an instant scenario. VIX rises by the same points as it did, or falls by the same share."""
    (spx_before, vix_before), (spx_after, vix_after) = CLOSES[name]
    points = (vix_after - vix_before) * (1 if vix_after > vix_before else vix_spot / vix_before)
    return Scenario(spx=spx_after / spx_before - 1, vix=points, name=name)
