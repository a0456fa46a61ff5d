"""Faults that a schema cannot see: wrong units, and fields that contradict each other.

A bad quote is no fault. Crossed, empty and expired rows are normal in real data, and cleaning counts them.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import numpy as np

from vdv.errors import InstrumentError, Problem
from vdv.market.contracts import settlement_time, underlying
from vdv.market.quotes import LEAST_VOL, UNTYPED, Quotes

Place = Callable[[int | np.integer, str], str]
"""A function from a row index and a field name to that field's location in the file, for messages."""

LOWEST_RATE, HIGHEST_RATE = -0.05, 0.25
LOWEST_VIX, HIGHEST_VIX = 2.0, 500.0
# No smile's lowest point has been this high as a decimal, nor this low as a percentage.
PERCENT_VOLS = {"SPX": 3.0, "VIX": 10.0}
# No expiry lists all of its strikes this many times above or below its forward.
STRIKE_SCALE = 20.0


def check_rate(rate: float | None) -> Iterator[Problem]:
    if rate is not None and not LOWEST_RATE <= rate <= HIGHEST_RATE:
        yield Problem("rate", f"{rate:g} looks like a percentage; give a decimal, such as {rate / 100:g} for {rate:g}%")


def check_vix_level(location: str, level: float | None) -> Iterator[Problem]:
    if level is not None and not LOWEST_VIX <= level <= HIGHEST_VIX:
        looks = "looks like a decimal" if level < LOWEST_VIX else "is too high for VIX"
        yield Problem(location, f"{level:g} {looks}; give index points, such as 18.2")


def check_futures(futures: Sequence[tuple[date, float]], place: Place) -> Iterator[Problem]:
    prices: dict[date, float] = {}
    for row, (expiry, price) in enumerate(futures):
        yield from check_vix_level(place(row, "price"), price)
        if prices.setdefault(expiry, price) != price:
            yield Problem(place(row, ""), f"{expiry} has two prices, {prices[expiry]:g} and {price:g}")
        try:
            settlement_time("VIX", expiry)
        except InstrumentError as error:
            yield Problem(place(row, "expiry"), str(error))


def check_options(options: Quotes, place: Place) -> Iterator[Problem]:
    for row in np.flatnonzero(options.has_prices & (options.sign == UNTYPED)):
        yield Problem(place(row, "type"), "is missing; a row with prices must say call or put")
    if np.isnan(options.bid_iv).all() and np.isnan(options.forward).all():
        return
    for row in np.flatnonzero(options.is_vix & ((options.forward < LOWEST_VIX) | (options.forward > HIGHEST_VIX))):
        yield from check_vix_level(place(row, "forward"), options.forward[row])

    for rows in options.series():
        series = options[rows]
        name = f"{series.root[0]} {series.expiry[0]}"
        bids = np.where((series.bid_iv >= LEAST_VOL) & ~series.has_prices, series.bid_iv, np.inf)
        if PERCENT_VOLS[underlying(series.root[0])] < (lowest := bids.min()) < np.inf:
            yield Problem(
                place(rows[bids.argmin()], "bid_iv"),
                f"the vols of {name} look like percentages, the lowest being {lowest:g}; "
                f"give decimals, such as {lowest / 100:g}",
            )
        ratios = series.strike / series.forward
        if (ratios > STRIKE_SCALE).all() or (ratios < 1 / STRIKE_SCALE).all():
            yield Problem(
                place(rows[0], "strike"),
                f"the strikes of {name} ({series.strike[0]:g}) are not in the unit of its forward "
                f"({series.forward[0]:g}); give both in index points",
            )
