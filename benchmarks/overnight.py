"""Each day's model against what the market did next.

usage: python -m benchmarks.overnight DAY.json...

Days that follow one another are paired. Live prices are told the next day's SPX, VIX and time. The hedge is told only
how SPX moved. Changes are in vol points at a fixed strike, or in index points for a future.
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
from vdv.calibration.vix_expiries import main_expiries
from vdv.market.market import Slice

SPX_BANDS = {
    "SPX, under a week": (0, 7),
    "SPX, 2 weeks to 2 months": (14, 60),
    "SPX, 2 to 6 months": (60, 190),
    "SPX, 6 to 24 months": (190, 730),
}
FUTURE_BANDS = {"Futures under 2 months": (5, 60), "Futures, 2 to 6 months": (60, 190)}
DELTAS = np.linspace(0.1, 0.9, 9)
LONGEST_GAP = timedelta(days=4)


class Change(NamedTuple):
    """One quote's change, and what each of three ways made of it."""

    market: float
    live: float
    rule: float
    hedge: float


class Night:
    def __init__(self, today: vdv.Snapshot, tomorrow: vdv.Snapshot) -> None:
        self._before, self._after, calibration = vdv.clean(today), vdv.clean(tomorrow), vdv.calibrate(today)
        later = {(each.root, each.expiry): each for each in self._after.spx}
        self._pairs = [(each, later[key]) for each in self._before.spx if (key := (each.root, each.expiry)) in later]
        # SPX's move is read off the forwards, since a snapshot's spot is of another minute than its options.
        self._growth = float(np.median([new.forward / old.forward for old, new in self._pairs if old.years < 0.2]))
        self._now = calibration.at()
        self._later = calibration.at(
            spx_spot=self._now.spx_spot * self._growth, vix_spot=tomorrow.vix_spot, valuation_time=tomorrow.as_of
        )
        self._spx_move = self._later.spx_spot - self._now.spx_spot
        self._vix_move = self._later.vix_spot - self._now.vix_spot

    def changes(self) -> Iterator[tuple[str, Change]]:
        for old, new in self._pairs:
            for band in _bands(SPX_BANDS, old.years) if old.root == "SPX" or old.years < 7 / 365 else ():
                yield from ((band, each) for each in self._of_smile(old, new))
        later, main = {each.expiry: each.price for each in self._after.futures}, main_expiries(self._before)
        for future in (each for each in self._before.futures if each.expiry in main & later.keys()):
            for band in _bands(FUTURE_BANDS, future.years):
                before, after, greeks = self._priced(vdv.Instrument("VIX", future.expiry, type="future"))
                rule = self._vix_move / np.sqrt(1 + 365 * future.years / 10)
                hedge = greeks.minimum_variance_delta * self._spx_move
                yield band, Change(later[future.expiry] - future.price, after.price - before.price, rule, hedge)

    def _of_smile(self, old: Slice, new: Slice) -> Iterator[Change]:
        """The rule slides the smile with SPX, and lifts it by VIX's move over the root of the months left."""
        strikes, in_old, in_new = np.intersect1d(old.strikes, new.strikes, return_indices=True)
        vols, next_vols = 100 * old.mid_vols[in_old], 100 * new.mid_vols[in_new]
        deltas = black.delta(old.forward, strikes, old.years, vols / 100, 1)
        for i in np.unique(np.abs(deltas[:, None] - DELTAS).argmin(axis=0)):
            before, after, greeks = self._priced(vdv.Instrument(old.root, old.expiry, strikes[i]))
            slid = np.interp(strikes[i] / self._growth, strikes, vols) - vols[i]
            beyond_black = greeks.minimum_variance_delta - greeks.delta * before.forward / self._now.spx_spot
            yield Change(
                market=next_vols[i] - vols[i],
                live=100 * ((after.implied_vol or 0) - (before.implied_vol or 0)),
                rule=slid + self._vix_move / np.sqrt(12 * old.years),
                hedge=beyond_black * self._spx_move / greeks.vega,
            )

    def _priced(self, instrument: vdv.Instrument) -> tuple[vdv.Price, vdv.Price, vdv.Greeks]:
        [before], [after] = self._now.price([instrument], greeks=True), self._later.price([instrument])
        if not (isinstance(before, vdv.Price) and isinstance(after, vdv.Price) and before.greeks):
            raise vdv.InstrumentError(f"{instrument} has no price")
        return before, after, before.greeks


def _bands(bands: dict[str, tuple[int, int]], years: float) -> list[str]:
    return [name for name, (first, last) in bands.items() if first <= 365 * years < last]


class Score(NamedTuple):
    quotes: int
    market: float
    live: float
    rule: float
    """Those three are RMS: of the market's change, and of what each way missed."""
    gain: float
    """The share of the change's variance that the hedge removes."""
    slope: float
    """Of the market's change on the one that the hedge expects. 1 is right."""

    @classmethod
    def of(cls, changes: list[Change]) -> "Score":
        market, live, rule, hedge = np.array(changes).T
        size, *misses, left = (float(np.sqrt(np.mean((market - each) ** 2))) for each in (0, live, rule, hedge))
        return cls(len(market), size, misses[0], misses[1], 1 - (left / size) ** 2, market @ hedge / (hedge @ hedge))


def scores(days: list[Path]) -> dict[str, Score]:
    pooled = defaultdict(list)
    for today, tomorrow in pairwise(sorted(map(vdv.read_snapshot, days), key=lambda each: each.as_of)):
        if tomorrow.as_of - today.as_of <= LONGEST_GAP:
            for band, change in Night(today, tomorrow).changes():
                pooled[band].append(change)
    return {band: Score.of(pooled[band]) for band in SPX_BANDS | FUTURE_BANDS if band in pooled}


if __name__ == "__main__":
    print_table(
        ["Contracts", "Quotes", "Market's move", "Live price's miss", "Rule's miss", "Hedge's gain", "Hedge's slope"],
        [[band, *score] for band, score in scores(list(map(Path, sys.argv[1:]))).items()],
        digits=2,
    )
