from fastapi import APIRouter, Request

from vdv_app.files import service
from vdv_app.files.service import IdentifiedFiles
from vdv_app.kit.body import receive_body
from vdv_app.kit.lanes import in_turn
from vdv_app.problems import documented
from vdv_app.snapshots.service import uploads_of

router = APIRouter(prefix="/files", tags=["snapshots"], responses=documented(400, 413, 415, 422, 429))


@router.post("/identify")
async def identify_files(request: Request) -> IdentifiedFiles:
    """Whether each file holds quotes or positions, and the time of its quotes. Nothing is stored.

    The body is as for `POST /snapshots`, but each file is read alone, so that files can be sorted into a job a day.
    """
    body = await receive_body(request)
    return await in_turn(request, lambda turn: service.identify(turn, uploads_of(turn, body)))
