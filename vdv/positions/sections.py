"""A file as a run of sections, each with its own header and width."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from vdv.market.problems import refusal
from vdv.market.readers.containers.grids import REMARK, Texts
from vdv.market.readers.header import PADDING
from vdv.market.readers.layouts.layout import plain_name
from vdv.market.readers.table import Clock, Column, Table
from vdv.positions import columns as names
from vdv.positions.columns import MOST_COLUMNS, SIZES, Kind, lacking, roles_of, roles_of_cell
from vdv.positions.contracts import is_share, is_symbol

MOST_HEADERS, BATCH_ROWS = 100, 5000
NOTE = "a title or a note"
FIGURE = re.compile(r"[-+−–($ ]*(\d[\d.,' ]*|[.,]\d+)[)%-]*")


@dataclass(eq=False)
class Section:
    """The rows of one `kind` (positions, trades and so on) under one header, however often that header is repeated.

    `lengths` counts each row's cells, and `extents` counts them as far as the last that is filled.
    """

    line: int
    header: tuple[str, ...]
    kind: Kind
    lines: list[int] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)
    extents: list[int] = field(default_factory=list)
    _batch: list[list[str]] = field(default_factory=list)
    _batches: list[list[Texts]] = field(default_factory=list)

    @cached_property
    def roles(self) -> dict[str, list[int]]:
        return roles_of(self.header)

    @cached_property
    def lacking(self) -> list[str]:
        return lacking(self.header)

    @cached_property
    def size_columns(self) -> list[int]:
        return [position for role in SIZES for position in self.roles.get(role, ())]

    def add(self, line: int, cells: list[str]) -> None:
        self.lines.append(line)
        self.lengths.append(len(cells))
        self.extents.append(next(i for i in range(len(cells), 0, -1) if cells[i - 1]))
        self._batch.append(cells[:MOST_COLUMNS])
        if len(self._batch) == BATCH_ROWS:
            self._pack()

    def table(self) -> Table:
        """The section as a `Table` with every column: even unknown ones label totals and show the decimal mark."""
        self._pack()
        lines, place = np.array(self.lines, dtype=np.int64), f"line {self.line}" if self.line else "header"
        columns = [
            Column(name, pa.concat_arrays(batches), lines, "line", position)
            for position, (name, *batches) in enumerate(zip(self.header, *self._batches, strict=False))
        ]
        roles = {role: [columns[position] for position in each] for role, each in self.roles.items()}
        for role, (first, *others) in roles.items():
            for other in others if role not in ("mark", "market_value", "value") else ():
                if plain_name(other.name) == plain_name(first.name) and not other.cells.equals(first.cells):
                    raise refusal(place, f"two columns are named {first.name[:40]}, and they differ")
        return Table(roles | {"any": columns}, lines, "line", place, (), Clock())

    def _pack(self) -> None:
        rows, width = self._batch, min(len(self.header), MOST_COLUMNS)
        self._batches.append([pa.array([r[i] if i < len(r) else "" for r in rows], pa.string()) for i in range(width)])
        rows.clear()


class Statement:
    """A file split into its `sections` of positions, with a reason for each other row except those sections' headers.

    The reason is in `strays` if the row looks like a position that no header explains, and otherwise in `passed_over`.
    Both are keyed by line number.
    """

    def __init__(self, rows: Iterable[tuple[int, Sequence[str]]]) -> None:
        self.passed_over: dict[int, str] = {}
        self.strays: dict[int, str] = {}
        self.last_line = 0
        self._sections: dict[tuple[tuple[str, ...], Kind], Section] = {}
        self._split(rows)
        self.headers = list(self._sections.values())
        self.sections = self._of_positions([each for each in self.headers if each.lines])

    def _split(self, rows: Iterable[tuple[int, Sequence[str]]]) -> None:
        """Sort the rows into sections, by their headers and titles.

        A title gives the kind of the header after it or, if no header follows, of the rows up to the next title.
        """
        headed = current = Section(0, (), Kind.POSITIONS)
        titles: list[Kind | None] = []
        for line, written in rows:
            cells = [cell.strip(PADDING) for cell in written]
            if not (filled := [cell for cell in cells if cell]):
                continue
            self.last_line = line
            if cells[0] in names.FLEX_MARKERS:
                self.passed_over[line] = NOTE
            elif _is_header(cells, filled, current, is_after_title=bool(titles)):
                if titles or tuple(cells) != current.header:  # Otherwise it is the same section, on a new page.
                    titled = next(filter(None, reversed(titles)), None)
                    headed = current = self._section(line, cells, names.of_header(cells, titled))
                if current.lacking or current.kind in (Kind.TRADES, Kind.RECORDS):
                    self.passed_over[line] = "the header of a section that does not list positions"
                titles = []
            elif len(filled) == 1 and not (FIGURE.fullmatch(filled[0]) or is_symbol(filled[0])):
                self._place(line, cells, filled, current)
                titles = [*titles[-2:], names.of_title(filled[0])]
            else:
                if titles and headed.header:
                    kind = next(filter(None, reversed(titles)), None) if headed.kind != Kind.TRADES else None
                    kind = kind or (Kind.SHORTS if current.kind == Kind.SHORTS else headed.kind)
                    current = self._section(headed.line, headed.header, kind)
                self._place(line, cells, filled, current)
                titles = []

    def _section(self, line: int, header: Sequence[str], kind: Kind) -> Section:
        key = tuple(header), kind
        if key not in self._sections:
            if len(self._sections) == MOST_HEADERS:
                raise refusal(f"line {line}", f"the file has over {MOST_HEADERS} different headers")
            self._sections[key] = Section(line, *key)
        return self._sections[key]

    def _place(self, line: int, cells: list[str], filled: list[str], section: Section) -> None:
        is_other = section.kind in (Kind.TRADES, Kind.RECORDS)
        if not (section.lacking or is_other):
            section.add(line, cells)
        elif len(filled) == 1:
            self.passed_over[line] = NOTE
        elif is_other or section.kind == Kind.LIKELY_RECORDS:
            self.passed_over[line] = (section.kind if is_other else Kind.RECORDS).value
        elif not _looks_like_position(filled):
            self.passed_over[line] = Kind.RECORDS.value if section.header else NOTE
        elif section.header:
            self.strays[line] = f"its header, line {section.line}, has no column for the {section.lacking[0]}"
        else:
            self.strays[line] = "it stands above the first header"

    def _of_positions(self, sections: list[Section]) -> list[Section]:
        certain = [each for each in sections if each.kind in (Kind.POSITIONS, Kind.SHORTS)]
        for each in sections if certain else ():
            if each.kind == Kind.LIKELY_RECORDS:
                self.passed_over |= dict.fromkeys(each.lines, each.kind.value)
        if certain:
            return [each for each in sections if each.kind != Kind.LIKELY_RECORDS]
        for each in sections:
            each.kind = Kind.POSITIONS
        return sections


def _is_header(cells: list[str], filled: list[str], section: Section, *, is_after_title: bool) -> bool:
    """Whether a row is a header, which is so if it has enough known column names and no contract's symbol.

    A row of words alone needs a symbol column's name, the names of an underlying and a size, three known names, or any
    three words under a title. A row with numbers needs the names of a contract and a quantity. A row that Interactive
    Brokers marks as a header is one too.
    """
    if len(filled) < 2 or any(FIGURE.fullmatch(cells[i]) for i in section.size_columns if i < len(cells)):
        return False
    words = [cell for cell in filled[:MOST_COLUMNS] if not FIGURE.fullmatch(cell)]
    known = list(filter(None, map(roles_of_cell, words)))
    if names.tag_of(cells) is not None:
        return True
    if len(words) < len(filled[:MOST_COLUMNS]):
        is_header = any("quantity" in each for each in known) and not lacking(words)
    else:
        is_titled = is_after_title and len(words) > 2 and not any(word.startswith("#") for word in words)
        is_header = is_titled or any("symbol" in each for each in known) or len(known) > 2 or not lacking(words)
    return is_header and not any(is_share(word) or is_symbol(word) for word in words)


def _looks_like_position(filled: list[str]) -> bool:
    has_contract = any(is_share(cell) or is_symbol(cell) for cell in filled[:MOST_COLUMNS])
    return has_contract and any(map(FIGURE.fullmatch, filled)) and not REMARK.match(filled[0])
