"""Random numbers, in blocks that each have a stream of their own. So no answer depends on the number of threads."""

from collections.abc import Callable, Iterator
from functools import cached_property
from numbers import Integral
from typing import TypeVar

import numpy as np

from vdv.arrays import Floats, Ints
from vdv.errors import SettingsError
from vdv.threads import in_parallel

Answer = TypeVar("Answer")
FEWEST_PATHS, MOST_PATHS = 100, 10_000_000
DRAWS_PER_BLOCK = 60_000
"""The size of a block, as pairs of paths times steps: small enough to stay in the processor's cache."""
BATCH = 32
"""The number of blocks whose results are held in memory at once."""


class Noise:
    """The random numbers for a block of antithetic pairs of paths. What is not read is not drawn."""

    def __init__(self, seed: int, block: int, *, steps: int, pairs: int) -> None:
        self.seed, self.block, self.shape = int(seed), block, (steps, pairs)

    @cached_property
    def vix(self) -> Floats:
        """VIX's normals, [step, pair]."""
        return self._stream(0).standard_normal(self.shape)

    @cached_property
    def spx(self) -> Floats:
        """SPX's own normals, [step, pair]."""
        return self._stream(1).standard_normal(self.shape)

    @cached_property
    def keys(self) -> Ints:
        """The seed of each path's jumps."""
        return self._stream(2).integers(2**63, size=2 * self.shape[1])

    def _stream(self, use: int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(self.block, use))))


def over_blocks(work: Callable[[Noise], Answer], *, steps: int, paths: int, seed: int) -> Iterator[Answer]:
    """Run `work` on each block of `paths` paths, in order. Each thread holds only one block at a time."""
    check_paths(paths)
    if not isinstance(seed, Integral) or seed < 0:
        raise SettingsError("seed", f"seed must be a whole number, 0 or more, not {seed!r}")
    pairs, width = paths // 2, int(np.clip(DRAWS_PER_BLOCK // steps, 30, 2000))

    def run(first: int) -> Answer:
        return work(Noise(seed, first, steps=steps, pairs=min(width, pairs - first)))

    firsts = range(0, pairs, width)
    for batch in range(0, len(firsts), BATCH):
        yield from in_parallel(run, firsts[batch : batch + BATCH])


def check_paths(paths: int) -> None:
    if not isinstance(paths, Integral) or not FEWEST_PATHS <= paths <= MOST_PATHS or paths % 2:
        raise SettingsError(
            "paths",
            f"paths come in antithetic pairs, and must be an even whole number from {FEWEST_PATHS} to {MOST_PATHS:,}, "
            f"not {paths!r}",
        )
