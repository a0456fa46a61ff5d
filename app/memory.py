"""Answers from the database that a process keeps for as long as they hold."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.types import Scope

from vdv_app.fast_lane.stamp import StampReader
from vdv_storage.database import Database

Answer = TypeVar("Answer")

MOST_ANSWERS = 4096


class Memory:
    """A cache of answers about calibrations and keys. Any change to those replaces the stamp, which empties it."""

    def __init__(self, database: Database) -> None:
        self.stamp = StampReader(database)
        self._database = database
        self._token: str | None = None
        self._answers: dict[Hashable, Any] = {}

    async def recall(self, scope: Scope, ask: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """The answer of `ask(session, *arguments)`, no older than the request. It queries only if need be."""
        await self._bind_answers(scope)
        known = self.peek(scope, ask, *arguments)
        return await run_in_threadpool(self.ask, scope, ask, *arguments) if known is None else known

    def peek(self, scope: Scope, ask: Callable[..., Answer], *arguments: Hashable) -> Answer | None:
        """The answer, if it is known. This and `ask` are for a request whose key has been checked, by a `recall`."""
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
        """A new stamp gets a new dict, so an answer that was on its way lands in the old one."""
        if "vdv.answers" not in scope:
            token = await self.stamp.read()
            if token != self._token:
                self._token, self._answers = token, {}
            scope["vdv.answers"] = self._answers
