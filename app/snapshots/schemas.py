from datetime import datetime
from uuid import UUID

from pydantic import Field

import vdv
from app.jobs.schemas import Start
from app.kit.schemas import Input, Output
from app.kit.times import MarketTime
from app.storage.models import JobStatus


class SubmitQuery(Input):
    model: str = Field(default=vdv.DEFAULT_MODEL, description=f"One of: {', '.join(vdv.MODELS)}.")
    as_of: str | None = Field(
        default=None, pattern=r"^[^\x00]*$", description="The valuation time, in place of the snapshot's own."
    )
    k: float | None = Field(default=None, description="Pins VIX's speed of mean reversion, a year.")
    rho: float | None = Field(default=None, description="Pins the correlation of SPX with VIX.")
    start: Start | None = Field(
        default=None,
        description="`previous`, lv-vix-joint's default, begins with the newest suitable calibration of the week "
        "before `as_of`, if there is one. `cold` depends on nothing stored. lv-vix always starts cold.",
    )


class Accepted(Output):
    """The snapshot and its job are stored."""

    job_id: UUID
    snapshot_id: UUID
    status: JobStatus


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
