"""The HTTP application."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

import vdv
from vdv_app import consistency, problems
from vdv_app.calibrations import endpoints as calibrations
from vdv_app.calibrations.cache import CalibrationCache, preparing
from vdv_app.context import Announce, BrokerIsUp, Context
from vdv_app.dashboard import endpoints as dashboard
from vdv_app.events import endpoints as events
from vdv_app.events.feed import Feed
from vdv_app.fast_lane.routes import FastLane
from vdv_app.files import endpoints as files
from vdv_app.fits import endpoints as fits
from vdv_app.health import endpoints as health
from vdv_app.health.metrics import Metrics, ObserveRequests
from vdv_app.jobs import endpoints as jobs
from vdv_app.keys.access import READ
from vdv_app.keys.strangers import RefuseStrangers
from vdv_app.kit.prefix import UnderPrefix, check_prefix
from vdv_app.kit.transit import Allowance, CountTransit
from vdv_app.memory import Memory
from vdv_app.openapi import complete_openapi
from vdv_app.pricing import endpoints as pricing
from vdv_app.risk import endpoints as risk
from vdv_app.snapshots import endpoints as snapshots
from vdv_storage.calibrations import load
from vdv_storage.database import Database
from vdv_storage.settings import Settings
from vdv_workers.queue import Queue

DESCRIPTION = """
One model, calibrated to SPX options, VIX options and VIX futures.
POST a snapshot, wait for its job, then price off the stored result.

Prices, strikes and VIX levels are in index points. Vols, rates and variances are annual decimals.
The examples use a synthetic day: run the one under `POST /snapshots` first.
"""
RESOURCES = (snapshots, files, jobs, events, calibrations, fits, consistency, pricing, risk, health)
DOCS_FILES = "/static-offline-docs"
PAGES = ("/dashboard", "/docs", "/openapi.json", DOCS_FILES)
"""The paths that the OpenAPI document leaves out."""
TRANSIT_BYTES = 256 * 2**20
"""The bytes of memory allowed for all waiting request bodies, and as many again for all responses being sent."""


def create_app(
    settings: Settings,
    database: Database,
    announce: Announce,
    *,
    exposed: bool = False,
    broker_is_up: BrokerIsUp = lambda: None,
) -> FastAPI:
    """Build the FastAPI application on a database that is already migrated.

    The caller runs the workers, and sets `exposed` if the server listens beyond loopback.
    """
    cache = CalibrationCache(partial(load, database), size=settings.cached_calibrations)
    memory, queue = Memory(database), Queue(database, settings)
    bodies, answers = Allowance(max(TRANSIT_BYTES, 2 * settings.max_body_bytes)), Allowance(TRANSIT_BYTES)
    feed = Feed(database, most=settings.max_listeners)
    context = Context(settings, database, announce, cache, memory, exposed, queue, broker_is_up, bodies, answers, feed)
    app = FastAPIOffline(
        title="vdv",
        version=vdv.__version__,
        description=DESCRIPTION,
        servers=[{"url": settings.root_path}] if settings.root_path else None,
        static_url=DOCS_FILES,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        lifespan=lambda _: _serving(context),
    )
    app.state.context = context
    app.state.metrics = Metrics(broker_is_up, listeners=lambda: len(feed.listeners))
    _add_middleware(app, context)
    problems.add_handlers(app)

    app.include_router(health.probes)
    for resource in RESOURCES:
        app.include_router(resource.router, dependencies=[READ], responses=problems.documented(401, 403, 503))
    app.include_router(dashboard.router)
    complete_openapi(app)
    if settings.root_path:
        check_prefix(settings.root_path, [*app.openapi()["paths"], *PAGES])
        app.add_middleware(UnderPrefix, prefix=settings.root_path)
    return app


@asynccontextmanager
async def _serving(context: Context) -> AsyncIterator[None]:
    async with AsyncExitStack() as stack:
        if context.settings.fast_lane:
            await stack.enter_async_context(context.memory.stamp.on_this_loop())
        if context.settings.prepare:
            stack.enter_context(preparing(context.database, context.load_calibration))
        yield


def _add_middleware(app: FastAPI, context: Context) -> None:
    """Add the middleware to `app`. The last one added is the first to see a request."""
    if context.settings.fast_lane:
        app.add_middleware(FastLane, owner=app, router=pricing.router)
    if origins := context.settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "POST"],
            allow_headers=["*"],
            expose_headers=["Content-Disposition", "Location", "Retry-After", "X-Request-ID"],
        )
    if not context.exposed:
        app.add_middleware(RefuseStrangers, context=context)
    app.add_middleware(CountTransit, bodies=context.bodies, answers=context.answers)
    app.add_middleware(ObserveRequests, metrics=app.state.metrics)
