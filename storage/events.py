"""The log of events that listeners follow, kept in the database so that every server has the same one.

An event is written in the transaction that makes its change. Ids count up with no gaps, in the order of the commits,
so a listener that has seen one id has missed nothing before it.
"""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from pydantic_core import to_jsonable_python
from sqlalchemy import delete, func, insert, select
from sqlalchemy.orm import Session

from vdv_storage.models import Calibration, Event, Job

KEPT = 20_000
"""How many of the newest events a listener can resume from."""
LOCK = int.from_bytes(b"events")


def record(session: Session, kind: str, changes: Sequence[dict[str, Any]]) -> None:
    """Add an event for each change. It must come last in its transaction, which holds up other writers from here."""
    if not changes:
        return
    session.flush()
    if session.get_bind().dialect.name == "postgresql":  # On SQLite all writers take turns anyway.
        session.execute(select(func.pg_advisory_xact_lock(LOCK)))
    last = newest(session)
    rows = [{"id": last + n, "kind": kind, "data": to_jsonable_python(data)} for n, data in enumerate(changes, 1)]
    session.connection().execute(insert(Event), rows)
    session.connection().execute(delete(Event).where(Event.id <= last + len(rows) - KEPT))


def record_jobs(session: Session, job_ids: Sequence[UUID]) -> None:
    """Add an event for each of these jobs, with the state that it has just reached."""
    if not job_ids:
        return
    states = (
        select(
            Job.id, Job.status, Job.snapshot_id, Calibration.id.label("calibration_id"), Calibration.verdict, Job.error
        )
        .outerjoin(Calibration, Calibration.job_id == Job.id)
        .where(Job.id.in_(job_ids))
        .order_by(Job.created_at)
    )
    record(session, "job", [row._asdict() for row in session.execute(states)])


def newest(session: Session) -> int:
    return session.scalar(select(func.max(Event.id))) or 0


def last_of(session: Session, kind: str) -> dict[str, Any] | None:
    last = session.scalar(select(Event).filter_by(kind=kind).order_by(Event.id.desc()).limit(1))
    return last.data if last else None


def after(session: Session, last_seen: int, *, most: int) -> list[Event]:
    """The next events. If those that follow `last_seen` are gone, or it never was an id, it is one `reset` event."""
    found = session.scalars(select(Event).where(Event.id >= last_seen).order_by(Event.id).limit(most + 1)).all()
    if found[0].id <= last_seen + 1 if found else last_seen == 0:
        return [each for each in found if each.id > last_seen]
    return [Event(id=newest(session), kind="reset", data={})]
