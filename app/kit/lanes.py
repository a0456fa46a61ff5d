"""Running requests that can take much time or memory in lanes: thread pools, each for requests up to a given size.

A route's work is a plain function of a `Turn` (one attempt in one lane), which `in_turn` runs. As the work measures its
request, it declares its memory with `Turn.holds` and its time with `Turn.needs`. If that is more than the lane allows,
the work stops, and runs again from the start in a lane that allows it. So a waiting request holds only its body as
sent, and waits only behind others of its own size. Lanes share no threads with each other, or with the health checks
and the routes that list things.
"""

import asyncio
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from threading import Event
from typing import TypeVar

from anyio import CancelScope, CapacityLimiter, to_thread
from anyio.lowlevel import RunVar
from fastapi import Request

from vdv import InstrumentError, Limits, SettingsError, SnapshotTooLargeError
from vdv.hosting import PositionsTooLargeError, StoppedError, stop_signal
from vdv_app.context import Context, context_of
from vdv_app.problems import ApiError, BadRequestError, BusyError, TooLargeError, refusal_of

Answer = TypeVar("Answer")


@dataclass(eq=False)
class Lane:
    """A pool of threads for requests that are estimated to take at most `seconds` of a core and `bytes` of memory."""

    seconds: float
    bytes: int
    running: int
    waiting: int


MOST_SECONDS, MB = 120.0, 2**20
LOOP = Lane(0.001, MB // 4, running=0, waiting=0)
"""The lane that runs on the event loop itself, for work that costs less than switching to a thread."""
PROMPT = Lane(0.05, 4 * MB, running=2, waiting=1024)
QUICK = Lane(2.0, 100 * MB, running=2, waiting=256)
SLOW = Lane(MOST_SECONDS, 100 * MB, running=2, waiting=32)
UPLOADS = Lane(MOST_SECONDS, 100 * MB, running=2, waiting=256)
"""The lane (thread pool) for snapshot uploads, so that no amount of pricing keeps a job from being accepted."""
LARGE = Lane(MOST_SECONDS, sys.maxsize, running=1, waiting=32)
BY_SIZE = (LOOP, PROMPT, QUICK, SLOW, LARGE)
FILE_COPIES = 8
"""The bytes of memory that each byte of a file takes while it is read."""


class _OutgrownError(Exception):
    def __init__(self, lane: Lane) -> None:
        self.lane = lane


@dataclass(frozen=True)
class Turn:
    request: Request
    lane: Lane

    @property
    def context(self) -> Context:
        return context_of(self.request)

    def holds(self, size: float) -> None:
        """Declare that the work needs `size` bytes. Over this thread pool's limit, it restarts in a larger pool."""
        if size > self.lane.bytes:
            self._move(0, size)

    def needs(self, seconds: float) -> None:
        """Declare that the work will take `seconds`. Over this thread pool's limit, it restarts in a slower one.

        Raises TooLargeError if no pool allows that long.
        """
        if seconds > MOST_SECONDS:
            raise TooLargeError(
                f"This is at least {seconds / MOST_SECONDS:,.1f} times the work that one request may take. Split its "
                "expiries, scenarios or terms to solve among requests or, for simulated options, ask for fewer paths."
            )
        if seconds > self.lane.seconds:
            self._move(seconds, 0)

    def within(
        self, limits: Limits, read: Callable[[Limits], Answer], *, row_bytes: int, survey: Callable[[], None] | None
    ) -> Answer:
        """Return `read(limits)`, with the limits lowered to fit this thread pool's memory at `row_bytes` a row.

        A compressed file's size is known only as it is read. If it exceeds the lowered limits, the work restarts in the
        `LARGE` lane. `survey`, a check of the file's size, runs first, so that a file to be refused does not queue
        there.
        """
        own = replace(
            limits,
            unpacked_bytes=min(limits.unpacked_bytes, self.lane.bytes // FILE_COPIES),
            rows=min(limits.rows, self.lane.bytes // row_bytes),
        )
        try:
            return read(own)
        except (SnapshotTooLargeError, PositionsTooLargeError):
            if own == limits:
                raise
        if survey:
            survey()
        raise _OutgrownError(LARGE)

    def _move(self, seconds: float, size: float) -> None:
        seconds, size = max(seconds, self.lane.seconds), max(size, self.lane.bytes)
        raise _OutgrownError(next(each for each in BY_SIZE if seconds <= each.seconds and size <= each.bytes))


@dataclass
class _Queue:
    threads: CapacityLimiter
    admitted: int = 0


_queues: RunVar[dict[Lane, _Queue]] = RunVar("lanes")


async def in_turn(
    request: Request, work: Callable[[Turn], Answer], *, lane: Lane = QUICK, must_finish: bool = False
) -> Answer:
    """Return the result of `work`, run in the thread pool `lane`, or in a larger one if it proves to need that.

    Raises BusyError at once if too many requests are waiting for the pool. The request's body must have been received.
    If the client disconnects, the work is dropped or stopped, unless `must_finish` is set.
    """
    while True:
        turn = Turn(request, lane)
        outcome = _attempt(work, turn) if lane is LOOP else await _queued(work, turn, must_finish=must_finish)
        if isinstance(outcome, ApiError):
            raise outcome
        if not isinstance(outcome, Lane):
            return outcome
        lane = outcome


def _attempt(work: Callable[[Turn], Answer], turn: Turn) -> Answer | Lane | ApiError:
    """Run `work` once, and return its result, the larger lane that it needs, or the error that refuses the request.

    The error is returned without its traceback, which would keep all that was parsed in memory.
    """
    try:
        return work(turn)
    except _OutgrownError as outgrown:
        return outgrown.lane
    except StoppedError:
        return _abandoned()
    except (SettingsError, InstrumentError) as error:
        return refusal_of(error)
    except ApiError as error:
        return type(error)(str(error), error.faults)


async def _queued(work: Callable[[Turn], Answer], turn: Turn, *, must_finish: bool) -> Answer | Lane | ApiError:
    lane, queue, stop = turn.lane, _queue_of(turn.lane), Event()
    if queue.admitted >= lane.running + lane.waiting:
        return BusyError(f"{lane.waiting} requests of this size are already waiting. Try again in a few seconds.")

    def run() -> Answer | Lane | ApiError:
        if lane is not PROMPT and not must_finish and turn.context.answers.is_full:
            return BusyError("Too many large answers have yet to be read by their clients. Try again in a few seconds.")
        stop_signal.set(stop)
        with _without_full_collections() if lane is LARGE else nullcontext():
            return _attempt(work, turn)

    async def watch(waiting: CancelScope) -> None:
        while (await turn.request.receive())["type"] != "http.disconnect":
            pass
        if not must_finish:
            stop.set()
            waiting.cancel()

    queue.admitted += 1
    with CancelScope() as waiting:
        watcher = asyncio.create_task(watch(waiting))
        try:
            return await to_thread.run_sync(run, limiter=queue.threads)
        finally:
            queue.admitted -= 1
            watcher.cancel()
            stop.set()  # For a server that is shutting down.
    return _abandoned()


def _queue_of(lane: Lane) -> _Queue:
    if (queues := _queues.get(None)) is None:
        _queues.set(queues := {})
    if lane not in queues:
        queues[lane] = _Queue(CapacityLimiter(lane.running))
    return queues[lane]


def _abandoned() -> ApiError:
    return BadRequestError("The connection closed before the answer was ready.")


@contextmanager
def _without_full_collections() -> Iterator[None]:
    """Put off full garbage collections. Each would walk a large book's million objects while no thread can run."""
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, 2**30)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, old)
