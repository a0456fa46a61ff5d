"""One VIX expiry's law, from every level of the lattice."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from vdv.arrays import Floats
from vdv.model.diffusion import Diffusion
from vdv.model.generator.lanes import BLOCK
from vdv.model.generator.step import at_zero
from vdv.model.generator.sweeps import as_blocks, sweep_back
from vdv.model.units import DAY, POINTS
from vdv.pricing.smile import Smile
from vdv.pricing.ticks.knots import Knots, interpolate, mapped_zeros
from vdv.pricing.vix import smile_of_law

EARLY, EARLY_STEPS = DAY, 16
"""Limits on a time step: it is at most (time since the tick + EARLY) / EARLY_STEPS.

A tick starts from a single VIX level, and after a spike the drift between upward jumps moves that narrow distribution
quickly.
"""


@dataclass(frozen=True)
class VixTable:
    """One expiry's laws of VIX, [knot, node then, node at expiry]. Between nodes it is cubic, as in a full solve."""

    log_lives: Floats
    levels: Floats
    laws: NDArray[np.float32]

    @classmethod
    def solve(cls, vix: Diffusion, knots: Knots) -> Self:
        generator, size = vix.generator, len(vix.lattice.levels)
        lives, known = knots.steps.times, knots.steps.times[knots.marks]
        steps = knots.steps.split(EARLY_STEPS * np.diff(lives) / (np.maximum(known[0] - lives[1:], 0) + EARLY))
        marks = np.abs(steps.times - known[:, None]).argmin(axis=1)
        exact = sweep_back(generator, at_zero(generator), steps, marks, as_blocks(np.eye(size)))
        laws = mapped_zeros((len(exact), size, size), np.float32)
        for block, first in enumerate(range(0, size, BLOCK)):
            laws[..., first : first + BLOCK] = exact[:, block, :, : size - first]
        return cls(knots.log_lives, vix.lattice.levels, laws)

    @property
    def nbytes(self) -> int:
        return self.laws.nbytes

    def smile(self, life: float, level: float) -> Smile:
        law = interpolate(self.laws, self.log_lives, life, self.levels, level)
        return smile_of_law(POINTS * self.levels, law)
