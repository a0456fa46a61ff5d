from functools import partial
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Header, Query, Request, Response

from vdv import DataReport, data_report
from vdv_app.context import AppContext, Context
from vdv_app.jobs.admission import Admitted, Retry, admit
from vdv_app.jobs.orders import OrderQuery
from vdv_app.keys.access import WRITE
from vdv_app.kit.body import receive_body
from vdv_app.kit.lanes import UPLOADS, Turn, in_turn
from vdv_app.kit.pagination import DatedPageQuery, Page
from vdv_app.problems import documented
from vdv_app.snapshots import service
from vdv_app.snapshots.schemas import Accepted, Backfill, BackfillQuery, Snapshot, SubmitQuery
from vdv_app.snapshots.service import uploads_of

router = APIRouter(prefix="/snapshots", tags=["snapshots"], responses=documented(422, 503))

BYTES = "application/octet-stream"

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern=r"^[ -~]{1,255}$",
        description="Your own unique name for this request. Sent again, it gets the same job, whatever became of it.",
    ),
]


@router.post("", status_code=202, dependencies=[WRITE], responses=documented(400, 413, 415, 429))
async def submit_snapshot(
    request: Request,
    query: Annotated[SubmitQuery, Query()],
    context: AppContext,
    response: Response,
    key: IdempotencyKey = None,
) -> Accepted:
    """Store a snapshot and queue its calibration. The `Location` header gives the URL of the job to wait for.

    The body is one file under any content type: a snapshot in JSON, or a vendor's CSV, xlsx, Parquet, gzip or zip.
    Several files go in a multipart form, as `files`.

    The same content and settings get the earlier job again, unless it failed or was cancelled, or `force` is true.
    """
    body = await receive_body(request)

    def submit(turn: Turn) -> Admitted:
        order, uploads = query.checked(), uploads_of(turn, body)
        read = partial(service.receive, uploads, as_of=query.as_of, underlying=query.underlying, expiry=query.expiry)
        row = service.reading(turn, uploads, read)
        retry = Retry.of(key, "submit", row.digest, row.as_of, row.underlying, order, *filter(None, [row.expiry]))
        [job] = admit(context, lambda _: [row], order, retry=retry)
        return job

    return _located(await in_turn(request, submit, lane=UPLOADS, must_finish=True), context, response)


@router.post("/{snapshot_id}/recalibrate", status_code=202, dependencies=[WRITE], responses=documented(404, 429))
def recalibrate_snapshot(
    snapshot_id: str,
    query: Annotated[OrderQuery, Query()],
    context: AppContext,
    response: Response,
    key: IdempotencyKey = None,
) -> Accepted:
    """Queue a calibration of a stored snapshot, as if it were posted again with these settings."""
    order = query.checked()
    retry = Retry.of(key, "recalibrate", snapshot_id, order)
    [job] = admit(context, lambda session: [service.get(session, snapshot_id)], order, retry=retry)
    return _located(job, context, response)


@router.post("/backfill", status_code=202, dependencies=[WRITE], responses=documented(413, 429))
def backfill_snapshots(
    query: Annotated[BackfillQuery, Query()], context: AppContext, key: IdempotencyKey = None
) -> Backfill:
    """Recalibrate the last upload of each valuation time in a range. These jobs run only when no others are queued."""
    order, times = query.checked(), (query.as_of_from, query.as_of_to)
    retry = Retry.of(key, "backfill", times, order)
    jobs = admit(context, lambda session: service.one_for_each_time(session, *times), order, retry=retry, backfill=True)
    return Backfill(jobs=[Accepted.model_validate(job) for job in jobs])


def _located(job: Admitted, context: Context, response: Response) -> Accepted:
    response.headers["Location"] = f"{context.settings.root_path}/jobs/{job.job_id}"
    return Accepted.model_validate(job)


@router.get("")
def list_snapshots(query: Annotated[DatedPageQuery, Query()], context: AppContext) -> Page[Snapshot]:
    """Stored snapshots, newest `as_of` first."""
    with context.database.read() as session:
        return Page[Snapshot].fetch(session, service.matching(query), query)


@router.get("/{snapshot_id}", responses=documented(404))
def get_snapshot(snapshot_id: str, context: AppContext) -> Snapshot:
    """A snapshot's valuation time and files."""
    with context.database.read() as session:
        return Snapshot.model_validate(service.get(session, snapshot_id))


@router.get(
    "/{snapshot_id}/files/{position}",
    response_class=Response,
    responses={200: {"content": {BYTES: {}}}, **documented(404, 429)},
)
async def get_snapshot_file(request: Request, snapshot_id: str, position: int) -> Response:
    """One file, byte for byte as it arrived. The first is at position 0."""
    file = await in_turn(request, lambda turn: service.original(turn, snapshot_id, position))
    name = f"; filename*=UTF-8''{quote(file.name, safe='')}" if file.name else ""
    headers = {"Content-Disposition": f"attachment{name}", "X-Content-Type-Options": "nosniff"}
    return Response(file.content, headers=headers, media_type=BYTES)


@router.get("/{snapshot_id}/report", responses=documented(404, 429))
async def get_data_report(request: Request, snapshot_id: str) -> DataReport:
    """The data report: formats, valuation time, expiries, forwards, rates, rows left out, arbitrage, and VIX.

    It needs no calibration, so it is there at once, and also when the job has failed.
    """
    return await in_turn(request, lambda turn: data_report(service.read_stored(turn, snapshot_id)))
