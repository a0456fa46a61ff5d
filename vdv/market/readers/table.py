"""A table whose columns are looked up by role (bid, strike and so on), and whose cells keep their row numbers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from vdv.arrays import Bools, Ints
from vdv.errors import Problem
from vdv.market.problems import MOST_LISTED, malformed
from vdv.market.readers.containers.grids import Texts

Value = TypeVar("Value")

_NOTHING = ("NA", "N/A", "NaN", "NaT", "<NA>", "Null", "None", ".", "-", "--", "–", "—", "<empty>")
_ERRORS = (
    *("#N/A", "#NV", "#VALUE!", "#NUM!", "#DIV/0!", "#REF!", "#NAME?", "#NULL!"),
    *("#N/A N/A", "#N/A Field Not Applicable", "#N/A Invalid Security"),
)
MISSING = frozenset(each for word in ("", *_NOTHING, *_ERRORS) for each in (word, word.lower(), word.upper()))
_MISSING = pa.array(sorted(MISSING))


@dataclass(frozen=True)
class Clock:
    """How to read timestamps: the `zone` of those that name none, and whether each is its quote's last change."""

    zone: tzinfo | None = None
    is_last_change: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Texts
    numbers: Ints
    unit: str
    position: int

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, row: int | np.integer) -> str:
        return str(self.cells[int(row)].as_py())

    @cached_property
    def distinct(self) -> tuple[list[str], Ints]:
        """The column's distinct `values`, which are cheap to loop over, and `codes`: row i is `values[codes[i]]`."""
        encoded = self.cells.dictionary_encode()
        values = ["" if value in MISSING else value for value in encoded.dictionary.to_pylist()]
        return values, encoded.indices.to_numpy().astype(np.int64)

    @cached_property
    def is_missing(self) -> Bools:
        return np.asarray(pc.is_in(self.cells, _MISSING).to_numpy(zero_copy_only=False))

    @cached_property
    def has_commas(self) -> bool:
        return b"," in bytes(self.cells.buffers()[2] or b"")

    @property
    def is_empty(self) -> bool:
        return not len(self) or (self[0] in MISSING and bool(self.is_missing.all()))

    def map(self, function: Callable[[str], Value], dtype: Any) -> NDArray[Any]:
        values, codes = self.distinct
        return np.array([function(value) for value in values], dtype=dtype)[codes]

    def rewritten(self, function: Callable[[str], str]) -> Self:
        values, codes = self.distinct
        return replace(self, cells=pa.array(map(function, values), pa.string()).take(codes))

    def sample(self, count: int = 20) -> list[str]:
        return list(self.cells.take(np.linspace(0, len(self) - 1, min(count, len(self))).astype(int)).to_pylist())

    def place(self, row: int | np.integer) -> str:
        return f"{self.unit} {self.numbers[row]}, column {self.name[:40]}"

    def refuse(self, rows: Bools, message: str | Callable[[int], str]) -> None:
        """Raise SnapshotError if any of the mask `rows` is true, quoting each such cell and then `message`."""
        faulty = np.flatnonzero(rows)
        if len(faulty):
            problems = []
            for row in faulty[:MOST_LISTED]:
                cause = message if isinstance(message, str) else message(row)
                problems.append(Problem(self.place(row), f"{self[row][:60]!r} {cause}" if self[row] else "is empty"))
            raise malformed(problems, total=len(faulty))

    def take(self, rows: Bools) -> Self:
        return replace(self, cells=self.cells.filter(rows), numbers=self.numbers[rows])


@dataclass(frozen=True, eq=False)
class Table:
    """A table of quotes: each role's candidate `columns`, likeliest first, and the `preamble` rows above its header."""

    columns: Mapping[str, Sequence[Column]]
    numbers: Ints
    unit: str
    header: str
    preamble: Sequence[Sequence[str]]
    clock: Clock

    def __len__(self) -> int:
        return len(self.numbers)

    def all(self, role: str) -> Iterator[Column]:
        return (column for column in self.columns.get(role, ()) if not column.is_empty)

    def get(self, role: str, suits: Callable[[Column], object] = len) -> Column | None:
        return next(filter(suits, self.all(role)), None)

    def each_column(self) -> list[Column]:
        return list(dict.fromkeys(column for columns in self.columns.values() for column in columns))

    def take(self, rows: Bools) -> Self:
        if rows.all():
            return self
        taken = {column: column.take(rows) for column in self.each_column()}
        columns = {role: [taken[column] for column in candidates] for role, candidates in self.columns.items()}
        return replace(self, columns=columns, numbers=self.numbers[rows])

    def with_roles(self, **roles: Sequence[Column]) -> Self:
        return replace(self, columns={**self.columns, **roles})

    def column_of(self, name: str, texts: Sequence[str], codes: Ints | int = 0) -> Column:
        """A new column for values that the file implies but does not list. Row i holds `texts[codes[i]]`."""
        cells = pa.array(texts, pa.string()).take(np.full(len(self), codes))
        return Column(name, cells, self.numbers, self.unit, position=-1)
