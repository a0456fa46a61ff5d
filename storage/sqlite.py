"""An engine on an SQLite file that several processes share."""

import sqlite3

from sqlalchemy import URL, Connection, Engine, create_engine, event

OLDEST = (3, 35)
"""The first with RETURNING, by which a worker claims a job."""


def engine(url: URL, *, seconds: float, foreign_keys: bool) -> Engine:
    """An engine whose threads wait at most `seconds` for the file's lock, and for one of the connections."""
    # The default rollback journal stays: before SQLite 3.51.3, WAL can corrupt under several writing processes.
    made = create_engine(url, connect_args={"timeout": seconds}, pool_timeout=seconds, hide_parameters=True)

    @event.listens_for(made, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # `begin` below opens transactions, not the driver.
        connection.execute(f"PRAGMA foreign_keys = {foreign_keys:d}")

    @event.listens_for(made, "begin")
    def begin(connection: Connection) -> None:
        # A reader that turns writer fails at once if another is writing; one that starts as a writer waits.
        writes = connection.get_execution_options().get("vdv_writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return made
