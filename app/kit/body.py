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


async def limited_stream(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    too_large = TooLargeError(f"The body is larger than the limit of {limit:,} bytes (VDV_MAX_BODY_BYTES).")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise too_large
    received = 0
    try:
        async for chunk in request.stream():
            received += len(chunk)
            if received > limit:
                raise too_large
            yield chunk
    except ClientDisconnect as error:
        raise BadRequestError("The connection closed before the body ended.") from error


async def read_body(request: Request, context: AppContext) -> bytes:
    return b"".join([chunk async for chunk in limited_stream(request, context.settings.max_body_bytes)])


RawBody = Annotated[bytes, Depends(read_body)]
