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
"""A caller that may lose interest in a result puts an event here, and sets it if it does."""


class StoppedError(Exception):
    """The `stop_signal` was set. Whatever had been solved by then is whole, and is kept."""


def check_stop() -> None:
    """Long work calls this between its steps."""
    if (signal := stop_signal.get()) and signal.is_set():
        raise StoppedError


def in_parallel(work: Callable[[Task], Answer], tasks: Iterable[Task]) -> list[Answer]:
    """Run `work` on each task in threads, in order. No pool outlives the call, so a fork never inherits one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    context = copy_context()

    def unless_stopped(task: Task) -> Answer:
        context.copy().run(check_stop)
        return work(task)

    with ThreadPoolExecutor(min(cores, MOST_THREADS)) as pool:
        return list(pool.map(unless_stopped, tasks))


def both(aside: Callable[[], Task], here: Callable[[], Answer]) -> tuple[Task, Answer]:
    """Two pieces of work at once. That pays if `aside` is mostly compiled, and so leaves the interpreter to `here`."""
    with ThreadPoolExecutor(1) as pool:
        pending, answer = pool.submit(copy_context().run, aside), here()
        return pending.result(), answer


def single_threaded_blas() -> AbstractContextManager[object]:
    """Our matrices are small: BLAS's own threads slow them down, and make the last digits depend on the machine."""
    limit: AbstractContextManager[object] = _pools().limit(limits=1)
    return limit


@cache
def _pools() -> ThreadpoolController:
    return ThreadpoolController()
