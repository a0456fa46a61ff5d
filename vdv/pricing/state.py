"""Where the market stands, against where it stood when the model was calibrated."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from typing import Any

from vdv.market.contracts import MINUTES_A_YEAR, underlying, years_between
from vdv.model.units import POINTS
from vdv.pricing.marks import VolShift
from vdv.pricing.overlay import Overlaid, Overlay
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
    overlay: Overlay | None = None
    carried_from: "State | None" = None
    """If set, the state of an earlier calibration: contracts' histories then run up to that one, and not this one."""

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

    @cached_property
    def pricer(self) -> Pricer:
        is_stored = self.vix_shift == 0 and self.time == self.stored.context.as_of
        return self.overlaid(self.stored if is_stored else self.stored.restarted(self.time, self.vix_shift))

    def overlaid(self, pricer: Pricer) -> Pricer:
        """`pricer`, which must be for this state's time, with this state's overlay applied if it has one."""
        return pricer if self.overlay is None else Overlaid(pricer, self.overlay, self.stored)

    @property
    def elapsed(self) -> float:
        """The years since the calibration."""
        return years_between(self.stored.context.as_of, self.time)

    @property
    def moves_spx_vols(self) -> bool:
        """Whether marks or sticky strikes take SPX's vols away from the model's."""
        overlay = self.overlay
        return overlay is not None and (
            overlay.sticky is not None or any(each.market == "SPX" for each in overlay.marks)
        )

    def with_overlay(self, **changes: Any) -> "State":
        return replace(self, overlay=replace(self.overlay or Overlay(), **changes))

    def with_marks(self, *shifts: VolShift) -> "State":
        """The state with these shifts of vol on top of any that it has."""
        marks = tuple(each for each in shifts if not each.is_zero)
        return self.with_overlay(marks=(self.overlay or Overlay()).marks + marks) if marks else self

    @cached_property
    def unmarked(self) -> "State":
        """The state with the model's own vols. Live futures still count."""
        curves = self.overlay and self.overlay.curves
        return replace(self, overlay=Overlay(curves) if curves else None)

    def scale_of(self, root: str) -> float:
        """The factor that takes a `series`' forward and smile to live levels: `scale` for SPX, and 1 for VIX."""
        return self.scale if underlying(root) == "SPX" else 1.0

    def series(self, root: str, expiry: date) -> Series:
        return self.pricer.series(root, expiry)

    def with_vix_moved(self, points: float) -> "State":
        return replace(self, vix_shift=self.vix_shift + points)

    @cached_property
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
        lowest, highest = model.starting_range(model.vix.cell_at(self.elapsed))
        spot = POINTS * model.vix.spot + self.vix_shift
        return POINTS * lowest - spot, POINTS * highest - spot
