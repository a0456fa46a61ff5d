"""Static arbitrage among the cleaned quotes. It is flagged and not removed: a model's fit is free of it anyway."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.market.groups import Groups
from vdv.market.market import Slice

Kind = Literal["vertical", "butterfly", "calendar"]
KINDS: tuple[Kind, ...] = ("vertical", "butterfly", "calendar")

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
    """The arbitrages in verticals and butterflies on neighbouring strikes, and SPX calendars on neighbouring expiries.

    VIX has no calendar bound, since each expiry is an option on a different future.
    """
    slices = [*spx, *vix]
    if not slices:
        return []
    groups = Groups.of([len(each.strikes) for each in slices])
    strikes = np.concatenate([each.strikes for each in slices])
    calls = _calls(slices, groups, strikes)
    calendars = np.full(calls.shape, -np.inf)
    for (near, rows), (far, far_rows) in pairwise(zip(spx, groups.slices, strict=False)):
        calendars[:, rows] = _calendars(near, calls[:, rows], far, calls[:, far_rows])

    # For each kind and strike, what the spread pays: first selling at bids and buying at offers, then the reverse.
    at_quotes, reversed_quotes = np.stack([*_strike_spreads(groups, strikes, calls), calendars], axis=1)
    at_mid = (at_quotes + reversed_quotes) / 2
    kinds, places = np.nonzero((at_quotes if tradable_only else at_mid) > ROUNDING)
    flags = []
    for index, kind, row in sorted(zip(groups.ids[places].tolist(), kinds.tolist(), places.tolist(), strict=True)):
        each, is_tradable = slices[index], bool(at_quotes[kind, row] > ROUNDING)
        size = float(each.discount * at_mid[kind, row])
        flags.append(Arbitrage(KINDS[kind], each.root, each.expiry, float(strikes[row]), size, is_tradable))
    return flags


def _calls(slices: Sequence[Slice], groups: Groups, strikes: Floats) -> Floats:
    """Undiscounted call prices, as a row of bids and a row of offers, with puts turned into calls by parity."""
    forwards, years = groups.spread([each.forward for each in slices]), groups.spread([each.years for each in slices])
    vols = [np.concatenate([each.bid_vols for each in slices]), np.concatenate([each.ask_vols for each in slices])]
    return np.asarray(black.time_value(forwards, strikes, years, vols) + np.maximum(forwards - strikes, 0))


def _strike_spreads(groups: Groups, strikes: Floats, calls: Floats) -> tuple[Floats, Floats]:
    """The arbitrage profit of the vertical and of the butterfly at each strike. NaN if it would span two slices."""
    gaps = np.where(groups.ranks[1:] > 0, np.diff(strikes), np.nan)
    lower_share = gaps[1:] / (gaps[:-1] + gaps[1:])
    sold, bought = calls, calls[::-1]
    verticals, butterflies = np.full((2, *calls.shape), np.nan)
    verticals[:, 1:] = np.maximum(sold[:, 1:] - bought[:, :-1], sold[:, :-1] - bought[:, 1:] - gaps)
    butterflies[:, 1:-1] = sold[:, 1:-1] - lower_share * bought[:, :-2] - (1 - lower_share) * bought[:, 2:]
    return verticals, butterflies


def _calendars(near: Slice, near_calls: Floats, far: Slice, far_calls: Floats) -> tuple[Floats, Floats]:
    """The profit from selling each near call and buying the far one at equal K/F: across the spread, then reversed.

    The far call is interpolated linearly, which can only overstate its price.
    """
    growth = far.forward / near.forward
    far_bids, far_asks = (
        np.interp(near.strikes * growth, far.strikes, side, left=np.inf, right=np.inf) / growth for side in far_calls
    )
    return near_calls[0] - far_asks, near_calls[1] - far_bids
