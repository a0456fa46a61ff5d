"""Running one claimed job, from its stored snapshot to its stored result, whichever way it reached this process."""

import logging
import time
from collections.abc import Callable
from dataclasses import asdict
from datetime import timedelta
from functools import partial
from typing import TypeVar

from sqlalchemy.exc import OperationalError, SQLAlchemyError

import vdv
from vdv.hosting import tenors
from vdv_storage import calibrations, logs, snapshots, starts
from vdv_storage.database import Database
from vdv_storage.job_settings import JobSettings
from vdv_storage.lookup import DISK_FULL, PrunedError, UnreadableError, is_disk_full
from vdv_storage.models import utc_now
from vdv_workers.heartbeat import ClaimLostError, Heartbeat
from vdv_workers.queue import Claim, Queue

log = logging.getLogger(__name__)

Answer = TypeVar("Answer")

RETRY_SECONDS = 0.25


def run_job(queue: Queue, claim: Claim, *, on_lost: Callable[[], None] = lambda: None) -> None:
    """Run a claimed job's calibration, and record its result or the reason that it failed.

    A database error is not the job's fault. If the error persists it is raised, and the job is retried once its lease
    runs out. But a disk that stays full fails the job, with that as the reason.
    """
    outside = logs.job_id.set(claim.job_id)
    try:
        _run(queue, claim, on_lost)
    finally:
        logs.job_id.reset(outside)


def _run(queue: Queue, claim: Claim, on_lost: Callable[[], None]) -> None:
    log.info("Job %s started", claim.job_id)
    try:
        with Heartbeat(queue, claim, on_lost) as heartbeat:
            result = _patiently(queue, lambda: calibrate(queue.database, claim, heartbeat.report))
            store = partial(calibrations.store, result=result, job_id=claim.job_id, snapshot_id=claim.snapshot_id)
            if not _patiently(queue, lambda: queue.succeed(claim, store)):
                raise ClaimLostError
    except ClaimLostError:
        log.warning("Job %s has ended, or passed to another worker; its work here is dropped", claim.job_id)
    except SQLAlchemyError as error:
        if not is_disk_full(error):
            raise
        log.error("Job %s cannot be stored: %s", claim.job_id, DISK_FULL)
        # Left to its lease, it would be fitted again to no end.
        _patiently(queue, partial(queue.fail, claim, f"{DISK_FULL} The snapshot is stored: recalibrate it afterwards."))
    except vdv.VdvError as error:
        log.warning("Job %s failed: %r", claim.job_id, str(error))
        queue.fail(claim, str(error))
    except Exception as error:
        log.exception("Job %s met a fault in vdv", claim.job_id)
        queue.fail(
            claim,
            f"A fault in vdv stopped the stage {heartbeat.stage!r}: {error!r}. "
            "The snapshot is stored, and the worker's log has the details.",
        )
    else:
        log.info("Job %s succeeded, with a %s calibration", claim.job_id, result.report.quality.verdict)


def _patiently(queue: Queue, step: Callable[[], Answer]) -> Answer:
    """Return `step()`, retrying for up to one lease period while the database is unavailable.

    So a restart of the database loses neither the work nor one of the job's attempts.
    """
    deadline = time.monotonic() + queue.lease.total_seconds()
    while True:
        try:
            return step()
        except OperationalError:
            if time.monotonic() > deadline:
                raise
            time.sleep(RETRY_SECONDS)


def calibrate(database: Database, claim: Claim, progress: Callable[[str, float], None]) -> calibrations.Result:
    """Calibrate a claimed job's snapshot with its settings, and return the result to be stored.

    If the calibration chosen as the warm start cannot be loaded, the fit starts cold and the report has a warning.
    """
    progress("reading", 0.0)
    snapshot = snapshots.load(database, claim.snapshot_id)
    asked = JobSettings.model_validate(claim.settings)
    settings = asked.for_library(claim.model)

    start, warnings = None, []
    with database.read() as session:
        week = starts.week_before(session, snapshot.as_of)
        start_id = starts.previous(week, settings) if asked.start == "previous" else None
        whole_at = starts.last_whole_chain(week)
    if start_id is not None:
        try:
            start = calibrations.load(database, start_id)
        except (UnreadableError, PrunedError) as error:
            log.warning("Job %s starts cold: %r", claim.job_id, str(error))
            warnings.append(f"The fit started cold, not from the previous calibration. {error}")

    if snapshot.as_of > utc_now() + timedelta(days=1):
        warnings.append(
            f"as_of, {snapshot.as_of.isoformat()}, is in the future, so no earlier day can become the latest. "
            "If it is a mistake, withdraw this calibration."
        )

    calibration = vdv.calibrate(snapshot, **asdict(settings), start=start, progress=progress)
    report, by_tenor = calibration.report, tenors(calibration)
    if whole_at and not starts.reaches_far(by_tenor):
        warnings.append(
            f"This calibration has only SPX's front expiries, and extrapolates the rest. That of "
            f"{whole_at.isoformat()} has them, but only a warm lv-vix-joint fit with the same pins carries them over."
        )
    return calibrations.Result(
        report=report.model_copy(update={"warnings": [*warnings, *report.warnings]}),
        archive=calibration.to_bytes(),
        # The library gives up a start that leads to a poor fit.
        started_from_id=None if report.started_from is None else start_id,
        tenors=by_tenor,
    )
