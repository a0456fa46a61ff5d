"""Queueing jobs, and finding them."""

from dataclasses import asdict
from uuid import UUID

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

import vdv
from app.jobs.schemas import JobQuery
from app.storage.models import Job, JobStatus


def enqueue(session: Session, snapshot_id: UUID, settings: vdv.Settings) -> Job:
    """The row names its model, so a job means the same after the default model changes."""
    options = asdict(settings)
    job = Job(snapshot_id=snapshot_id, model=options.pop("model"), settings=options)
    session.add(job)
    return job


def matching(query: JobQuery) -> Select[Job]:
    filters = query.model_dump(include={"status", "snapshot_id"}, exclude_none=True)
    return select(Job).filter_by(**filters).order_by(Job.created_at.desc(), Job.id.desc())


def count_by_status(session: Session) -> dict[JobStatus, int]:
    counts = dict.fromkeys(JobStatus, 0)
    for status, count in session.execute(select(Job.status, func.count()).group_by(Job.status)):
        counts[status] = count
    return counts
