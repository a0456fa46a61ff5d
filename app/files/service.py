"""Finding whether a file holds quotes or positions, and the time of its quotes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from io import BytesIO
from typing import Literal

from pydantic import Field

import vdv
from vdv.hosting import book_sheets, glance_at
from vdv_app.kit.lanes import Turn
from vdv_app.kit.schemas import MarketTime, Output
from vdv_app.positions.service import SPARE_ROWS
from vdv_app.snapshots.service import check_size, reading
from vdv_storage.uploads import Upload

FEWEST_IN_A_CHAIN = 100


class IdentifiedFile(Output):
    name: str | None = Field(description="Null for a bare request body.")
    holds: Literal["quotes", "positions"] | None = Field(description="Null if it cannot be read as either.")
    as_of: MarketTime | None = Field(default=None, description="The time of its quotes, if it gives one.")
    taken_at: MarketTime | None = Field(
        default=None, description="When it was saved, which is later than `as_of` if that was after hours."
    )
    quotes_error: str | None = Field(default=None, description="Why it cannot be read as quotes, if `holds` is null.")
    positions_error: str | None = Field(default=None, description="Why it cannot be read as positions.")
    needs: str | None = Field(
        default=None, description="`as_of`, `underlying` or `expiry`, if it holds quotes that cannot be read without."
    )
    format: str | None = Field(default=None, description="The layout of its quotes.")
    series: list[str] = Field(default=[], description="The root and expiry of each chain of options that it holds.")
    sheets: list[str] = Field(default=[], description="A workbook's sheets of positions, if one must be chosen.")


class IdentifiedFiles(Output):
    files: list[IdentifiedFile] = Field(description="One for each file, in order.")


def identify(turn: Turn, uploads: Sequence[Upload]) -> IdentifiedFiles:
    """Identify what each uploaded file holds. The size limits of one snapshot apply to all the files together."""
    check_size([(each.name, BytesIO(each.content)) for each in uploads], turn.context.settings)
    most = turn.context.settings.max_instruments + SPARE_ROWS
    return IdentifiedFiles(files=[reading(turn, [each], partial(_identified, each, most)) for each in uploads])


def _identified(upload: Upload, most_positions: int, limits: vdv.Limits) -> IdentifiedFile:
    glance, sheets = None, []
    faults: dict[str, str | None] = {}
    rows: Sequence[vdv.Position | vdv.UnpricedPosition] = []
    try:
        glance = glance_at(upload.name, upload.content, limits=limits)
    except vdv.SnapshotTooLargeError:
        raise
    except vdv.SnapshotError as error:
        faults |= {"quotes_error": str(error), "needs": _wanted_by(error)}
    of_a_book = replace(limits, rows=min(limits.rows, most_positions))
    try:
        rows = vdv.read_positions(upload.content, keep_bad_rows=True, limits=of_a_book)
    except vdv.PositionsError as error:
        faults["positions_error"] = f"{upload.name}: {error}" if upload.name else str(error)
        if glance is None and _wanted_by(error) == "sheet":
            sheets = book_sheets(upload.content, of_a_book)

    if sheets:
        return IdentifiedFile(name=upload.name, holds="positions", sheets=sheets)
    if rows and (glance is None or _is_book(rows)):
        return IdentifiedFile(name=upload.name, holds="positions")
    if glance:
        return IdentifiedFile(name=upload.name, holds="quotes", **vars(glance))
    return IdentifiedFile.model_validate({"name": upload.name, "holds": None, **faults})


def _wanted_by(error: vdv.SnapshotError | vdv.PositionsError) -> str | None:
    """The name of the missing setting, such as `as_of`, that would let the file be read. None for any other error."""
    place = error.problems[0].location.rpartition(": ")[2] if error.problems else None
    advised = re.search(r"\bpass (as_of|underlying|expiry)\b", str(error))
    return place if place in ("as_of", "underlying", "sheet") else advised[1] if advised else None


def _is_book(rows: Sequence[vdv.Position | vdv.UnpricedPosition]) -> bool:
    """Whether a file that parses both as positions and as an option chain is really positions.

    Its columns cannot decide, as either kind of file may show bids, asks and sizes.
    """
    held = [each.quantity for each in rows if isinstance(each, vdv.Position) and each.quantity]
    return 2 * len(held) > len(rows) and (min(held) < 0 or len(rows) < FEWEST_IN_A_CHAIN)
