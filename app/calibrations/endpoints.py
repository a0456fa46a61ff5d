from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic_core import to_json

from vdv_app.calibrations import service
from vdv_app.calibrations.choice import choose, opened
from vdv_app.calibrations.schemas import Calibration, CalibrationQuery, LatestQuery, ListedCalibration, ModelArrays
from vdv_app.context import AppContext
from vdv_app.keys.access import WRITE
from vdv_app.kit.lanes import Turn, in_turn
from vdv_app.kit.pagination import Page
from vdv_app.problems import documented
from vdv_storage.database import CATALOGUE

router = APIRouter(prefix="/calibrations", tags=["calibrations"], responses=documented(422, 503))

CalibrationId = Annotated[
    str,
    Path(
        description="An id, or `latest` for the newest `as_of` that is neither poor nor withdrawn.",
        openapi_examples={"latest": {"value": "latest"}},
    ),
]


@router.get("")
def list_calibrations(query: Annotated[CalibrationQuery, Query()], context: AppContext) -> Page[ListedCalibration]:
    """Calibrations, each with its verdict and a summary, latest first. Poor and withdrawn ones are listed too."""
    with context.database.read() as session:
        return Page[ListedCalibration].fetch(session, service.matching(query), query)


@router.get("/{calibration_id}", responses=documented(404))
def get_calibration(
    calibration_id: CalibrationId, query: Annotated[LatestQuery, Query()], context: AppContext
) -> Calibration:
    """A calibration's report: verdict, warm start, parameters, fit by expiry, consistency, warnings and timings."""
    with context.database.read() as session:
        return service.describe(session, service.choose(session, calibration_id, allow_poor=query.allow_poor))


@router.get("/{calibration_id}/model", response_model=ModelArrays, responses=documented(404, 429))
async def get_calibration_model(
    request: Request, calibration_id: CalibrationId, query: Annotated[LatestQuery, Query()]
) -> Response:
    """The model as arrays, enough to simulate it elsewhere. The answer is several megabytes."""

    def write(turn: Turn) -> Response:
        chosen = choose(turn, calibration_id, allow_poor=query.allow_poor).calibration_id
        calibration = opened(turn, chosen)
        arrays = {name: array.tolist() for name, array in calibration.arrays().items()}
        answer = {"calibration_id": chosen, "vix_spot": calibration.report.parameters.vix_spot, **arrays}
        return Response(to_json(answer), media_type="application/json")

    return await in_turn(request, write)


@router.post("/{calibration_id}/withdraw", dependencies=[WRITE], responses=documented(404))
def withdraw_calibration(calibration_id: str, context: AppContext) -> ListedCalibration:
    """Withdraw a calibration: it no longer serves as the latest or as a warm start, but stays usable by its id.

    The route takes an id and not `latest`, so that sending the request twice cannot withdraw two calibrations.
    """
    with context.database.write(alone=CATALOGUE) as session:
        return ListedCalibration.model_validate(service.withdraw(session, calibration_id, withdrawn=True))


@router.post("/{calibration_id}/restore", dependencies=[WRITE], responses=documented(404))
def restore_calibration(calibration_id: str, context: AppContext) -> ListedCalibration:
    """Undo a withdrawal."""
    with context.database.write(alone=CATALOGUE) as session:
        return ListedCalibration.model_validate(service.withdraw(session, calibration_id, withdrawn=False))
