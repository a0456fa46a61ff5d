"""Connections and transactions."""

import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from psycopg.errors import ConnectionTimeout
from sqlalchemy import URL, Engine, func, make_url, select
from sqlalchemy.exc import ArgumentError, OperationalError, TimeoutError as PoolTimeoutError
from sqlalchemy.orm import Session, sessionmaker

from vdv_storage import postgres, sqlite
from vdv_storage.lookup import is_disk_full
from vdv_storage.settings import Settings

MIGRATION_SECONDS = 3600
OUT_SECONDS, FULL_SECONDS = 1, 30
LEAST_FREE_BYTES = 16 * 2**20
"""The free space under which the disk counts as full: about what a day and its calibration take to write."""

CATALOGUE = "admission"
"""The `alone` of whatever queues jobs, withdraws or prunes, so that none acts on a row that another is deleting."""


class StorageError(Exception):
    """The database cannot be used as configured."""


class Database:
    """Hands out short transactions. On SQLite a reader holds up every commit, so do no slow work inside one.

    No wait on it lasts longer than `seconds`. One that is `migrating` waits far longer, and may rebuild tables.
    """

    def __init__(self, settings: Settings, *, migrating: bool = False) -> None:
        self.settings, url = settings, _url(settings)
        self.seconds = MIGRATION_SECONDS if migrating else settings.database_seconds
        self.is_postgres = url.get_backend_name() != "sqlite"
        reading: Engine
        if self.is_postgres:
            self.engine = postgres.engine(url, seconds=self.seconds, connect_seconds=settings.database_seconds / 2)
            reading = self.engine.execution_options(isolation_level="REPEATABLE READ")  # One view, as on SQLite.
        else:
            _check_sqlite()
            self.engine = reading = sqlite.engine(url, seconds=self.seconds, foreign_keys=not migrating)
        self._readers = sessionmaker(reading, expire_on_commit=False)
        self._writers = sessionmaker(self.engine.execution_options(vdv_writes=True), expire_on_commit=False)
        self._out_until = self._full_until = 0.0

    def read(self) -> AbstractContextManager[Session]:
        return self._transaction(self._readers())

    @contextmanager
    def write(self, *, alone: str | None = None) -> Iterator[Session]:
        """A transaction that commits when its block ends. Those with the same `alone` take turns, in all processes."""
        with self._transaction(self._writers.begin()) as session:
            if alone and self.is_postgres:  # On SQLite all writers take turns anyway.
                session.execute(select(func.pg_advisory_xact_lock(int.from_bytes(alone.encode()[:7]))))
            yield session

    @property
    def is_out(self) -> bool:
        """No connection could be had in time just now. Requests that are queued must not each wait that out again."""
        return time.monotonic() < self._out_until

    @property
    def is_full(self) -> bool:
        """SQLite's disk has no room for another day, or a write of this process found none in the last 30 seconds."""
        return self._is_short_of_space() or time.monotonic() < self._full_until

    def _is_short_of_space(self) -> bool:
        return not self.is_postgres and shutil.disk_usage(Path(str(self)).parent).free < LEAST_FREE_BYTES

    @contextmanager
    def _transaction(self, opened: AbstractContextManager[Session]) -> Iterator[Session]:
        if self.is_out:
            raise OperationalError(None, None, TimeoutError("no connection could be had in time a moment ago"))
        try:
            with opened as session:
                if self.is_postgres:
                    # The server gives up on a lock before this process gives up on the server, or waiters would pile
                    # up there. And a process that freezes, or loses its machine, must not hold its locks for ever.
                    locks = func.set_config("lock_timeout", f"{750 * self.seconds:.0f}ms", True)
                    session.execute(select(locks, func.set_config("idle_in_transaction_session_timeout", "30s", True)))
                yield session
        except (PoolTimeoutError, OperationalError) as error:
            if isinstance(error, PoolTimeoutError) or isinstance(error.orig, ConnectionTimeout):
                self._out_until = time.monotonic() + OUT_SECONDS
            elif is_disk_full(error) and not self._is_short_of_space():
                self._full_until = time.monotonic() + FULL_SECONDS
            raise

    def now(self, session: Session) -> datetime:
        """The one clock that processes on several machines agree on."""
        return session.scalars(select(func.clock_timestamp())).one() if self.is_postgres else datetime.now(UTC)

    def close(self) -> None:
        self.engine.dispose()

    def __str__(self) -> str:
        """Where the data is, without any password."""
        url = self.engine.url
        return str(url.set(query={})) if self.is_postgres else str(url.database)


def _check_sqlite() -> None:
    if sqlite3.sqlite_version_info < sqlite.OLDEST:
        raise StorageError(
            "This Python has SQLite {}, and jobs need {}.{} or later. Use a Python with a newer one, or set "
            "VDV_DATABASE_URL to Postgres.".format(sqlite3.sqlite_version, *sqlite.OLDEST)
        )


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        try:
            settings.home.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StorageError(f"VDV_HOME: cannot create the folder {settings.home}: {error.strerror}") from error
        return URL.create("sqlite", database=str(settings.home / "vdv.sqlite"))
    try:
        url = make_url(settings.database_url)
    except (ArgumentError, ValueError) as error:
        raise StorageError("VDV_DATABASE_URL is not a URL such as postgresql://user@host/name") from error
    if "@" in (url.host or ""):  # The rest of the password, which every message about the host would show.
        raise StorageError("VDV_DATABASE_URL: write an @ in the password as %40")
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise StorageError("VDV_DATABASE_URL must be postgresql://user@host/name or sqlite:///path/to/file")
