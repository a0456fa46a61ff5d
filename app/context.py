"""What the endpoints of one running service share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Request

import vdv
from app.settings import Settings
from app.storage.database import Database

Announce = Callable[[UUID], None]
"""Tells the workers of a job that is already committed. The job runs even if they never hear."""


@dataclass(frozen=True)
class Context:
    settings: Settings
    database: Database
    announce: Announce
    load_calibration: Callable[[UUID], vdv.Calibration]


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


AppContext = Annotated[Context, Depends(_context)]
