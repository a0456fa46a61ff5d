"""A call and a put on each row, as `call_bid` and `put_bid`, or as two columns named `Bid`.

The table that cboe.com offers for download is one. Its spot and time stand above it, until 2020 as on the right:

    S&P 500 INDEX,Last: 5100.5,Change: 12.5                 ^SPX (Standard & Poors 500 Index),5100.5,12.5
    Date: 1 March 2024 at 14:03 GMT-5,Bid: ...              Mar 01 2024 @ 14:03 ET,Bid,...
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import takewhile

import numpy as np

from vdv.market import checks
from vdv.market.problems import malformed, refusal
from vdv.market.quotes import CALL, PUT, UNTYPED, Quotes
from vdv.market.readers import dates, numbers
from vdv.market.readers.layouts import layout
from vdv.market.readers.layouts.layout import ASK, BID, plain_name
from vdv.market.readers.options import are_sides_swapped, read_options
from vdv.market.readers.reading import Reading, Request, Timing
from vdv.market.readers.table import Column, Table
from vdv.market.readers.times import timing_of
from vdv.market.symbols import sign_of

SIDES = {"call": "(calls?|c)", "put": "(puts?|p)"}
_SIDE = f"({'|'.join(SIDES.values())})"
_SYMBOL = "((option)?(symbol|ticker|code)|contract|security|opra|osi|occ)"
# What pandas, R and spreadsheets append to the second column of a name, or to both.
_REPEAT = r"(\d\d?|x|y)?"

COLUMNS = dict.fromkeys(("type", "mid", "iv", "bid_iv", "ask_iv"), "") | {
    "symbol": f"calls?|puts?|{_SIDE}{_SYMBOL}|{_SYMBOL}{_SIDE}",
    "either_symbol": f"{_SYMBOL}{_REPEAT}",
    "bid": f"{_SIDE}{BID}|{BID}{_SIDE}|{BID}{_REPEAT}",
    "ask": f"{_SIDE}{ASK}|{ASK}{_SIDE}|{ASK}{_REPEAT}",
    # These mark a table of one option a row, unless each side has its own column of types.
    "typed": layout.COLUMNS["type"],
    "side": f"type{_REPEAT}",
    "osi": "(osi|occ|option|contract)(symbol)?",
}
# A table's first expiry is this near to its date, in days, unless the user chose a later one.
NEAR_EXPIRY = range(-5, 26)


def read(table: Table, request: Request) -> Reading:
    """Read a table with a call and a put on each row. Unlabelled sides follow the headings, unless prices disagree."""
    symbols = _symbols(table)
    above = [plain_name(cell).removesuffix("s") for row in table.preamble[-1:] for cell in row]
    leftmost = next((side for side in symbols.values() or above if side in SIDES), "call")
    first, second = ("put", "call") if leftmost == "put" else ("call", "put")
    for order in ((first, second), (second, first)):
        reading = _read_in_order(table, request, order, symbols)
        if not are_sides_swapped(reading.options):
            return reading
    raise refusal(table.header, "the calls grow dearer with the strike and the puts cheaper; swap the columns' names")


def _symbols(table: Table) -> dict[Column, str | None]:
    """Each column of symbols, left to right, mapped to "call" or "put" by its name, or else by its symbols."""
    found = {column: _side(column) for column in table.columns.get("symbol", ())}
    signs = {each: {sign_of(text) for text in each.sample()} - {UNTYPED} for each in table.all("either_symbol")}
    if not found and {CALL} in signs.values() and {PUT} in signs.values():
        found = {column: "put" if held == {PUT} else "call" for column, held in signs.items() if held}
    return dict(sorted(found.items(), key=lambda each: each[0].position))


def _read_in_order(
    table: Table, request: Request, order: tuple[str, str], symbols: dict[Column, str | None]
) -> Reading:
    roles = {role: _by_side(table, role, order) for role in ("bid", "ask")}
    readings = []
    for side in SIDES:
        own = {role: [columns[side]] for role, columns in roles.items()}
        own["symbol"] = [column for column in symbols if symbols[column] == side]
        label = table.column_of(f"{side}s", [side])
        # A strike may be listed on one side only.
        listed = np.logical_or.reduce([~column.is_missing for columns in own.values() for column in columns])
        if listed.any():
            readings.append(read_options(table.with_roles(**own, type=[label]).take(listed), request))
    if not readings:
        raise refusal(table.header, "the table has no quotes")
    return replace(
        readings[0],
        options=Quotes.concatenate([reading.options for reading in readings]),
        others=sum((reading.others for reading in readings), Counter()),
        left_out=sum((reading.left_out for reading in readings), Counter()),
    )


def _by_side(table: Table, role: str, order: tuple[str, str]) -> dict[str, Column]:
    columns = sorted(table.columns.get(role, ()), key=lambda column: column.position)
    named = {side: column for column in columns if (side := _side(column))}
    unnamed = [column for column in columns if not _side(column)]
    if len(named) < len(SIDES) and len(named) + len(unnamed) == len(SIDES):
        named |= zip([side for side in order if side not in named], unnamed, strict=True)
    if len(named) != len(SIDES):
        raise refusal(table.header, f"should have two columns for the {role}, a call's and a put's, not {len(columns)}")
    return named


def _side(column: Column) -> str | None:
    name, what = plain_name(column.name), f"({_SYMBOL}|{BID}|{ASK})"
    return next((side for side, word in SIDES.items() if re.fullmatch(f"{word}{what}?|{what}{word}", name)), None)


def read_cboe(table: Table, request: Request) -> Reading:
    reading = read(table, request)
    lines = [cells for row in table.preamble if (cells := _cells(row))]
    dated = [index for index, cells in enumerate(lines) if re.match(r"(?i)date\s*:|.*@ ?\d", ", ".join(cells[:2]))]
    if reading.is_empty:
        return reading
    if not dated:
        return reading if reading.timing.moment else replace(reading, timing=Timing(None, "its date line is missing"))

    reading = replace(reading, timing=_timing(lines[dated[-1]], reading.options.expiry.min().item()))
    spot, is_vix = _spot(lines[dated[-1] - 1]) if dated[-1] else None, reading.options.is_vix
    if is_vix.all():
        if problems := list(checks.check_vix_level("the spot above the table", spot)):
            raise malformed(problems)
        return replace(reading, vix_spot=spot)
    return reading if is_vix.any() or reading.others else replace(reading, spx_spot=spot)


def _cells(row: Sequence[str]) -> list[str]:
    cells = [cell.strip() for cell in row if cell.strip()]
    # A table that was given another separator may have kept its commas up here.
    return re.split(r",(?=Last|Change|Bid)", cells[0].replace('"', "")) if len(cells) == 1 else cells


def _timing(cells: list[str], first_expiry: date) -> Timing:
    line = ", ".join(takewhile(lambda cell: not cell.lower().startswith("bid"), cells))[:200]
    text = re.sub(r"(?i)^date\s*:\s*", "", line).replace("@", "")
    moments = (each for each in dates.readings(text).values() if isinstance(each, datetime))
    leads = {each: (first_expiry - each.date()).days for each in moments}
    # 01/03/2024 has two readings, and the first expiry chooses between them.
    found = [each for each in leads if leads[each] in NEAR_EXPIRY] or list(leads)
    if len(found) != 1:
        return Timing(None, f"its date line, {line!r}, cannot be read")
    if leads[found[0]] < NEAR_EXPIRY.start:
        return Timing(None, f"its date line, {line!r}, is later than its first expiry, {first_expiry}")
    return timing_of(found[0], first_expiry=first_expiry)


def _spot(cells: list[str]) -> float | None:
    written = next((cell for cell in cells if cell.lower().startswith("last")), cells[1] if len(cells) > 1 else "")
    levels = {level for level in numbers.readings(written.rpartition(":")[2].strip()) if 0 < level < math.inf}
    return levels.pop() if len(levels) == 1 else None
