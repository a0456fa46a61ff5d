"""A row's signed size, and whether the export's own market value bears it out."""

import math
import re
import unicodedata
from collections.abc import Sequence

from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market.readers import numbers
from vdv.market.readers.layouts.layout import plain_name
from vdv.market.readers.table import Column, Table
from vdv.positions.columns import NAMES
from vdv.positions.contracts import Row, type_of

_SIDES = {
    **dict.fromkeys(("long", "l", "buy", "b", "bought", "bot", "buytoopen", "bto", "lng", "+"), 1),
    **dict.fromkeys(("short", "s", "sell", "sold", "sld", "sellshort", "ss", "selltoopen", "sto", "written"), -1),
}
_TAX_TERM = re.compile(r"(holding|tax|gain)?(term|period)")
"""The names of columns in which long and short say how long a lot has been held, and not its side."""
VALUE_RATIO, PRICE_STEP = 1.3, 0.1
"""Tolerances on a market value, as a factor and in points a unit: it may use another price or currency."""


def side_of(text: str) -> int | None:
    return _SIDES.get(re.sub(r"[ _]|\.$", "", unicodedata.normalize("NFKC", text[:40]).lower()))


def holds_sides(column: Column) -> bool:
    """Whether a column says long or short. A few bad cells are allowed, lest one typo make every short a long."""
    texts = [text for text in column.distinct[0] if text]
    sides = [text for text in texts if side_of(text)]
    if len(texts) - len(sides) > max(len(sides), 2) or not sides:
        return False
    has_both = len(set(map(side_of, sides))) == 2
    is_most = 2 * column.map(side_of, bool).sum() >= column.map(bool, bool).sum()
    return len(sides) == len(texts) or bool(is_most and (has_both or max(map(len, sides)) > 2))


def side_columns(table: Table, *, is_signed: bool) -> list[Column]:
    """The columns that say long or short, whatever their names, or else the first column named as a side.

    If sizes are signed, a column of abbreviations such as L and S counts only if named as a side, quantity or type.
    """
    named = [column for column in table.all("side") if not any(map(type_of, column.distinct[0]))]
    others = {column for role in (*NAMES, "style") for column in table.all(role)}

    def is_side(column: Column) -> bool:
        is_known = any(column in table.columns.get(role, ()) for role in ("side", "quantity", "type"))
        is_worded = any(len(text) > 2 and side_of(text) for text in column.distinct[0])
        return holds_sides(column) and (is_known or is_worded or not is_signed)

    columns = (
        each for each in table.all("any") if each not in others and not _TAX_TERM.fullmatch(plain_name(each.name))
    )
    return list(filter(is_side, columns)) or named[:1]


def is_in_vega(row: Row) -> bool:
    """Whether the row's size is a vega notional. Beside a quantity, that column is only a note."""
    return "vega_notional" in row and not ("quantity" in row or "long" in row or "short" in row)


def quantity_of(row: Row, *, needs_side: bool) -> float:
    """A row's signed quantity. With `needs_side`, for a table that marks its longs, a row with no side is an error."""
    if "quantity" in row:
        quantity = row["quantity"]
    elif "long" in row or "short" in row:
        quantity = row.get("long", 0.0) - abs(row.get("short", 0.0))
    elif is_in_vega(row):
        quantity = row["vega_notional"]
    else:
        raise InstrumentError("it has no quantity")
    sides = {side_of(text): text[:40] for text in row["side"]}
    if not quantity or not (sides or needs_side):
        return float(quantity)
    if None in sides:
        raise InstrumentError(f"the side {sides[None]!r} is neither long nor short, nor buy or sell")
    if len(sides) != 1:
        raise InstrumentError(f"its side is both {sides[1]!r} and {sides[-1]!r}" if sides else "it has no side")
    if 1 in sides and quantity < 0:
        raise InstrumentError(f"the side is {sides[1]!r}, but the quantity is {quantity:g}")
    return float(abs(quantity) if 1 in sides else -abs(quantity))


def value_agrees(row: Row, instrument: Instrument | str, quantity: float, *, is_signed: bool) -> bool | None:
    """Whether size times mark times multiplier is the market value. None if the row cannot say.

    Only options and shares are checked, since a future's value may be its notional or its profit.
    """
    values, marks = _readings(row["market_value"] or row["value"]), _readings(row["mark"])
    if isinstance(instrument, str) or instrument.type not in ("call", "put", "spot") or not any(values):
        return None
    if is_signed and all(value * quantity <= 0 for value in values):
        return False
    if not any(marks):
        return None
    units = abs(quantity) * (row.get("multiplier") or (1 if instrument.type == "spot" else 100))
    return any(
        units * (abs(mark) - PRICE_STEP) / VALUE_RATIO <= abs(value) <= units * (abs(mark) + PRICE_STEP) * VALUE_RATIO
        for value in values
        for mark in marks
    )


def question(row: Row, quantity: float) -> str:
    value, price = (row["market_value"] or row["value"])[0], "".join(f" at {each[:20]}" for each in row["mark"][:1])
    return f"a quantity of {quantity:g}{price} cannot have the market value {value[:20]}; check its size and its side"


def _readings(texts: Sequence[str]) -> list[float]:
    """The numbers that the texts may be, with either decimal mark."""
    return [number for text in texts for number in numbers.readings(text) if math.isfinite(number)]
