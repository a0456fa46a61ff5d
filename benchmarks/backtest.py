"""Each snapshot's model against what the market did next, over a long run of them.

usage: python -m benchmarks.backtest FOLDER [EVERY]

The folder's snapshots are taken in the order of their names, and with EVERY only each so many of their moves. Live
prices are told the next SPX, VIX and time. A hedge is told only how the underlying moved: SPX, or a VIX call's future.
Changes are in vol points at a fixed strike, or in index points for a future.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

import vdv
from benchmarks.scoring import print_table
from vdv import black
from vdv.calibration.futures import main_expiries
from vdv.market.market import Market, Slice

SPX_BANDS = {
    "SPX, 1 to 7 days": (1, 7),
    "SPX, 2 weeks to 2 months": (12, 65),
    "SPX, 2 to 6 months": (65, 190),
    "SPX, 6 to 24 months": (190, 740),
}
FUTURE_BANDS = {"Futures under 2 months": (5, 60), "Futures, 2 to 6 months": (60, 190)}
CALLS, CALLS_ON_FUTURES, CALL_DAYS = "VIX calls", "The same, told the futures too", (7, 120)
DELTAS = np.linspace(0.1, 0.9, 5)
LONGEST_GAP = timedelta(days=4)


class Change(NamedTuple):
    """One quote's change, and what each of three ways made of it."""

    market: float
    live: float
    rule: float
    hedge: float


class Move:
    def __init__(self, first: vdv.Snapshot, second: vdv.Snapshot) -> None:
        self._before, self._after, calibration = vdv.clean(first), vdv.clean(second), vdv.calibrate(first)
        self._pairs = _pairs(self._before, self._after)
        # SPX's move is read off the forwards, since a snapshot's spot is of another minute than its options.
        self._growth = float(np.median([new.forward / old.forward for old, new in self._pairs if old.years < 0.3]))
        self._now, later = calibration.at(), {each.expiry: each.price for each in self._after.futures}
        main = main_expiries(self._before) & main_expiries(self._after)
        self._futures = [(each, later[each.expiry]) for each in self._before.futures if each.expiry in main]
        live = {
            "spx_spot": self._now.spx_spot * self._growth,
            "vix_spot": second.vix_spot,
            "valuation_time": second.as_of,
        }
        self._later = calibration.at(**live)
        self._on_futures = calibration.at(**live, vix_futures={each.expiry: price for each, price in self._futures})
        self._spx_move = self._later.spx_spot - self._now.spx_spot
        self._vix_move = self._later.vix_spot - self._now.vix_spot

    def changes(self) -> Iterator[tuple[str, Change]]:
        for old, new in self._pairs:
            for band in _bands(SPX_BANDS, old.years):
                yield from ((band, each) for each in self._of_spx_smile(old, new))
        for future, price in self._futures:
            for band in _bands(FUTURE_BANDS, future.years):
                before, after = _priced(vdv.Instrument("VIX", future.expiry, type="future"), self._now, self._later)
                rule = self._vix_move / np.sqrt(1 + 365 * future.years / 10)
                hedge = before.greeks.minimum_variance_delta * self._spx_move
                yield band, Change(price - future.price, after.price - before.price, rule, hedge)
        later = {each.expiry: each for each in self._after.vix if each.root == "VIX"}
        for old in self._before.vix:
            if old.root == "VIX" and old.expiry in later and CALL_DAYS[0] < 365 * old.years < CALL_DAYS[1]:
                yield from self._of_vix_smile(old, later[old.expiry])

    def _of_spx_smile(self, old: Slice, new: Slice) -> Iterator[Change]:
        """The rule slides the smile with SPX, and lifts it by VIX's move over the root of the months left."""
        for strike, change in _changes(old, new, DELTAS):
            before, after = _priced(vdv.Instrument(old.root, old.expiry, strike), self._now, self._later)
            slid = 100 * np.diff(np.interp([strike, strike / self._growth], old.strikes, old.mid_vols))[0]
            greeks = before.greeks
            beyond_black = greeks.minimum_variance_delta - greeks.delta * before.forward / self._now.spx_spot
            rule = slid + self._vix_move / np.sqrt(12 * old.years)
            yield Change(change, _vol_change(before, after), rule, beyond_black * self._spx_move / greeks.vega)

    def _of_vix_smile(self, old: Slice, new: Slice) -> Iterator[tuple[str, Change]]:
        """The rule leaves vols unchanged."""
        [future] = _priced(vdv.Instrument("VIX", old.expiry, type="future"), self._now)
        for strike, change in _changes(old, new, DELTAS[:3]):
            before, *later = _priced(
                vdv.Instrument("VIX", old.expiry, strike), self._now, self._later, self._on_futures
            )
            beyond_black = before.greeks.vix_delta / future.greeks.vix_delta - before.greeks.delta
            hedge = beyond_black * (new.forward - old.forward) / before.greeks.vega
            for band, after in zip((CALLS, CALLS_ON_FUTURES), later, strict=True):
                yield band, Change(change, _vol_change(before, after), 0.0, hedge)


def _pairs(before: Market, after: Market) -> list[tuple[Slice, Slice]]:
    """Each SPX expiry with its later quotes. Where a chain is of rolling tenors, those are the nearest tenor's."""
    later = {(each.root, each.expiry): each for each in after.spx}
    same = [(each, later[key]) for each in before.spx if (key := (each.root, each.expiry)) in later]
    if len(same) > len(before.spx) / 2:
        return same
    return [(old, min(after.spx, key=lambda new: abs(new.years - old.years))) for old in before.spx]


def _changes(old: Slice, new: Slice, deltas: np.ndarray) -> Iterator[tuple[float, float]]:
    """The strike nearest each of a call's `deltas`, and the change of its vol, if the later quotes reach it."""
    own = black.delta(old.forward, old.strikes, old.years, old.mid_vols, 1)
    for i in np.unique(np.abs(own[:, None] - deltas).argmin(axis=0)):
        if new.strikes[0] <= old.strikes[i] <= new.strikes[-1]:
            yield old.strikes[i], 100 * (np.interp(old.strikes[i], new.strikes, new.mid_vols) - old.mid_vols[i])


def _priced(instrument: vdv.Instrument, now: vdv.Valuation, *later: vdv.Valuation) -> list[vdv.Price]:
    prices = [*now.price([instrument], greeks=True), *(each.price([instrument])[0] for each in later)]
    if not all(isinstance(each, vdv.Price) for each in prices):
        raise vdv.InstrumentError(f"{instrument} has no price")
    return prices


def _vol_change(before: vdv.Price, after: vdv.Price) -> float:
    return 100 * ((after.implied_vol or 0) - (before.implied_vol or 0))


def _bands(bands: dict[str, tuple[int, int]], years: float) -> list[str]:
    return [name for name, (first, last) in bands.items() if first <= 365 * years < last]


def main(folder: Path, every: int) -> None:
    pooled, moves, refused = defaultdict(list), 0, 0
    for paths in list(pairwise(sorted(folder.glob("*.json*"))))[::every]:
        first, second = map(vdv.read_snapshot, paths)
        if second.as_of - first.as_of <= LONGEST_GAP:
            moves += 1
            try:
                for band, change in Move(first, second).changes():
                    pooled[band].append(change)
            except vdv.SettingsError:
                refused += 1
    rows = []
    for band in (each for each in (*SPX_BANDS, *FUTURE_BANDS, CALLS, CALLS_ON_FUTURES) if each in pooled):
        market, *ways = np.array(pooled[band]).T
        rows.append([band, len(market), *(float(np.sqrt(np.mean((market - each) ** 2))) for each in (0, *ways))])
    print(f"{moves} moves, of which {refused} had live levels that were refused\n")
    print_table(
        ["Contracts", "Quotes", "Market's move", "Live price's miss", "Rule's miss", "Hedge's miss"], rows, digits=2
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1)
