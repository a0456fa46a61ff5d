"""Bringing a database's schema up to this release."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DBAPIError

import migrations
from app.storage.database import Database, StorageError

POSTGRES_LOCK = int.from_bytes(b"vdv")


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(migrations.__file__).parent).replace("%", "%%"))
    return config


def migrate(database: Database) -> None:
    """Apply the missing migrations in one transaction. Processes that start together take turns."""
    try:
        with database.write() as session:
            connection = session.connection()
            if connection.dialect.name == "postgresql":
                connection.execute(select(func.pg_advisory_xact_lock(POSTGRES_LOCK)))
            config = alembic_config(connection)
            known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
            current = MigrationContext.configure(connection).get_current_revision()
            if current is not None and current not in known:
                raise StorageError(
                    f"The database {database} has schema {current}, from a later release of vdv. Upgrade vdv to use it."
                )
            command.upgrade(config, "head")
    except DBAPIError as error:
        raise StorageError(f"Cannot use the database {database}: {error.orig}") from error
