"""CSV and its kin. Arrow reads a regular file; any other is read line by line, so that a fault has its place."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from vdv.arrays import Ints
from vdv.market.limits import Budget
from vdv.market.problems import refusal
from vdv.market.readers.containers.grids import HEAD_ROWS, REMARK, Grid, Texts

SEPARATORS = ",;\t|"
FILLER = f'{SEPARATORS} "\r\n\x00\x1a'.encode()
"""Bytes ignored after a table: spreadsheets save empty rows that were formatted, and DOS ended files with Ctrl-Z."""
LONGEST_LINE = 2**16
BLOCK_BYTES = 2**22
BATCH_ROWS = 50_000


def grids(content: bytes, budget: Budget) -> list[Grid]:
    """One grid of the UTF-8 text for each possible separator, the likeliest separator first."""
    if b"\r" in content and content.count(b"\r") > content.count(b"\r\n"):
        content = re.sub(rb"\r\r\n|\r\n?", b"\n", content)
    last = len(content.rstrip(FILLER))
    content = content[: content.find(b"\n", last) + 1 or None]
    counts = {separator: content.count(separator.encode(), 0, 4096) for separator in SEPARATORS}
    return [_grid(content, each, budget) for each in sorted(SEPARATORS, key=lambda each: -counts[each])]


def splittings(found: Sequence[Grid], is_header: Callable[[Sequence[str]], object], budget: Budget) -> Iterator[Grid]:
    """Yield the `found` grids, then grids that split again a CSV which a spreadsheet kept in a single column."""
    yield from found
    for grid in found:
        lone = (cells[0] for cells in grid.head if cells and not any(cells[1:]))
        if any(is_header(re.split(f"[{SEPARATORS}]", line)) for line in lone):
            firsts = {line: cells[0].replace("\n", " ") for line, cells in grid.rows() if cells}
            text = "\n".join(firsts.get(line, "") for line in range(0 if firsts.get(0) else 1, max(firsts) + 1))
            yield from grids(text.encode(), Budget(budget.limits))


def _grid(content: bytes, separator: str, budget: Budget) -> Grid:
    first_lines = list(islice(io.BytesIO(content[: 4 * LONGEST_LINE]), HEAD_ROWS))
    decoded = (line[:LONGEST_LINE].decode(errors="replace") for line in first_lines)
    head = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in decoded]

    def below(row: int, positions: Sequence[int]) -> tuple[list[Texts], Ints]:
        start, width = sum(map(len, first_lines[: row + 1])), len(head[row])
        lines = content.count(b"\n", start, -1) + (start < len(content))
        budget.spend(rows=lines)
        columns = _regular(pa.py_buffer(content).slice(start), separator, width, positions)
        if columns is not None and len(columns[0]) == lines:
            return columns, np.arange(lines) + row + 2
        return _irregular(_records(content[start:], separator, first_number=row + 2), separator, width, positions)

    def lines() -> Iterator[tuple[int, list[str]]]:
        budget.check(rows=content.count(b"\n", 0, -1))
        return _records(content, separator, first_number=1)

    return Grid("line", head, below, lines)


def _regular(content: pa.Buffer, separator: str, width: int, positions: Sequence[int]) -> list[Texts] | None:
    wanted = [str(position) for position in positions]
    try:
        table = arrow_csv.read_csv(
            content,
            arrow_csv.ReadOptions(use_threads=False, block_size=BLOCK_BYTES, column_names=list(map(str, range(width)))),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]


def _irregular(
    records: Iterator[tuple[int, list[str]]], separator: str, width: int, positions: Sequence[int]
) -> tuple[list[Texts], Ints]:
    """Chosen columns and line numbers of a ragged CSV. A row that lacks a used column is refused: cells may shift."""
    numbers, lengths, batches, used = [], [], [], 0
    while batch := list(islice(records, BATCH_ROWS)):
        for number, cells in batch:
            numbers.append(number)
            lengths.append(len(cells))
            if any(map(str.strip, cells[width:])):
                raise refusal(
                    f"line {number}",
                    f"has {len(cells)} cells where the header has {width}; a value that holds "
                    f"{separator!r} must be in quotes",
                )
            if len(cells) <= width // 2 and REMARK.match(cells[0].strip()):
                lengths[-1] = width
            while any(map(str.strip, cells[used:])):
                used += 1
            cells += [""] * (max(positions) + 1 - len(cells))
        batches.append([pa.array([cells[position] for _, cells in batch], pa.string()) for position in positions])
    for index in np.flatnonzero(np.array(lengths) < used)[:1]:
        cause = "the file is cut short" if index == len(lengths) - 1 else "a cell is lost"
        raise refusal(f"line {numbers[index]}", f"has {lengths[index]} cells where others have {used}, so {cause}")
    parts = zip([pa.array([], pa.string())] * len(positions), *batches, strict=True)
    return [pa.concat_arrays(part) for part in parts], np.array(numbers, dtype=np.int64)


def _records(content: bytes, separator: str, *, first_number: int) -> Iterator[tuple[int, list[str]]]:
    stream = io.BytesIO(content)

    def lines() -> Iterator[str]:
        while line := stream.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise csv.Error(f"it has over {LONGEST_LINE:,} characters")
            yield line.decode()

    reader, number = csv.reader(lines(), delimiter=separator, skipinitialspace=True), first_number
    try:
        for cells in reader:
            spans_lines = first_number + reader.line_num > number + 1
            if spans_lines and any(cell.partition("\n")[2].count(separator) > 2 for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            if "".join(cells).strip():
                yield number, cells
            number = first_number + reader.line_num
    except csv.Error as error:
        cause = "a quotation mark is not closed" if "field limit" in str(error) else error
        raise refusal(f"line {number}", f"cannot be read: {cause}") from None
