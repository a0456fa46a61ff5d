"""SPX options, from the Fourier transform of log S. S is SPX over its forward."""

from dataclasses import dataclass

import numpy as np

from vdv import black
from vdv.arrays import Complexes, Floats
from vdv.model.generator.lanes import LANES, packed, unpacked
from vdv.model.generator.step import GAMMA
from vdv.model.generator.sweeps import sweep_back, sweep_laws, sweep_transform
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.timeline import Steps, graded_steps
from vdv.pricing.inversion import Inversion, inversion
from vdv.pricing.smile import Smile
from vdv.threads import in_parallel

FREQUENCY_CUTOFF = 80.0
"""The highest frequency that an expiry needs, times the standard deviation of its log return."""
PUT_NOISE, CALL_NOISE = 1e-9, 1e-6
"""The time values, over forward × deviation, under which a smile's tails take over.

Far puts are limited by the inversion's absolute error. Far calls fall so steeply when ρ is near −1
that the lattice's relative error gets there first.
"""
FURTHEST_CALL = 60
"""A smile's highest strike, in standard deviations above the forward."""
UNLIKELY = 1e-3
"""If the probability that VIX ends under the given level is less than this, `share_paid_below` returns 0."""


@dataclass(frozen=True)
class Transform:
    """E[S^{½+iu}] by time and frequency. It gives the smile of any expiry in a range."""

    times: Floats
    ends: Complexes
    stages: Complexes
    inversion: Inversion
    strike_density: int

    @classmethod
    def solve(cls, model: Model, grids: Grids, *, first: float, last: float) -> "Transform":
        """Solve for the transform in one sweep, with steps and frequencies for expiries from `first` to `last`."""
        return cls.solve_from(model.vix.initial_law[None], model, grids, first=first, last=last)[0]

    @classmethod
    def solve_from(cls, laws: Floats, model: Model, grids: Grids, *, first: float, last: float) -> list["Transform"]:
        """A transform for each starting distribution of VIX in `laws`, as by separate solves but in half the time."""
        vix = model.vix
        steps = vix.resolved(graded_steps(vix.edges, first=first, last=last, count=grids.steps), grids)
        early = graded_steps(vix.edges, first=first, last=first, count=4)
        variances = [np.sum(sweep_laws(vix.generator, early, law)[1:] * model.psi[early.cells], axis=1) for law in laws]
        inverse = inversion(grids.frequencies, grids.strikes)
        blocks = [
            frequency_blocks(inverse, FREQUENCY_CUTOFF / np.sqrt(each @ np.diff(early.times))) for each in variances
        ]
        widest = max(blocks, key=len)

        used = steps.cells[-1] + 1
        generator = model.generator(used)
        swept = in_parallel(lambda u: sweep_transform(generator, model.exponents(u, used), steps, laws), widest)
        ends, stages = (np.concatenate([*map(unpacked, each)], axis=2) for each in zip(*swept, strict=True))
        return [
            cls(steps.times, end[:, : own.size].copy(), stage[:, : own.size].copy(), inverse, grids.strikes)
            for end, stage, own in zip(ends, stages, blocks, strict=True)
        ]

    def at(self, years: float) -> Complexes:
        """The transform between two steps, by SDIRK's own second-order interpolant."""
        step = max(int(np.searchsorted(self.times, years)), 1) - 1
        along = (years - self.times[step]) / (self.times[step + 1] - self.times[step])
        change = self.ends[step + 1] - self.ends[step]
        bend = ((self.stages[step] - self.ends[step]) / GAMMA - change) / (2 * GAMMA * (1 - GAMMA))
        return np.asarray(self.ends[step] + along * change + along * (1 - along) * bend)

    def smile(self, years: float, *, forward: float) -> Smile:
        return smile_of_transform(self.at(years), self.inversion, self.strike_density, forward=forward)


def smile_of_transform(transform: Complexes, inverse: Inversion, strike_density: int, *, forward: float) -> Smile:
    """The smile found by Fourier inversion of `transform`. The control variate is Black's price at the same E[√S]."""
    log_strikes, deviation = inverse.log_strikes, np.sqrt(-8 * np.log(transform[0].real))

    # The inversion's strikes crowd ever closer to the money. A smile needs few to each standard deviation.
    rungs = np.floor(np.arcsinh(log_strikes / deviation) * strike_density)
    picks = np.flatnonzero((np.diff(rungs, prepend=-np.inf) > 0) & (log_strikes < FURTHEST_CALL * deviation))
    strikes, correction = np.exp(log_strikes[picks]), inverse.integrals(picks, transform, deviation)
    values = black.time_value(1.0, strikes, 1.0, deviation) + np.sqrt(strikes) * correction
    noise = np.where(strikes < 1, PUT_NOISE, CALL_NOISE) * deviation * np.sqrt(strikes)
    return Smile.through(forward * strikes, forward * values, forward=forward, noise=forward * noise)


def frequency_blocks(inverse: Inversion, highest: float) -> Floats:
    """Whole blocks of frequencies that reach `highest`, [block, lane]."""
    blocks = inverse.frequencies[: len(inverse.frequencies) // LANES * LANES].reshape(-1, LANES)
    return blocks[: np.searchsorted(blocks[:, -1], highest) + 1]


def share_paid_below(model: Model, years: float, grids: Grids, *, strike: float, vix: float) -> float:
    """The share of a put's value that comes from paths on which VIX ends under `vix`.

    `strike` is a share of the forward. Conditional on that event, S over its conditional forward has its own transform,
    and so its own smile.
    """
    times, cells = graded_steps(model.vix.edges, first=years, last=years, count=grids.steps)
    back, used, levels = Steps(years - times[::-1], cells[::-1].copy()), cells[-1] + 1, model.vix.lattice.levels
    is_low = np.clip((vix - levels) / np.gradient(levels) + 0.5, 0, 1)
    payoffs = packed(np.array([np.ones_like(is_low), is_low])[..., None] + np.zeros(LANES, complex))
    generator, inverse = model.generator(used), inversion(grids.frequencies, grids.strikes)

    def moments(z: Complexes) -> Complexes:
        """E[S^z] over all paths, and over the paths on which VIX ends under `vix`."""
        exponents = packed(model.jumps.on(slice(used)).exponents(z, lifting=model.lifting))
        rows = sweep_back(generator, exponents, back, np.array([len(cells)]), payoffs.reshape(2, len(levels), -1))
        return np.asarray(model.vix.initial_law @ unpacked(rows[0]))

    chances, means, roots = moments(np.resize([0j, 1, 0.5], LANES))[:, :3].real.T
    if chances[1] < UNLIKELY:
        return 0.0
    powers = 0.5 + 1j * frequency_blocks(inverse, FREQUENCY_CUTOFF / np.sqrt(-8 * np.log(roots[0])))
    puts = []
    for chance, mean, transform in zip(chances, means, np.hstack([moments(z) for z in powers]), strict=True):
        forward = mean / chance
        smile = smile_of_transform(
            transform / chance / forward ** powers.ravel(), inverse, grids.strikes, forward=forward
        )
        puts.append(chance * smile.value(np.array([strike]), -np.ones(1))[0])
    return float(min(puts[1] / puts[0], 1))
