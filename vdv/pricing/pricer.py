"""The pricer: a model's smiles and variances by expiry, each solved on first use and then cached."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache, partial
from threading import Lock
from typing import TypeVar
from weakref import WeakSet

import numpy as np
from scipy.interpolate import BSpline

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.market.contracts import underlying
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.units import POINTS
from vdv.pricing import hedge
from vdv.pricing.context import Context, Settlement, Settlements
from vdv.pricing.forward import deep_fall_share, expected_variance, forward_smile, log_contract_curve
from vdv.pricing.marks import AnySmile
from vdv.pricing.smile import Smile
from vdv.pricing.spx import Transform
from vdv.pricing.ticks.tables import Tables
from vdv.pricing.ticks.vix import VixTable
from vdv.pricing.vix import vix_smile
from vdv.threads import check_stop

Key = TypeVar("Key", bound=tuple[Hashable, ...])
Solution = TypeVar("Solution")

SWEEP_EXPIRY_RATIO = 16
"""One SPX sweep serves expiries up to this many times apart. The bands are fixed, so no price depends on its batch."""
CACHED_EXPIRIES, CACHED_RESTARTS = 512, 32
RESTARTS_BYTES, SMILE_BYTES = 150 * 2**20, 25_000
"""The memory limit for all the process's restarted pricers, and the rough size of one smile, in bytes."""

__all__ = ["Context", "Pricer", "Series", "Settlement", "band_of", "sweep_together"]


@dataclass
class Series(Settlement):
    """The options that settle at one time on one underlying, in index points."""

    smile: AnySmile


class _Restarts:
    """Clears every pricer's cache of restarted pricers after each RESTARTS_BYTES solved. Ticks seldom reuse one."""

    def __init__(self) -> None:
        self._pricers, self._bytes, self._guard = WeakSet["Pricer"](), 0, Lock()

    def follow(self, pricer: "Pricer") -> None:
        with self._guard:
            self._pricers.add(pricer)

    def count(self, size: int) -> None:
        with self._guard:
            self._bytes += size
            if self._bytes > RESTARTS_BYTES:
                self._bytes = 0
                for pricer in self._pricers:
                    pricer.restarted.cache_clear()


_restarts = _Restarts()


class Pricer:
    """Solves and caches one model's smiles and variances, by expiry. Threads may share a pricer.

    `restarted(time, shift)` is the pricer at a later time, with VIX `shift` points higher. A restarted pricer
    interpolates its smiles from `tables` for the expiries that have one, and solves any other expiry in full.
    """

    def __init__(self, model: Model, context: Context, grids: Grids) -> None:
        self.model, self.tables = model, Tables(model, context.as_of, grids)
        settlements = Settlements(context, float(model.vix.edges[-1]))
        later = lru_cache(CACHED_RESTARTS)(settlements.later)
        self.restarted = lru_cache(CACHED_RESTARTS)(partial(Restarted, model, later, grids, self.tables))
        self._begin(settlements, grids)
        _restarts.follow(self)

    def _begin(self, settlements: Settlements, grids: Grids) -> None:
        self._settlements, self.context, self.grids = settlements, settlements.context, grids
        self._transforms: dict[int, Transform] = {}
        self._series: dict[tuple[str, date], Series] = {}
        self._forward_smiles: dict[tuple[float, float], Smile] = {}
        self._variances: dict[tuple[float], float] = {}
        self._deep_shares: dict[tuple[float, float], float] = {}

    @property
    def solver(self) -> "Pricer":
        """The pricer that solves for this one's smiles."""
        return self

    def future_ratio(self, years: float) -> float:
        """The ratio of the live VIX future that settles in `years` to the model's own. It is 1 with no live futures."""
        return 1.0

    @cached_property
    def vix_per_return(self) -> float:
        return hedge.vix_per_return(self.model)

    @cached_property
    def log_contract(self) -> BSpline:
        """E[∫ψ] from now to any time."""
        return log_contract_curve(self.model)

    def prepare(self, root: str, expiry: date) -> None:
        """Solve and cache this expiry's smile, and its table for live prices up to the next close."""
        self.series(root, expiry)
        self.tables.days[0].prepare(root, expiry)

    def is_ready(self, root: str, expiry: date) -> bool:
        """Whether this expiry's smile can be had with no equation left to solve."""
        return (root, expiry) in self._series

    def has_table(self, root: str, expiry: date) -> bool:
        """Whether this expiry's smile is read from a table, which may have yet to be solved."""
        return False

    def change_from(self, lower: "Pricer", root: str, expiry: date, moneyness: Floats) -> Floats | None:
        """SPX options' values here less their values in the pricer with a `lower` VIX, or None if no table gives that.

        Strikes and values are shares of the forward, and the values are undiscounted.
        """
        return None

    def series(self, root: str, expiry: date) -> Series:
        return _kept(self._series, (root, expiry), self._solve)

    def forward_smile(self, start: float, end: float) -> Smile:
        def solve(start: float, end: float) -> Smile:
            _restarts.count(SMILE_BYTES)
            growth = self.context.forward_at(end) / self.context.forward_at(start)
            return forward_smile(self.model, start, end, self.grids, growth=growth)

        return _kept(self._forward_smiles, (start, end), solve)

    def variance(self, years: float) -> float:
        return _kept(self._variances, (years,), lambda _: expected_variance(self.model, years, self.grids))

    def deep_fall_share(self, start: float, end: float) -> float:
        return _kept(self._deep_shares, (start, end), lambda *_: deep_fall_share(self.model, start, end, self.grids))

    def settlement(self, root: str, expiry: date) -> Settlement:
        """An expiry's time and discount factor. Raises InstrumentError if it has passed, or is past the model's end."""
        return _kept(self._settlements.known, (root, expiry), self._settlements.find)

    def _solve(self, root: str, expiry: date) -> Series:
        settlement = self.settlement(root, expiry)
        return Series(**vars(settlement), smile=self._smile(root, expiry, settlement.years))

    def _smile(self, root: str, expiry: date, years: float) -> AnySmile:
        if underlying(root) == "VIX":
            return vix_smile(self.model.vix, years, self.grids)
        _sweep([self], band_of(years))
        return self._transforms[band_of(years)].smile(years, forward=self.context.forward_at(years))


class Restarted(Pricer):
    """A stored pricer's model at a later `time`, with VIX `shift` points higher. Most ticks never need it built."""

    def __init__(
        self,
        model: Model,
        later: Callable[[datetime], Settlements],
        grids: Grids,
        tables: Tables,
        time: datetime,
        shift: float,
    ) -> None:
        self._stored, self._level = model, model.vix.spot + shift / POINTS
        self._day = tables.day_of(time, self._level)
        self._begin(later(time), grids)

    @cached_property
    def model(self) -> Model:  # type: ignore[override]
        return self._stored.restarted(self.context.elapsed, self._level)

    def is_ready(self, root: str, expiry: date) -> bool:
        is_read = self._day is not None and self.has_table(root, expiry) and self._day.has(root, expiry)
        return is_read or super().is_ready(root, expiry)

    def has_table(self, root: str, expiry: date) -> bool:
        return self._day is not None and self._day.serves(root, expiry, self.context.elapsed)

    def change_from(self, lower: Pricer, root: str, expiry: date, moneyness: Floats) -> Floats | None:
        if not (self._day and isinstance(lower, Restarted) and self.has_table(root, expiry)):
            return None
        table, years = self._day.table(root, expiry), self.settlement(root, expiry).years
        return None if isinstance(table, VixTable) else table.change(years, lower._level, self._level, moneyness)

    def _smile(self, root: str, expiry: date, years: float) -> AnySmile:
        _restarts.count(SMILE_BYTES)
        if not (self._day and self.has_table(root, expiry)):
            return super()._smile(root, expiry, years)
        table = self._day.table(root, expiry)
        if isinstance(table, VixTable):
            return table.smile(years, self._level)
        smile = table.smile(years, self._level, forward=self.context.forward_at(years))
        return smile or super()._smile(root, expiry, years)


def sweep_together(pricers: Sequence[Pricer], expiries: Iterable[tuple[str, date]]) -> None:
    """Solve SPX's transform at these roots' expiries, for pricers that differ only in where VIX starts.

    An expiry that has no price is passed over.
    """
    for root, expiry in expiries:
        with suppress(InstrumentError):
            if solvers := [each.solver for each in pricers if not each.has_table(root, expiry)]:
                _sweep(solvers, band_of(pricers[0].settlement(root, expiry).years))


def _sweep(pricers: Sequence[Pricer], band: int) -> None:
    if lacking := [pricer for pricer in pricers if band not in pricer._transforms]:
        model, laws = lacking[0].model, np.array([pricer.model.vix.initial_law for pricer in lacking])
        first, last = SWEEP_EXPIRY_RATIO ** (band - 1), min(SWEEP_EXPIRY_RATIO**band, float(model.vix.edges[-1]))
        transforms = Transform.solve_from(laws, model, lacking[0].grids, first=first, last=last)
        for pricer, transform in zip(lacking, transforms, strict=True):
            pricer._transforms[band] = transform
            _restarts.count(transform.ends.nbytes + transform.stages.nbytes)


def band_of(years: float) -> int:
    return math.ceil(math.log(years, SWEEP_EXPIRY_RATIO))


def _kept(solutions: dict[Key, Solution], key: Key, solve: Callable[..., Solution]) -> Solution:
    solution = solutions.get(key)
    if solution is None:
        check_stop()
        if len(solutions) >= CACHED_EXPIRIES:
            solutions.clear()
        solution = solutions[key] = solve(*key)
    return solution
