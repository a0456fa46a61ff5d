"""Storing calibrations, choosing among them, and loading them."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

import vdv
from app.calibrations import schemas
from app.kit.lookup import find
from app.problems import ApiError, NotFoundError
from app.storage.database import Database
from app.storage.models import Calibration, CalibrationArchive
from vdv.calibration.report import Report
from vdv.market.calendar import NEW_YORK

LATEST = "latest"

_LATEST_FIRST = select(Calibration).order_by(
    Calibration.as_of.desc(), Calibration.created_at.desc(), Calibration.id.desc()
)


def store(session: Session, report: Report, archive: bytes, *, job_id: UUID, snapshot_id: UUID) -> Calibration:
    row = Calibration(
        job_id=job_id,
        snapshot_id=snapshot_id,
        model=report.model,
        as_of=report.as_of,
        summary=schemas.Summary.of(report).model_dump(mode="json"),
        report=report.model_dump(mode="json"),
    )
    session.add(row)
    session.flush()
    session.add(CalibrationArchive(calibration_id=row.id, format_version=vdv.FORMAT_VERSION, content=archive))
    return row


def choose(session: Session, name: str | None = None, as_of: datetime | None = None) -> Calibration:
    """The named calibration, or else the newest that is not after `as_of`. Among equals the last made wins."""
    if name is not None and name != LATEST:
        return find(session, Calibration, name)
    candidates = _LATEST_FIRST if as_of is None else _LATEST_FIRST.where(Calibration.as_of <= as_of)
    if row := session.scalar(candidates.limit(1)):
        return row
    earliest = session.scalar(select(Calibration.as_of).order_by(Calibration.as_of).limit(1))
    if earliest is None:
        raise NotFoundError("There is no calibration yet. POST a snapshot to /snapshots and wait for its job.")
    raise NotFoundError(f"as_of is before the earliest calibration, of {earliest.astimezone(NEW_YORK).isoformat()}.")


def describe(session: Session, name: str) -> schemas.Calibration:
    row = choose(session, name)
    report = session.scalars(select(Calibration.report).filter_by(id=row.id)).one()
    return schemas.Calibration.model_validate(report | dict(schemas.Origin.model_validate(row)))


def matching(query: schemas.CalibrationQuery) -> Select[Calibration]:
    filters = query.model_dump(include={"model", "snapshot_id"}, exclude_none=True)
    return _LATEST_FIRST.filter_by(**filters).where(*query.dated(Calibration.as_of))


def load(database: Database, calibration_id: UUID) -> vdv.Calibration:
    with database.read() as session:
        archive = session.get_one(CalibrationArchive, calibration_id)
    try:
        return vdv.Calibration.from_bytes(archive.content)
    except vdv.FormatError as error:
        raise ApiError(f"The stored calibration {calibration_id} cannot be read. {error}") from error
