"""Where the market stands, against where it stood when the model was calibrated."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

from vdv.market.contracts import MINUTES_A_YEAR, underlying, years_between
from vdv.model.units import POINTS
from vdv.pricing.live_futures import FutureRatios
from vdv.pricing.pricer import Pricer

VIX_BUMP = 2e-3
"""For Greeks, as a share of the stored VIX. It is not tiny, since the two sides come from separate solutions."""


@dataclass(frozen=True)
class State:
    """At `time`, SPX and all its forwards are `scale` times what they were, and VIX is `vix_shift` points higher.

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
        """As published."""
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

    def scale_of(self, root: str, years: float) -> float:
        """What the model's forward and smile of one expiry are multiplied by."""
        if underlying(root) == "SPX":
            return self.scale
        if self.future_ratios is None:
            return 1.0
        now = years_between(self.stored.context.as_of, self.time)
        return self.future_ratios.at(now + years, now=now)

    def with_vix_moved(self, points: float) -> "State":
        return replace(self, vix_shift=self.vix_shift + points)

    @property
    def vix_bump(self) -> float:
        """In index points."""
        return VIX_BUMP * POINTS * self.stored.model.vix.spot

    @cached_property
    def vix_bumped(self) -> tuple["State", "State"]:
        """Up, then down."""
        return self.with_vix_moved(self.vix_bump), self.with_vix_moved(-self.vix_bump)

    def vix_shifts_allowed(self) -> tuple[float, float]:
        """How far VIX may move from here, down and up, and still be a state of the model."""
        model = self.stored.model
        lowest, highest = model.starting_range(model.vix.cell_at(years_between(self.stored.context.as_of, self.time)))
        spot = POINTS * model.vix.spot + self.vix_shift
        return POINTS * lowest - spot, POINTS * highest - spot
