"""Reading and checking a table with one option a row, to which every layout of options is reduced."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from vdv.arrays import Bools, Floats, Ints
from vdv.market import checks
from vdv.market.problems import malformed, refusal
from vdv.market.quotes import CALL, PUT, Quotes, contract_keys
from vdv.market.readers.identity import contracts_of
from vdv.market.readers.numbers import numbers
from vdv.market.readers.reading import Reading, Request
from vdv.market.readers.table import Table
from vdv.market.readers.times import choose_time, last_trade

SIDES = ("bid", "ask", "bid_iv", "ask_iv")
# What Interactive Brokers and OptionMetrics write for no value.
PLACEHOLDERS = (-1.0, -99.99)
# A level that varies more than this among the rows is no spot: VIX vendors give each expiry's future under that name.
SPOT_SCATTER = 0.01
# Most strikes have always been within these, in index points.
STRIKES = {"SPX": (50, 100_000), "VIX": (1, 2_000)}
AS_VOLS = "if they are vols, name the columns bid_iv and ask_iv"


def read_options(table: Table, request: Request) -> Reading:
    table, reading = contracts_of(table, request)
    if reading.is_empty:
        return reading
    options = reading.options
    keys = options.contracts()
    timing, kept = choose_time(table, request, keys, options.expiry)
    table, rows = table.take(kept), slice(None) if kept.all() else kept
    quoted, warnings = _quoted(table)
    options = replace(options[rows], **_sides(quoted), forward=_in_range(table, "forward", "forward", (0,)))
    is_vix = options.is_vix
    check_table(table, options, keys[rows], is_vix)

    rate = _constant(values(table, "rate", percent=True), scatter=0)
    if table.get("rate") and rate is None:
        warnings += ("the rate differs from row to row, so it is implied from the options instead",)
    spx_spot, vix_spot = _spots(table, options, is_vix)
    if problems := [*checks.check_rate(rate), *checks.check_vix_level("vix_spot", vix_spot)]:
        raise malformed(problems)
    more = table.get("more")
    return replace(
        reading.warned(*warnings),
        timing=timing,
        options=options,
        spx_spot=spx_spot,
        vix_spot=vix_spot,
        rate=rate,
        vol_years=_years(table, options),
        last_trade=None if timing.moment else last_trade(table),
        is_cut=more is not None and more[-1].lower() not in ("", "false"),
        left_out=+Counter({"another time": int(np.count_nonzero(~kept))}),
    )


def values(table: Table, role: str, *, percent: bool = False) -> Floats:
    column = table.get(role)
    return np.full(len(table), np.nan) if column is None else numbers(table, column, percent=percent)


def _quoted(table: Table) -> tuple[Table, tuple[str, ...]]:
    """The table and any warning, with the mid price or vol used as both bid and ask if the table has neither."""
    for present, absent in zip(SIDES, ("ask", "bid", "ask_iv", "bid_iv"), strict=True):
        found = list(table.all(present))
        if found and not table.columns.get(absent):
            raise refusal(table.header, f"there is a column {found[0].name[:40]}, but none for the {absent}")
        if any(each.name.lower() == found[0].name.lower() and each.cells != found[0].cells for each in found[1:]):
            raise refusal(table.header, f"two different columns are named {found[0].name[:40]}; remove or rename one")
    if not any(map(table.get, SIDES)):
        mid, vol = table.get("mid"), table.get("forward") and table.get("iv")
        if column := mid or vol:
            roles = dict.fromkeys(SIDES[:2] if mid else SIDES[2:], (column,))
            return table.with_roles(**roles), (f"the file has no bids or asks, so {column.name[:40]} stands for both",)
        if not any(map(table.columns.get, SIDES)):
            raise refusal(table.header, "the table has no bid and ask, nor vols with their forward")
    return table, ()


def _sides(table: Table) -> dict[str, Any]:
    """The bid, ask, bid_iv and ask_iv arrays by name. A row that has prices has its vols set to NaN."""
    sides = {role: _in_range(table, role, "quote", PLACEHOLDERS) for role in SIDES}
    priced = ~(np.isnan(sides["bid"]) & np.isnan(sides["ask"]))
    return sides | {role: np.where(priced, np.nan, sides[role]) for role in SIDES[2:] if table.get(role)}


def _in_range(table: Table, role: str, noun: str, placeholders: tuple[float, ...]) -> Floats:
    found = values(table, role, percent=role.endswith("iv"))
    if column := table.get(role):
        found = np.where(np.isin(found, placeholders), np.nan, found)
        column.refuse((found < 0) | (found >= 1e9), f"is out of range for a {noun}")
    return found


def _years(table: Table, options: Quotes) -> Floats | None:
    column = table.get("years")
    if column is None or not options.has_vols.any():
        return None
    years = numbers(table, column)
    column.refuse(~((years >= 0) & (years < 100)), "is not a time to expiry in years")
    return years


def _spots(table: Table, options: Quotes, is_vix: Bools) -> tuple[float | None, float | None]:
    def level(role: str, rows: Bools | bool) -> float | None:
        if not table.get(role) or not np.any(rows):
            return None
        levels = values(table, role)
        return _constant(levels[rows & (levels > 0) & (levels < 1e9)], scatter=SPOT_SCATTER)

    # One VIX expiry cannot show whether its underlying price is spot or its future.
    shows_spot = is_vix & (is_vix.any() and bool(np.ptp(options.expiry[is_vix])))
    return (
        level("spx_spot", True) or level("spot", ~is_vix) or level("underlying_price", ~is_vix),
        level("vix_spot", True) or level("spot", is_vix) or level("underlying_price", shows_spot),
    )


def _constant(levels: Floats, *, scatter: float) -> float | None:
    levels = levels[~np.isnan(levels)]
    if not len(levels) or np.ptp(levels) > scatter * abs(middle := float(np.median(levels))):
        return None
    return middle


def check_table(table: Table, options: Quotes, keys: Ints, is_vix: Bools) -> None:
    def place(row: int | np.integer, role: str) -> str:
        column = table.get(role)
        return column.place(row) if column else f"{table.unit} {table.numbers[row]}, {role}"

    if not options.sign.any() and options.has_prices.any():
        raise refusal(table.header, f"no column says call or put, which prices need; {AS_VOLS}")
    if (options.strike <= 0).any():
        raise refusal(place(options.strike.argmin(), "symbol"), "has a strike of 0")
    for name, rows in (("SPX", ~is_vix), ("VIX", is_vix)):
        lowest, highest = STRIKES[name]
        if _most(odd := rows & ((options.strike < lowest) | (options.strike > highest)), rows):
            middle = np.median(options.strike[rows])
            raise refusal(
                place(odd.argmax(), "strike"), f"the {name} strikes, around {middle:g}, are not in index points"
            )
    if problems := list(checks.check_options(options, place)):
        raise malformed(problems)
    if table.get("forward"):
        intrinsic = options.sign * (options.forward - options.strike)
        deep = (intrinsic > 0.05 * options.forward) & (options.ask > 0)
        if _most(cheap := deep & (options.ask < intrinsic / 2), deep):
            raise refusal(place(cheap.argmax(), "ask"), f"prices in the money are far below intrinsic value; {AS_VOLS}")
    _check_repeats(table, options, keys)


def are_sides_swapped(options: Quotes) -> bool:
    """Whether the calls grow dearer up the strikes and the puts cheaper, which no market's do."""
    keys = contract_keys(options.root, options.expiry, np.ones(len(options)), options.sign)
    order = np.lexsort((options.strike, keys))
    order = order[options.ask[order] > 0]
    steps = np.diff(options.ask[order]) * (np.diff(keys[order]) == 0) * np.sign(np.diff(options.strike[order]))
    signs = options.sign[order[1:]]
    return all(
        np.count_nonzero(steps[signs == sign] * sign > 0) > 3 * np.count_nonzero(steps[signs == sign] * sign < 0) + 2
        for sign in (CALL, PUT)
    )


def _check_repeats(table: Table, options: Quotes, keys: Ints) -> None:
    """Refuse a table that quotes most contracts twice, as it mixes several times. Cleaning reports a few repeats."""
    if np.count_nonzero(np.diff(np.sort(keys)) == 0) < max(0.4 * len(keys), 10):
        return
    bids, asks = options.sides()
    order = np.argsort(keys, kind="stable")
    differs = (np.diff(keys[order]) == 0) & (np.diff((bids + asks)[order]) != 0)
    if np.count_nonzero(differs) > len(keys) / 4:
        first, second = table.numbers[order[differs.argmax() :][:2]]
        raise refusal(
            f"{table.unit} {second}",
            f"repeats the contract of {table.unit} {first} with another quote, as do most rows; "
            "add a column, named timestamp or root, that tells them apart",
        )


def _most(marked: Bools, among: Bools) -> bool:
    return bool(np.count_nonzero(marked) > np.count_nonzero(among) / 2)
