"""Reading the stamp, a token in the database that changes whenever calibrations or keys do, on the event loop."""

import sqlite3
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from sqlalchemy import select
from starlette.concurrency import run_in_threadpool

from vdv_app.fast_lane.shared_query import SharedQuery
from vdv_storage.database import Database
from vdv_storage.models import Stamp
from vdv_storage.stamp import NOTICE_LOCK

QUERY = "SELECT token FROM stamp"
TRUSTED_SECONDS = 0.025


class StampReader:
    """Reads the database's change stamp: on the event loop if it can, as switching threads costs more than a price."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._quick: _Sqlite | _Postgres | None = None

    @asynccontextmanager
    async def on_this_loop(self) -> AsyncIterator[None]:
        quick = self._quick = (_Postgres if self._database.is_postgres else _Sqlite)(self._database)
        try:
            yield
        finally:
            self._quick = None
            quick.close()

    async def read(self) -> str:
        token = await self._quick.read() if self._quick and not self._database.is_out else None
        return token or await run_in_threadpool(self._read_patiently)

    def _read_patiently(self) -> str:
        with self._database.read() as session:
            return session.scalars(select(Stamp.token)).one()


class _Sqlite:
    """Reads the stamp from SQLite on the event loop, which is quick as the file is local and its page is cached.

    The timeout is zero, so a writer's lock makes `read` return None rather than wait.
    """

    def __init__(self, database: Database) -> None:
        self._path = str(database.engine.url.database)
        self._connection: sqlite3.Connection | None = None

    async def read(self) -> str | None:
        try:
            self._connection = self._connection or sqlite3.connect(self._path, timeout=0)
            [(token,)] = self._connection.execute(QUERY).fetchall()
        except sqlite3.Error:
            return None
        return str(token)

    def close(self) -> None:
        if self._connection:
            self._connection.close()


class _Postgres:
    """Reads the stamp from Postgres and reuses it briefly, as a round trip for each request would halve throughput.

    A writer takes a lock, and holds it for `NOTICE_SECONDS` before it commits. A reader that finds the lock free
    therefore knows that the token, which it reads next, cannot change for that long.
    """

    def __init__(self, database: Database) -> None:
        is_quiet = f"SELECT pg_try_advisory_xact_lock_shared({NOTICE_LOCK})"
        self._query = SharedQuery(database, f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; {is_quiet}; {QUERY}")
        self._token, self._trusted_until = "", 0.0

    async def read(self) -> str | None:
        asked_at = time.monotonic()
        if asked_at < self._trusted_until:
            return self._token
        match await self._query.read():
            case ["t", token]:
                self._token, self._trusted_until = token, asked_at + TRUSTED_SECONDS
                return token
            case [_, token]:
                return token
        return None

    def close(self) -> None:
        self._query.close()
