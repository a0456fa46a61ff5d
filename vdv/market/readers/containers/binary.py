"""Parquet files and Excel workbooks, read once they are known to fit in memory."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlrd
from pyarrow import parquet
from python_calamine import CalamineWorkbook, SheetTypeEnum

from vdv.arrays import Ints
from vdv.errors import SnapshotTooLargeError
from vdv.market.limits import Budget, damage, too_large
from vdv.market.readers.containers.grids import HEAD_ROWS, Grid, Texts, of_rows, texts

CELL_BYTES = 16
"""The least that a cell of a real sheet takes in its XML."""
GAP_BYTES = 64
"""What an empty cell among the others takes in memory: 32 in calamine, and the rest on its way out."""
_TAG = rb"<(?:[\w.-]+:)?"
_PLACE = _TAG + rb"""(row|c)\b(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]{0,8})(\d{0,12}))?[^<>]*?(/?)>"""


def parquet_grid(content: bytes, budget: Budget) -> Grid:
    """A Parquet file's table as a grid. Only the columns that are later asked for are unpacked."""
    with damage("Parquet file"):
        metadata = parquet.read_metadata(pa.BufferReader(content))
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        budget.spend(
            rows=max(metadata.num_rows, sum(group.num_rows for group in groups)),
            # Not by column: Arrow ends the process where a column's own metadata is damaged.
            size=sum(max(group.total_byte_size, 0) for group in groups),
        )
        flat = [field for field in metadata.schema.to_arrow_schema() if not pa.types.is_nested(field.type)]
        for field in flat:
            if pa.types.is_fixed_size_binary(field.type):
                budget.spend(size=field.type.byte_width * metadata.num_rows)
    head = [field.name for field in flat]

    def below(row: int, positions: Sequence[int]) -> tuple[list[Texts], Ints]:
        names = [head[position] for position in positions]
        with damage("Parquet file"):
            # As dictionaries, a long string that every row repeats is measured before it is copied.
            table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=names).read(names, use_threads=False)
            table.validate(full=True)
            columns = [[_texts(chunk, budget) for chunk in table[name].chunks] for name in names]
        return [pa.chunked_array(each, pa.string()).combine_chunks() for each in columns], np.arange(len(table)) + 1

    return Grid("row", [head], below)


def _texts(chunk: pa.Array, budget: Budget) -> Texts:
    if not pa.types.is_dictionary(chunk.type):
        return texts(chunk)
    values = texts(chunk.dictionary)
    budget.spend(size=4 * len(chunk) + pc.sum(pc.binary_length(values).take(chunk.indices), min_count=0).as_py())
    return values.take(chunk.indices).fill_null("")


def xlsx_sheets(members: Mapping[str, bytes], budget: Budget) -> Iterator[tuple[str, Grid]]:
    """The name and grid of each worksheet that is not empty, from the unpacked files of an xlsx archive."""
    members = {name: content for name, content in members.items() if not name.endswith(".bin")}
    _check_shared_strings(members, budget)
    # Packed anew, so that calamine sees only what was measured, and no count to reserve memory by.
    with zipfile.ZipFile(repacked := io.BytesIO(), "w") as archive:
        rectangles = Budget(budget.limits)
        for name, content in members.items():
            _check_extent(content, budget, rectangles)
            archive.writestr(name, content.replace(b"uniqueCount", b"count_") if _is_strings(name) else content)
    repacked.seek(0)
    with damage("Excel workbook"):
        workbook = CalamineWorkbook.from_filelike(repacked)
        for each in workbook.sheets_metadata:
            if each.typ == SheetTypeEnum.WorkSheet and (sheet := workbook.get_sheet_by_name(each.name)).start:
                budget.spend(rows=sheet.height - 1)
                yield each.name, of_rows(sheet.to_python(), sheet.start[0])


def xls_sheets(content: bytes, budget: Budget) -> Iterator[tuple[str, Grid]]:
    """Each .xls sheet's name and grid, read by xlrd: calamine would take 500 MB for two cells in far corners."""
    with damage("Excel workbook, or one with a password"):
        book = xlrd.open_workbook(file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO())

        def value(cell: Any) -> object:
            if cell.ctype == xlrd.XL_CELL_DATE and cell.value >= 1:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

        for sheet in book:
            for cells in map(sheet.row_values, range(sheet.nrows)):
                budget.spend(size=CELL_BYTES * len(cells) + sum(len(cell) for cell in cells if isinstance(cell, str)))
            if sheet.nrows:
                budget.spend(rows=sheet.nrows - 1)
                yield sheet.name, of_rows([list(map(value, row)) for row in sheet.get_rows()], 0)


def _check_extent(sheet: bytes, budget: Budget, rectangles: Budget) -> None:
    """Refuse a sheet whose values span too large a rectangle, since calamine allocates memory for all of it.

    A row or a cell whose XML gives no position is taken to follow the previous one.
    """
    row = column = height = width = filled = cells = 0
    for tag in re.finditer(_PLACE, sheet if b"sheetData" in sheet else b""):
        kind, letters, digits, is_empty = tag.groups(b"")
        if kind == b"row":
            row, column, filled = int(digits or row + 1), 0, filled + (not is_empty)
            budget.check(rows=filled - HEAD_ROWS)
        else:
            column = reduce(lambda number, letter: 26 * number + (letter & 31), letters, 0) or column + 1
            if not is_empty:
                width, height, cells = max(width, column), max(height, int(digits or row), 1), cells + 1
    gaps = max(width * height - cells, 0)
    try:
        # A table may have as many blanks as values, and they count alike.
        rectangles.spend(size=CELL_BYTES * width * height + (GAP_BYTES - CELL_BYTES) * max(gaps - cells, 0))
    except SnapshotTooLargeError as error:
        if gaps <= cells:
            raise
        raise too_large(
            f"has a sheet that is mostly empty, but has cells as far as row {height:,} and column {width:,}. So it "
            f"{error.problems[0].message}. Clear the cells that lie outside its table"
        ) from None


def _check_shared_strings(members: Mapping[str, bytes], budget: Budget) -> None:
    """Refuse a workbook whose shared strings, stored once, exceed the size limit when copied into each cell."""
    stored = b"".join(content for name, content in members.items() if _is_strings(name))
    starts = np.fromiter((match.start() for match in re.finditer(_TAG + rb"si\b", stored)), dtype=np.int64)
    lengths = np.diff(starts, append=len(stored))
    if not len(lengths) or lengths.max() <= 8 * CELL_BYTES:
        return
    uses = rb"""t\s*=\s*["']s["'][^<>]*>(?:(?!</c>).){0,500}?""" + _TAG + rb"v[^<>]*>\s*(\d{0,12})"
    for content in members.values():
        used = np.fromiter((int(match[1] or 0) for match in re.finditer(uses, content, re.DOTALL)), dtype=np.int64)
        Budget(budget.limits).check(size=int(lengths.take(used, mode="clip").sum()))


def _is_strings(name: str) -> bool:
    return "sharedstrings" in name.lower()
