"""Every change of a job's state after it is queued.

    queued ──claim──▶ running ──▶ succeeded or failed
       ▲                 │
       └── worker lost ──┘  (failed, once the attempts are used up)

Each change is one conditional UPDATE, so any number of workers may race. An attempt that has lost its claim
may still be computing, but nothing that it writes matches the row any more.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ColumnElement, select, update
from sqlalchemy.orm import Session

from app.settings import Settings
from app.storage.database import Database
from app.storage.models import Job, JobStatus, utc_now

_UNCLAIMED = {"worker": None, "claim": None, "lease_expires_at": None}
_QUEUED = {"status": JobStatus.queued, "stage": None, "progress": 0.0, "started_at": None, **_UNCLAIMED}


@dataclass(frozen=True)
class Claim:
    """One attempt's right to a job, with what it needs to run it."""

    job_id: UUID
    token: UUID
    snapshot_id: UUID
    model: str
    settings: dict[str, Any]


class Queue:
    def __init__(self, database: Database, settings: Settings, *, clock: Callable[[], datetime] = utc_now) -> None:
        self.database = database
        self.lease = timedelta(seconds=settings.lease_seconds)
        self._max_attempts = settings.max_attempts
        self._now = clock

    def claim(self, job_id: UUID, worker: str) -> Claim | None:
        """Take the job, unless it is no longer queued."""
        token = uuid4()
        with self.database.write() as session:
            now = self._now()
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
        return None if job is None else Claim(job_id, token, job.snapshot_id, job.model, job.settings)

    def claim_next(self, worker: str) -> Claim | None:
        """Take the oldest queued job, if there is one."""
        oldest = select(Job.id).where(Job.status == JobStatus.queued).order_by(Job.created_at, Job.id).limit(1)
        while True:
            with self.database.read() as session:
                job_id = session.scalar(oldest)
            if job_id is None:
                return None
            if claim := self.claim(job_id, worker):
                return claim

    def renew(self, claim: Claim, *, stage: str | None, progress: float) -> bool:
        """Extend the lease and record progress. False means that the claim is lost."""
        with self.database.write() as session:
            return _change(
                session, _held(claim), stage=stage, progress=progress, lease_expires_at=self._now() + self.lease
            )

    def succeed(self, claim: Claim, store: Callable[[Session], object]) -> bool:
        """End the job and `store` its result in one transaction, or do neither if the claim is lost."""
        with self.database.write() as session:
            held = _change(session, _held(claim), **self._ended(JobStatus.succeeded), stage=None, progress=1.0)
            if held:
                store(session)
            return held

    def fail(self, claim: Claim, reason: str) -> bool:
        """End the job for a reason that another attempt would meet again."""
        with self.database.write() as session:
            return _change(session, _held(claim), **self._ended(JobStatus.failed), error=reason)

    def hand_back(self, worker: str) -> None:
        """Queue again the job of a worker that is told to stop. The job is not at fault, so it keeps its attempt."""
        with self.database.write() as session:
            _change(session, Job.worker == worker, **_QUEUED, attempts=Job.attempts - 1)

    def recover_from(self, worker: str, cause: str) -> None:
        """Retry the job of a worker that is known to be dead, without waiting out its lease."""
        self._recover(Job.worker == worker, cause)

    def recover_expired(self) -> None:
        """Retry the jobs whose leases have run out."""
        expired = Job.lease_expires_at < self._now()
        with self.database.read() as session:
            found = session.scalar(select(Job.id).where(Job.status == JobStatus.running, expired).limit(1))
        if found:
            self._recover(expired, "stopped answering")

    def _recover(self, lost: ColumnElement[bool], cause: str) -> None:
        reason = (
            f"Gave up after attempt {self._max_attempts}: the worker {cause}. "
            "Check the server's log and free memory, then post the snapshot again."
        )
        with self.database.write() as session:
            _change(session, lost & (Job.attempts >= self._max_attempts), **self._ended(JobStatus.failed), error=reason)
            _change(session, lost, **_QUEUED)

    def _ended(self, status: JobStatus) -> dict[str, object]:
        return {"status": status, "finished_at": self._now(), **_UNCLAIMED}


def _held(claim: Claim) -> ColumnElement[bool]:
    return (Job.id == claim.job_id) & (Job.claim == claim.token)


def _change(session: Session, which: ColumnElement[bool], **values: object) -> bool:
    """Update the running jobs that match, and say whether there was one."""
    statement = update(Job).where(Job.status == JobStatus.running, which).values(values)
    return session.connection().execute(statement).rowcount > 0
