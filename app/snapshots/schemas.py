from datetime import datetime
from typing import Self
from uuid import UUID

from pydantic import Field, model_validator

from vdv_app.jobs.orders import OrderQuery
from vdv_app.kit.schemas import MarketTime, Output, Since, Synthetic, Until
from vdv_storage.models import JobStatus

NO_NUL = r"^[^\x00]*$"


class SubmitQuery(OrderQuery):
    as_of: str | None = Field(
        default=None, pattern=NO_NUL, description="The valuation time, in place of the snapshot's own."
    )
    underlying: str | None = Field(
        default=None, pattern=r"^([Ss][Pp][Xx]|[Vv][Ii][Xx])$", description="SPX or VIX, for files that name neither."
    )
    expiry: str | None = Field(
        default=None, pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}$", description="For files of one expiry that name none."
    )


class BackfillQuery(OrderQuery):
    as_of_from: Since = Field(description="The earliest valuation date or time, inclusive.")
    as_of_to: Until = Field(description="The latest valuation date or time, inclusive.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.as_of_from > self.as_of_to:
            raise ValueError("as_of_from is after as_of_to")
        return self


class Accepted(Output):
    """The receipt for an accepted snapshot: the ids of the stored snapshot and of its calibration job."""

    job_id: UUID
    snapshot_id: UUID
    status: JobStatus
    created: bool = Field(description="False if the job is an earlier request's, in which case it may have ended.")


class Backfill(Output):
    jobs: list[Accepted] = Field(description="One for each valuation time, earliest first.")


class SnapshotFile(Output):
    position: int = Field(description="Its place in the upload, from 0.")
    name: str | None = Field(description="Null for a bare request body.")
    size: int = Field(description="In bytes.")
    sha256: str


class Snapshot(Output):
    id: UUID
    as_of: MarketTime
    created_at: datetime
    options: int = Field(description="The number of option rows, before cleaning.")
    files: list[SnapshotFile]
    synthetic: Synthetic
