from datetime import datetime
from uuid import UUID

from pydantic import Field

from vdv_app.kit.pagination import PageQuery
from vdv_app.kit.schemas import MarketTime, Output, Synthetic
from vdv_storage.job_settings import JobSettings
from vdv_storage.models import JobStatus, Verdict


class JobQuery(PageQuery):
    status: JobStatus | None = None
    verdict: Verdict | None = None
    snapshot_id: UUID | None = None


class Job(Output):
    id: UUID
    status: JobStatus
    stage: str | None = Field(description="What a running job is doing, or a failed one was; for display only.")
    progress: float = Field(description="From 0 to 1. It starts again if the job is retried.")
    calibration_id: UUID | None = Field(description="The result, once the job has succeeded.")
    verdict: Verdict | None = Field(description="Its result's verdict. A job succeeds even if that is poor.")
    error: str | None = Field(description="The reason, once the job has failed.")
    snapshot_id: UUID
    as_of: MarketTime = Field(description="The snapshot's valuation time.")
    model: str
    settings: JobSettings
    backfill: bool = Field(description="Part of a backfill, so other jobs go first.")
    attempts: int = Field(description="Runs begun, not counting those that a server's stop cut short.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    synthetic: Synthetic
