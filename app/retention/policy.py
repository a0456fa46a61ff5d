"""Which jobs may be deleted. A job's calibration is deleted with it, and a snapshot with its last remaining job."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from vdv.hosting import NEW_YORK
from vdv_storage import starts
from vdv_storage.calibrations import latest
from vdv_storage.job_settings import JobSettings
from vdv_storage.models import Job, JobStatus, Snapshot

LIVE = (JobStatus.queued, JobStatus.running)


def days_with_old_jobs(session: Session, ended_before: datetime) -> list[date]:
    """The valuation dates, in New York, that have a job which ended before `ended_before`, earliest first."""
    times = select(Snapshot.as_of).join(Job, Job.snapshot_id == Snapshot.id).where(Job.finished_at < ended_before)
    return sorted({_day(as_of) for as_of in session.scalars(times)})


def spare_jobs(session: Session, day: date, ended_before: datetime) -> list[Job]:
    """The day's jobs that may be deleted, with those of withdrawn calibrations last.

    They ended before `ended_before`, are not kept as the day's last, and are not needed as a warm start or to record
    the withdrawal of a snapshot that stays.
    """
    jobs = _jobs_valued(session, day, day)
    kept = _last_of_day(session, jobs)
    kept |= {job.id for job in jobs if job.finished_at is None or job.finished_at >= ended_before}
    if all(job.id in kept for job in jobs):
        return []

    needed = _starts_of_live_jobs(session, day)
    kept |= {job.id for job in jobs if job.calibration_id in needed}
    # A withdrawal stays as long as its snapshot does, or a backfill would bring the bad quotes back.
    staying = {job.snapshot_id for job in jobs if job.id in kept}
    kept |= {job.id for job in jobs if _is_withdrawn(job) and job.snapshot_id in staying}
    return sorted((job for job in jobs if job.id not in kept), key=_is_withdrawn)


def _last_of_day(session: Session, jobs: Sequence[Job]) -> set[UUID]:
    """The ids of the jobs whose calibrations `/price` uses for the date, with and without `allow_poor`.

    If there are none, the ids of the day's last ended job, which keeps its quotes, and its last withdrawn calibration's
    job.
    """
    ends = {_end(_day(job.calibration.as_of)) for job in jobs if job.calibration}
    used = (latest(session, as_of=end, allow_poor=poor) for end in ends for poor in (False, True))
    if last := {row.job_id for row in used if row} & {job.id for job in jobs}:
        return last
    ended, withdrawn = [job for job in jobs if job.finished_at], [job for job in jobs if job.calibration]
    return {job.id for job in ended[-1:] + withdrawn[-1:]}


def _starts_of_live_jobs(session: Session, day: date) -> set[UUID | None]:
    asked = [
        (job, JobSettings.model_validate(job.settings))
        for job in _jobs_valued(session, day, day + starts.OLDEST_START, only_live=True)
    ]
    return {
        starts.previous(starts.week_before(session, job.as_of), settings.for_library(job.model))
        for job, settings in asked
        if settings.start == "previous"
    }


def _jobs_valued(session: Session, first: date, last: date, *, only_live: bool = False) -> Sequence[Job]:
    jobs = (
        select(Job)
        .join(Snapshot, Snapshot.id == Job.snapshot_id)
        .where(Snapshot.as_of > _end(first - timedelta(days=1)), Snapshot.as_of <= _end(last))
        .order_by(Snapshot.as_of, Job.created_at, Job.id)
    )
    return session.scalars(jobs.where(Job.status.in_(LIVE)) if only_live else jobs).all()


def _is_withdrawn(job: Job) -> bool:
    return bool(job.calibration and job.calibration.withdrawn_at)


def _day(moment: datetime) -> date:
    return moment.astimezone(NEW_YORK).date()


def _end(day: date) -> datetime:
    return datetime.combine(day, time.max, NEW_YORK)
