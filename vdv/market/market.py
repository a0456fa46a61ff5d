"""A day's market once cleaned: what a calibration fits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np

from vdv.arrays import Floats
from vdv.market.curves import LogLinearCurve
from vdv.market.events import Event


@dataclass(frozen=True)
class Slice:
    """The two-sided out-of-the-money quotes that settle at one time, as Black vols by rising strike."""

    root: str
    expiry: date
    years: float
    forward: float
    discount: float
    strikes: Floats
    bid_vols: Floats
    ask_vols: Floats

    @property
    def mid_vols(self) -> Floats:
        return (self.bid_vols + self.ask_vols) / 2

    @property
    def money_vol(self) -> float:
        """The mid vol at the forward, or at the nearest strike if the quotes lie to one side of it."""
        return float(np.interp(self.forward, self.strikes, self.mid_vols))

    @property
    def deviation(self) -> float:
        """The standard deviation of the log return to expiry, at the at-the-money vol."""
        return float(self.money_vol * np.sqrt(self.years))


@dataclass(frozen=True)
class Future:
    """The level of E[VIX] at one settlement, in index points."""

    expiry: date
    years: float
    price: float


@dataclass(frozen=True)
class Market:
    """Slices and futures are in order of settlement, and no two of a kind settle together.

    Each VIX slice has a future at its own time and forward. `spx_forwards` passes through each SPX slice's
    forward and is None when there is no such slice. Every row of the snapshot is in a slice or counted in `dropped`.

    `implied_vix` is Cboe's formula on the SPX options, where they allow it. `vix_spot` is the given level or else
    that one; where there is neither, `vix_spot_problem` says why. `spx_spot` is the given level, unless the
    forwards show it to be stale.
    """

    as_of: datetime
    vix_spot: float | None
    spx: tuple[Slice, ...]
    vix: tuple[Slice, ...]
    futures: tuple[Future, ...]
    discounts: LogLinearCurve
    spx_forwards: LogLinearCurve | None
    dropped: Mapping[str, int]
    warnings: tuple[str, ...]
    implied_vix: float | None = None
    vix_spot_problem: str | None = None
    spx_spot: float | None = None
    one_sided: Mapping[str, str] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
