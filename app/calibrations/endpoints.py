from typing import Annotated

from fastapi import APIRouter, Path, Query, Response
from pydantic_core import to_json

from app.calibrations import service
from app.calibrations.schemas import Calibration, CalibrationQuery, LatestQuery, ListedCalibration, ModelArrays
from app.context import AppContext
from app.kit.pagination import Page
from app.problems import documented

router = APIRouter(prefix="/calibrations", tags=["calibrations"], responses=documented(422, 503))

CalibrationId = Annotated[
    str,
    Path(
        description="An id, or `latest` for the newest `as_of` that is not poor.",
        openapi_examples={"latest": {"value": "latest"}},
    ),
]


@router.get("")
def list_calibrations(query: Annotated[CalibrationQuery, Query()], context: AppContext) -> Page[ListedCalibration]:
    """Calibrations with their headline figures, latest first. Poor ones are listed too."""
    with context.database.read() as session:
        return Page[ListedCalibration].fetch(session, service.matching(query), query)


@router.get("/{calibration_id}", responses=documented(404))
def get_calibration(
    calibration_id: CalibrationId, query: Annotated[LatestQuery, Query()], context: AppContext
) -> Calibration:
    """The verdict, the start, parameters, fit by expiry, consistency, warnings and timings."""
    with context.database.read() as session:
        return service.describe(session, service.choose(session, calibration_id, allow_poor=query.allow_poor))


@router.get("/{calibration_id}/model", response_model=ModelArrays, responses=documented(404))
def get_calibration_model(
    calibration_id: CalibrationId, query: Annotated[LatestQuery, Query()], context: AppContext
) -> Response:
    """The model as arrays, enough to simulate it elsewhere. The answer is several megabytes."""
    with context.database.read() as session:
        chosen = service.choose(session, calibration_id, allow_poor=query.allow_poor)
    calibration = context.load_calibration(chosen.id)
    arrays = {name: array.tolist() for name, array in calibration.arrays().items()}
    answer = {"calibration_id": chosen.id, "vix_spot": calibration.report.parameters.vix_spot, **arrays}
    return Response(to_json(answer), media_type="application/json")
