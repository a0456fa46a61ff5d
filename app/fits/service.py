"""Building the responses for a calibration's smiles, coarse model grid, changes and tenors."""

from typing import Any

import numpy as np
from fastapi import Response

import vdv
from vdv.hosting import Comparison, Floats, compare, outline, tenors, underlying
from vdv_app.calibrations.choice import choose, choose_pair, doubts_about, opened
from vdv_app.calibrations.service import choose as choose_row
from vdv_app.fits import schemas
from vdv_app.kit.lanes import Turn
from vdv_app.kit.schemas import as_json
from vdv_app.snapshots.service import read_stored
from vdv_storage import calibrations
from vdv_storage.database import CATALOGUE, Database
from vdv_storage.models import Calibration

OUTLINE_DECIMALS = 6


def smiles(turn: Turn, name: str, *, allow_poor: bool) -> Response:
    with turn.context.database.read() as session:
        row = choose_row(session, name, allow_poor=allow_poor)
    market = vdv.clean(read_stored(turn, str(row.snapshot_id)))
    found = map(_smile, compare(opened(turn, row.id), market))
    return as_json(schemas.Smiles(calibration_id=row.id, smiles=[]), smiles=found)


def model_outline(turn: Turn, name: str, *, allow_poor: bool) -> schemas.Outline:
    calibration_id = choose(turn, name, allow_poor=allow_poor).calibration_id
    found = outline(opened(turn, calibration_id))
    return schemas.Outline(
        calibration_id=calibration_id,
        times=found.times.tolist(),
        vix=found.vix.tolist(),
        local_vol=_rounded(found.local_vol),
        psi=_rounded(found.psi),
        course=schemas.Course(**{name: _rounded(values) for name, values in vars(found.course).items()}),
    )


def changes(turn: Turn, name: str, query: schemas.ChangesQuery) -> schemas.Changes:
    first, last = choose_pair(turn, query.earlier, name, allow_poor=query.allow_poor)
    found = opened(turn, last.calibration_id).changes(opened(turn, first.calibration_id))
    ids = {"from_calibration_id": first.calibration_id, "to_calibration_id": last.calibration_id}
    return schemas.Changes.model_validate(vars(found) | ids | {"warnings": doubts_about(first, last)})


def stored_tenors(database: Database, row: Calibration) -> schemas.Tenors:
    """A calibration's values at fixed tenors, from its stored summary. If it has none, they are computed and stored.

    That one load bypasses the cache, so as not to evict the calibrations that are being used for pricing.
    """
    found = calibrations.Summary.model_validate(row.summary).tenors
    if found is None:
        found = tenors(calibrations.load(database, row.id))
        with database.write(alone=CATALOGUE) as session:
            calibrations.keep_tenors(session, row.id, found)
    return schemas.Tenors(calibration_id=row.id, tenors=found)


def _smile(comparison: Comparison) -> schemas.Smile:
    quotes = comparison.quotes
    return schemas.Smile(
        underlying=underlying(quotes.root),
        root=quotes.root,
        expiry=quotes.expiry,
        years=quotes.years,
        forward=quotes.forward,
        extrapolated=comparison.extrapolated,
        strikes=quotes.strikes.tolist(),
        bid_iv=quotes.bid_vols.tolist(),
        ask_iv=quotes.ask_vols.tolist(),
        model_iv=[vol if vol > 0 else None for vol in comparison.model_vols.tolist()],
    )


def _rounded(values: Floats) -> Any:
    return np.round(values, OUTLINE_DECIMALS).tolist()
