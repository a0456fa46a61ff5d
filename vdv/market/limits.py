"""How much a reader takes before it refuses, and how much of that a snapshot's files have used so far."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from typing import IO

from vdv.errors import SnapshotError, SnapshotTooLargeError
from vdv.market.problems import refusal

CHUNK_BYTES = 2**18


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that is read, for all the files of one snapshot together. A full day is about 30,000 rows."""

    unpacked_bytes: int = 256 * 2**20
    """The files' total size after gzip, zip, xlsx or Parquet has been unpacked."""
    rows: int = 1_000_000
    nesting: int = 32
    """The greatest depth of nesting in JSON."""


def too_large(message: str) -> SnapshotError:
    return refusal("snapshot", message, SnapshotTooLargeError)


@dataclass
class Budget:
    """What the files have used of the limits. `check` refuses what would not fit, and `spend` also counts it."""

    limits: Limits
    unpacked_bytes: int = 0
    rows: int = 0

    def check(self, *, size: int = 0, rows: int = 0) -> None:
        if self.unpacked_bytes + size > self.limits.unpacked_bytes:
            raise too_large(f"is over the limit of {self.limits.unpacked_bytes:,} bytes once unpacked")
        if self.rows + rows > self.limits.rows:
            raise too_large(f"is over the limit of {self.limits.rows:,} rows; send one day's SPX and VIX alone")

    def spend(self, *, size: int = 0, rows: int = 0) -> None:
        self.check(size=size, rows=rows)
        self.unpacked_bytes += size
        self.rows += rows

    def read(self, stream: IO[bytes]) -> bytes:
        """Read all of a stream within the limit, whatever size its header claims."""
        whole = BytesIO()
        for chunk in chunks(stream):
            self.check(size=whole.tell() + len(chunk))
            whole.write(chunk)
        return whole.getvalue()


@contextmanager
def damage(kind: str) -> Iterator[None]:
    """Turn any library's error in the block into a SnapshotError that says the file is a damaged `kind`.

    A panic in Rust is recognised by its name, since it is not an Exception and its class cannot be imported.
    """
    try:
        yield
    except BaseException as error:
        if isinstance(error, SnapshotError) or not (isinstance(error, Exception) or "Panic" in type(error).__name__):
            raise
        raise refusal("snapshot", f"is a damaged {kind} ({str(error).strip()[:120]})") from None


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    while chunk := stream.read(CHUNK_BYTES):
        yield chunk
