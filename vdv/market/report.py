"""The data report: what was read from a snapshot, what cleaning made of it, and what looks wrong."""

import math
from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from vdv import black
from vdv.errors import SnapshotError
from vdv.market.arbitrage import Kind, find_arbitrage
from vdv.market.chains import Chain, ForwardSource, Ledger
from vdv.market.cleaning import clean_with_ledger
from vdv.market.market import Slice
from vdv.market.snapshot import Snapshot


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, from_attributes=True)


class FileSummary(_Record):
    """A file, a member of a zip or a sheet of a workbook."""

    name: str | None = Field(description="Null for a bare request body.")
    format: str = Field(description="The layout that was found, such as `Cboe quote table`.")
    container: str = Field(description="Such as `CSV in gzip`.")
    rows: int = Field(description="Options and futures. A line with a call and a put counts as two.")
    underlyings: list[Literal["SPX", "VIX"]]
    as_of: datetime
    as_of_source: str = Field(description="Why the file is valued at that time.")


class SliceSummary(_Record):
    """The options on one underlying that settle at one time."""

    root: str
    expiry: date
    years: float
    forward: float
    forward_source: ForwardSource
    discount: float
    rate: float = Field(description="The zero rate of `discount`: given, or from the day's smooth curve.")
    parity_rate: float | None = Field(description="What this expiry's own calls and puts imply, if that is credible.")
    money_vol: float = Field(description="The mid vol at the forward.")
    quotes: int = Field(description="The number kept.")
    dropped: dict[str, int] = Field(description="This expiry's rows that were left out, by reason.")


class EmptyExpiry(_Record):
    """A live expiry of which no quote was kept."""

    root: str
    expiry: date
    dropped: dict[str, int]


class FutureSummary(_Record):
    expiry: date
    years: float
    price: float


class ArbitrageFlag(_Record):
    """A spread that cannot lose and yet pays at mid. Its quotes are kept."""

    kind: Kind
    root: str
    expiry: date
    strike: float = Field(description="A vertical's upper strike, a butterfly's body, or a calendar's earlier leg.")
    size: float = Field(description="What it pays at mid, in index points.")
    is_tradable: bool = Field(description="Whether it still pays when sold at bids and bought at offers.")


class DataReport(_Record):
    """What was read from a snapshot, and what was left out. `rows` is `kept` plus all of `dropped`."""

    as_of: datetime
    as_of_source: str = Field(description="Why the snapshot is valued at that time.")
    files: list[FileSummary]
    rows: int
    kept: int
    spx_spot: float | None = Field(description="As given. Live levels of SPX are measured from it.")
    vix_spot: float | None = Field(description="`given_vix`, or else `implied_vix`.")
    given_vix: float | None
    implied_vix: float | None = Field(description="Cboe's formula on the SPX options, where they allow it.")
    rate: float | None = Field(description="As given.")
    slices: list[SliceSummary]
    empty_expiries: list[EmptyExpiry]
    futures: list[FutureSummary]
    dropped: dict[str, int] = Field(description="The rows that were left out, by reason.")
    arbitrage: list[ArbitrageFlag]
    warnings: list[str]


def data_report(snapshot: Snapshot) -> DataReport:
    """Clean the snapshot and say what was found, without calibrating."""
    if not isinstance(snapshot, Snapshot):
        raise SnapshotError(f"data_report takes a Snapshot, not a {type(snapshot).__name__}: use vdv.read_snapshot")
    market, ledger = clean_with_ledger(snapshot, black.searched_vol)
    chains = {(chain.root, chain.expiry): chain for chain in ledger.sources}
    slices = {chains[each.root, each.expiry]: each for each in market.spx + market.vix}
    kept = sum(len(each.strikes) for each in slices.values())
    sources = (file.as_of_source for file in snapshot.files if file.as_of == snapshot.as_of)
    return DataReport(
        as_of=market.as_of,
        as_of_source=next(sources, "the snapshot's as_of"),
        files=[FileSummary.model_validate(file) for file in snapshot.files],
        rows=len(snapshot) + sum(snapshot.left_out.values()),
        kept=kept,
        spx_spot=snapshot.spx_spot,
        vix_spot=market.vix_spot,
        given_vix=snapshot.vix_spot,
        implied_vix=market.implied_vix,
        rate=snapshot.rate,
        slices=[_summary(each, chain, ledger) for chain, each in slices.items()],
        empty_expiries=[
            EmptyExpiry(root=chain.root, expiry=chain.expiry, dropped=dict(dropped.most_common()))
            for chain, dropped in sorted(ledger.dropped_by_chain.items(), key=lambda item: item[0].years)
            if chain not in slices
        ],
        futures=[FutureSummary.model_validate(future) for future in market.futures],
        dropped=dict(market.dropped),
        arbitrage=[ArbitrageFlag.model_validate(flag) for flag in find_arbitrage(market.spx, market.vix)],
        warnings=list(market.warnings),
    )


def _summary(each: Slice, chain: Chain, ledger: Ledger) -> SliceSummary:
    return SliceSummary(
        root=each.root,
        expiry=each.expiry,
        years=each.years,
        forward=each.forward,
        forward_source=ledger.sources[chain],
        discount=each.discount,
        rate=0.0 - math.log(each.discount) / each.years,
        parity_rate=ledger.parity_rates.get(chain),
        money_vol=each.money_vol,
        quotes=len(each.strikes),
        dropped=dict(ledger.dropped_by_chain[chain].most_common()),
    )
