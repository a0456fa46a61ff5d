"""VIX futures: CFE's daily settlements, its history of a contract, and any table of expiries and prices."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from vdv.arrays import Bools
from vdv.market import calendar, checks
from vdv.market.listings import could_list
from vdv.market.problems import malformed, refusal
from vdv.market.readers import times
from vdv.market.readers.dates import ENGLISH_MONTHS, folded
from vdv.market.readers.identity import expiries_of, symbol_column
from vdv.market.readers.numbers import numbers
from vdv.market.readers.options import read_options
from vdv.market.readers.reading import Reading, Request, Timing
from vdv.market.readers.table import Table
from vdv.market.symbols import is_vix_future
from vdv.market.valuation_time import close_of

COLUMNS = {
    "product": "product root symbol ticker contract",
    "price": "(daily)?settle(ment)?(price)? (futures?)?price futures? close last",
}
_VIX_SPOT = re.compile(r"[\^$.]?vix( index| spot| cash)?|(spot|cash)( vix)?")
_VIX_PRODUCT = re.compile(r"[/^@]?(vx|vix)\.?|[/@]?(vx(\+vxt)?|ux)\d{0,2}( index)?")


def read(table: Table, request: Request) -> Reading:
    if symbol_column(table):
        return read_options(table, request)
    others, is_spot = Counter[str](), _spots(table)
    if products := table.get("product"):
        is_product = products.map(lambda text: re.fullmatch(r"[\w/^@.+ ]+", folded(text), re.ASCII), bool)
        products.refuse(~is_product & ~is_spot, "is no product")
        ours = is_spot | products.map(_is_vix_future, bool)
        others.update(text.partition("/")[0][:10].upper() for text in products.take(~ours).cells.to_pylist())
        table, is_spot = table.take(ours), is_spot[ours]
    if is_spot.all():
        return Reading(timing=Timing(None, "it holds no VIX futures"), others=others)

    column, expiries = table.columns["expiry"][0].take(~is_spot), np.full(len(table), np.datetime64(calendar.LAST_DAY))
    expiries[~is_spot] = days = expiries_of(table, column, request)
    column.refuse(~np.isin(days.astype(int) % 7, (5, 6)), "is not a Tuesday or Wednesday, on which VIX futures expire")
    timing, kept = times.choose_time(table, request, expiries.view(np.int64), expiries)
    table, expiries, is_spot = table.take(kept), expiries[kept], is_spot[kept]
    prices = table.get("price") or table.columns["price"][0]
    # CFE marks a price that it set at its discretion with a star.
    values = numbers(table, prices.rewritten(lambda text: text.rstrip("* ")))
    spot = next(iter(values[is_spot & (values > 0)].tolist()), None)
    rows = np.flatnonzero((values != 0) & ~np.isnan(values) & ~is_spot)
    futures = list(zip(expiries[rows].tolist(), values[rows].tolist(), strict=True))
    if problems := [
        *checks.check_futures(futures, lambda row, _: prices.place(rows[row])),
        *checks.check_vix_level("vix_spot", spot),
    ]:
        raise malformed(problems)
    if not futures:
        raise refusal(table.header, f"the column {prices.name[:40]} has no price for a VIX future")

    # CFE settles a weekly that has not traded at a monthly's price.
    counts = Counter(dict(futures).values())
    own = {expiry: price for expiry, price in futures if could_list("VIX", expiry) or counts[price] == 1}
    left_out = {
        "another time": int(np.count_nonzero(~kept)),
        "no quote": int(np.count_nonzero(~is_spot)) - len(rows),
        "duplicate": len(futures) - counts.total(),
        "weekly future at a monthly's price": counts.total() - len(own),
    }
    # A settlement must not move the options' clock to the close.
    timing = replace(timing, is_vague=bool(timing.moment and timing.moment == close_of(timing.moment.date())))
    return Reading(timing=timing, vix_futures=own, vix_spot=spot, others=others, left_out=+Counter(left_out))


def _is_vix_future(text: str) -> bool:
    """Whether the text names the VIX future or one of its contracts. The mini, VXM, is excluded: same prices."""
    return bool(_VIX_PRODUCT.fullmatch(folded(text))) or is_vix_future(folded(text))


def _spots(table: Table) -> Bools:
    """A mask of the rows of VIX spot. Rows named VIX are futures if there is more than one a day, or no other row."""
    days = len(dated.distinct[0]) if (dated := table.get("date")) else 1
    named = (column.map(lambda text: _VIX_SPOT.fullmatch(folded(text)), bool) for column in table.all("product"))
    return next((rows for rows in named if 0 < rows.sum() <= days and not rows.all()), np.zeros(len(table), dtype=bool))


def read_history(table: Table, request: Request) -> Reading:
    """Read CFE's history of VIX futures prices, whose contracts are named by month, as in `F (Jan 2026)`."""
    contracts = table.columns["expiry"][0]
    dated = contracts.rewritten(_monthly_expiry)
    contracts.refuse(dated.is_missing, "is not a contract such as F (Jan 2026)")
    return read(table.with_roles(expiry=[dated]), request).warned("futures named by their month are taken as monthlies")


def _monthly_expiry(text: str) -> str:
    match = re.fullmatch(r"\w \(([a-z]+) (?:20)?(\d\d)\)", folded(text))
    if match is None or match[1] not in ENGLISH_MONTHS or 2000 + int(match[2]) >= calendar.LAST_DAY.year:
        return ""
    return str(calendar.vix_monthly_expiry(2000 + int(match[2]), ENGLISH_MONTHS[match[1]]))
