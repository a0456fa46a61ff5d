"""Celery on Redis, used only to start jobs sooner: they still run without it.

A message holds a job's id and only wakes a worker. It may be lost, late or delivered twice, since the job's row in the
database decides what runs.
"""

import logging
import ssl
import threading
import time
from contextlib import suppress
from queue import Empty, Full, Queue
from uuid import UUID

from celery import Celery

log = logging.getLogger(__name__)

TASK = "vdv.calibrate"
QUEUE = "vdv"
SOCKET_SECONDS = 2
UNSENT = 1000
PING_SECONDS = 3


def celery_app(url: str) -> Celery:
    app = Celery("vdv", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=url,
        # These two outrank broker_url, and unlike it cannot be overridden by another project's CELERY_BROKER_URL.
        broker_read_url=url,
        broker_write_url=url,
        # Left to itself, Celery would give the password to a server with any certificate. The URL may say otherwise.
        broker_use_ssl=url.startswith("rediss:") and {"ssl_cert_reqs": ssl.CERT_REQUIRED},
        # With Celery's defaults, publishing to a frozen Redis blocks for over a minute.
        broker_transport_options={
            "socket_timeout": SOCKET_SECONDS,
            "socket_connect_timeout": SOCKET_SECONDS,
            "socket_keepalive": True,
            "max_retries": 0,
        },
        task_publish_retry=False,
        task_default_queue=QUEUE,
        task_ignore_result=True,
        accept_content=["json"],
    )
    return app


def publish(app: Celery, job_id: UUID) -> None:
    """Send the Celery message that wakes a worker for a job. A failure is only logged, since workers also poll."""
    try:
        with app.connection_for_write() as connection:
            app.send_task(TASK, [str(job_id)], connection=connection, ignore_result=True)
    except Exception as error:  # Kombu, redis-py and the socket each raise their own kinds.
        message = "Job %s could not be announced, so a worker will find it at its next look: %s"
        log.warning(message, job_id, error, extra={"job_id": job_id})


class Announcer:
    """Announces new jobs through Redis from its own thread, so no request waits for Redis. The thread also pings it."""

    def __init__(self, url: str) -> None:
        self._app = celery_app(url)
        self._unsent: Queue[UUID | None] = Queue(UNSENT)
        self._is_up: bool | None = None
        self._thread = threading.Thread(target=self._publish, name="announcer", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def announce(self, job_id: UUID) -> None:
        with suppress(Full):  # A woken worker goes on until no job is left, so a long backfill needs only a few.
            self._unsent.put_nowait(job_id)

    def broker_is_up(self) -> bool:
        return bool(self._is_up)

    def stop(self) -> None:
        with suppress(Full):
            self._unsent.put_nowait(None)
            self._thread.join(SOCKET_SECONDS)

    def _publish(self) -> None:
        ping_at = 0.0
        while True:
            if time.monotonic() >= ping_at:
                self._ping()
                ping_at = time.monotonic() + PING_SECONDS
            with suppress(Empty):
                if (job_id := self._unsent.get(timeout=PING_SECONDS)) is None:
                    return
                publish(self._app, job_id)

    def _ping(self) -> None:
        try:
            with self._app.connection_for_write() as connection:
                connection.default_channel.client.ping()  # type: ignore[attr-defined]
        except Exception as error:
            if self._is_up is not False:
                log.warning("The broker is not answering, so workers find jobs only as they look: %s", error)
            self._is_up = False
        else:
            self._is_up = True
