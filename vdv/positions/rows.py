"""A position from each row of a statement that is one, and a reason for each row that is not."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from vdv.errors import InstrumentError
from vdv.market import symbols
from vdv.market.problems import listed, refusal
from vdv.market.proxies import VIX_FUNDS
from vdv.market.readers.layouts.layout import plain_name
from vdv.market.readers.table import Column, Table
from vdv.market.tenors import is_tenor
from vdv.positions import asides, contracts, sizes
from vdv.positions.asides import with_whole_symbols
from vdv.positions.cells import Cells
from vdv.positions.columns import NAMES, SIZES, TERMS, Kind
from vdv.positions.sections import Section, Statement
from vdv.quoting.strikes import is_strike_in_words
from vdv.risk.portfolio import Position, UnpricedPosition

Entry = Position | UnpricedPosition

_OWN_READING = ("root", "type", "expiry")
_LEVELS = {"summary": None, "lot": asides.LOT, **dict.fromkeys(("execution", "order", "trade", "closedlot"), "trade")}
"""What each of Interactive Brokers' levels of detail marks a row as: a position (None), a lot or a trade."""


class _Read(NamedTuple):
    """One row's position. `repeat`, set for a lot or a total, is why to skip it if its contract has an ordinary row."""

    line: int
    entry: Entry
    repeat: str | None = None


def positions_of(statement: Statement, as_of: datetime | None) -> tuple[list[Entry], dict[int, str]]:
    """The positions in the file's order, good and bad, and why each other row is passed over, by line."""
    passed_over = dict(statement.passed_over)
    found = [_Read(line, UnpricedPosition(0, error, line=line)) for line, error in statement.strays.items()]
    for section in statement.sections:
        found += _read(section, statement, as_of, passed_over)

    def contract(entry: Entry) -> object:
        return entry.instrument if isinstance(entry, Position) else entry.symbol

    plain = {contract(each.entry) for each in found if not each.repeat}
    entries: list[Entry] = []
    for line, entry, repeat in sorted(found, key=lambda each: each.line):
        if repeat and plain and (contract(entry) in plain or not contract(entry)):
            passed_over[line] = repeat
        else:
            entries.append(entry if isinstance(entry, Position) else replace(entry, position=len(entries)))
    return entries, passed_over


def _read(
    section: Section, statement: Statement, as_of: datetime | None, passed_over: dict[int, str]
) -> Iterator[_Read]:
    table, of_outline = with_whole_symbols(section.table())
    reasons = asides.asides_of(table) | of_outline
    if levels := table.get("level"):
        is_trade = levels.map(lambda text: _LEVELS.get(plain_name(text)) == "trade", bool)
        reasons |= dict.fromkeys(np.flatnonzero(is_trade).tolist(), Kind.TRADES.value)
    passed_over |= {section.lines[row]: reason for row, reason in reasons.items()}
    is_kept = ~np.isin(np.arange(len(table)), list(reasons))
    are_whole = any(len(each.header) in each.lengths for each in statement.sections if each is not section)
    faults, last_line = asides.misshapen(section, is_kept, others_are_whole=are_whole), statement.last_line
    if "lost" in faults.get(last_line, ""):
        raise refusal(f"line {last_line}", faults[last_line].replace("a cell is lost", "the file is cut short"))
    if section.kind == Kind.DOUBTFUL:
        faults = dict.fromkeys(table.numbers[is_kept].tolist(), section.kind.value)
    yield from (_Read(line, UnpricedPosition(0, error, line=line)) for line, error in faults.items())
    if len(table := table.take(is_kept & ~np.isin(table.numbers, list(faults)))):
        yield from _positions(table, as_of, is_short=section.kind == Kind.SHORTS)


def _positions(table: Table, as_of: datetime | None, *, is_short: bool) -> Iterator[_Read]:
    if (dates := table.get("report_date")) and len(days := sorted(filter(None, dates.distinct[0]))) > 1:
        raise refusal(table.header, f"the column {dates.name[:40]} has {listed(days)}; send one day's positions")
    cells = Cells(table, as_of)
    columns = _values(cells)
    given = [columns[role] for role in ("quantity", "vega_notional") if role in columns]
    is_signed = not given or any((each or 0) < 0 for column in given for each in column)
    columns["side"] = _sides(cells, is_signed=is_signed)
    needs_side = not is_signed and any(sizes.side_of(text) == 1 for texts in set(columns["side"]) for text in texts)
    # Beside a column of sides, values may lack their signs as sizes do.
    has_signed_values = not any(columns["side"]) or any(
        "-" in text or "(" in text for role in ("market_value", "value") for texts in columns[role] for text in texts
    )
    repeats, questioned, has_agreed = _repeats(cells), [], False
    for index, line in enumerate(table.numbers.tolist()):
        row = {role: values[index] for role, values in columns.items() if values[index] not in (None, "")}
        symbol = contracts.symbol_of(row)
        try:
            if index in cells.faults:
                raise InstrumentError(cells.faults[index])
            instrument, quantity = contracts.instrument_of(row), sizes.quantity_of(row, needs_side=needs_side)
            if is_short and quantity > 0 and not row["side"]:
                raise InstrumentError(Kind.SHORTS.value)
        except InstrumentError as error:
            yield _Read(line, UnpricedPosition(0, str(error), symbol=symbol, line=line), repeats[index])
            continue
        size = {"vega_notional" if sizes.is_in_vega(row) else "quantity": quantity}
        position = Position(instrument, multiplier=row.get("multiplier"), symbol=symbol, line=line, **size)
        read = _Read(line, position, repeats[index])
        agrees = sizes.value_agrees(row, instrument, quantity, is_signed=has_signed_values)
        has_agreed |= bool(agrees)
        if agrees is False:
            questioned.append((read, UnpricedPosition(0, sizes.question(row, quantity), symbol=symbol, line=line)))
        else:
            yield read
    # A column that is only named Value may be a notional or a profit, unless some row shows it to be the market's.
    is_market_value = has_agreed or table.get("market_value")
    yield from (read._replace(entry=doubt) if is_market_value else read for read, doubt in questioned)


def _values(cells: Cells) -> dict[str, Sequence[Any]]:
    table, worded = cells.table, (*NAMES, "type", "mark", "market_value", "value")
    found: dict[str, Sequence[Any]] = {role: _texts(len(table), list(table.all(role))) for role in worded}
    for role in (*SIZES, "multiplier"):
        if column := table.get(role, lambda each: not sizes.holds_sides(each)):
            found[role] = cells.numbers(column)
            if role != "multiplier":
                cells.refuse_failed(column)
    if any(symbols.ticker(text) in VIX_FUNDS for role in NAMES for texts in set(found[role]) for text in texts):
        # A bad mark is no fault in the other rows, which do not need theirs.
        marks = [Cells(table, None).numbers(column) for column in table.all("mark")]
        found["share_price"] = [next(filter(None, own), None) for own in zip([None] * len(table), *marks, strict=True)]
    if column := table.get("style"):
        found["style"] = cells.texts(column)
    if column := table.get("expiry"):
        days = _term(cells, column.rewritten(lambda text: "" if contracts.month_of(text) else text), "date | str")
        found["expiry"], found["month"] = days, column.map(contracts.month_of, object).tolist()
        found["is_last_trade"] = [plain_name(column.name).startswith("lasttrad")] * len(table)
    for field in TERMS:
        if field.name not in _OWN_READING and (column := table.get(field.name)):
            found[field.name] = _term(cells, column, str(field.type))
            if field.name in contracts.LEVELS:
                found[f"{field.name}_is_share"] = column.map(lambda text: text.endswith("%"), bool).tolist()
    return found


def _sides(cells: Cells, *, is_signed: bool) -> list[tuple[str, ...]]:
    columns = sizes.side_columns(cells.table, is_signed=is_signed)
    for column in () if is_signed else columns:
        cells.refuse_failed(column)
    return _texts(len(cells.table), columns)


def _repeats(cells: Cells) -> list[str | None]:
    """For each row, the reason that it may duplicate other rows (it is a lot or is labelled a total), or None."""
    table = cells.table
    repeats: list[str | None] = [asides.TOTAL if each else None for each in asides.is_labelled_total(table)]
    if column := table.get("level"):
        for row, level in enumerate(column.map(plain_name, object)):
            repeats[row] = repeats[row] or _LEVELS.get(level)
            if level not in _LEVELS:
                cells.faults.setdefault(row, f"its {column.name[:40]} is neither Summary nor Lot")
    return repeats


def _texts(count: int, columns: list[Column]) -> list[tuple[str, ...]]:
    """For each row, a tuple of its non-empty cells in these columns, in the columns' order."""
    return [
        tuple(filter(None, texts))
        for texts in zip([""] * count, *(each.map(str, object) for each in columns), strict=True)
    ]


def _term(cells: Cells, column: Column, annotation: str) -> Sequence[Any]:
    """A column's values for a field of `Instrument`, parsed by the field's type `annotation`.

    A date or a number written in a desk's shorthand, such as 3M or 25d, is kept as text.
    """
    is_worded = is_tenor if "date" in annotation else is_strike_in_words
    if "| str" in annotation and any(map(is_worded, column.distinct[0])):
        others = _term(cells, column.rewritten(lambda text: "" if is_worded(text) else text), annotation)
        return [text if is_worded(text) else other for text, other in zip(column.map(str, object), others, strict=True)]
    if "date" in annotation:
        return cells.dates(column)
    if "bool" in annotation:
        return cells.flags(column)
    if "float" in annotation:
        return cells.numbers(column, percent=True)
    if "int" in annotation:
        return [int(value) if value is not None and value.is_integer() else value for value in cells.numbers(column)]
    return [text and re.sub("[ _]+", "-", text.lower()) for text in cells.texts(column)]
