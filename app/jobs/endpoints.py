from typing import Annotated

from fastapi import APIRouter, Query

from app.context import AppContext
from app.jobs import service
from app.jobs.schemas import Job, JobQuery
from app.kit.lookup import find
from app.kit.pagination import Page
from app.problems import documented
from app.storage import models

router = APIRouter(prefix="/jobs", tags=["jobs"], responses=documented(422, 503))


@router.get("")
def list_jobs(query: Annotated[JobQuery, Query()], context: AppContext) -> Page[Job]:
    """Jobs, newest first."""
    with context.database.read() as session:
        return Page[Job].fetch(session, service.matching(query), query)


@router.get("/{job_id}", responses=documented(404))
def get_job(job_id: str, context: AppContext) -> Job:
    """A job's state. Poll until `status` is neither `queued` nor `running`."""
    with context.database.read() as session:
        return Job.model_validate(find(session, models.Job, job_id))
