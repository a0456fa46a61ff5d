"""A snapshot's rows, sorted into one chain for each settlement."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Literal

import numpy as np

from vdv.arrays import Ints
from vdv.errors import InstrumentError
from vdv.market.contracts import Underlying, settlement_time, underlying, years_between
from vdv.market.groups import Groups
from vdv.market.parity import Pairs
from vdv.market.problems import listed
from vdv.market.quotes import Quotes
from vdv.market.snapshot import Snapshot

ForwardSource = Literal["given", "parity", "thin parity", "future", "interpolated"]


@dataclass
class Ledger:
    """What cleaning has to report: the rows left out by reason, the warnings, and what it found for each chain."""

    dropped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    dropped_by_chain: defaultdict["Chain", Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    sources: dict["Chain", ForwardSource] = field(default_factory=dict)
    parity_rates: dict["Chain", float] = field(default_factory=dict)

    def drop(self, reason: str, rows: int | np.integer, chain: "Chain | None" = None) -> None:
        if rows:
            self.dropped[reason] += int(rows)
            if chain is not None:
                self.dropped_by_chain[chain][reason] += int(rows)

    def warn(self, message: str, about: list[str] | None = None) -> None:
        """Add a warning. With `about`, it lists the first few cases, and an empty list adds none."""
        if about is None:
            self.warnings.append(message)
        elif about:
            self.warnings.append(f"{message}: {listed(about)}")


@dataclass(frozen=True, eq=False)
class Chain:
    """The options on one underlying that settle at one future time: a row a contract, by rising strike."""

    root: str
    expiry: date
    years: float
    quotes: Quotes

    @property
    def name(self) -> str:
        return f"{self.root} {self.expiry}"

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs.of([self.quotes])


def split_into_chains(snapshot: Snapshot, ledger: Ledger) -> dict[Underlying, list[Chain]]:
    """Each underlying's chains in order of settlement. Roots that settle together share a chain."""
    options = snapshot.options
    groups: defaultdict[tuple[Underlying, datetime], list[Ints]] = defaultdict(list)
    impossible = []
    for rows in options.series():
        root, expiry = str(options.root[rows[0]]), options.expiry[rows[0]].item()
        try:
            groups[underlying(root), settlement_time(root, expiry)].append(rows)
        except InstrumentError as error:
            ledger.drop("not a settlement date", len(rows))
            impossible.append(f"({error})")
    ledger.warn("options with an impossible expiry are left out", impossible)

    live = {}
    for (index, settlement), series in sorted(groups.items()):
        if (years := years_between(snapshot.as_of, settlement)) > 0:
            live[index, years] = series
        else:
            ledger.drop("expired", sum(map(len, series)))
    parts = [_by_strike(options, np.concatenate(series)) for series in live.values()]
    # One gathering of all the rows, of which each chain is a view.
    pooled = options[np.concatenate([np.empty(0, dtype=np.int64), *(rows for rows, _ in parts)])]
    slices = Groups.of([len(rows) for rows, _ in parts]).slices

    chains: dict[Underlying, list[Chain]] = {"SPX": [], "VIX": []}
    contradicted = []
    for ((index, years), series), (_, repeats_differ), part in zip(live.items(), parts, slices, strict=True):
        label = max(series, key=len)[0]
        chain = Chain(str(options.root[label]), options.expiry[label].item(), years, pooled[part])
        chains[index].append(chain)
        ledger.drop("duplicate", sum(map(len, series)) - len(chain.quotes), chain)
        if repeats_differ:
            contradicted.append(chain.name)
    ledger.warn("some contracts have two different quotes, of which the tighter is kept", contradicted)
    return chains


def _by_strike(options: Quotes, rows: Ints) -> tuple[Ints, bool]:
    """The row of each contract's tightest two-sided quote, and whether any repeat differed from it."""
    strikes, signs = options.strike[rows], options.sign[rows]
    order = np.lexsort((signs, strikes))
    strikes, signs = strikes[order], signs[order]
    repeat = (strikes[1:] == strikes[:-1]) & (signs[1:] == signs[:-1])
    if not repeat.any():
        return rows[order], False
    quotes = options[rows]
    bids, asks = quotes.sides()
    widths = np.where((bids > 0) & (asks >= bids), asks - bids, np.inf)
    order = np.lexsort((asks, bids, widths, quotes.sign, quotes.strike))
    differ = repeat & ((np.diff(bids[order]) != 0) | (np.diff(asks[order]) != 0))
    return rows[order[np.concatenate(([True], ~repeat))]], bool(differ.any())
