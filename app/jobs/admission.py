"""Adding jobs to the queue, without duplicates and within the queue's size limit."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from hashlib import sha256
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from vdv.hosting import Problem
from vdv_app.context import Context
from vdv_app.jobs.orders import Order
from vdv_app.problems import BusyError, InvalidError, TooLargeError
from vdv_storage.database import CATALOGUE
from vdv_storage.events import record_jobs
from vdv_storage.job_settings import JobSettings
from vdv_storage.models import IdempotencyKey, Job, JobStatus, Snapshot
from vdv_storage.snapshots import store

log = logging.getLogger(__name__)

REUSABLE_STATUSES = (JobStatus.queued, JobStatus.running, JobStatus.succeeded)


@dataclass(frozen=True)
class Admitted:
    job_id: UUID
    snapshot_id: UUID
    status: JobStatus
    created: bool


LATER_DEFAULTS = (b',"history":null', b',"vix_smile_slope":0.0', b',"vix_vol_power":0.54', b',"events":null')
"""The JSON of default settings that earlier releases lacked, which is left out of a request's digest.

An `Idempotency-Key` stored by such a release must still match its request.
"""


@dataclass(frozen=True)
class Retry:
    """A client's `Idempotency-Key`, and a digest of the request that came with it."""

    key: str
    request: str

    @classmethod
    def of(cls, key: str | None, *request: object) -> "Retry | None":
        written = to_json(request)
        for unsaid in LATER_DEFAULTS:
            written = written.replace(unsaid, b"")
        return None if key is None else cls(key, sha256(written).hexdigest())


def admit(
    context: Context,
    snapshots: Callable[[Session], Sequence[Snapshot]],
    order: Order,
    *,
    retry: Retry | None = None,
    backfill: bool = False,
) -> list[Admitted]:
    """Queue or reuse a job for each snapshot, and return the jobs. If any is refused, none is queued.

    A snapshot that is not yet in the database is stored only if it gets a new job.
    """
    with context.database.write(alone=CATALOGUE) as session:
        if retry and (replayed := _replay(session, retry)) is not None:
            return replayed
        admitted = _enqueue(context, session, snapshots(session), order, backfill=backfill)
        if retry:
            session.merge(
                IdempotencyKey(key=retry.key, request=retry.request, job_ids=[str(job.job_id) for job in admitted])
            )
        record_jobs(session, [job.job_id for job in admitted if job.created])
    for job in admitted:
        if job.created:
            log.info("Job %s is queued", job.job_id, extra={"job_id": job.job_id})
            context.announce(job.job_id)
    return admitted


def _replay(session: Session, retry: Retry) -> list[Admitted] | None:
    """The stored jobs of the earlier request with this idempotency key. None if the key is new or all were pruned."""
    if (earlier := session.get(IdempotencyKey, retry.key)) is None:
        return None
    if earlier.request != retry.request:
        raise InvalidError.at(Problem("Idempotency-Key", "It has been used for a different request. Choose a new one."))
    jobs = [session.get(Job, UUID(job_id)) for job_id in earlier.job_ids]
    return None if jobs and not any(jobs) else [_admitted(job, created=False) for job in jobs if job]


def _enqueue(
    context: Context, session: Session, snapshots: Sequence[Snapshot], order: Order, *, backfill: bool
) -> list[Admitted]:
    standing = {} if order.force or not snapshots else _standing(session, snapshots, order)
    missing = [snapshot for snapshot in snapshots if _content(snapshot) not in standing]
    _check_room(session, len(missing), limit=context.settings.max_queued_jobs)

    for snapshot in missing:
        if snapshot not in session:
            store(session, snapshot)
    session.flush()
    now, settings = context.database.now(session), order.settings.model_dump(mode="json")
    new = {
        _content(snapshot): Job(
            snapshot_id=snapshot.id,
            model=order.model,
            settings=settings,
            backfill=backfill,
            created_at=now + timedelta(microseconds=place),  # A backfill runs in this order.
        )
        for place, snapshot in enumerate(missing)
    }
    session.add_all(new.values())
    session.flush()

    jobs = standing | new
    admitted = []
    for content in map(_content, snapshots):
        job = jobs[content]
        if job.status == JobStatus.queued and not backfill:
            job.backfill = False  # Someone is waiting for this one now.
        admitted.append(_admitted(job, created=content in new))
    return admitted


Content = tuple[str, datetime, str | None, str | None]


def _content(snapshot: Snapshot) -> Content:
    return snapshot.digest, snapshot.as_of, snapshot.underlying, snapshot.expiry


def _standing(session: Session, snapshots: Sequence[Snapshot], order: Order) -> dict[Content, Job]:
    """The newest reusable job with the order's model and settings, for each snapshot content in this range of times.

    A job is reusable unless it has failed or been cancelled.
    """
    times = [snapshot.as_of for snapshot in snapshots]
    rows = session.execute(
        select(Snapshot, Job)
        .join(Job, Job.snapshot_id == Snapshot.id)
        .where(
            Snapshot.as_of.between(min(times), max(times)), Job.model == order.model, Job.status.in_(REUSABLE_STATUSES)
        )
        .order_by(Job.created_at, Job.id)
    )
    # Settings are compared here: each database reads JSON in its own way, and older rows lack the newer ones.
    return {_content(snapshot): job for snapshot, job in rows if JobSettings(**job.settings) == order.settings}


def _check_room(session: Session, wanted: int, *, limit: int) -> None:
    if wanted > limit:
        raise TooLargeError(
            f"That makes {wanted:,} jobs, and the queue holds {limit:,} (VDV_MAX_QUEUED_JOBS). Take a shorter range."
        )
    queued = session.scalars(select(func.count()).where(Job.status == JobStatus.queued)).one()
    if wanted and queued + wanted > limit:
        raise BusyError(
            f"The queue holds {queued:,} jobs of at most {limit:,} (VDV_MAX_QUEUED_JOBS), and has no room for "
            f"{wanted:,} more. Nothing was stored. Try again once some have run."
        )


def _admitted(job: Job, *, created: bool) -> Admitted:
    return Admitted(job.id, job.snapshot_id, job.status, created)
