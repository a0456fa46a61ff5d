"""A model's tables, each solved when it is first needed, and dropped when it is the least recently used.

A table costs as much as some tens of full solves. So only listed expiries have one, since an unlisted one may never be
asked for again.
"""

from collections.abc import Hashable, Iterable
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from operator import attrgetter
from threading import Condition

from cachetools import LRUCache, cached

from vdv.market import calendar
from vdv.market.contracts import settlement_time, underlying, years_between
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.timeline import SECOND
from vdv.pricing.ticks.knots import Knots
from vdv.pricing.ticks.spx import HIGHEST, SpxTable
from vdv.pricing.ticks.vix import VixTable
from vdv.pricing.vix import FINE_LATTICE_YEARS

MOST_BYTES = 200 * 2**20
"""The memory limit in bytes for prepared tables, and again for others. A day takes 100 MB, or 150 with a weekend."""
SHORTEST = {"SPX": 120 * SECOND, "VIX": FINE_LATTICE_YEARS}
"""An expiry with less life than this is solved in full, which is quick so near it."""
WIDEST_PANEL = {"SPX": 0.05, "VIX": 0.03}
"""The widest panel of knots, in the log of the life. VIX's are narrower, as its far calls change fastest."""
LEAST_FIRST_DAY = timedelta(hours=6.5)
"""The least time that the first day's tables cover, so those of an intraday snapshot run through the next session."""

_kept: LRUCache[Hashable, SpxTable | VixTable] = LRUCache(MOST_BYTES, getsizeof=attrgetter("nbytes"))
_prepared: LRUCache[Hashable, SpxTable | VixTable] = LRUCache(MOST_BYTES, getsizeof=attrgetter("nbytes"))
"""The prepared tables are kept apart from the others, so that no request can push them out."""
_guard = Condition()


class Day:
    """The tables for ticks from `begins` to `ends`. Threads may share them."""

    def __init__(self, tables: "Tables", *, begins: datetime, ends: datetime) -> None:
        self._model, self._grids, self._as_of, self._listed = tables.model, tables.grids, tables.as_of, tables.listed
        self.begins, self.ends = begins, ends
        self._token = object()  # In place of itself, so that a kept table does not keep its model.
        self._incomplete_bytes = 0

    def serves(self, root: str, expiry: date, elapsed: float) -> bool:
        """Whether this expiry has a table, so many years after the calibration."""
        return elapsed <= self._listed.get(_contract(root, expiry), -1.0)

    def has(self, root: str, expiry: date) -> bool:
        key = self._key(root, expiry)
        return key in _prepared or key in _kept

    def prepare(self, root: str, expiry: date) -> None:
        if self.serves(root, expiry, years_between(self._as_of, self.begins)):
            key, table = self._key(root, expiry), self.table(root, expiry)
            if isinstance(table, SpxTable):
                table.complete()
            with _guard:
                _prepared[key] = table
                _kept.pop(key, None)

    def table(self, root: str, expiry: date) -> SpxTable | VixTable:
        with _guard:
            prepared = _prepared.get(self._key(root, expiry))
        return prepared or self._solved(root, expiry)

    def _key(self, root: str, expiry: date) -> Hashable:
        return self._token, _contract(root, expiry)

    @cached(_kept, key=_key, condition=_guard)
    def _solved(self, root: str, expiry: date) -> SpxTable | VixTable:
        model, (market, settlement) = self._model, _contract(root, expiry)
        years, longest, last = (years_between(time, settlement) for time in (self._as_of, self.begins, self.ends))
        shortest = max(last, min(SHORTEST[market], 0.9 * longest))
        grids = self._grids if market == "SPX" else self._grids.for_vix()
        knots = Knots.of(model.vix, years, shortest=shortest, longest=longest, widest=WIDEST_PANEL[market], grids=grids)
        if market == "VIX":
            return VixTable.solve(model.vix, knots)
        table = SpxTable(model, knots, grids)
        self._incomplete_bytes += table.nbytes
        if self._incomplete_bytes > MOST_BYTES / 4:  # Or a long weekend's tables could push each other out.
            table.complete()
        return table


class Tables:
    """The live-price tables, out to two closes ahead. Whether a tick uses one depends on its expiry, time and VIX."""

    def __init__(self, model: Model, as_of: datetime, grids: Grids) -> None:
        self.model, self.as_of, self.grids = model, as_of, grids
        self.listed: dict[tuple[str, datetime], float] = {}
        """For each contract that has tables, the years from `as_of` until it is too near its expiry for them."""

    def cover(self, expiries: Iterable[tuple[str, date]]) -> None:
        """Give these roots' expiries tables. That is done once, before any tick is priced."""
        for market, settlement in (_contract(root, expiry) for root, expiry in expiries):
            self.listed[market, settlement] = years_between(self.as_of, settlement) - SHORTEST[market]

    @cached_property
    def days(self) -> tuple[Day, Day]:
        first = _next_close(self.as_of + LEAST_FIRST_DAY)
        second = _next_close(first + LEAST_FIRST_DAY)
        return Day(self, begins=self.as_of, ends=first), Day(self, begins=first, ends=second)

    def day_of(self, time: datetime, level: float) -> Day | None:
        if level > HIGHEST * self.model.vix.lattice.spot:
            return None
        return next((day for day in self.days if time <= day.ends), None)


@lru_cache(maxsize=4096)
def _contract(root: str, expiry: date) -> tuple[str, datetime]:
    return underlying(root), settlement_time(root, expiry)


def _next_close(time: datetime) -> datetime:
    day = calendar.following(time.astimezone(calendar.NEW_YORK).date())
    close = calendar.closing_time(day)
    return close if time <= close else calendar.closing_time(calendar.following(day + calendar.DAY))
