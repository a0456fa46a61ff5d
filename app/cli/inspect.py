"""`vdv inspect`."""

from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path

import typer
from pydantic import BaseModel

import vdv
from app.cli.console import Exit, console, stop, table, warn
from app.cli.files import read_files
from app.kit.schemas import Output
from vdv.market.market import Market


class SliceSummary(Output):
    root: str
    expiry: date
    years: float
    forward: float
    discount: float
    quotes: int


class FutureSummary(Output):
    expiry: date
    years: float
    price: float


class Inspection(BaseModel):
    as_of: datetime
    vix_spot: float | None
    slices: list[SliceSummary]
    futures: list[FutureSummary]
    dropped: dict[str, int]
    warnings: list[str]


def run(files: Sequence[Path], *, as_of: str | None, as_json: bool) -> None:
    snapshot = read_files(files, as_of=as_of)
    try:
        inspection = _summarise(vdv.clean(snapshot))
    except vdv.VdvError as error:
        stop(str(error), Exit.FAILED)
    if as_json:
        typer.echo(inspection.model_dump_json(indent=2))
    else:
        _show(inspection, rows=len(snapshot))
    warn(inspection.warnings)


def _summarise(market: Market) -> Inspection:
    return Inspection(
        as_of=market.as_of,
        vix_spot=market.vix_spot,
        slices=[
            SliceSummary(
                root=s.root,
                expiry=s.expiry,
                years=s.years,
                forward=s.forward,
                discount=s.discount,
                quotes=len(s.strikes),
            )
            for s in market.spx + market.vix
        ],
        futures=[FutureSummary.model_validate(future) for future in market.futures],
        dropped=dict(market.dropped),
        warnings=[*market.warnings, *filter(None, [market.vix_spot_problem])],
    )


def _show(inspection: Inspection, *, rows: int) -> None:
    slices = table("Root", "Expiry", "Years", "Forward", "Discount", "Quotes")
    for s in inspection.slices:
        slices.add_row(s.root, str(s.expiry), f"{s.years:.4f}", f"{s.forward:.2f}", f"{s.discount:.5f}", str(s.quotes))
    futures = table("VIX future", "Years", "Price")
    for future in inspection.futures:
        futures.add_row(str(future.expiry), f"{future.years:.4f}", f"{future.price:.2f}")
    dropped = table("Left out", "Rows")
    for reason, count in inspection.dropped.items():
        dropped.add_row(reason, f"{count:,}")

    out = console()
    spot = "unknown" if inspection.vix_spot is None else f"{inspection.vix_spot:.2f}"
    kept = sum(s.quotes for s in inspection.slices)
    out.print(f"As of {inspection.as_of.isoformat()}: {kept:,} of {rows:,} rows kept, VIX spot {spot}")
    for part in (slices, futures, dropped):
        if part.row_count:
            out.print("", part)
