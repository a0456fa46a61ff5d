"""`read_positions`."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from io import BytesIO
from typing import Any, Literal, TypeVar, overload

from vdv.errors import PositionsError, PositionsTooLargeError, Problem, SnapshotError, SnapshotTooLargeError
from vdv.market.limits import Budget, Limits
from vdv.market.problems import WHAT_TO_SEND, refusal
from vdv.market.snapshot import DEFAULT_LIMITS, content_of
from vdv.market.valuation_time import valuation_time
from vdv.risk.portfolio import Position, UnpricedPosition, refuse_positions

Entry = TypeVar("Entry")


@dataclass(frozen=True, slots=True)
class PassedOver:
    """A row of a file that is not a position."""

    line: int
    """Its line in the file, or its row in the sheet."""
    reason: str


class PositionList(list[Entry]):
    """A file's positions, as a list. `passed_over` has its other rows, except blanks and the positions' header."""

    def __init__(self, entries: Iterable[Entry] = (), passed_over: Iterable[PassedOver] = ()) -> None:
        super().__init__(entries)
        self.passed_over = list(passed_over)


@overload
def read_positions(
    source: Any,
    *,
    keep_bad_rows: Literal[False] = False,
    sheet: str | None = None,
    as_of: datetime | date | str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> PositionList[Position]: ...
@overload
def read_positions(
    source: Any,
    *,
    keep_bad_rows: bool,
    sheet: str | None = None,
    as_of: datetime | date | str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> PositionList[Position | UnpricedPosition]: ...
def read_positions(
    source: Any,
    *,
    keep_bad_rows: bool = False,
    sheet: str | None = None,
    as_of: datetime | date | str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> PositionList[Any]:
    """The positions in a CSV file or a workbook: a path, bytes, an open file or a DataFrame. Each knows its line.

    Raises PositionsError, which names the rows that cannot be read. With `keep_bad_rows` each of those is an
    `UnpricedPosition` in its place, for `skip_unpriced` to list. `as_of` tells 08/07/2026 from 07/08/2026 where
    nothing else does. A future whose year has one digit stays a symbol until it is valued. Titles, totals, cash,
    trades and the lots of a summary are listed in the result's `passed_over`.
    """
    # Imported here because they load pandas and Arrow, which a command such as `vdv --help` should not wait for.
    from vdv.positions.rows import positions_of
    from vdv.positions.sheet import read_sheet

    try:
        budget = Budget(limits)
        content = content_of(source, budget)
        if isinstance(content, bytes):
            survey_book(content, limits)
        positions, reasons = positions_of(read_sheet(content, budget, sheet=sheet), _moment(as_of))
        if not positions:
            raise refusal("positions", "the table has a header and no positions")
    except SnapshotError as error:
        raise _of_positions(error) from None
    if not keep_bad_rows:
        refuse_positions([each for each in positions if isinstance(each, UnpricedPosition)])
    return PositionList(positions, (PassedOver(*each) for each in sorted(reasons.items())))


def survey_book(content: bytes, limits: Limits) -> None:
    """Check a file of positions quickly. Raises PositionsError if it is damaged or over a limit."""
    from vdv.market.readers.containers.survey import Survey

    try:
        Survey(limits).take(None, BytesIO(content))
    except SnapshotError as error:
        raise _of_positions(error) from None


def _moment(as_of: datetime | date | str | None) -> datetime | None:
    try:
        return None if as_of is None else valuation_time(as_of)[0]
    except (ValueError, OverflowError) as error:
        raise refusal("as_of", str(error)) from None


def _of_positions(error: SnapshotError) -> PositionsError:
    """The file readers' SnapshotError as a PositionsError, reworded to speak of a file of positions."""

    def reworded(text: str) -> str:
        text = text.replace(WHAT_TO_SEND, "Send the positions as CSV or xlsx")
        return text.replace("snapshot", "file").replace("; send one day's SPX and VIX alone", "")

    kind = PositionsTooLargeError if isinstance(error, SnapshotTooLargeError) else PositionsError
    problems = [Problem(reworded(each.location), reworded(each.message)) for each in error.problems]
    return kind(reworded(str(error)), problems)
