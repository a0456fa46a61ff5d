from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.concurrency import run_in_threadpool

from vdv_app.context import AppContext
from vdv_app.jobs import service
from vdv_app.jobs.schemas import Job, JobQuery
from vdv_app.keys.access import WRITE
from vdv_app.kit.pagination import Page
from vdv_app.problems import ConflictError, documented
from vdv_storage import models
from vdv_storage.lookup import find

router = APIRouter(prefix="/jobs", tags=["jobs"], responses=documented(422, 503))

LONGEST_WAIT = 3600


@router.get("")
def list_jobs(query: Annotated[JobQuery, Query()], context: AppContext) -> Page[Job]:
    """Jobs, newest first."""
    with context.database.read() as session:
        return Page[Job].fetch(session, service.matching(query), query)


@router.get("/{job_id}", responses=documented(404, 429))
async def get_job(
    request: Request,
    job_id: str,
    context: AppContext,
    wait: Annotated[
        float, Query(ge=0, le=LONGEST_WAIT, description="Answer when the job ends, or after this many seconds.")
    ] = 0,
) -> Job:
    """A job's state. It has ended once `status` is neither `queued` nor `running`."""
    job = await run_in_threadpool(service.state_of, context.database, job_id)
    if not wait or job.finished_at:
        return job
    async with context.feed.listening(request.receive) as listener:
        return await service.wait_for(context.database, listener, job.id, seconds=wait)


@router.post("/{job_id}/cancel", dependencies=[WRITE], responses=documented(404, 409))
def cancel_job(job_id: str, context: AppContext) -> Job:
    """Cancel a queued or running job. It will have no calibration. Cancelling it again changes nothing."""
    with context.database.write() as session:
        job = find(session, models.Job, job_id)
        context.queue.cancel(session, job.id)
        session.refresh(job)
        if job.status != models.JobStatus.cancelled:
            raise ConflictError(f"The job has already {job.status}, so it cannot be cancelled.")
        return Job.model_validate(job)
