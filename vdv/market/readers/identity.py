"""Each row's contract, from its symbol or from its columns. Where a table has both, they must agree."""

import operator
import unicodedata
from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from vdv.arrays import Floats, Ints
from vdv.market import calendar
from vdv.market.contracts import ROOTS, Underlying, is_standard_saturday
from vdv.market.listings import could_list, expiry_after
from vdv.market.problems import refusal
from vdv.market.quotes import CALL, PUT, UNTYPED, Quotes
from vdv.market.readers import dates
from vdv.market.readers.numbers import numbers
from vdv.market.readers.reading import Reading, Request, Timing, unnamed_refusal
from vdv.market.readers.table import Column, Table
from vdv.market.symbols import as_osi, series_of, sign_of, ticker

Days = NDArray[np.datetime64]

# A day has about 130 series. Checking more of them would only slow the refusal of a file that is all wrong.
MOST_COMPARED = 1000
# Middle strikes beyond these are in thousandths of a point.
THOUSANDTHS = {"SPX": 100_000, "VIX": 5_000}
_SIGNS = {"c": CALL, "call": CALL, "calls": CALL, "p": PUT, "put": PUT, "puts": PUT}
EXPECTED = "is not an option symbol such as SPXW240328P05000000"
_OSI = r"^(O:)?[A-Z]+ *\d{6}[CP]\d{8}$"
Names = NDArray[np.str_]

# The middle strike of a VIX chain has never been above this, nor that of an SPX chain below it.
DIVIDING_STRIKE = 200.0
LOWEST_VIX_STRIKE = 9.0
_SETTLEMENTS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "am", "a", "y"), "SPX"),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "pm", "p", "n"), "SPXW"),
}


def contracts_of(table: Table, request: Request) -> tuple[Table, Reading]:
    """The table cut to its SPX and VIX rows, and a `Reading` of their contracts, with no prices or time yet."""
    if column := symbol_column(table):
        symbols = read_symbols(column)
        names: Names | None = names_of_symbols(table, column, symbols.root)
    else:
        table = _with_expiry_and_strike(table, request)
        names, are_roots = names_of_columns(table)
    ours = np.ones(len(table), dtype=bool) if names is None else np.isin(names, list(ROOTS))
    others = Counter[str](() if names is None else names[~ours].tolist())
    table, reading = table.take(ours), Reading(timing=Timing(None, "it holds no SPX or VIX options"), others=others)
    if not len(table):
        return table, reading
    if column:
        options = replace(symbols[ours], root=symbols.root[ours].astype("U5"))
        _check_symbols(table, column.take(ours), options)
        return table, replace(reading, options=options)
    return table, _by_columns(table, request, reading, None if names is None else names[ours], are_roots=are_roots)


def symbol_column(table: Table) -> Column | None:
    """The column of option symbols, or None. A column named `symbol` may hold only the underlying's ticker."""
    return table.get("symbol", lambda column: any(map(sign_of, column.sample())))


def expiries_of(table: Table, column: Column, request: Request) -> Days:
    column.refuse(column.map(operator.not_, bool), "is no expiry")
    days = dates.column_dates(table, column, request.moment, plausible=_may_settle)
    return np.array([day and dates.day_of(day) for day in days], dtype="datetime64[D]")[column.distinct[1]]


def _with_expiry_and_strike(table: Table, request: Request) -> Table:
    if request.expiry and not table.get("expiry"):
        table = table.with_roles(expiry=[table.column_of("expiry", [str(request.expiry)])])
    for role, advice in (("expiry", "; if all its options have one, pass expiry=YYYY-MM-DD"), ("strike", "")):
        if not table.get(role):
            if (column := table.get("symbol")) and column not in table.columns.get("underlying", ()):
                column.refuse(np.ones(len(column), dtype=bool), EXPECTED)
            raise refusal(table.header, f"the table has neither option symbols nor a column with the {role}{advice}")
    return table


def _check_symbols(table: Table, column: Column, options: Quotes) -> None:
    def contradicts(row: int) -> str:
        return f"contradicts the symbol {column[row][:40]}"

    if strikes := table.get("strike"):
        written = numbers(table, strikes)
        scale = 1000 if np.count_nonzero(written > 100 * options.strike) > len(options) / 2 else 1
        strikes.refuse(np.abs(written / scale - options.strike) > 0.001, contradicts)
    if types := _type_column(table):
        types.refuse(types.map(_sign, np.int64) == -options.sign, contradicts)
    if expiries := table.get("expiry"):
        pairs = (expiries.distinct[1] << 32) + options.expiry.view(np.int64)
        rows = np.unique(pairs, return_index=True)[1][:MOST_COMPARED]
        wrong = [pairs[row] for row in rows if _differs(expiries[row], options.expiry[row].item())]
        expiries.refuse(np.isin(pairs, wrong), contradicts)


def _differs(text: str, expiry: date) -> bool:
    """Whether an expiry cell contradicts the symbol's `expiry`, even allowing for a swapped day and month."""
    days = [dates.day_of(moment) for moment in dates.readings(text).values()]
    if any(_figures(day) == _figures(expiry) for day in days):
        return False
    # A vendor may date an expiry by its last trading day, or by the Saturday after.
    return bool(days) and not any(
        0 < (expiry - day).days <= 2
        or expiry_after("VIX", day) == expiry
        or (day - expiry == calendar.DAY and is_standard_saturday(day))
        for day in days
    )


def _figures(day: date) -> list[int]:
    return sorted((day.day, day.month, day.year % 100))


def _by_columns(table: Table, request: Request, reading: Reading, root: Names | None, *, are_roots: bool) -> Reading:
    strikes, expiries = (table.get(role) or table.columns[role][0] for role in ("strike", "expiry"))
    strike, expiry, sign = numbers(table, strikes), expiries_of(table, expiries, request), _signs(table)
    strikes.refuse(~(strike > 0), "is not a positive strike")
    if root is None:
        reading = replace(reading, unnamed=unnamed_underlying(expiry, strike, given=request.underlying))
        root = np.full(len(table), reading.unnamed)

    is_vix, warnings = root.astype("U3") == "VIX", []
    is_guessed = not are_roots and not is_vix.all() and settlement_flags(table) is None
    if is_guessed:
        warnings.append("the file gives no roots, so third Fridays are taken as SPX (AM) and the rest as SPXW (PM)")
    if is_guessed and expiries in table.columns.get("last_trading_day", ()):
        eves = [day for day in np.unique(expiry[~is_vix]).tolist() if expiry_after("SPX", day)]
        doubt = "may be SPXW's expiry or SPX's last trading day; add the column tradingClass or localSymbol"
        expiries.refuse(~is_vix & np.isin(expiry, np.array(eves, dtype=expiry.dtype)), doubt)
    for name, rows in (("SPX", ~is_vix), ("VIX", is_vix)):
        if np.count_nonzero(rows & (strike > THOUSANDTHS[name])) > np.count_nonzero(rows) / 2:
            strike = np.where(rows, strike / 1000, strike)
            warnings.append(f"the {name} strikes are taken to be in thousandths of a point")

    # Where one date of a root is a true expiry, the others are no last trading days: the root is misnamed.
    dated = root if are_roots else roots_by_date(table, root, expiry)
    for name, rows in (("SPX", dated == "SPX"), ("VIX", is_vix)):
        days, codes = np.unique(expiry[rows], return_inverse=True)
        if (moved := [expiry_after(name, day) for day in days.tolist()]) and all(moved):
            expiry[rows] = np.array(moved, dtype=expiry.dtype)[codes]
            example = f"{days[0]} is read as {moved[0]}"
            warnings.append(f"the {name} options are dated by their last trading day, so {example}")
    root = root if are_roots else roots_by_date(table, root, expiry)
    return replace(reading, options=unquoted(root.astype("U5"), expiry, strike, sign)).warned(*warnings)


def _signs(table: Table) -> Ints:
    column = _type_column(table) or table.get("type")
    if column is None:
        return np.full(len(table), UNTYPED)
    signs = column.map(_sign, np.int64)
    if not signs.all():
        column.refuse((signs == UNTYPED) & ~column.is_missing, "is neither call nor put")
    return signs


def _type_column(table: Table) -> Column | None:
    """The column that says call or put, or None. One named `type` may hold something else, such as exercise style."""
    return table.get("type", lambda column: any(map(_sign, column.distinct[0][:20])))


def _sign(text: str) -> int:
    return _SIGNS.get(unicodedata.normalize("NFKC", text).lower().rstrip("."), UNTYPED)


def _may_settle(moment: date) -> bool:
    day = dates.day_of(moment)
    return day <= calendar.LAST_DAY and (calendar.is_trading_day(day) or is_standard_saturday(day))


def read_symbols(column: Column) -> Quotes:
    """The contracts that a column's symbols name, in OSI or any other spelling. A non-symbol gets an empty root."""
    cells = column.cells
    irregular = pc.invert(pc.match_substring_regex(cells, _OSI))
    if rewritten := [as_osi(text) for text in cells.filter(irregular).to_pylist()]:
        cells = pc.replace_with_mask(cells, irregular, pa.array(rewritten))
    series = pc.utf8_slice_codeunits(cells, 0, -8).dictionary_encode()
    roots, expiries, signs = zip(*map(series_of, series.dictionary.to_pylist()), strict=True)
    codes, digits = series.indices.to_numpy(), pc.utf8_slice_codeunits(cells, -8)
    expiry, strike = np.array(expiries, dtype="datetime64[D]")[codes], digits.cast(pa.int64()).to_numpy() / 1000
    return unquoted(np.array(roots)[codes], expiry, strike, np.array(signs)[codes])


def unquoted(root: NDArray[np.str_], expiry: NDArray[np.datetime64], strike: Floats, sign: Ints) -> Quotes:
    return Quotes(root, expiry, strike, sign, *[np.full(len(root), np.nan)] * 5)


def names_of_symbols(table: Table, column: Column, roots: Names) -> Names:
    """Each row's root, or its ticker if it has no valid symbol. Refuses such a row unless of another underlying."""
    faulty = roots == ""
    if not faulty.any():
        return roots
    tickers = (table.get("underlying") or column).map(ticker, str)
    column.refuse(faulty & np.isin(tickers.astype("U3"), ("", "SPX", "VIX")), EXPECTED)
    return np.where(faulty, tickers, roots)


def names_of_columns(table: Table) -> tuple[Names | None, bool]:
    """Each row's root or ticker (None with no such column), and whether they are roots, which tell SPXW from SPX."""
    # pandas calls its row numbers `index`.
    columns = [each for each in (*table.all("root"), *table.all("underlying")) if not each[0].isdecimal()]
    if not columns:
        return None, False
    held = {column: set(map(ticker, column.distinct[0])) for column in columns}
    with_roots = [column for column in columns if held[column] & (ROOTS.keys() - {"SPX", "VIX"})]
    column = (with_roots or [column for column in columns if any(held[column])] or columns)[0]
    names = column.map(ticker, str)
    column.refuse(names == "", "is not a root or a ticker")
    is_root_column = column in table.columns.get("root", ()) and not any("^" in text for text in column.distinct[0])
    return names, bool(with_roots) or is_root_column


def roots_by_date(table: Table, underlyings: Names, expiries: NDArray[np.datetime64]) -> Names:
    """Each row's root, where the table gives none: from its AM/PM flag, or else whether its expiry is a monthly."""
    days, codes = np.unique(expiries, return_inverse=True)
    spx, vix = (
        np.array([name if could_list(name, day) else f"{name}W" for day in days.tolist()], dtype="U5")[codes]
        for name in ("SPX", "VIX")
    )
    if flags := settlement_flags(table):
        flagged = flags.map(lambda text: _SETTLEMENTS.get(text.lower(), ""), "U5")
        spx = np.where(flagged == "", spx, flagged)
    return np.where(underlyings == "VIX", vix, spx)


def settlement_flags(table: Table) -> Column | None:
    """The column that says AM or PM settlement, or None. One named `settlement` may instead hold prices or `cash`."""
    return table.get("am_settlement", lambda column: set(map(str.lower, column.distinct[0])) <= {"", *_SETTLEMENTS})


def unnamed_underlying(expiries: NDArray[np.datetime64], strikes: Floats, *, given: Underlying | None) -> Underlying:
    """The underlying of a file that names none, from strikes and expiries. SPX is a guess: other indices look alike."""
    days, middle = np.unique(expiries).tolist(), np.median(strikes)
    is_thousandths = middle >= 1000 * LOWEST_VIX_STRIKE and not (strikes % 500).any()
    is_low = middle < DIVIDING_STRIKE * (1000 if is_thousandths else 1)
    may_be_vix = is_low and all(day.weekday() in (1, 2) for day in days)
    if may_be_vix and (given or sum(could_list("VIX", day) for day in days) > 1):
        return "VIX"
    if given is None and is_low:
        raise unnamed_refusal("VIX" if may_be_vix else "SPX")
    given = given or "SPX"
    if is_low != (given == "VIX"):
        advice = "" if is_low else "; pass underlying=SPX, and a VIX file beside it is still told by its content"
        raise refusal("underlying", f"is {given}, but the file's strikes are around {middle:g}{advice}")
    return given
