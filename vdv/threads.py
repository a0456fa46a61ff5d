"""Running compiled kernels side by side, and stopping them. They release the GIL, so plain threads will do."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import ContextVar, copy_context
from functools import cache
from threading import Event
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Answer = TypeVar("Answer")
MOST_THREADS = 4

stop_signal: ContextVar[Event | None] = ContextVar("stop_signal", default=None)
"""An optional event that cancels long work. A caller stores it here, and sets it if the result is no longer wanted."""


class StoppedError(Exception):
    """The work was cancelled through `stop_signal`. Whatever had been solved by then is complete, and is kept."""


def check_stop() -> None:
    """Raise StoppedError if the `stop_signal` event is set. Long work calls this between its steps."""
    if (signal := stop_signal.get()) and signal.is_set():
        raise StoppedError


def in_parallel(work: Callable[[Task], Answer], tasks: Iterable[Task]) -> list[Answer]:
    """The results of `work` on each task, computed in threads and returned in the tasks' order.

    No thread pool outlives the call, so a forked process never inherits one.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    context = copy_context()

    def unless_stopped(task: Task) -> Answer:
        context.copy().run(check_stop)
        return work(task)

    with ThreadPoolExecutor(min(cores, MOST_THREADS)) as pool:
        return list(pool.map(unless_stopped, tasks))


def both(aside: Callable[[], Task], here: Callable[[], Answer]) -> tuple[Task, Answer]:
    """Run `aside` on another thread while `here` runs on this one, and return both results in that order.

    This saves time if `aside` is mostly compiled code, which releases the GIL.
    """
    with ThreadPoolExecutor(1) as pool:
        pending, answer = pool.submit(copy_context().run, aside), here()
        return pending.result(), answer


def single_threaded_blas() -> AbstractContextManager[object]:
    """A context manager that limits BLAS to one thread.

    vdv's matrices are small: BLAS's own threads slow the work down, and make the last digits depend on the machine.
    """
    limit: AbstractContextManager[object] = _pools().limit(limits=1)
    return limit


@cache
def _pools() -> ThreadpoolController:
    return ThreadpoolController()
