"""An engine on Postgres whose every wait ends, and which leaves nothing on a connection between transactions."""

import math
import time
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import OperationalError

Answer = TypeVar("Answer")

# A server that has vanished is noticed in seconds, not in TCP's quarter of an hour. The URL may say otherwise.
OPTIONS = {"application_name": "vdv", "keepalives_idle": "10", "keepalives_interval": "5", "tcp_user_timeout": "20000"}

# The server has become read-only, as in a failover; and it has ended a transaction that was idle for too long.
PASSING_STATES = ("25006", "25P03")


def engine(url: URL, *, seconds: float, connect_seconds: float) -> Engine:
    """A Postgres engine. `seconds` bounds both the server's silence and a thread's wait for a connection."""
    options = {**OPTIONS, "connect_timeout": str(math.ceil(connect_seconds)), **url.query}
    url = url.set(drivername="postgresql+psycopg", query=options)
    # Whatever the server's default: one that has waited for a lock must see what the last holder wrote.
    made = create_engine(
        url, isolation_level="READ COMMITTED", pool_pre_ping=True, pool_timeout=seconds, hide_parameters=True
    )
    event.listen(made, "handle_error", _as_outage)

    @event.listens_for(made, "do_connect")
    def connect(_dialect: object, _record: object, arguments: list[Any], parameters: dict[str, Any]) -> "_Connection":
        # Behind a pooler, the next transaction may reach a server process that never prepared the statement.
        connection = _Connection.connect(*arguments, **parameters, prepare_threshold=None)
        connection.silence_seconds = seconds
        return connection

    return made


class _Connection(psycopg.Connection[Any]):
    """A frozen server or proxy still acknowledges packets, so no setting of TCP or Postgres ends a wait for it."""

    silence_seconds: float

    def wait(self, gen: PQGen[Answer], *arguments: Any, **options: Any) -> Answer:
        return super().wait(self._until_silent(gen), *arguments, **options)

    def _until_silent(self, steps: PQGen[Answer]) -> PQGen[Answer]:
        """The driver resumes this when the socket is ready and, unlike 3.2.9, several times a second when it is not."""
        try:
            awaited, heard_at = next(steps), time.monotonic()
            while True:
                ready = yield awaited
                if not ready and time.monotonic() > heard_at + self.silence_seconds:
                    self.pgconn.finish()
                    raise psycopg.OperationalError(
                        f"the server was silent for {self.silence_seconds:g} seconds (VDV_DATABASE_SECONDS)"
                    )
                awaited = steps.send(ready)
                heard_at = time.monotonic() if ready else heard_at
        except StopIteration as end:
            answer: Answer = end.value
            return answer


def _as_outage(context: ExceptionContext) -> OperationalError | None:
    """The driver calls these internal errors, but they pass as an outage does. A new connection may find the cure."""
    if getattr(context.original_exception, "sqlstate", None) not in PASSING_STATES:
        return None
    context.is_disconnect = True
    return OperationalError(context.statement, None, context.original_exception)
