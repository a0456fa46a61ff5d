"""A calibration at given levels of SPX and VIX and a given time, with no refit."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import Any

from vdv.calibration.archive import Contents
from vdv.errors import SettingsError
from vdv.instruments import Instrument
from vdv.market.contracts import years_between
from vdv.market.valuation_time import valuation_time
from vdv.model.units import DAY
from vdv.pricing.overlay import StickyStrikes
from vdv.pricing.published import Spots, state_at
from vdv.pricing.results import Price, Unpriced
from vdv.pricing.state import State
from vdv.products.batch import PATHS, Sampling
from vdv.products.book import is_solved
from vdv.quoting.blotter import price_each
from vdv.risk.buckets import Buckets, bucket_risk
from vdv.risk.explain import Explanation, Side, explain
from vdv.risk.marks import Marks, with_marks
from vdv.risk.portfolio import Holding, Portfolio, Position, UnpricedPosition
from vdv.risk.quote_risk import QuoteRisk
from vdv.risk.repricing import Repricing
from vdv.risk.scenarios import (
    SPX_SHIFTS,
    VIX_SHIFTS,
    ScenarioProfits,
    Scenarios,
    is_sticky_strike,
    scenario_grid,
    scenario_profits,
)
from vdv.risk.stresses import Scenario
from vdv.risk.surface import Surface, vol_surface
from vdv.risk.vix_futures import LiveFutures, with_futures
from vdv.simulation.noise import FEWEST_PATHS

FURTHEST_SPX = 10.0
"""A live SPX that is this many times the calibration's, or as far below it, is a mistake."""


class Valuation:
    """A calibration at given market levels and a given time, for prices and risk. Made by `Calibration.at`.

    `spx_spot`, `vix_spot` and `time` are the levels and the moment that it prices at.
    `paths` and `seed`, wherever a method takes them, are those of the options that are simulated.
    """

    def __init__(
        self,
        contents: Contents,
        *,
        spx_spot: float | None,
        vix_spot: float | None,
        time: datetime | date | str | None,
        vix_futures: LiveFutures | None,
        marks: Marks | None,
        smile: str,
    ) -> None:
        report, pricer = contents.report, contents.pricer
        stored = self._snapshot = contents.spots
        self.spx_spot = stored.spx if spx_spot is None else _level("spx_spot", spx_spot)
        self.vix_spot = stored.vix if vix_spot is None else _level("vix_spot", vix_spot)
        self.time = report.as_of if time is None else _later(time, contents)
        self._report = report
        live = Spots(self.spx_spot, self.vix_spot)
        self._state = state_at(pricer, self.time, snapshot=stored, live=live)

        if not 1 / FURTHEST_SPX < self._state.scale < FURTHEST_SPX:
            raise SettingsError(
                "spx_spot",
                f"spx_spot is {self.spx_spot:g}, and SPX was calibrated at {stored.spx:.2f}. "
                f"It must be within {FURTHEST_SPX:g} times that, either way",
            )
        if vix_spot is not None or time is not None:
            down, up = self._state.vix_shifts_allowed()
            if not down <= 0 <= up:
                raise SettingsError(
                    "vix_spot",
                    f"vix_spot is {self.vix_spot:g}, and at {self.time.isoformat()} this calibration allows VIX from "
                    f"{self.vix_spot + down:.2f} to {self.vix_spot + up:.0f} index points. Past those, calibrate again",
                )
        if vix_futures is not None:
            self._state = with_futures(self._state, vix_futures, report)
        self._is_sticky = is_sticky_strike(smile)
        if self._is_sticky and (self._state.pricer is not pricer or self._state.scale != 1):
            self._state = self._state.with_overlay(sticky=StickyStrikes(pricer, self._state.pricer, self._state.scale))
        if marks is not None:
            self._state = with_marks(self._state, marks, contents)

    def __repr__(self) -> str:
        return f"<Valuation at SPX {self.spx_spot:.2f} and VIX {self.vix_spot:.2f}, {self.time.isoformat()}>"

    def price(
        self, instruments: Iterable[Instrument | str], *, greeks: bool = False, paths: int = PATHS, seed: int = 0
    ) -> list[Price | Unpriced]:
        """A `Price` for each instrument or symbol, in order, or an `Unpriced` for any that cannot be priced."""
        return price_each(instruments, self._state, Sampling(paths, seed), greeks=greeks)

    def is_ready(self, instruments: Iterable[Instrument]) -> bool:
        """Whether `price`, with no Greeks, has no equation left to solve for them."""
        return is_solved(self._state.pricer, instruments)

    def portfolio(
        self,
        positions: Iterable[Position | UnpricedPosition],
        *,
        skip_unpriced: bool = False,
        paths: int = PATHS,
        seed: int = 0,
    ) -> Portfolio:
        """Each position's value and Greeks, and their totals.

        A total that left out a position would mislead, so here and below one without a price raises PositionsError.
        With `skip_unpriced` it is listed in `unpriced` instead.
        """
        given = list(positions)
        unpriced = self.unpriced(given) if skip_unpriced else []
        skipped = {each.position for each in unpriced}
        held = (each for place, each in enumerate(given) if place not in skipped)
        return replace(self._holding(held, paths, seed).portfolio(self._state), unpriced=unpriced)

    def unpriced(self, positions: Iterable[Position | UnpricedPosition]) -> list[UnpricedPosition]:
        """The positions that have no price, and why."""
        return self._holding(positions, FEWEST_PATHS, 0).unpriced(self._state)

    def scenarios(
        self,
        positions: Iterable[Position],
        *,
        spx_shifts: Sequence[float] = SPX_SHIFTS,
        vix_shifts: Sequence[float] = VIX_SHIFTS,
        paths: int = PATHS,
        seed: int = 0,
    ) -> Scenarios:
        """The profit if SPX moved at once by each share (−0.05 is 5% down), and VIX spot by each number of points.

        If this valuation was made with `smile="sticky_strike"`, each option keeps its implied vol in every cell.
        """
        holding = self._holding(positions, paths, seed)
        repricing = Repricing(holding, self._state, self._side.spots, is_sticky=self._is_sticky)
        return scenario_grid(repricing, spx_shifts, vix_shifts)

    def run_scenarios(
        self,
        positions: Iterable[Position],
        scenarios: Iterable[Scenario | Mapping[str, Any] | str] | None = None,
        *,
        smile: str | None = None,
        confidence: float = 0.99,
        paths: int = PATHS,
        seed: int = 0,
    ) -> ScenarioProfits:
        """The profit in each scenario, which may be the name of one of `STRESSES`. By default, all of those.

        With `smile="sticky_strike"` each option keeps its implied vol, but for the scenario's shift. By default,
        `smile` is this valuation's.
        """
        return scenario_profits(
            self._holding(positions, paths, seed),
            scenarios,
            after=lambda days: self._aged(self.time.astimezone(UTC) + timedelta(days=days), "scenarios"),
            spots=self._side.spots,
            report=self._report,
            is_sticky=self._is_sticky if smile is None else is_sticky_strike(smile),
            confidence=confidence,
        )

    def explain(
        self, positions: Iterable[Position], later: "Valuation", *, paths: int = PATHS, seed: int = 0
    ) -> Explanation:
        """The change in value from here to `later`, which is usually another calibration's, and its parts."""
        if not isinstance(later, Valuation):
            raise SettingsError("later", f"later is a Valuation, not a {type(later).__name__}: use its at()")
        if later.time < self.time:
            raise SettingsError(
                "later",
                f"a profit runs forward in time, and {later.time.isoformat()} is before {self.time.isoformat()}",
            )
        aged = self._aged(later.time, "later")
        return explain(self._holding(positions, paths, seed), self._side, later._side, aged=aged)

    def buckets(
        self, positions: Iterable[Position], quote_risk: QuoteRisk | None = None, *, paths: int = PATHS, seed: int = 0
    ) -> Buckets:
        """Vega and skew risk by expiry, and delta by VIX future. A `quote_risk` must be the calibration's."""
        if quote_risk is not None and quote_risk.fingerprint != self._report.fingerprint:
            raise SettingsError("quote_risk", "quote_risk belongs to another calibration")
        return bucket_risk(self._holding(positions, paths, seed), self._state, self._report)

    def surface(
        self,
        underlying: str,
        *,
        expiries: Sequence[date | str] | None = None,
        strikes: Sequence[float] | None = None,
        moneyness: Sequence[float] | None = None,
    ) -> Surface:
        """Implied vols of "SPX" or "VIX", at `strikes` or at shares of each forward. By default, at listed expiries."""
        return vol_surface(self._state, self._report, underlying, expiries=expiries, strikes=strikes, shares=moneyness)

    def _holding(self, positions: Iterable[Position | UnpricedPosition], paths: int, seed: int) -> Holding:
        return Holding(positions, Sampling(paths, seed), self._state)

    @property
    def _side(self) -> Side:
        return Side(self._state, Spots(self.spx_spot, self.vix_spot))

    def _aged(self, time: datetime, field: str) -> State:
        """The state at a later time, with the published levels as they are."""
        pricer = self._state.stored
        if years_between(self._report.as_of, time) >= pricer.model.vix.edges[-1] - DAY:
            raise SettingsError(field, f"{time.isoformat()} is past the end of the model")
        aged = state_at(pricer, time, snapshot=self._snapshot, live=self._side.spots)
        return replace(aged, overlay=self._state.overlay)


def _level(name: str, value: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < value < math.inf:
        raise SettingsError(name, f"{name} must be a positive number of index points, not {value!r:.40}")
    return float(value)


def _later(written: datetime | date | str, contents: Contents) -> datetime:
    try:
        if not isinstance(written, date | str):
            raise ValueError(f"a valuation time is a datetime, a date or text, not {written!r:.40}")
        time, _ = valuation_time(written)
    except (ValueError, OverflowError) as error:
        raise SettingsError("valuation_time", str(error)) from None
    as_of, end = contents.report.as_of, float(contents.pricer.model.vix.edges[-1])
    if not 0 <= years_between(as_of, time) < end - DAY:
        raise SettingsError(
            "valuation_time",
            f"the valuation time is {time.isoformat()}, and must lie in the {end:.0f} years from the calibration's "
            f"as_of, {as_of.isoformat()}",
        )
    return time
