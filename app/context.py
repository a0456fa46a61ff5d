"""What the endpoints of one running service share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Request
from fastapi.requests import HTTPConnection

from vdv_app.calibrations.cache import CalibrationCache
from vdv_app.events.feed import Feed
from vdv_app.kit.transit import Allowance
from vdv_app.memory import Memory
from vdv_storage.database import Database
from vdv_storage.settings import Settings
from vdv_workers.queue import Queue

Announce = Callable[[UUID], None]
"""Tells the workers of a job that is already committed. It never waits, and the job runs even if they never hear."""

BrokerIsUp = Callable[[], bool | None]
"""Whether the broker answered when it was last asked, or None if there is none. It never waits."""


@dataclass(frozen=True)
class Context:
    """One service's settings, database and caches. `exposed` means that it listens beyond loopback."""

    settings: Settings
    database: Database
    announce: Announce
    load_calibration: CalibrationCache
    memory: Memory
    exposed: bool
    queue: Queue
    broker_is_up: BrokerIsUp
    bodies: Allowance
    answers: Allowance
    feed: Feed


def context_of(request: HTTPConnection) -> Context:
    context: Context = request.scope["app"].state.context
    return context


async def _context(request: Request) -> Context:
    return context_of(request)


AppContext = Annotated[Context, Depends(_context)]
