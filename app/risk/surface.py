"""A vol surface, as JSON or as a sheet with a row for each expiry."""

from dataclasses import asdict

from fastapi import Response

import vdv
from vdv.hosting import Problem, surface_seconds
from vdv_app.calibrations.choice import choose
from vdv_app.kit.lanes import Turn
from vdv_app.kit.schemas import as_json
from vdv_app.kit.spreadsheet import csv_response
from vdv_app.pricing.columns import SOURCE_COLUMNS, source_cells
from vdv_app.pricing.valuing import valued
from vdv_app.problems import InvalidError
from vdv_app.risk import schemas

MOST_ITEMS = 500


def answer(turn: Turn, name: str, underlying: str, query: schemas.SurfaceQuery) -> Response:
    at, source = valued(turn, choose(turn, name, allow_poor=query.allow_poor), query)
    expiries = _items("expiries", query.expiries)
    strikes, moneyness = _numbers("strikes", query.strikes), _numbers("moneyness", query.moneyness)
    try:
        turn.needs(surface_seconds(at, underlying, expiries, strikes=len(strikes or moneyness or ())))
        found = at.surface(underlying, expiries=expiries, strikes=strikes, moneyness=moneyness)
    except vdv.InstrumentError as error:
        raise InvalidError.at(Problem("expiries", str(error))) from error
    surface = schemas.Surface.model_validate(
        source
        | {
            "underlying": found.underlying,
            "moneyness": found.moneyness,
            "slices": found.slices,
            "warnings": found.warnings,
        }
    )
    if query.format == "json":
        return as_json(surface)

    ladder = [f"{level:.12g}" for level in found.moneyness or strikes or []]
    cells = source_cells(surface)
    rows = (asdict(each) | dict(zip(ladder, each.vols, strict=True)) | cells for each in found.slices)
    return csv_response(
        ["root", "expiry", "years", "forward", "extrapolated", *ladder, *SOURCE_COLUMNS, "carried"], rows
    )


def _items(name: str, text: str | None) -> list[str] | None:
    items = None if text is None else [item.strip() for item in text.split(",")]
    if items and len(items) > MOST_ITEMS:
        raise InvalidError.at(Problem(name, f"{len(items):,} is over the limit of {MOST_ITEMS}"))
    return items


def _numbers(name: str, text: str | None) -> list[float] | None:
    items = _items(name, text)
    try:
        return None if items is None else [float(item) for item in items]
    except ValueError:
        raise InvalidError.at(Problem(name, "Give numbers with commas between them, such as 0.9,1,1.1")) from None
