"""Deleting the old jobs, calibrations and snapshots that the policy allows, in small batches while the service runs."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from uuid import UUID

from sqlalchemy import delete, func, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from vdv_app.retention.policy import days_with_old_jobs, spare_jobs
from vdv_storage.database import CATALOGUE, Database
from vdv_storage.models import (
    Calibration,
    CalibrationArchive,
    FileContent,
    Job,
    Pruned,
    Record,
    Snapshot,
    SnapshotFile,
)
from vdv_storage.stamp import restamp

JOBS_AT_ONCE = 20
PAUSE_SECONDS = 0.15
"""The pause between transactions, to let other writers in. One waiting for SQLite's lock retries only every 0.1 s."""
log = logging.getLogger(__name__)

INTERVAL_SECONDS = 3600


@dataclass(frozen=True)
class Tally:
    """What pruning deleted. `size` is that of the calibrations' arrays and the snapshots' files, in bytes."""

    calibrations: int = 0
    jobs: int = 0
    snapshots: int = 0
    size: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: count + getattr(other, name) for name, count in vars(self).items()})

    def __str__(self) -> str:
        counts = {"calibration": self.calibrations, "job": self.jobs, "snapshot": self.snapshots}
        listed = (f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items())
        return "{}, {} and {} ({:,.1f} MB)".format(*listed, self.size / 1e6)


@dataclass(frozen=True)
class _Batch:
    """Jobs to delete together, with the calibrations, snapshots and files that only they need.

    `contents` holds the files' hashes.
    """

    jobs: list[UUID]
    calibrations: list[UUID]
    snapshots: set[UUID]
    contents: set[str]
    size: int

    @property
    def tally(self) -> Tally:
        return Tally(len(self.calibrations), len(self.jobs), len(self.snapshots), self.size)


def prune(database: Database, *, keep_days: int, dry_run: bool = False) -> dict[date, Tally]:
    """Delete the unneeded jobs that ended over `keep_days` ago, and return a tally of deletions by valuation date.

    It may be stopped at any point, and several may run at once.
    """
    with database.read() as session:
        ended_before = database.now(session) - timedelta(days=keep_days)
        days = days_with_old_jobs(session, ended_before)
    tallies: dict[date, Tally] = {}
    counted: set[UUID] = set()
    for day in days:
        with database.read() as session:
            if not (spare := spare_jobs(session, day, ended_before)):
                continue
            if dry_run:
                batch = _batch(session, spare, gone=counted)
                tallies[day] = batch.tally
                counted |= batch.snapshots
                continue
        tallies[day] = _thin(database, day, ended_before)
    return tallies


def _thin(database: Database, day: date, ended_before: datetime) -> Tally:
    """Delete one day's unneeded jobs in batches, and return a tally of what was deleted.

    The jobs are chosen afresh in each transaction, as a job may have been queued or a calibration withdrawn meanwhile.
    """
    tally = Tally()
    while True:
        with database.write(alone=CATALOGUE) as session:
            if not (spare := spare_jobs(session, day, ended_before)):
                return tally
            batch = _batch(session, spare[:JOBS_AT_ONCE], gone=set())
            _delete(session, batch)
        tally += batch.tally
        time.sleep(PAUSE_SECONDS)


def _batch(session: Session, jobs: Sequence[Job], *, gone: set[UUID]) -> _Batch:
    """These jobs, with the calibrations, snapshots and files that would be deleted with them.

    `gone` holds the snapshots that a dry run has already counted as deleted, which no longer keep a shared file alive.
    """
    job_ids, snapshots = [job.id for job in jobs], {job.snapshot_id for job in jobs}
    calibrations = [job.calibration_id for job in jobs if job.calibration_id]
    snapshots -= set(
        session.scalars(select(Job.snapshot_id).where(Job.snapshot_id.in_(snapshots), ~Job.id.in_(job_ids)))
    )

    hashes = select(SnapshotFile.sha256).where(SnapshotFile.snapshot_id.in_(snapshots))
    files = session.scalars(select(SnapshotFile).where(SnapshotFile.sha256.in_(hashes))).all()
    shared = {file.sha256 for file in files if file.snapshot_id not in snapshots and file.snapshot_id not in gone}
    sizes = {file.sha256: file.size for file in files if file.sha256 not in shared}

    arrays = select(func.length(CalibrationArchive.content)).where(CalibrationArchive.calibration_id.in_(calibrations))
    return _Batch(job_ids, calibrations, snapshots, set(sizes), sum(sizes.values()) + sum(session.scalars(arrays)))


def _delete(session: Session, batch: _Batch) -> None:
    for column, keys in (
        (CalibrationArchive.calibration_id, batch.calibrations),
        (Calibration.id, batch.calibrations),
        (Job.id, batch.jobs),
        (SnapshotFile.snapshot_id, batch.snapshots),
        (Snapshot.id, batch.snapshots),
        (FileContent.sha256, batch.contents),
    ):
        session.connection().execute(delete(column.class_).where(column.in_(keys)))
    records: dict[type[Record], Sequence[UUID]] = {
        Calibration: batch.calibrations,
        Job: batch.jobs,
        Snapshot: list(batch.snapshots),
    }
    session.add_all(Pruned(id=key, kind=table.__tablename__) for table, keys in records.items() for key in keys)
    restamp(session)


def keep_pruning(database: Database, keep_days: int) -> None:
    """Prune now and then every hour. It never returns, so run it on a daemon thread."""
    while True:
        try:
            if tallies := prune(database, keep_days=keep_days):
                log.info("Pruned %s, as VDV_KEEP_DAYS is %d", sum(tallies.values(), Tally()), keep_days)
        except OperationalError as error:
            log.warning("Pruning is put off for an hour, as the database is not answering: %s", error)
        except Exception:
            log.exception("Pruning met a fault in vdv")
        time.sleep(INTERVAL_SECONDS)
