"""Storing calibrations, ranking them, and loading them."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import case, select
from sqlalchemy.orm import Session, aliased

import vdv
from vdv.hosting import NEW_YORK, FitSummary, Tenor
from vdv_storage import events
from vdv_storage.database import Database
from vdv_storage.lookup import UnreadableError, refuse_if_pruned
from vdv_storage.models import JOINT_MODEL, Calibration, CalibrationArchive, Job, Verdict
from vdv_storage.stamp import restamp

NOT_WITHDRAWN = Calibration.withdrawn_at.is_(None)
_job = aliased(Job)
LATEST_FIRST = (
    Calibration.as_of.desc(),
    case((Calibration.model == JOINT_MODEL, 0), else_=1),  # A run of lv-vix for comparison must not move prices.
    # By when it was asked for: a job that is slow, retried or in a backfill must not undo a later correction.
    select(_job.created_at).where(_job.id == Calibration.job_id).scalar_subquery().desc(),
    Calibration.id.desc(),
)


class Summary(BaseModel):
    """The headline figures of a report."""

    model_config = ConfigDict(from_attributes=True, allow_inf_nan=False)

    k: float
    rho: float
    correlation: float | None = Field(default=None, description="The whole one, of `responses`. Null in format 1.")
    vix_spot: float = Field(description="Where the model's VIX starts.")
    market_vix_spot: float | None = Field(default=None, description="The snapshot's VIX, if it gave or implied one.")
    spx: FitSummary
    vix: FitSummary | None = Field(description="Null when the snapshot has no VIX options.")
    warnings: int = Field(description="How many the report has.")
    tenors: list[Tenor] | None = Field(
        default=None,
        description="Vols, skew and futures at fixed times to expiry. Null in a calibration that an earlier release "
        "stored, until its `/tenors` is asked for.",
    )

    @classmethod
    def of(cls, report: vdv.Report, tenors: list[Tenor] | None) -> "Summary":
        return cls(
            k=report.parameters.k,
            rho=report.parameters.rho,
            correlation=report.responses and report.responses.correlation,
            vix_spot=report.parameters.vix_spot,
            market_vix_spot=report.market_vix_spot,
            spx=report.fit.spx,
            vix=report.fit.vix,
            warnings=len(report.warnings),
            tenors=tenors,
        )


@dataclass(frozen=True)
class Result:
    """What a job leaves to be stored. `archive` is `vdv.Calibration.to_bytes`."""

    report: vdv.Report
    archive: bytes
    started_from_id: UUID | None
    tenors: list[Tenor] | None = None


def store(session: Session, result: Result, *, job_id: UUID, snapshot_id: UUID) -> Calibration:
    report = result.report
    row = Calibration(
        job_id=job_id,
        snapshot_id=snapshot_id,
        model=report.model,
        as_of=report.as_of,
        verdict=Verdict(report.quality.verdict),
        started_from_id=result.started_from_id,
        summary=Summary.of(report, result.tenors).model_dump(mode="json"),
        report=report.model_dump(mode="json"),
    )
    session.add(row)
    session.flush()
    session.add(CalibrationArchive(calibration_id=row.id, format_version=vdv.FORMAT_VERSION, content=result.archive))
    note_change(session)
    return row


def note_change(session: Session) -> None:
    """End a transaction that adds, withdraws or restores a calibration: tell the caches, and perhaps the listeners."""
    restamp(session)  # Its lock makes such transactions take turns from here, so each sees the others' results.
    row, told = latest(session, allow_poor=False), events.last_of(session, "calibration")
    if (row and str(row.id)) != (told and told["id"]):
        events.record(session, "calibration", [_headline(row)])


def _headline(row: Calibration | None) -> dict[str, object]:
    if row is None:
        return {"id": None}
    as_of = row.as_of.astimezone(NEW_YORK)
    return {"id": row.id, "as_of": as_of, "model": row.model, "verdict": row.verdict, "synthetic": row.synthetic}


def keep_tenors(session: Session, calibration_id: UUID, tenors: list[Tenor]) -> None:
    """Complete a summary that was stored without them, unless its calibration has just been pruned."""
    if row := session.get(Calibration, calibration_id):
        row.summary = row.summary | {"tenors": [each.model_dump() for each in tenors]}


def latest(session: Session, *, as_of: datetime | None = None, allow_poor: bool) -> Calibration | None:
    """The newest calibration of real quotes up to `as_of`. A synthetic one is taken only if there is no other."""
    first = select(Calibration).where(NOT_WITHDRAWN).order_by(*LATEST_FIRST).limit(1)
    if as_of is not None:
        first = first.where(Calibration.as_of <= as_of)
    if not allow_poor:
        first = first.where(Calibration.verdict != Verdict.poor)
    return session.scalar(first.where(~Calibration.synthetic)) or session.scalar(first)


def load(database: Database, calibration_id: UUID) -> vdv.Calibration:
    with database.read() as session:
        archive = session.get(CalibrationArchive, calibration_id)
        if archive is None:
            refuse_if_pruned(session, Calibration, calibration_id)
    fault = f"The stored calibration {calibration_id} cannot be read."
    if archive is None:
        raise UnreadableError(f"{fault} Its arrays are missing from the database.")
    try:
        return vdv.Calibration.from_bytes(archive.content)
    except vdv.FormatError as error:
        raise UnreadableError(f"{fault} {error}") from error
