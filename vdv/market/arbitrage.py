"""Static arbitrage among the cleaned quotes. It is flagged and not removed: a model's fit is free of it anyway."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.market.market import Slice

Kind = Literal["vertical", "butterfly", "calendar"]

# In index points. Vols given to a few digits leave errors below this.
ROUNDING = 0.005


@dataclass(frozen=True)
class Arbitrage:
    """A spread that cannot lose and yet pays `size` index points at mid; `is_tradable` if it pays across the quotes.

    `strike` is a vertical's upper strike, a butterfly's body, or the strike of a calendar's earlier leg.
    """

    kind: Kind
    root: str
    expiry: date
    strike: float
    size: float
    is_tradable: bool

    def __str__(self) -> str:
        return f"{self.root} {self.expiry} {self.strike:g} ({self.kind})"


def find_arbitrage(spx: Sequence[Slice], vix: Sequence[Slice] = (), *, tradable_only: bool = False) -> list[Arbitrage]:
    """Verticals and butterflies on neighbouring strikes, and SPX calendars on neighbouring expiries.

    VIX has no calendar bound, since each expiry is an option on a different future.
    """
    slices = [*spx, *vix]
    calls = [_calls(each) for each in slices]
    flags = []
    for index, each in enumerate(slices):
        spreads = list(_strike_spreads(each.strikes, *calls[index]))
        if index + 1 < len(spx):
            spreads.append(_calendars(each, calls[index], slices[index + 1], calls[index + 1]))
        for kind, strikes, (at_quotes, reversed_quotes) in spreads:
            at_mid = (at_quotes + reversed_quotes) / 2
            for row in np.flatnonzero((at_quotes if tradable_only else at_mid) > ROUNDING):
                size, is_tradable = float(each.discount * at_mid[row]), bool(at_quotes[row] > ROUNDING)
                flags.append(Arbitrage(kind, each.root, each.expiry, float(strikes[row]), size, is_tradable))
    return flags


# A kind, its strikes, and what each spread pays: first selling at bids and buying at offers, then the reverse.
_Spreads = tuple[Kind, Floats, tuple[Floats, Floats]]


def _calls(each: Slice) -> Floats:
    """Rows of undiscounted bids and offers, with the puts turned into calls by parity."""
    time_values = black.time_value(each.forward, each.strikes, each.years, [each.bid_vols, each.ask_vols])
    return np.asarray(time_values + np.maximum(each.forward - each.strikes, 0))


def _strike_spreads(strikes: Floats, bids: Floats, asks: Floats) -> Iterator[_Spreads]:
    gaps = np.diff(strikes)
    lower_share = gaps[1:] / (gaps[:-1] + gaps[1:])

    def verticals(sold: Floats, bought: Floats) -> Floats:
        return np.asarray(np.maximum(sold[1:] - bought[:-1], sold[:-1] - bought[1:] - gaps))

    def butterflies(sold: Floats, bought: Floats) -> Floats:
        return np.asarray(sold[1:-1] - lower_share * bought[:-2] - (1 - lower_share) * bought[2:])

    yield "vertical", strikes[1:], (verticals(bids, asks), verticals(asks, bids))
    yield "butterfly", strikes[1:-1], (butterflies(bids, asks), butterflies(asks, bids))


def _calendars(near: Slice, near_calls: Floats, far: Slice, far_calls: Floats) -> _Spreads:
    """At equal K/F, with the later call made up of its two neighbours, which can only overstate it."""
    growth = far.forward / near.forward
    far_bids, far_asks = (
        np.interp(near.strikes * growth, far.strikes, side, left=np.inf, right=np.inf) / growth for side in far_calls
    )
    return "calendar", near.strikes, (near_calls[0] - far_asks, near_calls[1] - far_bids)
