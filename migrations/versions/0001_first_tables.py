"""Snapshots, jobs and calibrations."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "snapshots",
        sa.Column("id", sa.Uuid, primary_key=True),
        sa.Column("created_at", INSTANT, nullable=False),
        sa.Column("as_of", INSTANT, nullable=False),
        sa.Column("as_of_override", sa.Text),
        sa.Column("options", sa.Integer, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
    )
    op.create_index("ix_snapshots_as_of", "snapshots", ["as_of", "created_at", "id"])
    op.create_index("ix_snapshots_digest", "snapshots", ["digest"])

    op.create_table(
        "snapshot_files",
        sa.Column("snapshot_id", sa.Uuid, sa.ForeignKey("snapshots.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )

    op.create_table(
        "jobs",
        sa.Column("id", sa.Uuid, primary_key=True),
        sa.Column("created_at", INSTANT, nullable=False),
        sa.Column("snapshot_id", sa.Uuid, sa.ForeignKey("snapshots.id"), nullable=False),
        sa.Column("model", sa.Text, nullable=False),
        sa.Column("settings", sa.JSON, nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("stage", sa.Text),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("worker", sa.Text),
        sa.Column("claim", sa.Uuid),
        sa.Column("lease_expires_at", INSTANT),
        sa.Column("started_at", INSTANT),
        sa.Column("finished_at", INSTANT),
    )
    op.create_index("ix_jobs_status", "jobs", ["status", "created_at", "id"])
    op.create_index("ix_jobs_created_at", "jobs", ["created_at", "id"])
    op.create_index("ix_jobs_snapshot_id", "jobs", ["snapshot_id"])

    op.create_table(
        "calibrations",
        sa.Column("id", sa.Uuid, primary_key=True),
        sa.Column("created_at", INSTANT, nullable=False),
        sa.Column("job_id", sa.Uuid, sa.ForeignKey("jobs.id"), nullable=False, unique=True),
        sa.Column("snapshot_id", sa.Uuid, sa.ForeignKey("snapshots.id"), nullable=False),
        sa.Column("model", sa.Text, nullable=False),
        sa.Column("as_of", INSTANT, nullable=False),
        sa.Column("verdict", sa.String(16), nullable=False),
        sa.Column("started_from_id", sa.Uuid, sa.ForeignKey("calibrations.id")),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("report", sa.JSON, nullable=False),
    )
    op.create_index("ix_calibrations_as_of", "calibrations", ["as_of", "created_at", "id"])
    op.create_index("ix_calibrations_snapshot_id", "calibrations", ["snapshot_id"])

    op.create_table(
        "calibration_archives",
        sa.Column("calibration_id", sa.Uuid, sa.ForeignKey("calibrations.id"), primary_key=True),
        sa.Column("format_version", sa.Integer, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
