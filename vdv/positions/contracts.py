"""A row's instrument, from its symbol or from its separate columns. Where it has both, they must agree."""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import Any

from vdv.errors import InstrumentError
from vdv.instruments import Instrument, named_by, with_terms
from vdv.market import symbols
from vdv.market.contracts import ROOTS
from vdv.market.listings import could_list, expiry_after
from vdv.market.proxies import PROXIES, VIX_FUNDS
from vdv.market.readers.dates import ENGLISH_MONTHS
from vdv.market.readers.layouts.layout import plain_name
from vdv.positions.columns import TERMS
from vdv.products.table import TYPES, contract_of, product_of
from vdv.quoting.proxies import on_the_index
from vdv.quoting.tickets import proxy_of

Row = Mapping[str, Any]

_TYPES = {
    **{plain_name(name): name for name in TYPES},
    **dict.fromkeys(("c", "calls", "calloption"), "call"),
    **dict.fromkeys(("p", "puts", "putoption"), "put"),
    **dict.fromkeys(("f", "fut", "futures"), "future"),
    **dict.fromkeys(("stk", "stock", "stocks", "share", "shares", "etf"), "spot"),
    "varswap": "variance_swap",
}
_TERMS = [field.name for field in TERMS if field.name not in ("root", "type")]
LEVELS = ("strike", "barrier")
"""The terms that are in index points, unless they are written with a percent sign."""
_MAY_BE_WORDS = (*LEVELS, "expiry", "start", "coupon")
_MONTH = re.compile(r"(20\d\d)-?(0[1-9]|1[0-2])|([a-z]{3,9})[ -]?(?:20)?(\d\d)")


def is_symbol(text: str) -> bool:
    """Whether the text is the symbol of one contract, even of one that cannot be priced."""
    return bool(symbols.sign_of(text)) or symbols.is_future(text)


def is_share(text: str) -> bool:
    """Whether the text is the ticker of a fund whose shares can be priced."""
    return text == "SPY" or text in VIX_FUNDS


def symbol_of(row: Row) -> str | None:
    """The row's likeliest contract symbol or, failing that, its first symbol text if it has no expiry. Else None."""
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
    """The row's instrument, or its symbol if that cannot be resolved without a valuation date.

    Raises InstrumentError if the row names no valid contract. Whether it has expired is checked on valuation.
    """
    instrument = _as_written(row)
    if isinstance(instrument, Instrument):
        is_fund = instrument.root in VIX_FUNDS and instrument.type == "spot"
        instrument = with_terms(instrument, share_price=row.get("share_price")) if is_fund else instrument
        proxy = proxy_of(instrument)
        shares = {name: f"{100 * row[name]:.10g}%" for name in LEVELS if row.get(f"{name}_is_share") and name in row}
        if shares and product_of(on_the_index(instrument, proxy) if proxy else instrument).STRIKE == "points":
            instrument = with_terms(instrument, **shares)
        # Terms in words depend on the market, so a valuation checks them.
        if not is_fund and not any(isinstance(getattr(instrument, name), str) for name in _MAY_BE_WORDS):
            contract_of(on_the_index(instrument, proxy) if proxy else instrument)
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
    elif isinstance(terms.get("expiry"), date) and root in ("SPX", "VIX"):
        root, terms["expiry"] = _series(row, root, terms["expiry"], kind)
    return Instrument(root, type=kind, **terms)


def _series(row: Row, root: str, day: date, kind: str) -> tuple[str, date]:
    """The root and expiry of a row on SPX or VIX. With no root given, a non-monthly option is SPXW or VIXW."""
    if row["is_last_trade"] and (expiry := expiry_after(root, day)):
        if root == "SPX" and not row["root"] and kind != "future":
            raise InstrumentError(f"{day} may be SPXW's expiry or SPX's last trading day; add the column tradingClass")
        day = expiry
    is_weekly = not row["root"] and kind != "future" and not could_list(root, day)
    return f"{root}W" if is_weekly else root, day
