"""Queueing jobs, and finding them."""

from uuid import UUID

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

import vdv
from app.jobs.schemas import JobQuery, JobSettings, Start
from app.storage.models import JOINT_MODEL, Calibration, Job, JobStatus


def resolve_start(model: str, asked: Start | None) -> Start:
    """Raises `SettingsError` if the model cannot start as asked."""
    if model == JOINT_MODEL:
        return asked or "previous"
    if asked == "previous":
        raise vdv.SettingsError("start", f"{model} always starts cold; only {JOINT_MODEL} takes start=previous")
    return "cold"


def enqueue(session: Session, snapshot_id: UUID, settings: vdv.Settings, start: Start) -> Job:
    """The row names its model and start, so a job means the same after the defaults change."""
    asked = JobSettings(k=settings.k, rho=settings.rho, start=start)
    job = Job(snapshot_id=snapshot_id, model=settings.model, settings=asked.model_dump())
    session.add(job)
    return job


def matching(query: JobQuery) -> Select[Job]:
    filters = query.model_dump(include={"status", "snapshot_id"}, exclude_none=True)
    jobs = select(Job).filter_by(**filters).order_by(Job.created_at.desc(), Job.id.desc())
    return jobs if query.verdict is None else jobs.where(Job.calibration.has(Calibration.verdict == query.verdict))


def count_by_status(session: Session) -> dict[JobStatus, int]:
    counts = dict.fromkeys(JobStatus, 0)
    for status, count in session.execute(select(Job.status, func.count()).group_by(Job.status)):
        counts[status] = count
    return counts
