"""Giving each request an id, counting it in the Prometheus metrics, and logging it.

Labels come from fixed sets, never from what a client sent.
"""

import logging
import re
import secrets
import time
from collections.abc import Callable
from functools import cache
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from sqlalchemy import func, select
from sqlalchemy.orm import Session
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from vdv_app.context import BrokerIsUp
from vdv_app.jobs.service import count_by_status
from vdv_storage import logs
from vdv_storage.calibrations import latest
from vdv_storage.models import Job, JobStatus, utc_now

log = logging.getLogger(__name__)

ID_HEADER = b"x-request-id"
USABLE_ID = re.compile(rb"[\w.:=/+-]{1,128}")


class Metrics:
    """The Prometheus metrics. Job and calibration counts come from the database, so each server reports on all."""

    def __init__(self, broker_is_up: BrokerIsUp, *, listeners: Callable[[], int]) -> None:
        registry = self.registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        requests = Counter("vdv_http_requests", "Requests answered.", ["method", "route", "status"], registry=registry)
        durations = Histogram(
            "vdv_http_request_duration_seconds", "Time to answer.", ["method", "route"], registry=registry
        )
        self._requests, self._durations = cache(requests.labels), cache(durations.labels)

        if broker_is_up() is not None:
            broker = Gauge("vdv_broker_up", "1 if the broker answers this server.", registry=registry)
            broker.set_function(lambda: bool(broker_is_up()))

        Gauge("vdv_listeners", "Open event streams and waits for a job.", registry=registry).set_function(listeners)
        self.workers = Gauge("vdv_workers", "Workers that are able to claim jobs.", registry=registry)
        self._jobs = Gauge("vdv_jobs", "Stored jobs.", ["status"], registry=registry)
        self._retried = Gauge("vdv_jobs_retried", "Stored jobs that took more than one attempt.", registry=registry)
        self._waited = Gauge(
            "vdv_oldest_queued_job_seconds", "The longest wait for a worker, backfills aside.", registry=registry
        )
        self._took = Gauge("vdv_last_job_seconds", "The run time of the newest job that succeeded.", registry=registry)
        self._as_of = Gauge(
            "vdv_latest_as_of_timestamp_seconds", "The latest calibration's as_of, or 0.", registry=registry
        )

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests(method, route, status).inc()
        self._durations(method, route).observe(seconds)

    def refresh(self, session: Session) -> None:
        for status, count in count_by_status(session).items():
            self._jobs.labels(status).set(count)
        self._retried.set(session.scalars(select(func.count()).where(Job.attempts > 1)).one())

        # With no worker left, nothing queues the last one's job again, and its row goes on saying that it runs.
        abandoned = (Job.status == JobStatus.running) & (Job.lease_expires_at < utc_now())
        waiting = (Job.status == JobStatus.queued) | abandoned
        oldest = session.scalar(select(func.min(Job.created_at)).where(waiting, ~Job.backfill))
        self._waited.set(max((utc_now() - oldest).total_seconds(), 0) if oldest else 0)

        job = session.scalar(select(Job).filter_by(status=JobStatus.succeeded).order_by(Job.created_at.desc()).limit(1))
        ran = job and job.started_at and job.finished_at and job.finished_at - job.started_at
        self._took.set(ran.total_seconds() if ran else 0)

        calibration = latest(session, allow_poor=False)
        self._as_of.set(calibration.as_of.timestamp() if calibration else 0)


class ObserveRequests:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status = time.perf_counter(), 500
        given = dict(scope["headers"]).get(ID_HEADER, b"")
        request_id = given.decode() if USABLE_ID.fullmatch(given) else secrets.token_hex(8)
        # Never reset: each request has a task of its own, and the server logs a fault after this call has ended.
        logs.request_id.set(request_id)

        async def note_answer(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = int(message["status"])
                message["headers"] = [*message.get("headers", ()), (ID_HEADER, request_id.encode())]
            await send(message)

        try:
            await self._app(scope, receive, note_answer)
        finally:
            self._record(scope, status, time.perf_counter() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        self._metrics.count(method, getattr(scope.get("route"), "path", "other"), status, seconds)
        # Prices, polls and probes come by the thousand, and would bury the rest.
        level = logging.INFO if status >= 400 or scope.get("vdv.writes") else logging.DEBUG
        if log.isEnabledFor(level):
            fields = {"method": method, "path": scope["path"][:200], "status": status, "seconds": round(seconds, 4)}
            log.log(level, "%s %r: %d", method, fields["path"], status, extra=fields)
