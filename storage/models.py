"""The tables. A change here needs a migration; a test holds the two together."""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, ClassVar
from uuid import UUID, uuid4

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    Double,
    Enum,
    ForeignKey,
    Index,
    MetaData,
    Text,
    TypeDecorator,
    false,
    select,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, column_property, mapped_column, relationship

JOINT_MODEL = "lv-vix-joint"


def utc_now() -> datetime:
    return datetime.now(UTC)


class UtcDateTime(TypeDecorator[datetime]):
    """An instant. SQLite drops offsets without applying them, so it is converted on the way in and out."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        if value.tzinfo is None:
            raise ValueError(f"{value} has no time zone, so it names no instant")
        return value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class JobStatus(StrEnum):
    queued = "queued"
    running = "running"
    succeeded = "succeeded"
    failed = "failed"
    cancelled = "cancelled"


class Verdict(StrEnum):
    good = "good"
    fair = "fair"
    poor = "poor"


class Role(StrEnum):
    read = "read"
    write = "write"


class Base(DeclarativeBase):
    # Named constraints can be altered by a later migration, on SQLite too.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map: ClassVar = {
        datetime: UtcDateTime,
        dict[str, Any]: JSON,
        float: Double,
        str: Text,
        JobStatus: Enum(JobStatus, native_enum=False, length=16),
        Role: Enum(Role, native_enum=False, length=16),
        Verdict: Enum(Verdict, native_enum=False, length=16),
    }


class Record(Base):
    """A row that clients name by its id."""

    __abstract__ = True

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4, sort_order=-1)
    created_at: Mapped[datetime] = mapped_column(default=utc_now, sort_order=-1)


class Snapshot(Record):
    """One upload. `as_of_override`, `underlying` and `expiry` are the request's, to read the files alike again."""

    __tablename__ = "snapshots"
    __table_args__ = (Index(None, "as_of", "created_at", "id"),)

    as_of: Mapped[datetime]
    as_of_override: Mapped[str | None]
    underlying: Mapped[str | None]
    expiry: Mapped[str | None]
    options: Mapped[int]
    digest: Mapped[str] = mapped_column(index=True)
    synthetic: Mapped[bool] = mapped_column(default=False, server_default=false())

    files: Mapped[list["SnapshotFile"]] = relationship(order_by="SnapshotFile.position", lazy="raise")


class FileContent(Base):
    """A file's bytes as they arrived, once for all the snapshots that have them."""

    __tablename__ = "file_contents"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class SnapshotFile(Base):
    """A file's place and name in one upload."""

    __tablename__ = "snapshot_files"

    snapshot_id: Mapped[UUID] = mapped_column(ForeignKey("snapshots.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str | None]
    size: Mapped[int]
    sha256: Mapped[str] = mapped_column(ForeignKey("file_contents.sha256"), index=True)

    stored: Mapped[FileContent] = relationship(lazy="raise", viewonly=True)


class Job(Record):
    """A request to calibrate a snapshot, and the only record of how far it has got.

    While it runs, `claim` is a token known to one attempt alone, and good until `lease_expires_at`.
    The jobs of a `backfill` wait for all others.
    """

    __tablename__ = "jobs"
    __table_args__ = (Index(None, "status", "created_at", "id"), Index(None, "created_at", "id"))

    snapshot_id: Mapped[UUID] = mapped_column(ForeignKey("snapshots.id"), index=True)
    model: Mapped[str]
    settings: Mapped[dict[str, Any]]
    status: Mapped[JobStatus] = mapped_column(default=JobStatus.queued)
    backfill: Mapped[bool] = mapped_column(default=False, server_default=false())
    stage: Mapped[str | None]
    progress: Mapped[float] = mapped_column(default=0.0)
    error: Mapped[str | None]
    attempts: Mapped[int] = mapped_column(default=0)
    worker: Mapped[str | None]
    claim: Mapped[UUID | None]
    lease_expires_at: Mapped[datetime | None]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]

    calibration: Mapped["Calibration | None"] = relationship(lazy="joined", viewonly=True)
    snapshot: Mapped[Snapshot] = relationship(lazy="joined", innerjoin=True, viewonly=True)

    @property
    def as_of(self) -> datetime:
        return self.snapshot.as_of

    @property
    def synthetic(self) -> bool:
        return self.snapshot.synthetic

    @property
    def calibration_id(self) -> UUID | None:
        return self.calibration.id if self.calibration else None

    @property
    def verdict(self) -> Verdict | None:
        return self.calibration.verdict if self.calibration else None


class IdleWorker(Base):
    """A worker that has just looked for a job and found none. One that cannot claim the job it finds drops out."""

    __tablename__ = "idle_workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    expires_at: Mapped[datetime]


class Calibration(Record):
    """A job's result. `summary` is what lists show. Only `withdrawn_at` changes, though an old summary gains `tenors`.

    `started_from_id` may name one that has been pruned since.
    """

    __tablename__ = "calibrations"
    __table_args__ = (Index(None, "as_of", "created_at", "id"),)

    job_id: Mapped[UUID] = mapped_column(ForeignKey("jobs.id"), unique=True)
    snapshot_id: Mapped[UUID] = mapped_column(ForeignKey("snapshots.id"), index=True)
    model: Mapped[str]
    as_of: Mapped[datetime]
    verdict: Mapped[Verdict]
    started_from_id: Mapped[UUID | None]
    withdrawn_at: Mapped[datetime | None]
    summary: Mapped[dict[str, Any]]
    report: Mapped[dict[str, Any]] = mapped_column(deferred=True, deferred_raiseload=True)

    synthetic: Mapped[bool] = column_property(
        select(Snapshot.synthetic).where(Snapshot.id == snapshot_id).correlate_except(Snapshot).scalar_subquery()
    )


class CalibrationArchive(Base):
    """The bytes of `vdv.Calibration.to_bytes`, in a table of their own so that no list or search reads past them."""

    __tablename__ = "calibration_archives"

    calibration_id: Mapped[UUID] = mapped_column(ForeignKey("calibrations.id"), primary_key=True)
    format_version: Mapped[int]
    content: Mapped[bytes]


class Pruned(Base):
    """What is left of a deleted record, so that its id can be told from one that never was. `kind` is its table."""

    __tablename__ = "pruned"

    id: Mapped[UUID] = mapped_column(primary_key=True)
    kind: Mapped[str]
    pruned_at: Mapped[datetime] = mapped_column(default=utc_now)


class ApiKey(Record):
    """A key to the service. `digest` is its SHA-256: the key itself is shown once and never stored."""

    __tablename__ = "api_keys"

    name: Mapped[str]
    role: Mapped[Role]
    digest: Mapped[str] = mapped_column(unique=True)
    revoked_at: Mapped[datetime | None]


class IdempotencyKey(Base):
    """A client's name for one request. `request` is that request's digest, and the jobs are its answer."""

    __tablename__ = "idempotency_keys"

    key: Mapped[str] = mapped_column(primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=utc_now)
    request: Mapped[str]
    job_ids: Mapped[list[str]] = mapped_column(JSON)


class Event(Base):
    """A job's change of state, or a change of the latest calibration. See `vdv_storage.events`."""

    __tablename__ = "events"

    id: Mapped[int] = mapped_column(BigInteger, primary_key=True, autoincrement=False)
    kind: Mapped[str]
    data: Mapped[dict[str, Any]]


class Stamp(Base):
    """One row, whose token is replaced whenever a calibration or a key comes or goes. See `vdv_storage.stamp`."""

    __tablename__ = "stamp"

    token: Mapped[str] = mapped_column(primary_key=True)
