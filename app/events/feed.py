"""Following the database's log of events, with one polling query shared by all listeners.

The log is polled because Postgres's LISTEN does not pass through a pooler, and SQLite has nothing like it.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from contextvars import Context
from typing import TypeVar

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool
from starlette.types import Receive

from vdv_app.problems import BusyError
from vdv_storage import events
from vdv_storage.database import Database
from vdv_storage.models import Event

Answer = TypeVar("Answer")

POLL_SECONDS, OUTAGE_SECONDS = 0.05, 1.0
BATCH = 500


class Listener:
    """One request's position in the event log. It `has_ended` once its client has left, or the server is stopping."""

    def __init__(self, feed: "Feed", last_seen: int) -> None:
        self._feed, self.last_seen = feed, last_seen
        self.has_ended = False
        self.woken = asyncio.Event()
        self.woken.set()  # It may be resuming, so it begins with a look at the log.

    def end(self) -> None:
        self.has_ended = True
        self.woken.set()

    async def next_events(self, seconds: float) -> list[Event]:
        """The events that this listener has not seen. It waits up to `seconds`, and may return an empty list sooner."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self.woken.wait(), seconds)
        if self.has_ended or not self.woken.is_set():
            return []
        self.woken.clear()
        found = await self._feed.after(self.last_seen)
        if found:
            self.last_seen = found[-1].id
        if len(found) >= BATCH:
            self.woken.set()
        return found


class Feed:
    """One server's feed of events to its listeners. It polls the event log only while there are listeners."""

    def __init__(self, database: Database, *, most: int) -> None:
        self._database, self._most = database, most
        self.listeners: set[Listener] = set()
        self._is_closed = False
        self._polling: asyncio.Task[None] | None = None
        self._batch: tuple[int, list[Event]] | None = None
        """An event's id, and the batch of events last read after it. Listeners that are up to date share the batch."""

    @asynccontextmanager
    async def listening(self, receive: Receive, last_seen: int | None = None) -> AsyncIterator[Listener]:
        """A listener to the events after `last_seen`, or else from now on. Raises BusyError if there are too many."""
        listener = Listener(self, await self._read(events.newest) if last_seen is None else last_seen)
        if len(self.listeners) >= self._most:
            raise BusyError(f"This server has {self._most:,} listeners, which is its limit (VDV_MAX_LISTENERS).")
        if self._is_closed:
            listener.end()
        self.listeners.add(listener)
        if self._polling is None or self._polling.done():
            self._polling = asyncio.create_task(self._poll(), context=Context())
        watching = asyncio.create_task(_end_on_leaving(listener, receive))
        try:
            yield listener
        finally:
            watching.cancel()
            self.listeners.remove(listener)

    def close(self) -> None:
        """End every listener, so that a server that is stopping does not wait for them."""
        self._is_closed = True
        for listener in self.listeners:
            listener.end()

    async def after(self, last_seen: int) -> list[Event]:
        if self._batch and self._batch[0] == last_seen:
            return self._batch[1]
        return await self._read(lambda session: events.after(session, last_seen, most=BATCH))

    async def _poll(self) -> None:
        while self.listeners:
            try:
                await self._wake_those_behind()
            except SQLAlchemyError:  # Requests report the outage.
                await asyncio.sleep(OUTAGE_SECONDS)
            await asyncio.sleep(POLL_SECONDS)
        self._batch = None

    async def _wake_those_behind(self) -> None:
        newest = await self._read(events.newest)
        if behind := [each for each in self.listeners if each.last_seen != newest]:
            start = max(each.last_seen for each in behind)
            self._batch = start, await self._read(lambda session: events.after(session, start, most=BATCH))
            for listener in behind:
                listener.woken.set()

    async def _read(self, ask: Callable[[Session], Answer]) -> Answer:
        def read() -> Answer:
            with self._database.read() as session:
                return ask(session)

        return await run_in_threadpool(read)


async def _end_on_leaving(listener: Listener, receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    listener.end()
