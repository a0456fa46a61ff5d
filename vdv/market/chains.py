"""A snapshot's rows, sorted into one chain for each settlement."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

import numpy as np

from vdv.arrays import Ints
from vdv.errors import InstrumentError
from vdv.market.contracts import Underlying, settlement_time, underlying, years_between
from vdv.market.parity import Pairs
from vdv.market.quotes import Quotes
from vdv.market.snapshot import Snapshot


@dataclass
class Ledger:
    """What cleaning has to report: the rows left out, by reason, and the warnings."""

    dropped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)

    def drop(self, reason: str, rows: int | np.integer) -> None:
        if rows:
            self.dropped[reason] += int(rows)

    def warn(self, message: str, about: list[str] | None = None) -> None:
        """With `about`, one warning lists the first few cases, and an empty list warns of nothing."""
        if about is None:
            self.warnings.append(message)
        elif about:
            more = f" and {len(about) - 5} more" if len(about) > 5 else ""
            self.warnings.append(f"{message}: {', '.join(about[:5])}{more}")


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
        return Pairs.of(self.quotes)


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

    chains: dict[Underlying, list[Chain]] = {"SPX": [], "VIX": []}
    contradicted = []
    for (index, settlement), series in sorted(groups.items()):
        rows = np.concatenate(series)
        years = years_between(snapshot.as_of, settlement)
        if years <= 0:
            ledger.drop("expired", len(rows))
            continue
        quotes, repeats_differ = _without_duplicates(options[rows])
        ledger.drop("duplicate", len(rows) - len(quotes))
        label = max(series, key=len)[0]
        chains[index].append(Chain(str(options.root[label]), options.expiry[label].item(), years, quotes))
        if repeats_differ:
            contradicted.append(chains[index][-1].name)
    ledger.warn("some contracts have two different quotes, of which the tighter is kept", contradicted)
    return chains


def _without_duplicates(quotes: Quotes) -> tuple[Quotes, bool]:
    """Each contract's tightest two-sided quote, and whether any repeat differed from it."""
    bids, asks = quotes.sides()
    widths = np.where((bids > 0) & (asks >= bids), asks - bids, np.inf)
    order = np.lexsort((asks, bids, widths, quotes.sign, quotes.strike))
    repeat = (np.diff(quotes.strike[order]) == 0) & (np.diff(quotes.sign[order]) == 0)
    differ = repeat & ((np.diff(bids[order]) != 0) | (np.diff(asks[order]) != 0))
    return quotes[order[np.concatenate(([True], ~repeat))]], bool(differ.any())
