from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from vdv_app.calibrations.endpoints import CalibrationId
from vdv_app.calibrations.schemas import LatestQuery
from vdv_app.calibrations.service import choose
from vdv_app.context import AppContext
from vdv_app.fits import service
from vdv_app.fits.schemas import Changes, ChangesQuery, Outline, Smiles, Tenors
from vdv_app.kit.lanes import in_turn
from vdv_app.problems import documented

router = APIRouter(prefix="/calibrations", tags=["calibrations"], responses=documented(404, 422, 503))


@router.get("/{calibration_id}/smiles", response_model=Smiles, responses=documented(429))
async def get_smiles(
    request: Request, calibration_id: CalibrationId, query: Annotated[LatestQuery, Query()]
) -> Response:
    """The model's vol beside the bid and ask of every cleaned quote, by expiry."""
    return await in_turn(request, lambda turn: service.smiles(turn, calibration_id, allow_poor=query.allow_poor))


@router.get("/{calibration_id}/outline", responses=documented(429))
async def get_outline(
    request: Request, calibration_id: CalibrationId, query: Annotated[LatestQuery, Query()]
) -> Outline:
    """VIX's local vol σ_LV, SPX's instantaneous variance ψ and the VIX futures curve, on a coarse grid for charts."""
    return await in_turn(request, lambda turn: service.model_outline(turn, calibration_id, allow_poor=query.allow_poor))


@router.get("/{calibration_id}/changes", responses=documented(429))
async def get_changes(
    request: Request, calibration_id: CalibrationId, query: Annotated[ChangesQuery, Query()]
) -> Changes:
    """The change in each forward, at-the-money vol, skew and VIX future since another calibration."""
    return await in_turn(request, lambda turn: service.changes(turn, calibration_id, query))


@router.get("/{calibration_id}/tenors")
def get_tenors(calibration_id: CalibrationId, query: Annotated[LatestQuery, Query()], context: AppContext) -> Tenors:
    """At-the-money vols, skew and VIX futures at fixed times to expiry. `GET /calibrations` has them in `summary`."""
    with context.database.read() as session:
        chosen = choose(session, calibration_id, allow_poor=query.allow_poor)
    return service.stored_tenors(context.database, chosen)
