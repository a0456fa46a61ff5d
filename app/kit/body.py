"""Reading a request's body as bytes, within the limits.

Routes parse these bytes themselves: FastAPI would parse on the event loop whatever the size, and only under a JSON
content type, which `curl -d` and many schedulers do not send.
"""

import asyncio
import gzip
import re
import zlib
from collections.abc import AsyncGenerator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO

from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from vdv.hosting import MOST_SCENARIOS, JsonGauge, TooDeepError, chunks
from vdv_app.context import context_of
from vdv_app.kit.lanes import Turn
from vdv_app.kit.transit import STALLED_SECONDS, took
from vdv_app.problems import BadRequestError, BusyError, TooLargeError, UnavailableError, UnsupportedError
from vdv_storage.settings import Settings

# Many clients read no answer until they have sent everything, and would see a reset connection in place of the 413.
# So a body is read and thrown away up to this many times the limit.
DISCARDED_LIMITS = 4
TINY_BYTES = 2048
FEW_ITEMS = 2048
"""A body with up to this many items is parsed without a size estimate, and the route then counts them exactly."""
ITEM_BYTES, COPIES = 5000, 6
"""The bytes of memory that one instrument takes while it is priced, and that each byte of JSON takes once parsed."""
MEASURING_SECONDS = 2e-8
"""The seconds that it takes to scan one byte of JSON for its depth and number of items."""
_COMPRESSION = re.compile(r"\b(gzip|deflate|compress|br|zstd)\b")
MAX_NAME_LENGTH = 255


@dataclass(frozen=True)
class Body:
    """A request body as sent. It is measured in `pieces` before it is `unpacked`, so a refusal takes little memory."""

    sent: bytes
    is_gzip: bool
    settings: Settings

    def pieces(self) -> Iterator[bytes]:
        """The body in pieces, with any `Content-Encoding` undone."""
        if not self.is_gzip:
            yield from chunks(BytesIO(self.sent))
            return
        limit = self.settings.max_unpacked_bytes
        try:
            with gzip.GzipFile(fileobj=BytesIO(self.sent)) as file:
                for piece in chunks(file):  # type: ignore[arg-type]
                    if file.tell() > limit:
                        raise TooLargeError(
                            f"The body unpacks to more than the limit of {limit:,} bytes (VDV_MAX_UNPACKED_BYTES)."
                        )
                    yield piece
        except (OSError, EOFError, zlib.error) as error:
            raise BadRequestError(f"The body is not the gzip that Content-Encoding says it is: {error}") from error

    def unpacked(self) -> bytes:
        return _joined(self.pieces()) if self.is_gzip else self.sent


async def receive_body(request: Request) -> Body:
    sent = await _received(request)
    encoding = request.headers.get("content-encoding", "").strip().lower()
    is_gzip = encoding in ("gzip", "x-gzip")
    if _COMPRESSION.search(encoding) and not is_gzip:  # Some clients put a character set here.
        raise UnsupportedError(f"Content-Encoding {encoding[:40]!r} is not supported. Send gzip, or no encoding.")
    return Body(sent, is_gzip, context_of(request).settings)


def json_of(turn: Turn, body: Body, lists: Sequence[str]) -> bytes:
    """A request's JSON, unpacked but not parsed. Raises TooLargeError if it has too many items or is nested too deep.

    `lists` names the request's list fields, with the list of instruments or positions first.
    """
    sent = body.sent
    if (
        not body.is_gzip
        and len(sent) <= TINY_BYTES
        and sent.count(b"[") + sent.count(b"{") <= body.settings.max_nesting
    ):
        return sent
    turn.needs(1.0 if body.is_gzip else min(0.002 + MEASURING_SECONDS * len(sent), 1.0))
    most = max(body.settings.max_instruments, FEW_ITEMS) + MOST_SCENARIOS * ("scenarios" in lists)
    items, size = measure_json(body.pieces(), body.settings, lists, most=most)
    turn.holds(ITEM_BYTES * items + COPIES * size)
    return body.unpacked()


def measure_json(pieces: Iterable[bytes], settings: Settings, lists: Sequence[str], *, most: int) -> tuple[int, int]:
    """The approximate number of items in the JSON's lists, and its size in bytes.

    Past `most` items it raises TooLargeError, naming the field of `lists` in which the limit was passed.
    """
    gauge, size = JsonGauge(nesting=settings.max_nesting), 0
    try:
        for name, piece in _by_list(pieces, lists):
            gauge.feed(piece)
            size += len(piece)
            if gauge.rows > most:
                raise too_many(name, settings.max_instruments)
    except TooDeepError:
        raise TooLargeError(
            f"The JSON is nested deeper than the limit of {settings.max_nesting} levels (VDV_MAX_NESTING)."
        ) from None
    return gauge.rows, size


def too_many(listing: str, most_instruments: int) -> TooLargeError:
    if listing == "scenarios":
        return TooLargeError(f"scenarios: over the limit of {MOST_SCENARIOS:,} a request. Split them among requests.")
    if listing not in ("instruments", "positions", "symbol"):
        return TooLargeError(f"{listing}: far longer than it may be.")
    return TooLargeError(
        f"{listing}: over the limit of {most_instruments:,} a request (VDV_MAX_INSTRUMENTS). Split the batch."
    )


def _by_list(pieces: Iterable[bytes], lists: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    """Split chunks of JSON where each field in `lists` begins, and yield each part with the name of its field."""
    name = lists[0]
    for piece in pieces:
        first = 0
        for place, following in sorted((piece.find(f'"{each}"'.encode()), each) for each in lists):
            if place >= 0:
                yield name, piece[first:place]
                name, first = following, place
        yield name, piece[first:]


async def _received(request: Request) -> bytes:
    context, sent = context_of(request), BytesIO()
    limit, declared = context.settings.max_body_bytes, request.headers.get("content-length", "")
    too_large = f"The body is larger than the limit of {limit:,} bytes (VDV_MAX_BODY_BYTES)."
    if declared.isdecimal() and int(declared) > limit * (1 if "expect" in request.headers else DISCARDED_LIMITS):
        raise TooLargeError(too_large)  # A client that sent `Expect` is waiting for this answer before it sends.
    size, is_kept, loop = 0, not (declared.isdecimal() and int(declared) > limit), asyncio.get_running_loop()
    try:
        async with asyncio.timeout(STALLED_SECONDS) as patience:
            async for chunk in request.stream():
                size += len(chunk)
                if is_kept := is_kept and size <= limit and took(request.scope, context.bodies, size):
                    sent.write(chunk)
                elif size > DISCARDED_LIMITS * limit:
                    break
                else:
                    sent = BytesIO()
                    took(request.scope, context.bodies, 0)
                if size > TINY_BYTES:
                    patience.reschedule(loop.time() + STALLED_SECONDS)
    except (ClientDisconnect, TimeoutError) as error:
        raise BadRequestError("The connection closed, or stalled, before the body ended.") from error
    if size > limit:
        raise TooLargeError(too_large)
    if not is_kept:
        raise BusyError("Too many large requests are already waiting. Try again in a few seconds.")
    return sent.getvalue()


def _joined(pieces: Iterable[bytes]) -> bytes:
    """Join the pieces in half the memory of `bytes.join`, which holds them as well as the whole."""
    whole = BytesIO()
    whole.writelines(pieces)
    return whole.getvalue()


class _FormParser(MultiPartParser):
    """A multipart parser that records whether the form reached its closing boundary.

    Starlette silently drops a last part that is cut short, which would leave a request without one of its files.
    """

    ended = False

    def on_end(self) -> None:
        self.ended = True


def is_form(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


@contextmanager
def read_form(turn: Turn, body: Body, *, most_files: int) -> Iterator[FormData]:
    """Parse a multipart form; call it off the event loop's thread. A large file stays on disk until the block ends."""
    most = body.settings.max_body_bytes
    parser = _FormParser(turn.request.headers, _chunks(turn, body), max_files=most_files, max_part_size=most)
    try:
        form = asyncio.run(parser.parse())
    except (MultiPartException, FormParserError) as error:
        raise BadRequestError(f"The multipart form cannot be read. {error}") from error
    except OSError as error:
        raise UnavailableError(f"The server cannot keep the form in its temporary folder: {error.strerror}.") from error
    try:
        if not parser.ended:
            raise BadRequestError("The multipart form ends before its closing boundary.")
        yield form
    finally:
        for _, part in form.multi_items():
            if isinstance(part, UploadFile):
                part.file.close()


def printable(name: str) -> str:
    return "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in name[:MAX_NAME_LENGTH])


async def _chunks(turn: Turn, body: Body) -> AsyncGenerator[bytes, None]:
    size = 0
    for piece in body.pieces():
        turn.holds(size := size + len(piece))
        yield piece
