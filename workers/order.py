"""Which queued job runs next.

Jobs run in order of arrival, with backfill jobs last. But prices come from a day's newest snapshot, so when any job of
a day is due, the queued job with that day's newest snapshot runs in its place.
"""

from datetime import datetime, time, timedelta
from uuid import UUID

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from vdv.hosting import NEW_YORK
from vdv_storage.models import Job, JobStatus, Snapshot

# A job that has waited this long gives up only one more turn, so a feed that outruns the workers starves nothing.
PATIENCE = timedelta(minutes=5)

_JOBS = select(Job.id, Job.created_at, Job.backfill, Snapshot.as_of).join(Snapshot, Snapshot.id == Job.snapshot_id)
_QUEUED = Job.status == JobStatus.queued
_AS_THEY_CAME = (Job.created_at, Job.id)


def next_job(session: Session, now: datetime) -> UUID | None:
    first = session.execute(_JOBS.where(_QUEUED).order_by(Job.backfill, *_AS_THEY_CAME).limit(1)).first()
    if first is None:
        return None
    first_id: UUID = first.id
    if first.backfill:  # In order of time, each starts from the one before.
        return first_id

    same_day = _of_day(first.as_of).limit(1)
    if now - first.created_at >= PATIENCE:
        last = session.execute(same_day.where(Job.started_at.is_not(None)).order_by(Job.started_at.desc())).first()
        if last is not None and last.created_at > first.created_at:
            return first_id
    return session.scalar(same_day.where(_QUEUED).order_by(Snapshot.as_of.desc(), *_AS_THEY_CAME)) or first_id


def _of_day(moment: datetime) -> Select[UUID, datetime, bool, datetime]:
    """A query for the jobs, other than backfills, whose snapshots are of the same New York date as `moment`."""
    midnight = datetime.combine(moment.astimezone(NEW_YORK).date(), time.min, NEW_YORK)
    return _JOBS.where(~Job.backfill, Snapshot.as_of >= midnight, Snapshot.as_of < midnight + timedelta(days=1))
