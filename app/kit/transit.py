"""A limit on the memory taken by request bodies that are waiting, and by responses that are still being sent."""

import asyncio
from dataclasses import dataclass

from starlette.types import ASGIApp, Message, Receive, Scope, Send

SMALL_BYTES = 2**16
"""A request body or a response of up to this many bytes is not counted against the limit, and is never refused."""
PIECE_BYTES = 2**18
STALLED_SECONDS = 60.0
"""The seconds after which a client that sends or reads nothing is dropped, and its memory freed."""


@dataclass
class Allowance:
    most: int
    taken: int = 0

    @property
    def is_full(self) -> bool:
        return self.taken > self.most


class CountTransit:
    """Middleware that counts a large response's memory until it is sent, and a body's until its request ends."""

    def __init__(self, app: ASGIApp, *, bodies: Allowance, answers: Allowance) -> None:
        self._app, self._bodies, self._answers = app, bodies, answers

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_counted(message: Message) -> None:
            if len(message.get("body", b"")) <= SMALL_BYTES:
                await send(message)
            else:
                await self._send_in_pieces(message, send)

        try:
            await self._app(scope, receive, send_counted)
        finally:
            took(scope, self._bodies, 0)

    async def _send_in_pieces(self, message: Message, send: Send) -> None:
        """Send a large response in chunks, counting its memory until the last chunk has gone.

        Given the whole response at once, the server would buffer it and treat the request as finished.
        """
        body = message["body"]
        self._answers.taken += len(body)
        try:
            for first in range(0, len(body), PIECE_BYTES):
                is_more = first + PIECE_BYTES < len(body) or message.get("more_body", False)
                async with asyncio.timeout(STALLED_SECONDS):
                    await send({**message, "body": body[first : first + PIECE_BYTES], "more_body": is_more})
        finally:
            self._answers.taken -= len(body)


def took(scope: Scope, bodies: Allowance, size: int) -> bool:
    """Reserve `size` bytes for a request's body, replacing its earlier reservation, and return whether there was room.

    If there was no room, the request is left with nothing reserved.
    """
    bodies.taken -= scope.pop("vdv.body_bytes", 0)
    if size <= SMALL_BYTES:
        return True
    if bodies.taken + size > bodies.most:
        return False
    bodies.taken += size
    scope["vdv.body_bytes"] = size
    return True
