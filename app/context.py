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
"""A function that tells the workers of a job already in the database. It never blocks, and the job runs without it."""

BrokerIsUp = Callable[[], bool | None]
"""A function that says, without blocking, whether the broker answered its last ping. None means there is no broker."""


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
