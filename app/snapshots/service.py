"""Turning a POST's files (its whole body, or a multipart form) into snapshots in the database, and finding those."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from hashlib import sha256
from io import BytesIO
from typing import IO, TypeVar

from sqlalchemy import Select, exists, select
from sqlalchemy.orm import Session, selectinload
from starlette.datastructures import UploadFile

import vdv
from vdv.hosting import Problem, Survey, is_synthetic
from vdv_app.kit.body import Body, is_form, printable, read_form
from vdv_app.kit.lanes import FILE_COPIES, Turn
from vdv_app.kit.pagination import DatedPageQuery
from vdv_app.problems import InvalidError, NotFoundError, TooLargeError
from vdv_storage.lookup import find
from vdv_storage.models import Calibration, FileContent, Job, JobStatus, Snapshot, SnapshotFile
from vdv_storage.settings import Settings
from vdv_storage.snapshots import STORED, digest, load
from vdv_storage.uploads import Upload, read_uploads

Found = TypeVar("Found")

ROW_BYTES = 1000
"""The bytes of memory that a row of quotes takes while it is read."""
MAX_FILES = 100
HOW_TO_SEND = "Send each file as a part named `files`, as `curl -F files=@day.json` does, and settings in the query"


def receive(
    uploads: Sequence[Upload],
    limits: vdv.Limits,
    *,
    as_of: str | None = None,
    underlying: str | None = None,
    expiry: str | None = None,
) -> Snapshot:
    """A new `Snapshot` database row for these files, not yet stored. Raises SnapshotError if they cannot be read."""
    underlying = underlying and underlying.upper()
    snapshot = read_uploads(uploads, as_of=as_of, underlying=underlying, expiry=expiry, limits=limits)
    return Snapshot(
        as_of=snapshot.as_of,
        as_of_override=as_of,
        underlying=underlying,
        expiry=expiry,
        options=len(snapshot),
        digest=digest(uploads),
        synthetic=is_synthetic(snapshot),
        files=[_file(position, upload) for position, upload in enumerate(uploads)],
    )


def _file(position: int, upload: Upload) -> SnapshotFile:
    stored = FileContent(sha256=sha256(upload.content).hexdigest(), content=upload.content)
    return SnapshotFile(
        position=position, name=upload.name, size=len(upload.content), sha256=stored.sha256, stored=stored
    )


def reading(turn: Turn, uploads: Sequence[Upload], read: Callable[[vdv.Limits], Found]) -> Found:
    """Return `read(limits)`, run in a thread pool with enough memory for these uploads.

    A SnapshotError is raised again as the matching API error.
    """
    settings, files = turn.context.settings, [(each.name, BytesIO(each.content)) for each in uploads]
    with refusing():
        return turn.within(limits_of(settings), read, row_bytes=ROW_BYTES, survey=lambda: check_size(files, settings))


def read_stored(turn: Turn, name: str) -> vdv.Snapshot:
    database = turn.context.database
    with database.read() as session:
        row = get(session, name)
    turn.holds(FILE_COPIES * sum(file.size for file in row.files))
    return turn.within(STORED, partial(load, database, row.id), row_bytes=ROW_BYTES, survey=None)


def check_size(files: Iterable[tuple[str | None, IO[bytes]]], settings: Settings) -> None:
    """Raise TooLargeError if these (name, stream) files exceed a size limit, without loading them into memory."""
    survey = Survey(limits_of(settings))
    with refusing():
        for name, stream in files:
            try:
                survey.take(name, stream)
            except vdv.SnapshotError as error:
                if isinstance(error, vdv.SnapshotTooLargeError):  # Damage is named when the file is read.
                    raise


def limits_of(settings: Settings) -> vdv.Limits:
    return vdv.Limits(unpacked_bytes=settings.max_unpacked_bytes, rows=settings.max_rows, nesting=settings.max_nesting)


@contextmanager
def refusing() -> Iterator[None]:
    try:
        yield
    except vdv.SnapshotTooLargeError as error:
        names = "VDV_MAX_UNPACKED_BYTES, VDV_MAX_ROWS and VDV_MAX_NESTING"
        raise TooLargeError(f"{str(error).rstrip('.')}. The limits are {names}.", error.problems) from error
    except vdv.SnapshotError as error:
        raise InvalidError(str(error), error.problems) from error


def get(session: Session, name: str) -> Snapshot:
    return find(session, Snapshot, name, selectinload(Snapshot.files))


def original(turn: Turn, name: str, position: int) -> Upload:
    with turn.context.database.read() as session:
        files = get(session, name).files
        if position not in range(len(files)):
            raise NotFoundError(f"The snapshot has no file {position}: its last is {len(files) - 1}.")
        file = files[position]
        turn.holds(FILE_COPIES * file.size)
        return Upload(file.name, session.get_one(FileContent, file.sha256).content)


def matching(query: DatedPageQuery) -> Select[Snapshot]:
    return (
        select(Snapshot)
        .options(selectinload(Snapshot.files))
        .where(*query.dated(Snapshot.as_of))
        .order_by(Snapshot.as_of.desc(), Snapshot.created_at.desc(), Snapshot.id.desc())
    )


def one_for_each_time(session: Session, first: datetime, last: datetime) -> list[Snapshot]:
    """The last snapshot uploaded for each valuation time from `first` to `last`, earliest first.

    A snapshot whose calibrations are all withdrawn is skipped. So a backfill brings back neither an upload that was
    corrected nor one that was withdrawn. A snapshot whose jobs all failed or were cancelled is taken only if its time
    has no other.
    """
    calibrated = exists().where(Calibration.snapshot_id == Snapshot.id)
    stands = exists().where(Job.snapshot_id == Snapshot.id, Job.status.not_in([JobStatus.failed, JobStatus.cancelled]))
    rows = session.scalars(
        select(Snapshot)
        .where(Snapshot.as_of.between(first, last), ~calibrated | calibrated.where(Calibration.withdrawn_at.is_(None)))
        .order_by(Snapshot.as_of, stands, Snapshot.created_at, Snapshot.id)
    )
    return list({row.as_of: row for row in rows}.values())


def uploads_of(turn: Turn, body: Body) -> list[Upload]:
    if is_form(turn.request):
        return _of_form(turn, body)
    if body.is_gzip:
        check_size([(None, BytesIO(body.sent))], body.settings)
        turn.holds(FILE_COPIES * sum(map(len, body.pieces())))
    return [Upload(None, body.unpacked())]


def _of_form(turn: Turn, body: Body) -> list[Upload]:
    """The files of a multipart form. A gzipped form's files are checked for size while large ones are still on disk."""
    with read_form(turn, body, most_files=MAX_FILES) as form:
        files = []
        for field, part in form.multi_items():
            if field != "files" or not isinstance(part, UploadFile):
                raise InvalidError.at(Problem(printable(field), HOW_TO_SEND))
            files.append((printable(part.filename or "") or None, part.file))
        if not files:
            raise InvalidError.at(Problem("files", f"The form holds no file. {HOW_TO_SEND}"))
        if body.is_gzip:
            check_size(files, body.settings)
        for _, file in files:
            file.seek(0)
        return [Upload(name, file.read()) for name, file in files]
