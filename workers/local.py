"""A local worker process, started by `vdv_workers.supervisor` as `python -m vdv_workers.local NAME`.

Its standard input is a pipe from the server. A byte on the pipe means that a job is queued. End of file means that the
server is gone, even if it crashed, since the system closes a dead process's pipes.
"""

import logging
import os
import sys
import threading
from pathlib import Path

from sqlalchemy.exc import SQLAlchemyError

from vdv_storage.database import Database
from vdv_storage.logs import configure_logging
from vdv_storage.settings import Settings
from vdv_workers.heartbeat import watchdog
from vdv_workers.queue import Queue

log = logging.getLogger("vdv_workers.local")

POLL_SECONDS = 1.0


class LocalWorker:
    def __init__(self, queue: Queue, name: str) -> None:
        self._queue = queue
        self._name = name
        self._woken = threading.Event()
        self._claiming = threading.Lock()

    def run(self) -> None:
        threading.Thread(target=self._follow_server, args=[_take_stdin()], name="server-pipe", daemon=True).start()

        # These take seconds, during which the worker must already be able to leave with its server.
        import vdv
        from vdv_workers.runner import run_job

        vdv.warm_up()
        log.info("Worker %s is ready, as process %d", self._name, os.getpid())

        while True:
            self._woken.clear()
            try:
                self._queue.recover_expired()
                with self._claiming:
                    claim = self._queue.claim_next(self._name)
                if claim:
                    with watchdog(self._queue) as hurry:
                        run_job(self._queue, claim, on_lost=hurry)
                    continue
            except SQLAlchemyError as error:
                log.warning("Worker %s cannot use the database, trying again: %s", self._name, error)
            self._woken.wait(POLL_SECONDS)

    def _follow_server(self, pipe: int) -> None:
        try:
            while os.read(pipe, 4096):
                self._woken.set()
            self._claiming.acquire()  # Never released: no job is claimed after the hand-back.
            self._queue.hand_back(self._name)
        finally:
            os._exit(0)  # The main thread may be deep in a compiled kernel.


def _take_stdin() -> int:
    """Move standard input to a new file descriptor, return that, and leave the null device in its place.

    Call it before NumPy loads: on Windows, loading hangs while a thread is reading from standard input.
    """
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


if __name__ == "__main__":
    settings = Settings()
    configure_logging(settings)
    LocalWorker(Queue(Database(settings), settings), sys.argv[1]).run()
