"""Numbers, with a decimal point or a decimal comma. The table's own cells say which."""

import math
import re
import unicodedata
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from vdv.arrays import Floats
from vdv.market.readers.table import Column, Table

Readings = tuple[float, float]
"""A number read with a decimal point, and with a decimal comma. NaN where the text is no number that way."""

EVIDENCE_CELLS = 500
_SIGNS = str.maketrans("−–’", "--'")
_UNIT = re.compile(r"(?:^|(?<=^[+-]))(?:US)?\$\s*|^USD\s*|\s*(?:\$|USD|pts?\.?|points)$", re.IGNORECASE)
_SPELLINGS = [
    re.compile(
        rf"[+-]?(?=\D?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?", re.ASCII
    )
    for mark, group in (".,", ",.")
]
_BARE = [str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")]


def numbers(table: Table, column: Column, *, percent: bool = False) -> Floats:
    """A column as floats, NaN for an empty cell. Refuses any other non-finite cell. With `percent`, 18.5% is 0.185."""
    values = _plain(table, column)
    if values is None:
        values = _spelled(table, column, percent)
    column.refuse(np.isinf(values), "is not a finite number")
    return values


def readings(text: str) -> Readings:
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_SIGNS)
    if not (text[:1].isdigit() and text[-1:].isdigit()):
        text = _UNIT.sub("", re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", text.strip()))
    point, comma = (
        float(text.translate(bare)) if spelling.fullmatch(text) else math.nan
        for spelling, bare in zip(_SPELLINGS, _BARE, strict=True)
    )
    return point, comma


def _plain(table: Table, column: Column) -> Floats | None:
    """The column parsed quickly by Arrow. None if that fails, or the table has commas: 4.500 may then mean 4500."""
    if any(other.has_commas for other in table.each_column()):
        return None
    with suppress(pa.ArrowInvalid):
        cells = pc.if_else(column.is_missing, None, column.cells)
        return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
    return None


def _spelled(table: Table, column: Column, percent: bool) -> Floats:
    texts, codes = column.distinct
    both = np.array([readings(text.removesuffix("%") if percent else text) for text in texts]).reshape(-1, 2)
    both[[text.endswith("%") for text in texts]] /= 100
    valid = ~np.isnan(both)
    column.refuse((~valid.any(axis=1) & np.array(texts, dtype=object).astype(bool))[codes], "is not a number")

    is_comma, is_point = (valid[:, 1] & ~valid[:, 0])[codes], (valid[:, 0] & ~valid[:, 1])[codes]
    in_doubt = (valid.all(axis=1) & (both[:, 0] != both[:, 1]))[codes]
    marks = {mark for mark, rows in enumerate((is_point, is_comma)) if rows.any()}
    if in_doubt.any() and len(marks := marks or _table_marks(table)) != 1:
        column.refuse(
            in_doubt,
            lambda row: (
                "may be {:.10g} or {:.10g}, as the table does not keep to one decimal mark; ".format(*both[codes[row]])
                + "save it with decimal points and no thousands separator"
            ),
        )
    preferred = min(marks, default=0)
    return np.where(valid[:, preferred], both[:, preferred], both[:, 1 - preferred])[codes]


def _table_marks(table: Table) -> set[int]:
    cells = {cell for column in table.each_column() for cell in column.sample(EVIDENCE_CELLS)}
    return {int(math.isnan(point)) for point, comma in map(readings, cells) if math.isnan(point) != math.isnan(comma)}
