"""Storing snapshots with their jobs, and reading them back."""

from collections.abc import Sequence
from hashlib import sha256
from uuid import UUID

from sqlalchemy import Select, select
from sqlalchemy.orm import Session, selectinload

import vdv
from app.jobs import service as jobs
from app.jobs.schemas import Start
from app.kit.lookup import find
from app.kit.pagination import DatedPageQuery
from app.problems import NotFoundError
from app.storage.database import Database
from app.storage.models import Job, Snapshot, SnapshotFile
from app.uploads import Upload, read_uploads


def digest(uploads: Sequence[Upload]) -> str:
    """Equal for uploads of the same contents in the same order, whatever the files are called."""
    return sha256(b"".join(sha256(upload.content).digest() for upload in uploads)).hexdigest()


def submit(
    database: Database, uploads: Sequence[Upload], settings: vdv.Settings, *, start: Start, as_of: str | None = None
) -> Job:
    """Commit the files and a queued job together. A malformed snapshot raises `SnapshotError` and stores nothing."""
    snapshot = read_uploads(uploads, as_of=as_of)
    files = [
        SnapshotFile(
            position=position,
            name=upload.name,
            size=len(upload.content),
            sha256=sha256(upload.content).hexdigest(),
            content=upload.content,
        )
        for position, upload in enumerate(uploads)
    ]
    row = Snapshot(
        as_of=snapshot.as_of, as_of_override=as_of, options=len(snapshot), digest=digest(uploads), files=files
    )
    with database.write() as session:
        session.add(row)
        session.flush()
        return jobs.enqueue(session, row.id, settings, start)


def load(database: Database, snapshot_id: UUID) -> vdv.Snapshot:
    """Read the stored files as they were read on arrival."""
    with database.read() as session:
        contents = selectinload(Snapshot.files).undefer(SnapshotFile.content)
        row = session.get_one(Snapshot, snapshot_id, options=[contents])
    return read_uploads([Upload(file.name, file.content) for file in row.files], as_of=row.as_of_override)


def get(session: Session, name: str) -> Snapshot:
    return find(session, Snapshot, name, selectinload(Snapshot.files))


def original(session: Session, name: str, position: int) -> Upload:
    files = get(session, name).files
    if position not in range(len(files)):
        raise NotFoundError(f"The snapshot has no file {position}: its last is {len(files) - 1}.")
    file = files[position]
    content = select(SnapshotFile.content).filter_by(snapshot_id=file.snapshot_id, position=position)
    return Upload(file.name, session.scalars(content).one())


def matching(query: DatedPageQuery) -> Select[Snapshot]:
    return (
        select(Snapshot)
        .options(selectinload(Snapshot.files))
        .where(*query.dated(Snapshot.as_of))
        .order_by(Snapshot.as_of.desc(), Snapshot.created_at.desc(), Snapshot.id.desc())
    )
