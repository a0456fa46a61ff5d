"""Renewing a worker's lease on its job while the job computes, and ending the process if the job hangs."""

import faulthandler
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Self

from sqlalchemy.exc import SQLAlchemyError

from vdv_workers.queue import Claim, Queue

log = logging.getLogger(__name__)

TICK_SECONDS = 0.2
RENEWALS_PER_LEASE = 4


class ClaimLostError(Exception):
    """This attempt no longer holds the job, which has been cancelled, timed out, or been queued for another attempt."""


class Heartbeat:
    """A thread that renews a running job's lease, stores its progress and enforces its time limit.

    So the calibration never waits on the database, and a job that hangs is still ended on time.
    """

    def __init__(self, queue: Queue, claim: Claim, on_lost: Callable[[], None]) -> None:
        self._queue = queue
        self._claim = claim
        self._on_lost = on_lost
        self._latest: tuple[str | None, float] = (None, 0.0)
        self._lost = False
        self._done = threading.Event()
        self._thread = threading.Thread(target=copy_context().run, args=[self._beat], name="heartbeat", daemon=True)

    @property
    def stage(self) -> str | None:
        return self._latest[0]

    def report(self, stage: str, fraction: float) -> None:
        """Record the calibration's stage and the fraction done, for the heartbeat thread to store.

        This is the calibration's progress callback. If this attempt no longer holds the job, it raises ClaimLostError
        to stop the calibration, whose result could not be stored.
        """
        if self._lost:
            raise ClaimLostError
        self._latest = (stage, float(fraction))

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _beat(self) -> None:
        interval = self._queue.lease.total_seconds() / RENEWALS_PER_LEASE
        published, renewed_at = None, time.monotonic()
        deadline = renewed_at + self._queue.time_limit.total_seconds()
        while not self._lost and not self._done.wait(TICK_SECONDS):
            latest, now = self._latest, time.monotonic()
            try:
                if now > deadline:
                    self._time_out()
                elif latest != published or now > renewed_at + interval:
                    self._lost = not self._queue.renew(self._claim, stage=latest[0], progress=latest[1])
                    published, renewed_at = latest, now
            except SQLAlchemyError as error:
                log.warning("Job %s cannot renew its lease, trying again: %s", self._claim.job_id, error)
        if self._lost:
            self._on_lost()

    def _time_out(self) -> None:
        reason = (
            f"Stopped at the time limit of {self._queue.time_limit.total_seconds():g} seconds (VDV_JOB_SECONDS), "
            f"in the stage {self.stage!r}."
        )
        if self._queue.fail(self._claim, reason):
            log.warning("Job %s failed: %s", self._claim.job_id, reason)
        self._lost = True


@contextmanager
def watchdog(queue: Queue) -> Iterator[Callable[[], None]]:
    """End this process, with a traceback, if the block runs for longer than a job's time limit plus one lease period.

    Another process then replaces it. It yields a function to call once the job is cancelled or its claim is lost, which
    resets the deadline to one lease period from then. Such a job normally stops at its next progress report, but a job
    stuck in compiled code makes no reports and may hold the GIL. This timer needs neither reports nor the GIL.
    """
    end_after = partial(faulthandler.dump_traceback_later, exit=True)
    end_after((queue.time_limit + queue.lease).total_seconds())
    try:
        yield partial(end_after, queue.lease.total_seconds())
    finally:
        faulthandler.cancel_dump_traceback_later()
