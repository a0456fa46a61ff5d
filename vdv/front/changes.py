"""What moved from one calibration to another, contract by contract."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from vdv.calibration.archive import Contents
from vdv.calibration.report import CarriedExpiry
from vdv.market.contracts import underlying
from vdv.pricing.landmarks import at_the_money, skew
from vdv.pricing.pricer import Series


@dataclass(frozen=True)
class ExpiryChange:
    """One expiry's forward, at-the-money vol and skew in the later calibration, with their changes from the earlier."""

    root: str
    expiry: date
    forward: float
    forward_change: float
    atm_vol: float | None
    """The model's vol at each calibration's own forward, as a decimal. Null if no vol explains the price."""
    atm_vol_change: float | None
    skew: float | None
    """The 25-delta put's vol less the call's, by undiscounted deltas."""
    skew_change: float | None
    carried: bool
    """One of the two snapshots lacked this expiry, so the change is the model's and not the market's."""


@dataclass(frozen=True)
class FutureChange:
    """The model's VIX future in the later calibration, and its change, in index points."""

    expiry: date
    price: float
    change: float
    carried: bool


@dataclass(frozen=True)
class Changes:
    """The later calibration less the earlier, for each expiry and future that both have."""

    from_as_of: datetime
    to_as_of: datetime
    spx_spot: float
    spx_spot_change: float
    vix_spot: float
    """The market's VIX where the snapshot gave or implied one, and otherwise the model's."""
    vix_spot_change: float
    expiries: list[ExpiryChange]
    futures: list[FutureChange]


def changes(earlier: Contents, later: Contents) -> Changes:
    carried = {
        (underlying(each.root), each.expiry) for contents in (earlier, later) for each in contents.report.carried
    }
    futures = []
    for expiry in sorted({*earlier.report.future_expiries} & {*later.report.future_expiries}):
        before, after = (each.pricer.series("VIX", expiry).smile.forward for each in (earlier, later))
        futures.append(FutureChange(expiry, after, after - before, ("VIX", expiry) in carried))
    was, now = earlier.spots, later.spots
    return Changes(
        from_as_of=earlier.report.as_of,
        to_as_of=later.report.as_of,
        spx_spot=now.spx,
        spx_spot_change=now.spx - was.spx,
        vix_spot=now.vix,
        vix_spot_change=now.vix - was.vix,
        expiries=list(_expiries(earlier, later)),
        futures=futures,
    )


def _expiries(earlier: Contents, later: Contents) -> Iterator[ExpiryChange]:
    known = {(each.root, each.expiry): each for each in earlier.report.option_expiries}
    for listed in later.report.option_expiries:
        key = listed.root, listed.expiry
        if key not in known or any(each.pricer.context.is_past_horizon(*key) for each in (earlier, later)):
            continue
        before, after = (each.pricer.series(*key) for each in (earlier, later))
        yield ExpiryChange(
            *key,
            after.smile.forward,
            after.smile.forward - before.smile.forward,
            *_level_and_change(at_the_money, before, after),
            *_level_and_change(skew, before, after),
            carried=isinstance(listed, CarriedExpiry) or isinstance(known[key], CarriedExpiry),
        )


def _level_and_change(
    figure: Callable[[Series], float], before: Series, after: Series
) -> tuple[float | None, float | None]:
    level = figure(after)
    change = level - figure(before)
    return level if np.isfinite(level) else None, change if np.isfinite(change) else None
