"""A model's prices with a desk's own view laid over them: live VIX futures, vols that keep their strikes, and marks.

Listed options take each of those on their smile, in that order, so they need no new solution. Other contracts are
priced on the model with its SPX returns scaled to match.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from math import prod

import numpy as np

from vdv.arrays import Floats
from vdv.market.contracts import underlying
from vdv.model.model import Model
from vdv.pricing.live_futures import LiveCurve, on_live_future
from vdv.pricing.marks import AnySmile, VolShift, shifted, skew_shape_of, stretched
from vdv.pricing.pricer import Pricer
from vdv.pricing.smile import Smile


@dataclass(frozen=True)
class StickyStrikes:
    """The sticky-strike rule: the shift that takes the implied vols of `live` back to those of `before`, by strike.

    SPX is `scale` times as high in `live` as in `before`.
    """

    before: Pricer
    live: Pricer
    scale: float

    def shift(self, root: str, expiry: date, strikes: Floats) -> Floats:
        old, new = self.before.series(root, expiry), self.live.series(root, expiry)
        scale = self.scale if underlying(root) == "SPX" else 1.0
        return old.smile.vols(strikes * scale, old.years) - new.smile.vols(strikes, new.years)

    def vol_ratios(self, times: Floats) -> Floats:
        """The log contract's vol in `before` over that in `live`, up to these times from the calibration."""
        old, new = ((each, times - each.context.elapsed) for each in (self.before, self.live))
        return np.asarray(np.sqrt(np.divide(*(each.log_contract(years) / years for each, years in (old, new)))))


@dataclass(frozen=True)
class Overlay:
    curves: tuple[LiveCurve, ...] = ()
    sticky: StickyStrikes | None = None
    marks: tuple[VolShift, ...] = ()
    held_term_structure: StickyStrikes | None = None
    """In a sticky-strike scenario, exotics keep the term structure that they had before it."""
    exotic_scales: Floats | float = 1.0
    """A further factor on SPX's returns in each time cell, which makes one exotic follow `sticky` and `marks`."""
    warnings: Mapping[str, str] = field(default_factory=dict)
    """What is doubtful about the marks, by underlying."""

    def mark(self, market: str, years: float) -> tuple[float, float]:
        """The total marks on at-the-money vol and on skew, for an expiry `years` after the calibration."""
        marks = [each.at(years) for each in self.marks if each.market == market]
        return sum(float(atm) for atm, _ in marks), sum(float(skew) for _, skew in marks)


class Overlaid(Pricer):
    """The pricer `base` under an overlay. `stored` is the calibration's own, from which `base` was restarted."""

    def __init__(self, base: Pricer, overlay: Overlay, stored: Pricer) -> None:
        self._base, self._overlay, self._stored = base, overlay, stored
        self._begin(base._settlements, base.grids)

    @property
    def solver(self) -> Pricer:
        return self._base

    @cached_property
    def model(self) -> Model:  # type: ignore[override]
        model = self._base.model
        return model.with_scaled_returns(self._scales[-len(model.psi) :] * self._overlay.exotic_scales)

    @property
    def vix_per_return(self) -> float:
        return self._base.vix_per_return

    def is_ready(self, root: str, expiry: date) -> bool:
        sticky = self._overlay.sticky
        return self._base.is_ready(root, expiry) and (sticky is None or sticky.before.is_ready(root, expiry))

    def has_table(self, root: str, expiry: date) -> bool:
        return self._base.has_table(root, expiry)

    def future_ratio(self, years: float) -> float:
        now = self.context.elapsed
        return prod(each.ratio(now + years, now=now) for each in self._overlay.curves)

    @cached_property
    def _scales(self) -> Floats:
        """The factor that live futures put on SPX's returns, in each of the stored model's cells."""
        edges = self._stored.model.vix.edges
        middles = (edges[:-1] + edges[1:]) / 2
        return np.exp(sum((each.log_scales(middles) for each in self._overlay.curves), 0 * middles))

    @cached_property
    def _log_contracts(self) -> tuple[Floats, Floats, Floats]:
        """The stored model's grid times, and the log contract up to each: without `_scales`, and then with them."""
        edges = self._stored.model.vix.edges
        plain = self._stored.log_contract(edges)
        return edges, plain, np.r_[0, np.cumsum(self._scales**2 * np.diff(plain))]

    def _smile(self, root: str, expiry: date, years: float) -> AnySmile:
        overlay, market, series = self._overlay, underlying(root), self._base.series(root, expiry)
        smile, now = series.smile, self.context.elapsed
        if overlay.curves and market == "VIX":
            assert isinstance(smile, Smile)
            smile = on_live_future(smile, self.future_ratio(years), years=years)
        elif overlay.curves:
            edges, *totals = self._log_contracts
            plain, scaled = (np.diff(np.interp([now, now + years], edges, each))[0] for each in totals)
            smile = stretched(smile, float(np.sqrt(scaled / plain)), years=years)
        if sticky := overlay.sticky:
            smile = shifted(smile, lambda strikes: sticky.shift(root, expiry, strikes), years=years)
        unmarked, (atm, skew) = smile, overlay.mark(market, now + years)

        def mark(strikes: Floats) -> Floats | float:
            return atm + (skew and skew * skew_shape_of(unmarked, strikes, years=years, discount=series.discount))

        return shifted(smile, mark, years=years) if atm or skew else smile
