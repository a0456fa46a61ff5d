"""Finding the positions in a file: its sheet, and its separator."""

from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from itertools import dropwhile

from vdv.market.limits import Budget, Limits
from vdv.market.problems import inside, listed, refusal
from vdv.market.readers.containers.delimited import splittings
from vdv.market.readers.containers.grids import Grid
from vdv.market.readers.containers.survey import Survey
from vdv.market.readers.containers.unpacking import parts
from vdv.positions.columns import Kind, lacking, roles_of
from vdv.positions.sections import Statement


def read_sheet(content: object, budget: Budget, *, sheet: str | None) -> Statement:
    """The `Statement` of the only sheet of positions, or of the named `sheet`. Raises SnapshotError otherwise."""
    books = _books(content, budget, sheet)
    if len(books) > 1:
        raise refusal("sheet", f"{listed(list(books))} each hold positions; name one as `sheet`, or send it alone")
    return books.popitem()[1]


def book_sheets(content: bytes, limits: Limits) -> list[str]:
    """The names of a workbook's sheets that hold positions. Raises SnapshotError if none does."""
    return [name.removeprefix("sheet ") for name in _books(content, Budget(limits), None) if name.startswith("sheet ")]


def _books(content: object, budget: Budget, sheet: str | None) -> dict[str, Statement]:
    found = {part.name or "": part.content for part in parts(content, budget)}
    if sheet is not None:
        if f"sheet {sheet}" not in found:
            raise refusal("sheet", f"there is no sheet {sheet[:40]!r}; the file has {listed(list(found)) or 'none'}")
        found = {name: each for name, each in found.items() if name == f"sheet {sheet}"}
    grids = {name: each for name, each in found.items() if not isinstance(each, str | Mapping)}
    if not grids:
        causes = (each.replace("quotes", "positions") for each in found.values() if isinstance(each, str))
        raise refusal("positions", f"the file {next(causes, 'holds no table')}")
    statements = {}
    for name, each in grids.items():
        with inside(name):
            statements[name] = _statement(each, budget)
    books = {name: each for name, each in statements.items() if each.sections}
    if not books:
        raise _no_positions(list(statements.values()), [grid for each in grids.values() for grid in each])
    return books


def read_rows(content: bytes, is_header: Callable[[Sequence[str]], bool]) -> list[tuple[int, Sequence[str]]]:
    """A plain table's rows from its header on, each after its line number. It is empty if no row is a header."""
    budget = Budget(Limits())
    Survey(budget.limits).take(None, BytesIO(content))
    grids = [grid for part in parts(content, budget) if isinstance(part.content, list) for grid in part.content]
    headed = next((grid for grid in splittings(grids, is_header, budget) if any(map(is_header, grid.head))), None)
    rows = dropwhile(lambda row: not is_header(row[1]), headed.rows() if headed else ())
    return [(line, cells) for line, cells in rows if "".join(cells).strip()]


def _statement(grids: Sequence[Grid], budget: Budget) -> Statement:
    """The file's sections. `grids` are the ways in which its text may be split into cells, the likeliest first."""
    headed = (grid for grid in splittings(grids, _is_header, budget) if any(map(_is_header, grid.head)))
    return Statement(next(headed, grids[0]).rows())


def _is_header(cells: Sequence[str]) -> bool:
    return not lacking(cells)


def _no_positions(statements: Sequence[Statement], grids: Sequence[Grid]) -> Exception:
    """The error for a file with no positions: what it holds instead, or what its nearest thing to a header lacks."""
    whole = [section for each in statements for section in each.headers if not section.lacking]
    if section := min(whole, key=lambda each: each.kind in (Kind.TRADES, Kind.RECORDS), default=None):
        causes = {Kind.TRADES: "lists trades or orders", Kind.RECORDS: "lists other records"}
        cause = f"{causes[section.kind]}; export the positions" if section.kind in causes else None
        place = f"line {section.line}" if section.line else "header"
        return refusal(place, f"the table {cause or 'has a header and no positions'}")
    nearest = max((cells for grid in grids for cells in grid.head), key=lambda cells: len(roles_of(cells)), default=())
    if not roles_of(nearest):
        return refusal(
            "positions", "no row names the columns: a symbol (or root, expiry, strike and type) and quantity"
        )
    names = listed([cell.strip()[:20] for cell in nearest if cell.strip()], most=12)
    return refusal("positions", f"there is no column for the {' or the '.join(lacking(nearest))} among {names}")
