"""Events for listeners, a flag on synthetic snapshots, and the market's VIX in each calibration's summary."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

SAMPLE_DIGEST = "23e099fd8fce65fa0c39937eff83af0b92cbefda8148ffea76a735e6634d5a89"
"""That of the synthetic day which every earlier release bundled."""


def upgrade() -> None:
    op.create_table(
        "events",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("data", sa.JSON, nullable=False),
    )
    op.add_column("snapshots", sa.Column("synthetic", sa.Boolean, nullable=False, server_default=sa.false()))
    snapshots = sa.table("snapshots", sa.column("digest"), sa.column("synthetic", sa.Boolean))
    op.execute(snapshots.update().where(snapshots.c.digest == SAMPLE_DIGEST).values(synthetic=True))
    _copy_market_vix()


def _copy_market_vix() -> None:
    rows = sa.table("calibrations", sa.column("id"), sa.column("summary", sa.JSON), sa.column("report", sa.JSON))
    connection = op.get_bind()
    for (key,) in connection.execute(sa.select(rows.c.id)).all():  # One at a time, since reports are large.
        summary, report = connection.execute(sa.select(rows.c.summary, rows.c.report).where(rows.c.id == key)).one()
        completed = summary | {"market_vix_spot": report.get("market_vix_spot")}
        connection.execute(rows.update().where(rows.c.id == key).values(summary=completed))
