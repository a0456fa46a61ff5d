"""From chains to slices: the two-sided out-of-the-money quotes as vols, with every other row counted."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from vdv.arrays import Bools, Floats
from vdv.market.chains import Chain, Ledger
from vdv.market.curves import LogLinearCurve
from vdv.market.groups import Groups
from vdv.market.market import Slice
from vdv.market.quotes import LEAST_VOL, Quotes

Inverse = Callable[[Floats, Floats, Floats, Floats], Floats]
"""A function that returns implied vols from forwards, strikes, years and time values."""


def slices_of(
    chains: Sequence[Chain],
    forwards: Mapping[Chain, float],
    discounts: LogLinearCurve,
    ledger: Ledger,
    inverse: Inverse,
) -> tuple[Slice, ...]:
    unknown = [chain for chain in chains if chain not in forwards]
    for chain in unknown:
        ledger.drop("no forward", len(chain.quotes), chain)
    ledger.warn(
        "expiries with no forward are left out (give calls and puts at the same strikes, or `forward`)",
        [chain.name for chain in unknown],
    )
    known = {chain: forwards[chain] for chain in chains if chain in forwards}
    return tuple(each for each in _slices(known, discounts, ledger, inverse) if len(each.strikes)) if known else ()


def _slices(forwards: Mapping[Chain, float], curve: LogLinearCurve, ledger: Ledger, inverse: Inverse) -> list[Slice]:
    chains = list(forwards)
    quotes = Quotes.concatenate([chain.quotes for chain in chains])
    groups = Groups.of([len(chain.quotes) for chain in chains])
    years, forward = np.array([chain.years for chain in chains]), groups.spread(list(forwards.values()))
    discounts = curve(years)
    bids, asks = quotes.sides()
    priced = quotes.has_prices
    in_the_money = quotes.sign * (forward - quotes.strike) > 0
    kept = np.ones(len(quotes), dtype=bool)

    def drop(reason: str, rows: Bools) -> None:
        counts = groups.where(np.flatnonzero(kept & rows)).sizes.tolist()
        for chain, count in zip(chains, counts, strict=True):
            ledger.drop(reason, count, chain)
        np.logical_and(kept, ~rows, out=kept)

    drop("no quote", (bids == 0) & (asks == 0))
    drop("crossed", (bids > asks) & (asks > 0))
    drop("in the money", in_the_money & priced)
    drop("no bid", bids == 0)
    drop("no ask", asks == 0)

    inverted = np.flatnonzero(kept & priced)
    terms, ids = (forward[inverted], quotes.strike[inverted], years[groups.ids[inverted]]), groups.ids[inverted]
    for side in (bids, asks):
        side[inverted] = inverse(*terms, side[inverted] / discounts[ids])
    drop("no implied vol", ~((bids >= LEAST_VOL) & (asks >= LEAST_VOL)))

    # A call's vol is also the put's, so an in-the-money vol stays unless the other is quoted too.
    rows = np.flatnonzero(kept)
    repeats = (np.diff(quotes.strike[rows]) == 0) & (np.diff(groups.ids[rows]) == 0)
    if repeats.any():
        rows = rows[np.lexsort((asks[rows] - bids[rows], in_the_money[rows], quotes.strike[rows], groups.ids[rows]))]
        second = np.zeros(len(quotes), dtype=bool)
        second[rows[1:]] = repeats
        drop("in the money", second & (in_the_money | (quotes.strike == forward)))
        drop("duplicate", second)

    rows = np.flatnonzero(kept)
    strikes, bids, asks = quotes.strike[rows], bids[rows], asks[rows]
    return [
        Slice(chain.root, chain.expiry, chain.years, forwards[chain], discount, strikes[part], bids[part], asks[part])
        for chain, discount, part in zip(chains, discounts.tolist(), groups.where(rows).slices, strict=True)
    ]
