"""A table's columns as values. Where a market file is refused for a bad cell, here only that cell's row fails."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

import numpy as np
import pyarrow.compute as pc

from vdv.arrays import Bools
from vdv.market import calendar
from vdv.market.readers import dates, numbers
from vdv.market.readers.table import Column, Table

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "n", "0", "0.0"), False),
}
_WHOLE, _ROUND_THOUSANDS = re.compile(r"\W?[1-9]\d{0,2}\W?"), re.compile(r"\W?[1-9]\d{0,2}([.,])\d\d0\W?")


@dataclass
class Cells:
    """Parses a table's columns into one value a row, None for an empty or bad cell. `faults` has the errors by row."""

    table: Table
    as_of: datetime | None
    faults: dict[int, str] = field(default_factory=dict)

    def texts(self, column: Column) -> list[str | None]:
        return list(column.map(lambda text: text or None, object))

    def flags(self, column: Column) -> list[bool | None]:
        column = self._only(column, lambda text: text.lower() in _FLAGS, "is neither true nor false")
        return list(column.map(lambda text: _FLAGS.get(text.lower()), object))

    def numbers(self, column: Column, *, percent: bool = False) -> list[float | None]:
        def is_number(text: str) -> bool:
            return any(map(math.isfinite, numbers.readings(text.removesuffix("%") if percent else text)))

        column = _without_grouping(self._only(column, is_number, "is not a number"))
        values = numbers.numbers(self.table, column, percent=percent).tolist()
        return [None if math.isnan(value) else value for value in values]

    def dates(self, column: Column) -> list[date | None]:
        column = self._only(column, dates.readings, f"is not a date; {dates.ADVICE}")
        table = replace(self.table, columns={"expiry": [column]})
        found = dates.column_dates(table, column, self.as_of, plausible=_is_session)
        days = [moment and dates.day_of(moment) for moment in found]
        return [days[code] for code in column.distinct[1]]

    def refuse_failed(self, column: Column) -> None:
        """Fail each row whose cell holds an error such as #N/A, in a column where an empty cell has a meaning."""
        for row in failed(column).nonzero()[0].tolist():
            self.faults.setdefault(row, f"the column {column.name[:40]} holds {column[row]}")

    def _only(self, column: Column, suits: Callable[[str], Any], complaint: str) -> Column:
        bad = {text for text in column.distinct[0] if text and not suits(text)}
        if not bad:
            return column
        for row in column.map(bad.__contains__, bool).nonzero()[0].tolist():
            self.faults.setdefault(row, f"{column[row][:60]!r} in the column {column.name[:40]} {complaint}")
        return column.rewritten(lambda text: "" if text in bad else text)


def failed(column: Column) -> Bools:
    """A mask of the cells that hold a spreadsheet error, such as #N/A, which `Column` treats as empty."""
    return np.asarray(column.is_missing & np.asarray(pc.starts_with(column.cells, "#")))


def _without_grouping(column: Column) -> Column:
    """The column with thousands separators removed, where its other cells show that they are not decimal marks.

    Beside a plain 20, both 1,500 and 1.500 mean 1500: a column that padded its decimals would pad them all.
    """
    texts = column.distinct[0]
    marks = {match[1] for match in map(_ROUND_THOUSANDS.fullmatch, texts) if match}
    if len(marks) != 1 or not any(map(_WHOLE.fullmatch, texts)):
        return column
    grouping = re.compile(rf"(?<=\d)[{marks.pop()}](?=\d{{3}}(?!\d))")
    return column.rewritten(lambda text: text if re.match(r"\W?0", text) else grouping.sub("", text))


def _is_session(moment: date) -> bool:
    day = dates.day_of(moment)
    return day <= calendar.LAST_DAY and calendar.is_trading_day(day)
