"""Reading a request's body as bytes, within the size limit.

Routes parse these bytes themselves, on a thread: FastAPI would parse on the event loop, and only under a JSON
content type, which `curl -d` and many schedulers do not send.
"""

from collections.abc import AsyncGenerator
from typing import Annotated

from fastapi import Depends, Request
from starlette.requests import ClientDisconnect

from app.context import AppContext
from app.problems import BadRequestError, TooLargeError

# Many clients read no answer until they have sent everything, and would see a reset connection in place of the 413.
# So a body is read and thrown away up to this many times the limit.
DISCARDED_LIMITS = 4


async def limited_stream(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    received = 0
    try:
        async for chunk in request.stream():
            received += len(chunk)
            if received <= limit:
                yield chunk
            elif received > DISCARDED_LIMITS * limit:
                break
    except ClientDisconnect as error:
        raise BadRequestError("The connection closed before the body ended.") from error
    if received > limit:
        raise TooLargeError(f"The body is larger than the limit of {limit:,} bytes (VDV_MAX_BODY_BYTES).")


async def read_body(request: Request, context: AppContext) -> bytes:
    return b"".join([chunk async for chunk in limited_stream(request, context.settings.max_body_bytes)])


RawBody = Annotated[bytes, Depends(read_body)]
