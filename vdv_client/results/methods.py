"""What the answers can do. Their fields are in `records`."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from vdv_client.results.record import Record, flat

if TYPE_CHECKING:
    from pandas import DataFrame

GIVEN = "_given"
"""Ends the name of a given column that a result has too."""
ECHOED = ("quantity", "multiplier")
FIRST_COLUMNS = ("price", "implied_vol", "standard_error")
GREEKS = ("delta", "gamma", "vega", "theta", "vix_delta", "minimum_variance_delta")
RELEASED = {
    *(*FIRST_COLUMNS, "forward", "discount", "years", "extrapolated", *GREEKS, *ECHOED, "value", "error"),
    *(f"greek_errors.{name}" for name in GREEKS),
}
"""Sheets refer to columns by their place, so any other comes after these."""
FOUND = ("expiry", "strike", "barrier", "coupon")
"""The terms that may be given as a tenor, a delta or the like. What each came to has a column: `strike_used`."""
ORIGIN = {"position", "line", "symbol", "instrument"}


class JobMethods(Record):
    @property
    def has_ended(self: Any) -> bool:
        return self.status not in ("queued", "running")


class Table(Record):
    """An answer with a result for each row that the caller gave."""

    _given: list[dict[str, Any]] = PrivateAttr(default_factory=list)
    _index: Any = PrivateAttr(default=None)

    @abstractmethod
    def _results(self) -> Sequence[Record]: ...

    def rows(self) -> list[dict[str, Any]]:
        """Each instrument as it was given, followed by its result. All have the same keys."""
        results = [result.model_dump(exclude_unset=True) for result in self._results()]
        # The rows of a file were not given here, so they are as the service read them.
        rows = self._given or [_as_read(each) for each in results]
        found = [dict(flat({name: each[name] for name in each if name not in ORIGIN})) for each in results]
        for row, result, own in zip(self._given, results, found, strict=False):
            used = result.get("instrument") or {}
            own |= {
                f"{name}_used": used[name] for name in FOUND if name in used and _was_asked(row.get(name), used[name])
            }
        names = self._columns(found)
        own = {name: name + GIVEN * (name in names and name not in ECHOED) for row in rows for name in row}
        return [
            {column: given.get(name) for name, column in own.items()} | _cells(row, given, names)
            for given, row in zip(rows, found, strict=True)
        ]

    def to_frame(self) -> "DataFrame":
        """The `rows` as a DataFrame, on the index of the one that was given, if one was."""
        from pandas import DataFrame

        frame = DataFrame(self.rows(), index=self._index)
        # These are None for every future, and a column of nothing but None would not be numeric.
        return frame.astype({"price": float, "implied_vol": float}) if len(frame) else frame

    @staticmethod
    def _columns(found: Sequence[dict[str, Any]]) -> list[str]:
        answered = dict.fromkeys(name for row in found for name in row if name != "error")
        first = (name for name in FIRST_COLUMNS if name in answered or name != "standard_error")
        return sorted([*dict.fromkeys(first) | answered, "error"], key=lambda name: name not in RELEASED)


def _cells(result: dict[str, Any], given: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """A position that was skipped keeps the size that it was given."""
    return {name: result.get(name, given.get(name) if name in ECHOED else None) for name in names}


def _was_asked(given: object, used: object) -> bool:
    return isinstance(given, str) and given not in ("", str(used))


def _as_read(result: dict[str, Any]) -> dict[str, Any]:
    return {name: result[name] for name in ("line", "symbol") if result.get(name)} | (result.get("instrument") or {})


class PricesMethods(Table):
    def _results(self: Any) -> Sequence[Record]:
        return list(self.results)


class PortfolioMethods(Table):
    def _results(self: Any) -> Sequence[Record]:
        results = list(self.positions)
        for each in self.unpriced or ():
            results.insert(each.position, each)
        return results


class ScenariosMethods(Record):
    def to_frame(self: Any) -> "DataFrame":
        """SPX's shifts down the side, and VIX's across."""
        from pandas import DataFrame

        frame = DataFrame(self.profits, index=self.spx_shifts, columns=self.vix_shifts, dtype=float)
        return frame.rename_axis(index="spx_shift", columns="vix_shift")


class ScenarioProfitsMethods(Record):
    def to_frame(self: Any) -> "DataFrame":
        """A row for each scenario, with its profit."""
        return self.scenarios.to_frame().assign(profit=self.profits).astype({"profit": float})


class ExplanationMethods(Record):
    def to_frame(self: Any) -> "DataFrame":
        """A row for each position, with its profit and each part."""
        return self.positions.to_frame().rename(columns=lambda name: name.removeprefix("parts."))


class ChangesMethods(Record):
    def to_frame(self: Any) -> "DataFrame":
        """A row for each expiry of options. `futures.to_frame()` has the futures."""
        return self.expiries.to_frame()


class SurfaceMethods(Record):
    def to_frame(self: Any) -> "DataFrame":
        """Vols, with root and expiry down the side, and moneyness or strike across."""
        from pandas import DataFrame, MultiIndex

        index = MultiIndex.from_tuples([(each.root, each.expiry) for each in self.slices], names=["root", "expiry"])
        columns: list[float] = self.moneyness or next((each.strikes for each in self.slices), [])
        frame = DataFrame([each.vols for each in self.slices], index=index, columns=columns, dtype=float)
        return frame.rename_axis(columns="moneyness" if self.moneyness else "strike")
