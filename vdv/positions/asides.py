"""Finding the rows of a section that are not positions, and the rows whose cells may be in the wrong columns."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from vdv.arrays import Bools
from vdv.market.readers.containers.grids import REMARK
from vdv.market.readers.layouts.layout import plain_name
from vdv.market.readers.table import Table
from vdv.positions import contracts
from vdv.positions.cells import failed
from vdv.positions.columns import NAMES, SIZES
from vdv.positions.sections import FIGURE, NOTE, Section

TOTAL, LOT = "a total", "a lot of a position that has its own row"
_TOTAL = re.compile(r"(.{0,40} )?(sub-?)?totals?( (for|of) .*| \S+| \(.*\))?:?|totals?:.*|sum:?", re.IGNORECASE)
_TOTAL_ALONE = re.compile(r"(grand |sub-?)?totals?:?", re.IGNORECASE)
_CURRENCY = "(USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|HKD|SGD|CNH|SEK|NOK|DKK|ILS|INR|KRW|MXN|PLN|CZK|HUF|ZAR)"
# A money-market fund's ticker ends in XX, and Fidelity stars an account's sweep.
_CASH = re.compile(
    rf"{_CURRENCY}([./]{_CURRENCY}| .*)?|[A-Z]{{3}}XX|\w+\*\*|(?i:(\w+ )?cash\b.*|.*money market.*|pending activity)"
)
_TICKER = re.compile(r"\W?(?!(SPX|VIX)W?$)[A-Z][A-Z\d./]{0,9}|\W?(SPX|VIX|XSP|SPY|VX|M?ES).*\d.*")
_OPTION = re.compile(r"\d{6} ?[CP]\d|\d (put|call)$", re.IGNORECASE)
_DATE, _DIGIT = re.compile(r"\d\d?/\d\d?/\d{4}"), re.compile(r"\d")
_UNDERLYING = re.compile(r"[/$]?[A-Z][A-Z\d./:]*")
_TOS_OPTION = re.compile(r"100 (?P<series>\(\w+\) )?(?P<day>\d\d? [A-Z]{3} \d\d) (?P<am>\[AM\] )?(?P<rest>[\d.]+ \w+)")
_FUTURE = re.compile(r".*\(prev\. (/\w+)\)")


def asides_of(table: Table) -> dict[int, str]:
    """The rows that are not positions (totals, notes, cash, tax lots), as the reason to skip each by row index.

    A row that may be a malformed position is not included.
    """

    def any_of(roles: Sequence[str], test: Callable[[str], object]) -> Bools:
        return _any([column.map(test, bool) for role in roles for column in table.all(role)], len(table))

    is_lone = np.sum([pc.not_equal(column.cells, "") for column in table.columns["any"]], axis=0) <= 1
    is_named, is_dated = any_of(NAMES, bool), any_of(["expiry"], _DIGIT.search) & ~is_lone
    has_contract = any_of(["symbol"], contracts.is_symbol) | any_of(["symbol"], contracts.is_share) | is_dated
    has_words = any_of(SIZES, _DIGIT.search) | (any_of(SIZES, bool) & is_named & any_of(["any"], _DIGIT.search))
    has_size = any_of(SIZES, FIGURE.fullmatch) | (has_words & ~is_lone)
    has_failed = _any(
        [failed(column) for role in (*NAMES, *SIZES) for column in table.columns.get(role, ())], len(table)
    )
    is_attempt = has_failed | any_of(["symbol"], _OPTION.search) | (any_of(["symbol"], _TICKER.fullmatch) & ~is_lone)
    is_money = any_of(SIZES, lambda text: "$" in text) & ~is_attempt
    first = table.columns["any"][0]
    is_remark = first.map(lambda text: text.endswith(":"), bool) | (first.map(REMARK.match, bool) & ~has_size)
    tests = {
        TOTAL: any_of(NAMES, _TOTAL.fullmatch)
        | (any_of(["any"], _TOTAL.fullmatch) & ~is_named)
        | is_labelled_total(table),
        NOTE: ((is_lone & ~has_size) | is_remark) & ~is_attempt,
        "cash": any_of(NAMES, _CASH.fullmatch) | is_money,
        LOT: any_of(["symbol"], _DATE.fullmatch) & has_size,  # E*Trade names one by the day that it was bought.
        "it names no contract and has no size": ~has_size & ~is_attempt,
    }
    found = {reason: np.flatnonzero(rows & ~has_contract).tolist() for reason, rows in tests.items()}
    return {row: reason for reason, rows in reversed(found.items()) for row in rows}


def is_labelled_total(table: Table) -> Bools:
    return _any([column.map(_TOTAL_ALONE.fullmatch, bool) for column in table.columns["any"]], len(table))


def misshapen(section: Section, rows: Bools, *, others_are_whole: bool) -> dict[int, str]:
    """An error message, by line number, for each of `rows` with too many or too few cells to trust its columns.

    A row may stop early only if nothing is ever written in the columns that it lacks. A section's only row has no other
    to be compared with, so it must be as long as its header if the other sections' rows are.
    """
    lines, lengths, extents = (np.array(each)[rows] for each in (section.lines, section.lengths, section.extents))
    width = len(section.header)
    fits = extents <= width
    if not fits.any() or (len(lines) == 1 and others_are_whole):
        usual = used = least = width
    else:
        usual = max(Counter(lengths[fits].tolist()).most_common(), key=lambda each: (each[1], each[0] == width))[0]
        used, least = extents[fits].max(), extents[fits & (lengths == usual)].min()
    is_long = ~fits | (lengths > max(width, usual))
    is_short = (lengths < used) | ((lengths < usual) & (extents < least))
    long = "it has {} cells where the header has {}; a value that holds the separator must be in quotes"
    short = "it has {} cells where others have {}, so a cell is lost"
    return {
        int(lines[i]): long.format(lengths[i], width) if is_long[i] else short.format(lengths[i], max(used, usual))
        for i in np.flatnonzero(is_long | is_short)
    }


def _any(masks: list[Bools], count: int) -> Bools:
    return np.asarray(np.any([np.zeros(count, dtype=bool), *masks], axis=0))


def with_whole_symbols(table: Table) -> tuple[Table, dict[int, str]]:
    """The table with a full symbol on each row, and the reasons to skip some rows, by row index.

    This is for thinkorswim's Position Statement, which names an underlying once, above its contracts. Any other layout
    is left as it is.
    """
    names, column, sizes = (
        [plain_name(each.name) for each in table.columns["any"]],
        table.get("symbol"),
        table.get("quantity"),
    )
    if names[0] != "instrument" or not {"qty", "days"} <= set(names) or not column or not sizes:
        return table, {}
    texts, asides, underlying, heading = column.cells.to_pylist(), {}, "", -2
    for row, text in enumerate(texts):
        if _UNDERLYING.fullmatch(text):
            underlying, heading = text, row
            continue
        if (option := _TOS_OPTION.fullmatch(text.upper())) and underlying:
            is_weekly = option["series"] and not option["am"] and underlying in ("SPX", "VIX")
            texts[row] = f"{underlying}{'W' if is_weekly else ''} {option['day']} {option['rest']}"
        elif future := _FUTURE.fullmatch(text):
            texts[row] = future[1]
        elif row == heading + 1 and sizes[row] and not text[:1].isdigit() and "$" not in sizes[row]:
            texts[row] = underlying
            if sizes[row] == "0":
                asides[row] = "an underlying that is not held"
        else:
            continue
        # Shares stand on the heading itself if no row of their own follows, and futures on both.
        if row == heading + 1 and not (option and sizes[heading] and not underlying.startswith("/")):
            asides[heading] = "the heading of the rows below it"
    return table.with_roles(symbol=[replace(column, cells=pa.array(texts, pa.string()))], underlying=[]), asides
