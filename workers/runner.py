"""Running one claimed job to its end, whichever way it reached this process."""

import logging

from sqlalchemy.exc import SQLAlchemyError

import vdv
from app.calibrations import service as calibrations
from workers.calibration import calibrate
from workers.heartbeat import ClaimLostError, Heartbeat
from workers.queue import Claim, Queue

log = logging.getLogger(__name__)


def run_job(queue: Queue, claim: Claim) -> None:
    """Calibrate, and record the result or the reason that there is none.

    A database error is not the job's fault. It is raised, and the job is retried once its lease runs out.
    """
    log.info("Job %s started", claim.job_id)
    try:
        with Heartbeat(queue, claim) as heartbeat:
            result = calibrate(queue.database, claim, heartbeat.report)
            stored = queue.succeed(
                claim,
                lambda session: calibrations.store(session, result, job_id=claim.job_id, snapshot_id=claim.snapshot_id),
            )
        if not stored:
            raise ClaimLostError
    except ClaimLostError:
        log.warning("Job %s is no longer this worker's; its work here is dropped", claim.job_id)
    except SQLAlchemyError:
        raise
    except vdv.VdvError as error:
        log.warning("Job %s failed: %r", claim.job_id, str(error))
        queue.fail(claim, str(error))
    except Exception as error:
        log.exception("Job %s met a fault in vdv", claim.job_id)
        queue.fail(
            claim,
            f"A fault in vdv stopped the stage {heartbeat.stage!r}: {error!r}. "
            "The snapshot is stored, and the server's log has the details.",
        )
    else:
        log.info("Job %s succeeded, with a %s calibration", claim.job_id, result.report.quality.verdict)
