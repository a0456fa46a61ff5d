"""Telling the caller how far a calibration has come, and timing its stages."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, float], None]
"""A progress callback. It is given the stage's name, and the share of the whole calibration that is done."""


class Stages:
    """Times a calibration's stages. `shares` names them in order, each with its usual part of the whole time."""

    def __init__(self, shares: dict[str, float], listener: Listener | None) -> None:
        self.timings: dict[str, float] = {}
        self._shares, self._listener, self._done = shares, listener, 0.0

    @contextmanager
    def run(self, name: str) -> Iterator[Callable[[float], None]]:
        """Time a stage. It may report its own progress, from 0 to 1, to the function that this yields.

        A stage that is run again adds to its time, and progress never goes back.
        """
        names, shares = list(self._shares), list(self._shares.values())
        before = sum(shares[: names.index(name)])

        def advance(fraction: float) -> None:
            self._done = max(self._done, float(before + min(fraction, 1) * self._shares[name]) / sum(shares))
            if self._listener is not None:
                self._listener(name, self._done)

        started = time.perf_counter()
        advance(0)
        yield advance
        self.timings[name] = self.timings.get(name, 0) + time.perf_counter() - started
        advance(1)
