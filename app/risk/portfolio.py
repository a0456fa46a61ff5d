"""A portfolio's values, Greeks, scenarios and buckets, as JSON or as one CSV table."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from fastapi import Response

import vdv
from vdv.hosting import SPX_SHIFTS, VIX_SHIFTS, Subtotal, portfolio_seconds
from vdv_app.kit.body import Body
from vdv_app.kit.lanes import Turn
from vdv_app.kit.schemas import as_json
from vdv_app.kit.spreadsheet import csv_response
from vdv_app.positions.service import HeldPositions, SentPositions, read_positions
from vdv_app.pricing.columns import ERROR_COLUMNS, SOURCE_COLUMNS, result_cells, source_cells, with_later_columns_last
from vdv_app.pricing.schemas import TERMS, terms_of
from vdv_app.pricing.service import GREEKS, QUOTE_FIELDS, greek_fields, quote_fields, structure_fields
from vdv_app.pricing.valuing import Valued, chosen_by, needs, valued
from vdv_app.risk import schemas


def report(turn: Turn, body: Body, query: schemas.PortfolioQuery) -> Response:
    sent, admitted = read_positions(turn, body, schemas.PortfolioRequest, query, partial(_admit, table=query.table))
    (at, source), asked = admitted, sent.asked
    has_grid, has_buckets = _wanted(asked, query.table)
    sampling: dict[str, Any] = {"paths": asked.paths, "seed": asked.seed}
    held, book = sent.valued(at, partial(at.portfolio, **sampling))
    scenarios = at.scenarios(held.positions, **_axes(asked), **sampling) if has_grid else None
    buckets = at.buckets(held.positions, **sampling) if has_buckets else None
    figures: dict[str, Any] = {"totals": _totals(book), "positions": [], "scenarios": scenarios, "buckets": buckets}
    whole, lines = schemas.Portfolio.model_validate(source | figures | held.skipped()), _lines(book, held)
    return _table(query.table, held, whole, lines) if query.format == "csv" else as_json(whole, positions=lines)


def _wanted(asked: schemas.PortfolioRequest, table: str) -> tuple[bool, bool]:
    """Whether the request asks for the scenario grid, and whether it asks for risk bucketed by expiry."""
    has_axes = asked.spx_shifts is not None or asked.vix_shifts is not None
    return asked.scenarios or has_axes or table == "scenarios", asked.buckets or table == "buckets"


def _admit(turn: Turn, sent: SentPositions[schemas.PortfolioRequest], *, table: str) -> Valued:
    asked, (has_grid, has_buckets) = sent.asked, _wanted(sent.asked, table)
    lengths = {name: len(axis) * has_grid for name, axis in _axes(asked).items()}
    at, source = valued(turn, chosen_by(turn, asked), asked)
    workload = sent.workload(at)
    needs(turn, workload, portfolio_seconds(at, workload, paths=asked.paths, buckets=has_buckets, **lengths))
    return at, source


def _axes(asked: schemas.PortfolioRequest) -> dict[str, Any]:
    return {
        "spx_shifts": SPX_SHIFTS if asked.spx_shifts is None else asked.spx_shifts,
        "vix_shifts": VIX_SHIFTS if asked.vix_shifts is None else asked.vix_shifts,
    }


def _totals(book: vdv.Portfolio) -> dict[str, Any]:
    def subtotal(part: Subtotal) -> dict[str, float]:
        return {"value": part.value, "futures_value": part.futures_value, **greek_fields(part.greeks)}

    totals = {name: getattr(book, name) for name in schemas.Totals.model_fields}
    return totals | {"spx": subtotal(book.spx), "vix": subtotal(book.vix)}


def _lines(book: vdv.Portfolio, held: HeldPositions) -> Iterator[schemas.Line]:
    for line, origin in zip(book.positions, held.origins(), strict=True):
        yield schemas.Line.model_validate(
            {"quantity": line.quantity, "multiplier": line.multiplier, "value": line.value}
            | quote_fields(line.price)
            | greek_fields(line.greeks)
            | ({"greek_errors": line.greek_errors} if line.greek_errors else {})
            | origin
            | structure_fields(line.price)
        )


def _table(name: str, held: HeldPositions, whole: schemas.Portfolio, lines: Iterable[schemas.Line]) -> Response:
    if name == "scenarios" and whole.scenarios:
        grid = whole.scenarios.model_dump()
        columns = ["spx_shift", "vix_shift", "profit"]
        rows: Iterable[dict[str, Any]] = [
            {"spx_shift": share, "vix_shift": points, "profit": profit}
            for share, profits in zip(grid["spx_shifts"], grid["profits"], strict=True)
            for points, profit in zip(grid["vix_shifts"], profits, strict=True)
        ]
    elif name == "buckets" and whole.buckets:
        columns = ["risk", *schemas.Bucket.model_fields]
        risks = whole.buckets.model_dump(exclude={"warnings"})
        rows = [{"risk": risk, **bucket} for risk, buckets in risks.items() for bucket in buckets]
    else:
        sizes, origin = ("quantity", "multiplier", "value"), ("symbol", "line", "error")
        columns = [*QUOTE_FIELDS, *TERMS, *GREEKS, *sizes, *ERROR_COLUMNS, *origin]
        pairs = zip(held.positions, lines, strict=True)
        rows = held.with_unpriced(terms_of(each.instrument) | result_cells(vars(line)) for each, line in pairs)
    cells = source_cells(whole) | held.counts(with_unpriced=name != "positions")
    return csv_response(
        with_later_columns_last(name, [*columns, *SOURCE_COLUMNS, *cells]), (row | cells for row in rows)
    )
