"""One process of a Celery worker's pool.

A Celery message wakes it, but it also polls the database every few seconds. That polling is the only recovery needed:
it finds the jobs whose messages were lost and those whose workers died, even while Redis is down.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from pathlib import Path

from sqlalchemy.exc import SQLAlchemyError

from vdv_workers.heartbeat import watchdog
from vdv_workers.queue import Queue
from vdv_workers.runner import run_job

log = logging.getLogger(__name__)

LOOKS_PER_LEASE = 4
PULSE_SECONDS = 5


class Member:
    def __init__(self, queue: Queue, name: str, *, stopping: Callable[[], bool]) -> None:
        self._queue = queue
        self._name = name
        self._stopping = stopping
        self._working = threading.Lock()

    def start(self, pulse: Path | None) -> None:
        threading.Thread(target=self._look, name="look", daemon=True).start()
        if pulse is not None:
            threading.Thread(target=self._beat, args=[pulse], name="pulse", daemon=True).start()

    def work(self) -> None:
        """Run queued jobs in the queue's order until none is left, whichever job's message woke this process."""
        with self._working:
            try:
                while not self._stopping():
                    self._queue.recover_expired()
                    if not (claim := self._queue.claim_next(self._name)):
                        return
                    with watchdog(self._queue) as hurry:
                        run_job(self._queue, claim, on_lost=hurry)
            except SQLAlchemyError as error:
                log.warning("The worker cannot use the database, trying again: %s", error)
            except SystemExit:  # SIGTERM to this process itself, as when a whole group is stopped.
                self._queue.hand_back(self._name)
                raise

    def leave(self) -> None:
        """Stop taking jobs, and wait for any running job to end. Celery does not wait for a job found by polling."""
        self._stopping = lambda: True
        self._working.acquire()

    def _look(self) -> None:
        log.info("Worker process %d is ready", os.getpid())
        while True:
            try:
                self.work()
            except Exception:
                log.exception("A look for jobs met a fault in vdv")
            time.sleep(self._queue.lease.total_seconds() / LOOKS_PER_LEASE)

    def _beat(self, pulse: Path) -> None:
        while True:
            try:
                if self._name not in self._queue.able_workers():  # It has yet to look for a job, or cannot claim one.
                    time.sleep(PULSE_SECONDS / 10)
                    continue
                pulse.touch()
            except (SQLAlchemyError, OSError) as error:
                log.warning("The worker has no pulse: %s", error)
            time.sleep(PULSE_SECONDS)
