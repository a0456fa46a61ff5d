"""Finding the table in a grid: its header, its layout, and which of its rows are quotes.

The other rows are titles, headings, units, totals and footers. Some say something of the quotes, such as their date.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product, zip_longest

import numpy as np
import pyarrow.compute as pc

from vdv.arrays import Bools
from vdv.errors import SnapshotError
from vdv.market.limits import Budget
from vdv.market.problems import listed, refusal
from vdv.market.readers.containers.delimited import splittings
from vdv.market.readers.containers.grids import MOST_COLUMNS, REMARK, Grid
from vdv.market.readers.layouts import LAYOUTS, PLAIN, SIDE_BY_SIDE
from vdv.market.readers.layouts.layout import Layout, plain_name
from vdv.market.readers.reading import Reading, Request
from vdv.market.readers.table import Column, Table

MOST_CANDIDATES = 8
_SKIPPED = "rows that hold no contract, such as units or totals, are skipped"
PADDING = " \t\r\n\x00\"'\u00a0\u2007\u202f\u3000\u200b\ufeff"
LAST_ROWS = 5
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|average|count)\b", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_HEADING = r"^\d\d? [a-z]{3} \d\d +\(\d+\) +\d+"
# For each vendor, patterns and what a match says of the rows under it. A later pattern overrules an earlier one.
CAPTIONS = {
    "thinkorswim": {
        r"and option quote for (\S+)": {"underlying": r"\1"},
        r"and option quote for \S+ on (\d+)/(\d+)/(?:20)?(\d\d\b)([\w: ]*)": {"date": r"20\3-\1-\2\4"},
        r"^last\tlx\t.*\n([\d.,]+)": {"spot": r"\1"},
        # Not every weekly is labelled, so a bare heading leaves the settlement to its date.
        _HEADING: {"am_settlement": ""},
        rf"{_HEADING}.*[a-z]": {"am_settlement": "pm"},
        rf"{_HEADING}.*\bam\b": {"am_settlement": "am"},
    },
    "Barchart": {
        r"(\w{3,10})-options-exp-\d": {"underlying": r"\1"},
        r"-options-exp-(\d{4}-\d\d-\d\d)": {"expiry": r"\1"},
        r"-options-exp-[\d-]{11}weekly": {"am_settlement": "pm"},
        r"barchart\.com as of (\d\d)-(\d\d)-(\d{4})([\w: ]*)": {"date": r"\3-\1-\2\4"},
    },
}


class NoTableError(SnapshotError):
    """A file or sheet holds no table of quotes. It is only a warning if the archive or workbook has such a table."""


def read_table(grids: Sequence[Grid], name: str, request: Request, budget: Budget) -> Reading:
    """Find the quotes in the file `name` and read them. `grids` are the ways in which it may be split into cells."""
    for grid in splittings(grids, _layout, budget):
        for row, header in _headers(grid):
            if layout := _layout(header):
                table, skipped = without_notes(_load(grid, row, header, layout))
                if not len(table):
                    raise refusal(table.header, "the table is empty: it has a header and no rows", NoTableError)
                title = "\n".join([name, *("\t".join(map(str.strip, cells)).strip() for cells in table.preamble)])
                vendor, table = captioned(table, {0: title, **skipped})
                reading = layout.read(table, request)
                if skipped and not vendor:
                    rows = f"{table.unit} {listed(list(map(str, skipped)))}"
                    reading = reading.warned(f"{_SKIPPED}: {rows}")
                return replace(reading, format=vendor or layout.name)
    raise _no_header(grids)


def _headers(grid: Grid) -> Iterator[tuple[int, Sequence[str]]]:
    """Yield (row index, cells) for each possible header: each top row, and first any two-row header that it starts."""
    for row, (upper, lower) in enumerate(pairwise([*grid.head, []])):
        merged, spanning = [], ""
        for above, below in zip_longest(upper[:MOST_COLUMNS], lower[:MOST_COLUMNS], fillvalue=""):
            spanning = above if plain_name(above) else spanning
            if re.fullmatch("calls?|puts?|price", plain_name(below)):
                below = f"{spanning} {below}"
            merged.append(below if plain_name(below) else above)
        has_figures = any(map(str.isdigit, "".join(_names(upper) + _names(lower))))
        if not has_figures and not _layout(lower) and _known(merged) > max(_known(upper), _known(lower)):
            yield row + 1, merged
        yield row, upper


def _names(cells: Sequence[str]) -> list[str]:
    return [plain_name(cell) for cell in cells[:MOST_COLUMNS]]


def _known(cells: Sequence[str]) -> int:
    """The number of cells that are known column names. Symbol names do not count: `Calls` may be only a heading."""
    roles = SIDE_BY_SIDE.positions(_names(cells))
    return len({position for role in roles.keys() - {"symbol"} for position in roles[role]})


def _layout(cells: Sequence[str]) -> Layout | None:
    names = _names(cells)
    return next((layout for layout in LAYOUTS if layout.fits(names)), None) if sum(map(bool, names)) > 1 else None


def _place(grid: Grid, row: int) -> str:
    return f"line {row + 1}" if grid.unit == "line" else "header"


def _load(grid: Grid, row: int, header: Sequence[str], layout: Layout) -> Table:
    positions, place = layout.positions(_names(header)), _place(grid, row)
    if crowded := next((role for role, each in positions.items() if len(each) > MOST_CANDIDATES), None):
        raise refusal(place, f"has {len(positions[crowded])} columns for the {crowded}")
    # The first column is where a row of totals has its label.
    first = next(position for position, name in enumerate(header) if name.strip())
    positions = {**positions, "label": sorted({0, first})}
    wanted = sorted({position for each in positions.values() for position in each})
    cells, numbers = grid.below(row, wanted)
    loaded = {
        position: Column(header[position].strip(), pc.utf8_trim(texts, PADDING), numbers, grid.unit, position)
        for position, texts in zip(wanted, cells, strict=True)
    }
    columns = {role: [loaded[position] for position in each] for role, each in positions.items()}
    return Table(columns, numbers, grid.unit, place, grid.head[:row], layout.clock)


def _no_header(grids: Sequence[Grid]) -> Exception:
    """The error for a file with no header, naming the row that comes nearest to being one, and what it lacks."""
    rows = [(grid, row, cells) for grid in grids for row, cells in enumerate(grid.head)]
    known = [PLAIN.positions(_names(cells)) for _, _, cells in rows]
    if not any(len(roles) > 1 for roles in known):
        needed = "a symbol (or root, expiry, strike and type), bid and ask"
        return refusal("snapshot", f"has no header that names the columns of quotes: {needed}", NoTableError)
    (grid, row, cells), roles = max(zip(rows, known, strict=True), key=lambda each: len(each[1]))
    lacking = "bid and ask" if not roles.keys() & {"bid", "ask"} else "option symbol or strike"
    names = listed([cell.strip()[:20] for cell in cells if cell.strip()], most=12)
    return refusal(_place(grid, row), f"has no column for the {lacking}; its columns are {names}", NoTableError)


def without_notes(table: Table) -> tuple[Table, dict[int, str]]:
    """The table without the rows that hold no contract, and the label of each such row by its number."""
    suspect = _suspects(table)
    rows = table.take(suspect)
    filled = np.sum([column.map(bool, bool) for column in rows.each_column()], axis=0)
    has_figures = np.any([_has_figures(column) for column in rows.with_roles(label=()).each_column()], axis=0)
    labels = rows.columns["label"]
    is_total = np.any([column.map(_TOTAL.match, bool) for column in labels], axis=0)
    is_note = (filled <= 2) & np.any([column.map(REMARK.match, bool) for column in labels], axis=0)
    is_aside = ~has_figures | is_total | is_note

    kept = ~suspect
    kept[suspect] = ~is_aside
    skipped = np.flatnonzero(is_aside & (filled > 0))
    return table.take(kept), {int(rows.numbers[row]): labels[0][row] or labels[-1][row] for row in skipped}


def captioned(table: Table, notes: Mapping[int, str]) -> tuple[str | None, Table]:
    """The vendor whose captions match `notes` (texts by row number), and the table with columns for what they state.

    A row takes the nearest caption above it, or else the first. The table's own columns are preferred to the new ones.
    """
    for vendor, patterns in CAPTIONS.items():
        said = defaultdict[str, dict[tuple[int, int], str]](dict)
        for (pattern, roles), (number, note) in product(patterns.items(), notes.items()):
            for match, role in product(re.finditer(pattern, note, re.IGNORECASE | re.MULTILINE), roles):
                said[role][number, match.start()] = match.expand(roles[role])
        if said:
            # Their column `Time` is that of the last trade.
            columns = {
                role: [each for each in table.all(role) if each.name.lower() != "time"] for role in ("date", "time")
            }
            for role, texts in said.items():
                places = sorted(texts)
                nearest = np.searchsorted([number for number, _ in places], table.numbers).clip(min=1) - 1
                column = table.column_of(f"{role} of its caption", [texts[place] for place in places], nearest)
                columns[role] = [*columns.get(role, table.all(role)), column]
            return vendor, table.with_roles(**columns)
    return None, table


def _suspects(table: Table) -> Bools:
    """A mask of the rows that may be notes or totals: the last few, and those with no digit in their expiry."""
    keys = [column for role in ("expiry", "symbol", "strike") for column in table.columns.get(role, ())]
    key = next((column for column in keys if _DIGIT.search("".join(column.sample()))), None)
    if key is None:
        return np.ones(len(table), dtype=bool)
    if key in table.columns.get("expiry", ()):
        suspect = ~key.map(_DIGIT.search, bool)
    else:
        suspect = np.array(pc.match_substring_regex(key.cells, r"^\D*$|\(\d+[dD]?\)"))
    suspect[-LAST_ROWS:] = True
    return suspect


def _has_figures(column: Column) -> Bools:
    return column.map(lambda text: text != column.name and _DIGIT.search(text), bool)
