"""Storing calibrations, ranking them, and loading them."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import case, select
from sqlalchemy.orm import Session, aliased

import vdv
from vdv.hosting import FitSummary, Tenor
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
    vix_spot: float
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
    restamp(session)
    return row


def keep_tenors(session: Session, calibration_id: UUID, tenors: list[Tenor]) -> None:
    """Complete a summary that was stored without them, unless its calibration has just been pruned."""
    if row := session.get(Calibration, calibration_id):
        row.summary = row.summary | {"tenors": [each.model_dump() for each in tenors]}


def latest(session: Session, *, as_of: datetime | None = None, allow_poor: bool) -> Calibration | None:
    first = select(Calibration).where(NOT_WITHDRAWN).order_by(*LATEST_FIRST).limit(1)
    if as_of is not None:
        first = first.where(Calibration.as_of <= as_of)
    return session.scalar(first if allow_poor else first.where(Calibration.verdict != Verdict.poor))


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
