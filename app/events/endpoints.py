import asyncio
import math
from contextlib import suppress
from time import monotonic
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from pydantic_core import to_json
from sqlalchemy.exc import SQLAlchemyError
from starlette.types import Receive, Scope, Send

from vdv_app.context import context_of
from vdv_app.events.feed import Listener
from vdv_app.keys.access import needs_read_key
from vdv_app.kit.transit import STALLED_SECONDS
from vdv_app.problems import UnauthorizedError, documented
from vdv_storage.models import Event

router = APIRouter(tags=["jobs"], responses=documented(422, 429))

MEDIA_TYPE = "text/event-stream"
QUIET_SECONDS = 15.0
"""The seconds with no event after which a comment is sent, so that a proxy keeps the connection open."""
HEADERS = [(b"content-type", MEDIA_TYPE.encode()), (b"cache-control", b"no-store"), (b"x-accel-buffering", b"no")]


@router.get("/events", response_class=Response, responses={200: {"content": {MEDIA_TYPE: {}}}})
async def follow_events(
    seconds: Annotated[
        float | None,
        Query(ge=0, le=86400, description="Ends the stream after this long.", openapi_examples={"docs": {"value": 1}}),
    ] = None,
    last_seen: Annotated[
        int | None, Header(alias="Last-Event-ID", ge=0, lt=2**62, description="Resumes after this event.")
    ] = None,
) -> Response:
    """A stream of server-sent events from every server that shares the database. With no `seconds`, it does not end.

    `job` is sent when a job changes state: its `id`, `status`, `snapshot_id`, `calibration_id`, `verdict` and `error`.
    `calibration` is sent when the latest calibration changes: its `id`, `as_of`, `model`, `verdict` and `synthetic`.
    `reset` means that the events after `Last-Event-ID` are no longer kept: list the jobs and calibrations again.
    """
    return _EventStream(last_seen, math.inf if seconds is None else seconds)


class _EventStream(Response):
    def __init__(self, last_seen: int | None, seconds: float) -> None:
        super().__init__()
        self._last_seen, self._deadline = last_seen, monotonic() + seconds

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        async with context_of(request).feed.listening(receive, self._last_seen) as listener:
            await send({"type": "http.response.start", "status": 200, "headers": HEADERS})
            with suppress(TimeoutError):  # The client has stopped reading.
                # The client then connects again, and is told the reason.
                with suppress(UnauthorizedError, SQLAlchemyError):
                    await _relay(request, listener, send, self._deadline)
                await _write(send, b"", is_last=True)


async def _relay(request: Request, listener: Listener, send: Send, deadline: float) -> None:
    await _write(send, f"retry: 1000\nid: {listener.last_seen}\n\n".encode())
    while not listener.has_ended:
        found = await listener.next_events(min(QUIET_SECONDS, deadline - monotonic()))
        del request.scope["vdv.answers"]  # The key may have been revoked since the request began.
        await needs_read_key(request)
        await _write(send, b"".join(map(_written, found)) or b":\n\n")
        if monotonic() >= deadline:
            break


def _written(event: Event) -> bytes:
    return f"event: {event.kind}\nid: {event.id}\ndata: ".encode() + to_json(event.data) + b"\n\n"


async def _write(send: Send, text: bytes, *, is_last: bool = False) -> None:
    async with asyncio.timeout(STALLED_SECONDS):
        await send({"type": "http.response.body", "body": text, "more_body": not is_last})
