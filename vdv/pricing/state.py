"""Where the market stands, against where it stood when the model was calibrated."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

from vdv.market.contracts import MINUTES_A_YEAR, underlying, years_between
from vdv.model.units import POINTS
from vdv.pricing.live_futures import FutureRatios, on_live_future
from vdv.pricing.pricer import Pricer, Series

VIX_BUMP = 2e-3
"""The bump of VIX for Greeks, as a share of the stored VIX. It is not tiny, since each side is a separate solution."""


@dataclass(frozen=True)
class State:
    """The market at `time`: SPX and its forwards are `scale` times as high, and VIX is `vix_shift` points higher.

    The model is the same at every level of SPX, so only `time` and `vix_shift` call for new solutions.
    Published SPX is `spot_basis` times the model's, which comes from the forwards. It was `first_basis` times it.
    """

    stored: Pricer
    time: datetime
    scale: float = 1.0
    vix_shift: float = 0.0
    spot_basis: float = 1.0
    first_basis: float = 1.0
    future_ratios: FutureRatios | None = None
    carried_from: "State | None" = None
    """Contracts give their histories up to the calibration. With this, up to an earlier calibration, of that state."""

    @property
    def calibrated_at(self) -> datetime:
        context = (self.carried_from or self).stored.context
        if not context.elapsed:
            return context.as_of
        return context.as_of.astimezone(UTC) - timedelta(minutes=context.elapsed * MINUTES_A_YEAR)

    @property
    def spx_spot(self) -> float:
        """SPX spot as it is published, which differs a little from the model's own."""
        return self.scale * self.spot_basis * float(self.stored.context.spx_forwards.values[0])

    @property
    def calibrated_spx_spot(self) -> float:
        first = self.carried_from or self
        return first.first_basis * float(first.stored.context.spx_forwards.values[0])

    @property
    def pricer(self) -> Pricer:
        if self.vix_shift == 0 and self.time == self.stored.context.as_of:
            return self.stored
        return self.stored.restarted(self.time, self.vix_shift)

    def scale_of(self, root: str) -> float:
        """What the forward and the smile of a `series` are still to be multiplied by."""
        return self.scale if underlying(root) == "SPX" else 1.0

    def series(self, root: str, expiry: date) -> Series:
        return self.on_futures(root, self.pricer.series(root, expiry))

    def on_futures(self, root: str, series: Series) -> Series:
        """A series of this time, moved by any live futures."""
        if self.future_ratios is None or underlying(root) == "SPX":
            return series
        now = years_between(self.stored.context.as_of, self.time)
        ratio = self.future_ratios.at(now + series.years, now=now)
        return replace(series, smile=on_live_future(series.smile, ratio, years=series.years))

    def with_vix_moved(self, points: float) -> "State":
        return replace(self, vix_shift=self.vix_shift + points)

    @property
    def vix_bump(self) -> float:
        """The shift of VIX that Greeks are measured with, in index points."""
        return VIX_BUMP * POINTS * self.stored.model.vix.spot

    @cached_property
    def vix_bumped(self) -> tuple["State", "State"]:
        """The states with VIX bumped up, and then down."""
        return self.with_vix_moved(self.vix_bump), self.with_vix_moved(-self.vix_bump)

    def vix_shifts_allowed(self) -> tuple[float, float]:
        """How far VIX may move from here, down and up, and still be a state of the model."""
        model = self.stored.model
        lowest, highest = model.starting_range(model.vix.cell_at(years_between(self.stored.context.as_of, self.time)))
        spot = POINTS * model.vix.spot + self.vix_shift
        return POINTS * lowest - spot, POINTS * highest - spot
