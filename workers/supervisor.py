"""Keeping the server's local worker processes alive."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from uuid import UUID, uuid4

from sqlalchemy.exc import SQLAlchemyError

from vdv_storage.settings import Settings
from vdv_workers.queue import Queue

log = logging.getLogger(__name__)

STOP_SECONDS = 5.0
FIRST_PAUSE_SECONDS = 0.1
LONGEST_PAUSE_SECONDS = 30.0
CAN_WAKE = hasattr(os, "set_blocking")
"""Whether workers can be woken by a pipe. On Windows before Python 3.12 the write could block, so they only poll."""


class Supervisor:
    """Runs `settings.workers` processes, each watched by a thread of its own."""

    def __init__(self, queue: Queue, settings: Settings) -> None:
        self._queue = queue
        self._environment = os.environ | settings.as_environment()
        self._pipes: dict[subprocess.Popen[bytes], int] = {}
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=self._keep_one, daemon=True) for _ in range(settings.workers)]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """End the workers now. The jobs that they were running go back to the queue."""
        with self._lock:
            self._stopping.set()
            processes = list(self._pipes)
        for process in processes:
            self._hang_up(process)
        for process in processes:
            try:
                process.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
        for thread in self._threads:
            thread.join()

    def announce(self, job_id: UUID) -> None:
        """Tell the workers that a job is queued. They also poll, so a call that is lost only costs a second."""
        with self._lock:
            for pipe in self._pipes.values() if CAN_WAKE else ():
                with contextlib.suppress(OSError):
                    os.write(pipe, b".")

    def broker_is_up(self) -> None:
        """Always None, since local workers need no broker."""

    def _keep_one(self) -> None:
        pause = FIRST_PAUSE_SECONDS
        while True:
            started = time.monotonic()
            try:
                self._run_one(uuid4().hex[:12])
            except (OSError, SQLAlchemyError) as error:
                log.error("Cannot replace a worker, trying again: %s", error)
            # A worker that cannot even start must not be restarted in a tight loop.
            short_lived = time.monotonic() - started < LONGEST_PAUSE_SECONDS
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS) if short_lived else FIRST_PAUSE_SECONDS
            if self._stopping.wait(pause):
                return

    def _run_one(self, name: str) -> None:
        with self._lock:
            if self._stopping.is_set():
                return
            process = self._spawn(name)
        code = process.wait()
        self._hang_up(process)
        if self._stopping.is_set():
            self._queue.hand_back(name)
        else:
            log.warning("Worker %s %s; starting another", name, describe_exit(code))
            self._queue.recover_from(name, describe_exit(code))

    def _spawn(self, name: str) -> subprocess.Popen[bytes]:
        reader, writer = os.pipe()
        try:
            # -P keeps the working directory, which may hold a folder named `vdv`, off the import path.
            # In a session of its own, the worker leaves Ctrl-C to the server.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "vdv_workers.local", name],
                stdin=reader,
                env=self._environment,
                start_new_session=True,
            )
        except OSError:
            os.close(writer)
            raise
        finally:
            os.close(reader)
        if CAN_WAKE:
            os.set_blocking(writer, False)
        self._pipes[process] = writer
        return process

    def _hang_up(self, process: subprocess.Popen[bytes]) -> None:
        with self._lock:
            if (pipe := self._pipes.pop(process, None)) is not None:
                os.close(pipe)


def describe_exit(code: int) -> str:
    return f"was ended by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with status {code}"
