"""Storing uploads, and reading them back as snapshots."""

import sys
from collections.abc import Sequence
from hashlib import sha256
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session, selectinload

import vdv
from vdv_storage.database import Database
from vdv_storage.lookup import find
from vdv_storage.models import FileContent, Snapshot, SnapshotFile
from vdv_storage.settings import DEEPEST_NESTING
from vdv_storage.uploads import Upload, read_uploads

# What is stored was within the limits of its day, which may have been higher than today's.
STORED = vdv.Limits(unpacked_bytes=sys.maxsize // 2, rows=sys.maxsize // 2, nesting=DEEPEST_NESTING)


def digest(uploads: Sequence[Upload]) -> str:
    """Equal for uploads of the same contents in the same order, whatever the files are called."""
    return sha256(b"".join(sha256(upload.content).digest() for upload in uploads)).hexdigest()


def store(session: Session, snapshot: Snapshot) -> None:
    """Add a snapshot that was just received, and those of its contents that are new. The caller holds `CATALOGUE`."""
    contents = {file.sha256: file.stored for file in snapshot.files}
    known = set(session.scalars(select(FileContent.sha256).where(FileContent.sha256.in_(contents))))
    session.add_all(content for name, content in contents.items() if name not in known)
    session.flush()
    session.add(snapshot)


def load(database: Database, snapshot_id: UUID, limits: vdv.Limits = STORED) -> vdv.Snapshot:
    """Read the stored files as they were read on arrival."""
    with database.read() as session:
        row = find(session, Snapshot, str(snapshot_id), selectinload(Snapshot.files).joinedload(SnapshotFile.stored))
    uploads = [Upload(file.name, file.stored.content) for file in row.files]
    return read_uploads(uploads, as_of=row.as_of_override, underlying=row.underlying, expiry=row.expiry, limits=limits)
