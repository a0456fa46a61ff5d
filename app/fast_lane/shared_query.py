"""One small query on Postgres, asked from the event loop.

It uses libpq's own asynchronous calls: a cursor around them costs as much as the rest of a request.
"""

import asyncio
import logging
from contextlib import suppress

import psycopg

from vdv_storage.database import Database

log = logging.getLogger(__name__)

Reader = asyncio.Future[list[str]]

SHARE_OF_WAIT = 0.25
"""The share of the database timeout that a shared query may take. After that, its callers query on their own."""


class SharedQuery:
    """A Postgres query whose one run serves every caller that asked before it was sent, so no result is stale."""

    def __init__(self, database: Database, query: str) -> None:
        self._options = database.engine.dialect.create_connect_args(database.engine.url)[1]
        self._query = query.encode()
        self._seconds = SHARE_OF_WAIT * database.seconds
        self._deadline: asyncio.TimerHandle | None = None
        self._loop = asyncio.get_running_loop()
        self._connection: psycopg.AsyncConnection | None = None
        self._connecting = False
        self._socket = -1
        self._served: list[Reader] = []
        self._next: list[Reader] = []
        self._values: list[str] = []

    async def read(self) -> list[str]:
        """The first value from each SQL statement. Some or all are missing on failure or with no connection yet."""
        if self._connection is None and not await self._connect():
            return []
        reader: Reader = self._loop.create_future()
        self._next.append(reader)
        if not self._served:
            self._send()
        return await reader

    async def _connect(self) -> bool:
        if self._connecting:
            return False
        self._connecting = True
        try:
            with suppress(psycopg.Error, TimeoutError):
                async with asyncio.timeout(self._seconds):
                    self._connection = await psycopg.AsyncConnection.connect(**self._options)
                self._socket = self._connection.fileno()
                self._loop.add_reader(self._socket, self._receive)
        finally:
            self._connecting = False
        return self._connection is not None

    def _send(self) -> None:
        assert self._connection
        self._served, self._next, self._values = self._next, [], []
        self._deadline = self._loop.call_later(self._seconds, self._give_up)
        with suppress(psycopg.Error):
            self._connection.pgconn.send_query(self._query)
            if not self._connection.pgconn.flush():
                return
        self.close()

    def _receive(self) -> None:
        assert self._connection
        link = self._connection.pgconn
        try:
            link.consume_input()
            while self._served and not link.is_busy():
                if (result := link.get_result()) is None:
                    self._answer()
                    return
                if result.ntuples and (value := result.get_value(0, 0)):
                    self._values.append(value.decode())
        except psycopg.Error:
            self.close()

    def _answer(self) -> None:
        assert self._deadline
        self._deadline.cancel()
        served, self._served = self._served, []
        _tell(served, self._values)
        if self._next:
            self._send()

    def _give_up(self) -> None:
        log.warning("The database's shared connection was silent for %g seconds, and is replaced", self._seconds)
        self.close()

    def close(self) -> None:
        if self._deadline:
            self._deadline.cancel()
        if self._connection:
            self._loop.remove_reader(self._socket)
            self._connection.pgconn.finish()
        _tell(self._served + self._next, [])
        self._connection, self._served, self._next = None, [], []


def _tell(readers: list[Reader], values: list[str]) -> None:
    for reader in readers:
        if not reader.done():  # Its request may have been cancelled.
            reader.set_result(values)
