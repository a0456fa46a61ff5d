"""A process's cache of database query results, each kept until the data changes."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.types import Scope

from vdv_app.fast_lane.stamp import StampReader
from vdv_storage.database import Database

Answer = TypeVar("Answer")

MOST_ANSWERS = 4096


class Memory:
    """A cache of query results about calibrations and API keys.

    Any change to calibrations or keys replaces the stamp, a token in the database, and a new stamp empties the cache.
    """

    def __init__(self, database: Database) -> None:
        self.stamp = StampReader(database)
        self._database = database
        self._token: str | None = None
        self._answers: dict[Hashable, Any] = {}

    async def recall(self, scope: Scope, ask: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """The result of `ask(session, *arguments)`, no older than the request. It queries only on a cache miss."""
        await self._bind_answers(scope)
        known = self.peek(scope, ask, *arguments)
        return await run_in_threadpool(self.ask, scope, ask, *arguments) if known is None else known

    def peek(self, scope: Scope, ask: Callable[..., Answer], *arguments: Hashable) -> Answer | None:
        """The cached result of `ask(session, *arguments)`, or None if there is none.

        This method and `Memory.ask` need an earlier `recall` in the same request, which the check of the API key makes.
        """
        known: Answer | None = scope["vdv.answers"].get((ask, *arguments))
        return known

    def ask(self, scope: Scope, ask: Callable[..., Answer], *arguments: Hashable) -> Answer:
        with self._database.read() as session:
            answer = ask(session, *arguments)
        answers = scope["vdv.answers"]
        if len(answers) >= MOST_ANSWERS:
            answers.clear()
        answers[ask, *arguments] = answer
        return answer

    async def _bind_answers(self, scope: Scope) -> None:
        """Attach to the request the dict of cached results for the database's current stamp.

        A new stamp gets a new dict, so a query that was still running stores its stale result in the old dict.
        """
        if "vdv.answers" not in scope:
            token = await self.stamp.read()
            if token != self._token:
                self._token, self._answers = token, {}
            scope["vdv.answers"] = self._answers
