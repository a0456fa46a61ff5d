"""Choosing among calibrations, listing them, and withdrawing them."""

from datetime import datetime

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from vdv.hosting import NEW_YORK
from vdv_app.calibrations import schemas
from vdv_app.problems import NotFoundError
from vdv_storage.calibrations import LATEST_FIRST, NOT_WITHDRAWN, latest, note_change
from vdv_storage.lookup import find
from vdv_storage.models import Calibration, utc_now

LATEST = "latest"


def withdraw(session: Session, name: str, *, withdrawn: bool) -> Calibration:
    row = find(session, Calibration, name)
    row.withdrawn_at = (row.withdrawn_at or utc_now()) if withdrawn else None
    session.flush()
    note_change(session)
    return row


def choose(session: Session, name: str | None, *, as_of: datetime | None = None, allow_poor: bool) -> Calibration:
    """The named calibration, even if poor or withdrawn, or else the latest that is not after `as_of`."""
    if name is not None and name != LATEST:
        return find(session, Calibration, name)
    if row := latest(session, as_of=as_of, allow_poor=allow_poor):
        return row
    if poor := latest(session, as_of=as_of, allow_poor=True):
        raise NotFoundError(
            f"Every calibration{'' if as_of is None else ' up to as_of'} is poor. /calibrations/{poor.id} gives "
            "the reasons for the latest. To use it all the same, give its id or set allow_poor to true."
        )
    if earliest := session.scalar(select(Calibration.as_of).where(NOT_WITHDRAWN).order_by(Calibration.as_of).limit(1)):
        raise NotFoundError(
            f"as_of is before the earliest calibration, of {earliest.astimezone(NEW_YORK).isoformat()}."
        )
    if session.scalar(select(Calibration.id).limit(1)):
        raise NotFoundError("Every calibration is withdrawn. Restore one, or POST a snapshot to /snapshots.")
    raise NotFoundError("There is no calibration yet. POST a snapshot to /snapshots and wait for its job.")


def describe(session: Session, row: Calibration) -> schemas.Calibration:
    report = session.scalars(select(Calibration.report).filter_by(id=row.id)).one()
    return schemas.Calibration.model_validate(report | dict(schemas.Origin.model_validate(row)))


def matching(query: schemas.CalibrationQuery) -> Select[Calibration]:
    filters = query.model_dump(include={"model", "verdict", "snapshot_id", "synthetic"}, exclude_none=True)
    rows = select(Calibration).filter_by(**filters).where(*query.dated(Calibration.as_of)).order_by(*LATEST_FIRST)
    return rows if query.withdrawn is None else rows.where(~NOT_WITHDRAWN if query.withdrawn else NOT_WITHDRAWN)
