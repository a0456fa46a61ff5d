"""A row's instrument, from its symbol or from its separate columns. Where it has both, they must agree."""

import re
from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from functools import lru_cache
from typing import Any

from vdv.errors import InstrumentError
from vdv.instruments import Instrument, named_by
from vdv.market import symbols
from vdv.market.contracts import ROOTS
from vdv.market.listings import could_list, expiry_after
from vdv.market.proxies import PROXIES
from vdv.market.readers.dates import ENGLISH_MONTHS
from vdv.market.readers.layouts.layout import plain_name
from vdv.products.table import TYPES, contract_of
from vdv.risk.proxies import resolve

Row = Mapping[str, Any]

_TYPES = {
    **{plain_name(name): name for name in TYPES},
    **dict.fromkeys(("c", "calls", "calloption"), "call"),
    **dict.fromkeys(("p", "puts", "putoption"), "put"),
    **dict.fromkeys(("f", "fut", "futures"), "future"),
    **dict.fromkeys(("stk", "stock", "stocks", "share", "shares", "etf"), "spot"),
    "varswap": "variance_swap",
}
_TERMS = [field.name for field in fields(Instrument) if field.name not in ("root", "type")]
_MONTH = re.compile(r"(20\d\d)-?(0[1-9]|1[0-2])|([a-z]{3,9})[ -]?(?:20)?(\d\d)")


def is_symbol(text: str) -> bool:
    """Whether the text is the symbol of one contract, even of one that cannot be priced."""
    return bool(symbols.sign_of(text)) or symbols.is_future(text)


def symbol_of(row: Row) -> str | None:
    """The likeliest text that names a contract, or else whatever stands for one in a row that has no other terms."""
    texts = row["symbol"]
    has_terms = "expiry" in row or "month" in row
    return next(filter(is_symbol, texts), None) or (texts[0] if texts and not has_terms else None)


@lru_cache(maxsize=1024)
def type_of(text: str) -> str | None:
    return _TYPES.get(plain_name(text))


def month_of(text: str) -> date | None:
    """The first day of a month that is written with no day, as 202609 or Sep 26 is."""
    match = _MONTH.fullmatch(text.lower())
    if match and match[1]:
        return date(int(match[1]), int(match[2]), 1)
    return date(2000 + int(match[4]), ENGLISH_MONTHS[match[3]], 1) if match and match[3] in ENGLISH_MONTHS else None


def instrument_of(row: Row) -> Instrument | str:
    """The row's contract, or InstrumentError if it is none. Whether it has expired is for a valuation to say."""
    instrument = _as_written(row)
    if isinstance(instrument, Instrument):
        found = resolve(instrument, None)
        if found.error:
            raise InstrumentError(found.error)
        contract_of(found.priced_as)
    return instrument


def _as_written(row: Row) -> Instrument | str:
    if row.get("style", "").lower() in ("a", "american", "amer"):
        raise InstrumentError("it is American, and only European options are priced")
    kind = next(filter(None, map(type_of, row["type"])), None)
    terms = {name: row[name] for name in _TERMS if name in row}
    symbol = symbol_of(row)
    # Exports fill a column that does not apply, such as a future's strike, with 0.
    if kind in (None, "call", "put", "future", "spot"):
        terms = {name: value for name, value in terms.items() if value}
    if symbol and (is_symbol(symbol) or not (terms or kind)):
        return named_by(symbol, terms | ({"type": kind} if kind else {}))

    names = [*row["root"], *row["underlying"], *row["symbol"]]
    if not names:
        raise InstrumentError("it has no symbol or root")
    tickers = [symbols.ticker(name) for name in names]
    root = next((each for each in tickers if each in ROOTS or each in PROXIES), tickers[0] or names[0][:40])
    if kind is None and "strike" not in terms and root in PROXIES and root != "XSP":
        kind = PROXIES[root].types[0]
    if kind is None:
        written = f"{row['type'][0][:40]!r} is not a type" if row["type"] else "it has no type"
        raise InstrumentError(f"{written}, such as call, put or future")
    if month := row.get("month"):
        if kind != "future":
            raise InstrumentError(f"the expiry of a {kind} needs its day, written YYYY-MM-DD")
        terms["expiry"] = symbols.monthly_future_expiry(root, month.year, month.month)
    elif "expiry" in terms and root in ("SPX", "VIX"):
        root, terms["expiry"] = _series(row, root, terms["expiry"], kind)
    return Instrument(root, type=kind, **terms)


def _series(row: Row, root: str, day: date, kind: str) -> tuple[str, date]:
    """The root and the expiry. With no column of roots, monthlies are SPX or VIX and the rest are weeklies."""
    if row["is_last_trade"] and (expiry := expiry_after(root, day)):
        if root == "SPX" and not row["root"] and kind != "future":
            raise InstrumentError(f"{day} may be SPXW's expiry or SPX's last trading day; add the column tradingClass")
        day = expiry
    is_weekly = not row["root"] and kind != "future" and not could_list(root, day)
    return f"{root}W" if is_weekly else root, day
