"""Finding jobs, and waiting for them."""

from time import monotonic
from uuid import UUID

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool

from vdv_app.events.feed import Listener
from vdv_app.jobs import schemas
from vdv_storage.database import Database
from vdv_storage.lookup import find
from vdv_storage.models import Calibration, Job, JobStatus


def matching(query: schemas.JobQuery) -> Select[Job]:
    filters = query.model_dump(include={"status", "snapshot_id"}, exclude_none=True)
    jobs = select(Job).filter_by(**filters).order_by(Job.created_at.desc(), Job.id.desc())
    return jobs if query.verdict is None else jobs.where(Job.calibration.has(Calibration.verdict == query.verdict))


def state_of(database: Database, name: str) -> schemas.Job:
    with database.read() as session:
        return schemas.Job.model_validate(find(session, Job, name))


async def wait_for(database: Database, listener: Listener, job_id: UUID, *, seconds: float) -> schemas.Job:
    """The job once it has ended, or as it stands when the time is up or the server stops."""
    deadline, name = monotonic() + seconds, str(job_id)
    while True:
        job = await run_in_threadpool(state_of, database, name)
        if job.finished_at or listener.has_ended or monotonic() >= deadline:
            return job
        while not listener.has_ended and (left := deadline - monotonic()) > 0:
            if any(each.kind == "reset" or each.data["id"] == name for each in await listener.next_events(left)):
                break


def count_by_status(session: Session) -> dict[JobStatus, int]:
    counts = dict.fromkeys(JobStatus, 0)
    for status, count in session.execute(select(Job.status, func.count()).group_by(Job.status)):
        counts[status] = count
    return counts
