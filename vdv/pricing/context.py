"""What turns a model into prices on a given day: the clock, the curves, and each expiry's time and discount factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.market.contracts import settlement_time, underlying, years_between
from vdv.market.curves import LogLinearCurve
from vdv.model.timeline import SECOND
from vdv.model.units import DAY
from vdv.pricing.quoted import QuotedStrikes, StrikeRange


@dataclass(frozen=True)
class Context:
    """The valuation time, the discount and SPX forward curves, and the expiries and strikes that were quoted.

    The curves start `elapsed` years before `as_of`.
    """

    as_of: datetime
    discounts: LogLinearCurve
    spx_forwards: LogLinearCurve
    spx_horizon: date
    vix_horizon: date | None
    quoted: QuotedStrikes | None = None
    carried: Mapping[str, Sequence[tuple[date, date]]] = field(default_factory=dict)
    """For SPX, VIX and `future`, the spans of expiries whose quotes were carried from an earlier calibration."""
    elapsed: float = 0.0

    def later(self, time: datetime) -> "Context":
        """The context at a later `time`. Forward interest and carry rates keep their dates, and SPX spot its level."""
        return replace(self, as_of=time, elapsed=self.elapsed + years_between(self.as_of, time))

    def discount(self, years: float) -> float:
        return self.discounts.at(self.elapsed + years) / self._elapsed_discount

    def forward(self, years: ArrayLike) -> Floats:
        return np.asarray(self.spx_forwards(np.add(self.elapsed, years)) * self._forward_scale)

    def forward_at(self, years: float) -> float:
        return self.spx_forwards.at(self.elapsed + years) * self._forward_scale

    @cached_property
    def _elapsed_discount(self) -> float:
        return self.discounts.at(self.elapsed)

    @cached_property
    def _forward_scale(self) -> float:
        """The factor on the forward curve that keeps spot at its level although time has passed."""
        return self.spx_forwards.at(0) / self.spx_forwards.at(self.elapsed)

    def quoted_strikes(self, root: str, years: float) -> StrikeRange | None:
        return None if self.quoted is None else self.quoted.at(root, self.elapsed + years)

    def is_carried(self, root: str, expiry: date, *, is_future: bool) -> bool:
        market = underlying(root)
        spans = self.carried.get("future" if is_future and market == "VIX" else market, ())
        return any(first <= expiry <= last for first, last in spans)

    def is_past_horizon(self, root: str, expiry: date) -> bool:
        horizon = self.vix_horizon if underlying(root) == "VIX" else self.spx_horizon
        return horizon is None or expiry > horizon


# Not frozen, though it never changes: a tick makes one for each expiry, and that would triple the cost.
@dataclass
class Settlement:
    """One expiry's years to settlement, discount factor and range of quoted strikes.

    `next_discount` is the discount factor as it will be a day from now, or 1 if the expiry settles before then.
    """

    years: float
    discount: float
    next_discount: float
    extrapolated: bool
    quoted: StrikeRange | None


class Settlements:
    """Finds and caches each expiry's `Settlement` in one `context`, for a model that ends after `end` years.

    `stored` holds those of the calibration's own time. What does not change with time is taken from them.
    """

    def __init__(self, context: Context, end: float, stored: "Settlements | None" = None) -> None:
        self.context, self.end, self._stored = context, end, stored
        self.known: dict[tuple[str, date], Settlement] = {}

    def later(self, time: datetime) -> "Settlements":
        return Settlements(self.context.later(time), self.end - years_between(self.context.as_of, time), self)

    def find(self, root: str, expiry: date) -> Settlement:
        """An expiry's settlement. Raises InstrumentError if it has passed, or if the model does not reach it."""
        context, moment, end = self.context, settlement_time(root, expiry), self.end
        years = years_between(context.as_of, moment)
        if years < SECOND / 100:
            raise InstrumentError(
                f"{root} {expiry} has expired: it settled at {moment.isoformat()}, "
                f"and the {'valuation' if context.elapsed else 'calibration'} is as of {context.as_of.isoformat()}"
            )
        if years > end:
            raise InstrumentError(f"{root} {expiry} is {years:.1f} years away, and the model ends after {end:.1f}")
        discount = context.discount(years)
        next_discount = discount / context.discount(min(DAY, years))
        if stored := self._stored and self._stored.known.get((root, expiry)):
            return Settlement(years, discount, next_discount, stored.extrapolated, stored.quoted)
        quoted = context.quoted_strikes(root, years)
        return Settlement(years, discount, next_discount, context.is_past_horizon(root, expiry), quoted)
