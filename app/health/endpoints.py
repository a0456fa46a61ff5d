from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import Field
from starlette.concurrency import run_in_threadpool

import vdv
from vdv_app.context import AppContext
from vdv_app.health.metrics import Metrics
from vdv_app.kit.schemas import Output
from vdv_app.problems import UnavailableError, documented
from vdv_storage.lookup import DISK_FULL

probes = APIRouter(tags=["health"])
"""The routes that an orchestrator polls. They need no key."""

router = APIRouter(tags=["health"])


class Health(Output):
    status: Literal["ok"]
    version: str


class Readiness(Health):
    workers: int = Field(description="How many are able to claim jobs. With none, jobs are accepted and wait.")
    broker: Literal["up", "down"] | None = Field(description="Null if there is none. Jobs run even while it is down.")


@probes.head("/healthz", include_in_schema=False)
@probes.get("/healthz")
async def check_alive() -> Health:
    """Liveness check: succeeds whenever the process is answering."""
    return Health(status="ok", version=vdv.__version__)


@probes.head("/readyz", include_in_schema=False)
@probes.get("/readyz", responses=documented(503))
async def check_ready(context: AppContext) -> Readiness:
    """Readiness check: succeeds if the database is answering and its disk is not full.

    The workers and the broker are reported but do not affect the result, since pricing needs neither.
    """
    await context.memory.stamp.read()  # As every request for data does.
    if context.database.is_full:
        raise UnavailableError(DISK_FULL)
    workers, is_up = await run_in_threadpool(context.queue.able_workers), context.broker_is_up()
    broker: Literal["up", "down"] | None = None if is_up is None else "up" if is_up else "down"
    return Readiness(status="ok", version=vdv.__version__, workers=len(workers), broker=broker)


@router.get("/metrics", response_class=PlainTextResponse, responses=documented(503))
def get_metrics(request: Request, context: AppContext) -> Response:
    """Prometheus metrics."""
    metrics: Metrics = request.app.state.metrics
    metrics.workers.set(len(context.queue.able_workers()))
    with context.database.read() as session:
        metrics.refresh(session)
    return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)
