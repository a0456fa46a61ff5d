"""Several files as one snapshot: the same reading for a POST, a worker and the command."""

from collections.abc import Sequence
from dataclasses import dataclass

import vdv
from vdv.hosting import DEFAULT_LIMITS, read_named


@dataclass(frozen=True)
class Upload:
    """A file's bytes. A bare request body has no name."""

    name: str | None
    content: bytes


def read_uploads(
    uploads: Sequence[Upload],
    *,
    as_of: str | None,
    underlying: str | None = None,
    expiry: str | None = None,
    limits: vdv.Limits = DEFAULT_LIMITS,
) -> vdv.Snapshot:
    """Read the files as one snapshot. Raises SnapshotError, which names the file at fault."""
    sources = [(upload.name, upload.content) for upload in uploads]
    return read_named(sources, as_of=as_of, underlying=underlying, expiry=expiry, limits=limits)
