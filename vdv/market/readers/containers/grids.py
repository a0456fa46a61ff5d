"""Cells in rows and columns, as text, whichever container they came in."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from vdv.arrays import Ints

Texts = Any
"""An Arrow array of strings."""

HEAD_ROWS, MOST_COLUMNS = 50, 1000
# How a footnote, a total, a code fence or an expiry's heading begins, and no row of quotes does, even if cut short.
REMARK = re.compile(
    r"[#*`©]|[^\W\d]+:( |$)|[^\W\d]{4,} +[^\W\d]|([^\W\d]+ +){2}[^\W\d]|\(?\d+ rows|(?i:totals?|end)\b"
    r"|[\w -]{5,11} +\(\d+[dD]?\)"
)


@dataclass(frozen=True)
class Grid:
    """A table of text cells. `head` is its first rows, with the header; messages call a row a `unit`, such as "line".

    `below(row, positions)` returns the columns at `positions` under `head[row]`, and their row numbers in the file.
    `lines()` yields every row as (line number, cells). Only delimited text has it, as its rows can differ in length.
    """

    unit: str
    head: Sequence[Sequence[str]]
    below: Callable[[int, Sequence[int]], tuple[list[Texts], Ints]]
    lines: Callable[[], Iterator[tuple[int, Sequence[str]]]] | None = None

    def rows(self) -> Iterator[tuple[int, Sequence[str]]]:
        """Yield every row as (row number, cells). Column names kept apart from the rows come first, as row 0."""
        if self.lines:
            yield from self.lines()
            return
        yield 0, self.head[0]
        columns, numbers = self.below(0, range(len(self.head[0])))
        for first in range(0, len(numbers), HEAD_ROWS):
            cells = zip(*(column[first : first + HEAD_ROWS].to_pylist() for column in columns), strict=True)
            yield from zip(numbers[first : first + HEAD_ROWS].tolist(), cells, strict=False)


def _of_columns(
    names: Sequence[str], length: int, column: Callable[[int, slice], Any], *, unit: str = "row", skipped: int = 0
) -> Grid:
    """A grid from column names and a column getter. The names are row 0, so a header in a later row is found too."""

    def below(row: int, positions: Sequence[int]) -> tuple[list[Texts], Ints]:
        columns = [texts(column(position, slice(row, None))) for position in positions]
        return columns, np.arange(row, length) + skipped + 1

    names = names[:MOST_COLUMNS]
    tops = [texts(column(position, slice(HEAD_ROWS))).to_pylist() for position in range(len(names))]
    return Grid(unit, [names, *zip(*tops, strict=True)], below)


def of_rows(rows: Sequence[Sequence[object]], skipped: int) -> Grid:
    """A grid of a sheet's rows, which may differ in length. `skipped` counts the empty rows above the first."""

    def column(position: int, part: slice) -> list[object]:
        return [row[position] if position < len(row) else "" for row in rows[part]]

    return _of_columns([""] * max(map(len, rows)), len(rows), column, skipped=skipped)


def of_records(records: Sequence[Mapping[str, object]]) -> Grid:
    names = list(dict.fromkeys(name for record in records for name in record))

    def column(position: int, part: slice) -> list[object]:
        return [record.get(names[position]) for record in records[part]]

    return _of_columns([str(name) for name in names], len(records), column, unit="record")


def of_frame(frame: Any) -> Grid:
    """A grid of a DataFrame, with its index as columns: pandas makes an index of a ragged file's first cells."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    index = [level for level in levels if level.name is not None or level.dtype.kind not in "iu"]
    index = [level for level in index if level.name is None or level.name not in frame.columns]
    columns = [*index, *(column.array for _, column in frame.items())]
    labels = [*(level.name or "" for level in index), *frame.columns]
    names = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in labels]
    return _of_columns(names, len(frame), lambda position, part: columns[position][part])


def texts(values: Any) -> Texts:
    """The values as Arrow strings: numbers with all their digits, times in ISO 8601, and "" for a missing value."""
    try:
        array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
        array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        if isinstance(values, list) and pa.types.is_temporal(array.type) and len(set(map(type, values))) > 1:
            raise TypeError("Arrow would give the times among dates no time of day")
        return array.cast(pa.string()).fill_null("")
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        values = values.to_pylist() if isinstance(values, pa.Array) else values
        return pa.array([_text(value).encode(errors="replace") for value in values], pa.binary()).cast(pa.string())


def _text(value: object) -> str:
    """A value as text, with 20.0 as "20": that decimal point would make a typed 1.500 beside it read as 1.5."""
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)
