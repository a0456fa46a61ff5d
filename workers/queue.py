"""Every change of a job's state after it is queued.

    queued ──claim──▶ running ──▶ succeeded or failed
       ▲                 │
       └── worker lost ──┘  (failed, once the attempts are used up)

Either of the first two may also be cancelled.

Each change is one conditional UPDATE, so any number of workers may race. An attempt that has lost its claim
may still be computing, but nothing that it writes matches the row any more. Each change is logged for listeners.
"""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ColumnElement, delete, select, union, update
from sqlalchemy.orm import Session

from vdv_storage.database import Database
from vdv_storage.events import record_jobs
from vdv_storage.models import IdleWorker, Job, JobStatus
from vdv_storage.settings import Settings
from vdv_workers.order import next_job

log = logging.getLogger(__name__)

IDLE_LEASES = 2

_UNCLAIMED = {"worker": None, "claim": None, "lease_expires_at": None}
_QUEUED = {"status": JobStatus.queued, "stage": None, "progress": 0.0, "started_at": None, **_UNCLAIMED}


@dataclass(frozen=True)
class Claim:
    """A worker's exclusive hold on a job for one attempt, with the snapshot id, model and settings to run."""

    job_id: UUID
    token: UUID
    snapshot_id: UUID
    model: str
    settings: dict[str, Any]


class Queue:
    def __init__(self, database: Database, settings: Settings, *, clock: Callable[[], datetime] | None = None) -> None:
        self.database = database
        self.lease = timedelta(seconds=settings.lease_seconds)
        self.time_limit = timedelta(seconds=settings.job_seconds)
        self._max_attempts = settings.max_attempts
        self._clock = clock
        self._noted_at: dict[str, float] = {}

    def claim(self, job_id: UUID, worker: str) -> Claim | None:
        """Mark the job as running for this worker and return the claim, or None if the job is no longer queued."""
        token = uuid4()
        with self.database.write() as session:
            now = self._now(session)
            job = session.execute(
                update(Job)
                .where(Job.id == job_id, Job.status == JobStatus.queued)
                .values(
                    status=JobStatus.running,
                    attempts=Job.attempts + 1,
                    worker=worker,
                    claim=token,
                    lease_expires_at=now + self.lease,
                    started_at=now,
                )
                .returning(Job.snapshot_id, Job.model, Job.settings)
            ).first()
            record_jobs(session, [job_id] if job else [])
        return None if job is None else Claim(job_id, token, job.snapshot_id, job.model, job.settings)

    def claim_next(self, worker: str) -> Claim | None:
        """Claim the next queued job for this worker. Returns None if no job is queued."""
        while True:
            with self.database.read() as session:
                job_id = next_job(session, self._now(session))
            if job_id is None:
                self._note_idle(worker)
                return None
            if claim := self.claim(job_id, worker):
                return claim

    def _note_idle(self, worker: str) -> None:
        if time.monotonic() < self._noted_at.get(worker, -math.inf) + self.lease.total_seconds() / 2:
            return
        with self.database.write(alone="idle") as session:
            now = self._now(session)
            session.execute(delete(IdleWorker).where((IdleWorker.name == worker) | (IdleWorker.expires_at < now)))
            session.add(IdleWorker(name=worker, expires_at=now + IDLE_LEASES * self.lease))
        self._noted_at[worker] = time.monotonic()

    def able_workers(self) -> set[str]:
        """The names of the workers that hold a job, or that have just looked for one and found none."""
        with self.database.read() as session:
            now = self._now(session)
            idle = select(IdleWorker.name).where(IdleWorker.expires_at > now)
            busy = select(Job.worker).where(Job.status == JobStatus.running, Job.lease_expires_at > now)
            return set(session.scalars(union(idle, busy)))

    def renew(self, claim: Claim, *, stage: str | None, progress: float) -> bool:
        """Extend the lease and record progress. False means that the claim is lost."""
        with self.database.write() as session:
            until = self._now(session) + self.lease
            return bool(_change(session, _held(claim), stage=stage, progress=progress, lease_expires_at=until))

    def succeed(self, claim: Claim, store: Callable[[Session], object]) -> bool:
        """Mark the job as succeeded and `store` its result atomically. If the claim is lost, only return False."""
        with self.database.write() as session:
            held = _change(session, _held(claim), **self._ended(session, JobStatus.succeeded), stage=None, progress=1.0)
            if held:
                store(session)
            record_jobs(session, held)
            return bool(held)

    def fail(self, claim: Claim, reason: str) -> bool:
        """Mark the job as failed, with no retry, since that would fail too. False means that the claim is lost."""
        storable = reason.replace("\0", "\\0").encode(errors="backslashreplace").decode()  # It may quote a file.
        with self.database.write() as session:
            held = _change(session, _held(claim), **self._ended(session, JobStatus.failed), error=storable)
            record_jobs(session, held)
            return bool(held)

    def hand_back(self, worker: str) -> None:
        """Requeue the job of a worker that is told to stop. The job is not at fault, so this attempt is not counted."""
        with self.database.write() as session:
            record_jobs(session, _change(session, Job.worker == worker, **_QUEUED, attempts=Job.attempts - 1))

    def cancel(self, session: Session, job_id: UUID) -> None:
        """Cancel the job unless it has ended. A worker that is running it finds out when it next renews its lease."""
        unfinished = Job.status.in_([JobStatus.queued, JobStatus.running])
        statement = update(Job).where(Job.id == job_id, unfinished).values(self._ended(session, JobStatus.cancelled))
        record_jobs(session, session.connection().scalars(statement.returning(Job.id)).all())

    def recover_from(self, worker: str, cause: str) -> None:
        """Retry the job of a worker that is known to be dead, without waiting out its lease."""
        self._recover(Job.worker == worker, cause)

    def recover_expired(self) -> None:
        """Retry the jobs whose leases have run out."""
        with self.database.read() as session:
            expired = Job.lease_expires_at < self._now(session)
            found = session.scalar(select(Job.id).where(Job.status == JobStatus.running, expired).limit(1))
        if found:
            self._recover(expired, "stopped answering")

    def _recover(self, lost: ColumnElement[bool], cause: str) -> None:
        reason = (
            f"Gave up after attempt {self._max_attempts}: the worker {cause}. "
            "Check the worker's log and free memory, then post the snapshot again."
        )
        with self.database.write(alone="recover") as session:
            ended = self._ended(session, JobStatus.failed)
            failed = _change(session, lost & (Job.attempts >= self._max_attempts), **ended, error=reason)
            queued = _change(session, lost, **_QUEUED)
            record_jobs(session, failed + queued)
        for job_id in failed + queued:
            fate = "is queued again" if job_id in queued else "has failed"
            log.warning("Job %s %s: its worker %s", job_id, fate, cause, extra={"job_id": job_id})

    def _ended(self, session: Session, status: JobStatus) -> dict[str, object]:
        return {"status": status, "finished_at": self._now(session), **_UNCLAIMED}

    def _now(self, session: Session) -> datetime:
        return self._clock() if self._clock else self.database.now(session)


def _held(claim: Claim) -> ColumnElement[bool]:
    return (Job.id == claim.job_id) & (Job.claim == claim.token)


def _change(session: Session, which: ColumnElement[bool], **values: object) -> list[UUID]:
    """Set `values` on the running jobs that match `which`, and return their ids."""
    statement = update(Job).where(Job.status == JobStatus.running, which).values(values).returning(Job.id)
    return list(session.connection().scalars(statement))
