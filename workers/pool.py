"""The Celery worker: a main process that takes messages, and a pool of forked ones that run jobs."""

import logging
import multiprocessing
import os
import socket
import time
from collections.abc import Callable
from contextlib import closing
from ctypes import c_bool
from pathlib import Path
from typing import Any
from uuid import uuid4

from celery import signals
from celery.concurrency import prefork
from celery.worker.consumer import Consumer
from redis import ResponseError
from sqlalchemy.exc import SQLAlchemyError

from vdv_storage.database import Database
from vdv_storage.settings import Settings
from vdv_workers.broker import TASK, celery_app
from vdv_workers.member import Member
from vdv_workers.queue import Queue
from vdv_workers.supervisor import describe_exit

log = logging.getLogger(__name__)

REFUSED_SECONDS = 1


class Pool:
    """A Celery worker's main process. It keeps no database connection between uses, since it may fork at any time."""

    def __init__(self, settings: Settings, broker_url: str, *, pulse: Path | None) -> None:
        self._settings, self._pulse = settings, pulse
        self._token = uuid4().hex[:8]  # Containers share host names and process ids.
        self._stopping = multiprocessing.RawValue(c_bool, False)
        self._member: Member
        self._app = celery_app(broker_url)
        self._app.conf.update(
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_channel_error_retry=True,  # Or any error that Redis answers with, as in a failover, ends the worker.
            worker_pool_start_method="fork",
            worker_disable_prefetch=True,  # A busy worker must leave the next message to an idle one.
            worker_enable_remote_control=False,
            worker_lost_wait=0.1,
        )

    def run(self, concurrency: int) -> int:
        """Work until SIGTERM or Ctrl-C, finish the running jobs, and give the exit status."""

        @self._app.task(name=TASK)
        def calibrate(job_id: str) -> None:
            log.debug("Woken by the message of job %r", job_id)
            self._member.work()

        signals.setup_logging.connect(_keep_the_log, weak=False)
        signals.worker_ready.connect(lambda **_: log.info("The worker is connected to the broker"), weak=False)
        signals.worker_shutting_down.connect(self._stop, weak=False)
        signals.worker_process_init.connect(self._join, weak=False)
        signals.worker_process_shutdown.connect(lambda **_: self._member.leave(), weak=False)
        self._app.set_current()
        worker = self._app.Worker(
            hostname=f"vdv-{self._token}@{socket.gethostname()}",
            concurrency=concurrency,
            pool_cls=_prefork_reporting_to(self._recover),
            consumer_cls=_PatientConsumer,
            quiet=True,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        )
        worker.start()
        return int(worker.exitcode or 0)

    def _name(self, pid: int) -> str:
        return f"{socket.gethostname()}-{self._token}-{pid}"

    def _stop(self, **_: object) -> None:
        self._stopping.value = True

    def _join(self, **_: object) -> None:
        queue = Queue(Database(self._settings), self._settings)
        self._member = Member(queue, self._name(os.getpid()), stopping=lambda: bool(self._stopping.value))
        self._member.start(self._pulse)

    def _recover(self, pid: int, code: int) -> None:
        """Retry a dead pool process's job without waiting for its lease to expire. Its replacement finds the job."""
        try:
            with closing(Database(self._settings)) as database:
                Queue(database, self._settings).recover_from(self._name(pid), describe_exit(code))
        except SQLAlchemyError as error:
            log.warning("A dead worker's job must wait out its lease, as the database is not answering: %s", error)


class _PatientConsumer(Consumer):
    """A Celery consumer that pauses before reconnecting when Redis accepts a connection and then answers with an error.

    Celery itself pauses only after a connection that fails.
    """

    def on_connection_error_after_connected(self, exc: Exception) -> None:
        super().on_connection_error_after_connected(exc)
        if isinstance(exc, ResponseError):
            time.sleep(REFUSED_SECONDS)


def _keep_the_log(**_: object) -> None:
    """Stop Celery from replacing our log's handlers, and give them to its pool's logger too."""
    logging.getLogger("multiprocessing").handlers = logging.getLogger().handlers.copy()


def _prefork_reporting_to(died: Callable[[int, int], None]) -> type:
    """A subclass of Celery's prefork pool that calls `died(pid, exit_code)` when a process exits abnormally.

    Celery has no signal for a process that dies outside a task, nor any signal that carries the exit status.
    """
    usual: Any = prefork.TaskPool

    class Processes(usual.Pool):  # type: ignore[misc]
        def process_flush_queues(self, process: Any) -> None:
            super().process_flush_queues(process)
            if process.exitcode:
                died(process.pid, process.exitcode)

    return type("TaskPool", (usual,), {"Pool": Processes})
