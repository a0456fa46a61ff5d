"""The vendors whose tables need more than a list of their columns' names."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from vdv.arrays import Floats
from vdv.market import calendar
from vdv.market.problems import refusal
from vdv.market.quotes import Quotes
from vdv.market.readers.identity import symbol_column
from vdv.market.readers.options import read_options, values
from vdv.market.readers.reading import Reading, Request, Timing
from vdv.market.readers.table import Column, Table
from vdv.market.valuation_time import close_of

SECIDS = {"108105": "SPX", "117801": "VIX"}
# On a half day the columns named 1545 are of 12:45.
BEFORE_THE_CLOSE = timedelta(minutes=15)
_QUOTES = ("bid", "ask", "underlying_price")
BILLION, NO_PRICE = 10**9, 2**63 - 1
LEAST_BILLIONTHS = 10**6
"""A whole price from this up is in billionths: no option is worth so many points, and no tick is smaller."""
VENDOR_DAY_COUNTS = (365.25, 365.0, 360.0)
# In days. Several expiries may be rounded and still point to one date; a single one must be exact.
ROUNDED, EXACT = 0.05, 1e-4
NEAR_THE_MONEY, HIGHEST_VOL = 0.02, 10.0


def read_datashop(table: Table, request: Request) -> Reading:
    """Read a Cboe DataShop file's closing quotes, or its 15:45 ones if `as_of` is earlier or it has no others."""
    has_close, has_earlier = (bool(table.columns.get(role)) for role in ("bid", "early_bid"))
    is_early = request.moment is not None and request.moment < close_of(request.moment.date())
    if has_close and not (is_early and has_earlier):
        reading = read_options(table, request)
        note = "the file's closing quotes are used; for those of 15:45, pass that time as as_of"
        return reading.warned(note) if has_earlier and request.moment is None else reading
    reading = read_options(
        table.with_roles(**{role: table.columns.get(f"early_{role}", ()) for role in _QUOTES}), request
    )
    if reading.timing.moment is None:
        return reading
    return replace(reading, timing=Timing(reading.timing.moment - BEFORE_THE_CLOSE, "the file's 15:45 quotes are used"))


def read_optionmetrics(table: Table, request: Request) -> Reading:
    """Read an OptionMetrics extract. If it has no ticker, its `secid` gives the underlying."""

    def ticker(text: str) -> str:
        number = "".join(filter(str.isdecimal, text.removesuffix(".0")))
        return SECIDS.get(number, f"ID{number}")

    if not table.get("underlying") and (secids := table.get("secid")):
        table = table.with_roles(underlying=[secids.rewritten(ticker)])
    return read_options(table, request)


def read_databento(table: Table, request: Request) -> Reading:
    """Read a Databento table, whose prices are in whole billionths unless it was downloaded with `pretty_px`."""
    if not table.get("symbol"):
        raise refusal(table.header, "the file names its contracts by number alone; download it with map_symbols")
    sides = {role: [_in_points(column) for column in table.columns[role]] for role in ("bid", "ask")}
    return read_options(table.with_roles(**sides), request)


def _in_points(column: Column) -> Column:
    def rewritten(text: str) -> str:
        if not (text.isascii() and text.isdecimal() and len(text) < 20 and int(text) >= LEAST_BILLIONTHS):
            return text
        return "" if int(text) == NO_PRICE else str(int(text) / BILLION)

    return column.rewritten(rewritten)


def read_vol_table(table: Table, request: Request) -> Reading:
    """Read a table whose `Bid` and `Ask` are Black vols, on its own forward `Fwd` and time to expiry `Texp`."""
    if (table.get("type") or symbol_column(table)) and not _are_like_vols(table):
        return read_options(table, request)
    if not table.get("bid_iv") and not table.get("ask_iv"):
        table = table.with_roles(bid_iv=table.columns.get("bid", ()), ask_iv=table.columns.get("ask", ()))
    reading = read_options(table.with_roles(bid=(), ask=()), request)
    near = abs(np.log(reading.options.strike / reading.options.forward)) < NEAR_THE_MONEY
    if (column := table.get("ask_iv")) and len(column) == len(near):
        column.refuse(
            near & (reading.options.bid_iv > HIGHEST_VOL), "is too high for a vol; prices need a column for call or put"
        )
    if reading.timing.moment is not None or reading.vol_years is None:
        return reading
    if (day := _first_day(reading.options, reading.vol_years)) is None:
        return reading
    source = f"the file names no date, but its times to expiry all count from {day}"
    return replace(reading, timing=Timing(close_of(day), source, is_assumed=True, is_vague=True))


def _are_like_vols(table: Table) -> bool:
    """Whether the bids look like vols. Prices run from a tick to far more than any vol."""
    bids = values(table, "bid", percent=True)
    bids = bids[bids > 0]
    return len(bids) >= 10 and bool(bids.max() < HIGHEST_VOL and np.quantile(bids, 0.95) < 8 * np.quantile(bids, 0.05))


def _first_day(options: Quotes, years: Floats) -> date | None:
    """The trading day that the times to expiry count from, under a usual day count. None unless exactly one fits."""
    expiries, days = options.expiry.astype(float), set()
    for length in VENDOR_DAY_COUNTS:
        starts = expiries - years * length
        if np.abs(starts - np.round(starts[0])).max() < (ROUNDED if np.ptp(expiries) else EXACT):
            days.add(options.expiry[0] - np.timedelta64(round(years[0] * length), "D"))
    day: date | None = days.pop().item() if len(days) == 1 else None
    return day if day and calendar.FIRST_DAY <= day <= calendar.LAST_DAY and calendar.is_trading_day(day) else None
