"""Keeping a claim alive while its job computes."""

import logging
import threading
import time
from typing import Self

from sqlalchemy.exc import SQLAlchemyError

from workers.queue import Claim, Queue

log = logging.getLogger(__name__)

TICK_SECONDS = 0.2
RENEWALS_PER_LEASE = 4


class ClaimLostError(Exception):
    """The job is no longer this attempt's to finish."""


class Heartbeat:
    """A thread that renews the lease and publishes progress, so that the calibration never waits on the database."""

    def __init__(self, queue: Queue, claim: Claim) -> None:
        self._queue = queue
        self._claim = claim
        self._latest: tuple[str | None, float] = (None, 0.0)
        self._lost = False
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    @property
    def stage(self) -> str | None:
        return self._latest[0]

    def report(self, stage: str, fraction: float) -> None:
        """The calibration's progress callback. It ends a calibration whose result could not be stored anyway."""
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
        while not self._lost and not self._done.wait(TICK_SECONDS):
            latest, now = self._latest, time.monotonic()
            if latest == published and now < renewed_at + interval:
                continue
            try:
                self._lost = not self._queue.renew(self._claim, stage=latest[0], progress=latest[1])
            except SQLAlchemyError as error:
                log.warning("Job %s: cannot renew its lease, trying again: %s", self._claim.job_id, error)
            else:
                published, renewed_at = latest, now
