"""SPX options, from the Fourier transform of log S. S is SPX over its forward."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import fft
from scipy.interpolate import make_interp_spline

from vdv import black
from vdv.arrays import Complexes, Floats, Ints
from vdv.model.grids import Grids
from vdv.model.kernels import GAMMA
from vdv.model.model import Model
from vdv.model.timeline import graded_steps
from vdv.pricing import kernels
from vdv.pricing.smile import Smile

LOWEST, HIGHEST = 0.15, 60.0
"""Frequencies are even up to LOWEST, then geometric up to HIGHEST, in units of one over the log return's deviation."""
DEGREE = 7
"""Of the spline through the frequencies."""
PERIOD, LONGEST_PERIOD = 200, 90.0
"""The inversion's range of log strikes: in standard deviations, and at most."""
PUT_NOISE, CALL_NOISE = 1e-9, 1e-6
"""The time values, over forward × deviation, under which a smile's tails take over.

Far puts are limited by the inversion's absolute error. Far calls fall so steeply when ρ is near −1
that the lattice's relative error gets there first.
"""


@dataclass(frozen=True)
class Transform:
    """E[S^{½+iu}] at u = scale·sinh(angle), through time. It gives the smile of any expiry in a range."""

    times: Floats
    scale: float
    angles: Floats
    ends: Complexes
    stages: Complexes
    grids: Grids

    @classmethod
    def solve(cls, model: Model, grids: Grids, *, first: float, last: float) -> "Transform":
        """Sweep once, with steps and frequencies that suit expiries from `first` to `last`."""
        steps = graded_steps(model.vix.edges, first=first, last=last, count=grids.steps)
        variance = np.cumsum(np.sum(model.vix.laws(steps)[1:] * model.psi[steps.cells], axis=1) * np.diff(steps.times))
        shortest, longest = np.sqrt(np.interp([first, last], steps.times[1:], variance))
        scale = LOWEST / longest
        count = kernels.LANES * -(-grids.frequencies // kernels.LANES)
        angles = np.linspace(0, np.arcsinh(HIGHEST / shortest / scale), count)
        tables = _tables(model, cells=steps.cells[-1] + 1)
        ends, stages = kernels.sweep_transform(tables, *steps, model.vix.lattice.start, scale * np.sinh(angles))
        return cls(steps.times, scale, angles, ends, stages, grids)

    def at(self, years: float) -> Complexes:
        """The transform between two steps, by SDIRK's own second-order interpolant."""
        step = max(int(np.searchsorted(self.times, years)), 1) - 1
        along = (years - self.times[step]) / (self.times[step + 1] - self.times[step])
        change = self.ends[step + 1] - self.ends[step]
        bend = ((self.stages[step] - self.ends[step]) / GAMMA - change) / (2 * GAMMA * (1 - GAMMA))
        return np.asarray(self.ends[step] + along * change + along * (1 - along) * bend)

    def smile(self, years: float, *, forward: float) -> Smile:
        """Lewis's formula by FFT, for the difference from Black's price at the same E[√S]."""
        transform = self.at(years)
        deviation = np.sqrt(-8 * np.log(transform[0].real))
        weight = (self.scale * np.sinh(self.angles)) ** 2 + 0.25
        excess = (np.exp(-(deviation**2) * weight / 2) - transform) / weight

        # The value at −u is the conjugate, so the spline needs no end at zero.
        spline = make_interp_spline(
            np.r_[-self.angles[:0:-1], self.angles], np.r_[excess[:0:-1].conj(), excess], k=DEGREE
        )
        period, size = min(PERIOD * deviation, LONGEST_PERIOD), PERIOD * self.grids.strikes_per_deviation
        alive = self.angles[np.flatnonzero(np.abs(excess) > 1e-15 * deviation**2).max(initial=1)]
        u = np.arange(0, self.scale * np.sinh(alive), 2 * np.pi / period)
        correction = fft.irfft(spline(np.arcsinh(u / self.scale)).conj(), size) * size / period

        picks = _strike_offsets(self.grids.strikes_per_deviation)
        strikes = np.exp(period / size * picks)
        values = black.time_value(1.0, strikes, 1.0, deviation) + np.sqrt(strikes) * correction[picks]
        noise = np.where(picks < 0, PUT_NOISE, CALL_NOISE) * deviation * np.sqrt(strikes)
        return Smile.through(forward * strikes, forward * values, forward=forward, noise=forward * noise)


@cache
def _strike_offsets(per_deviation: int) -> Ints:
    """Which of the FFT's strikes a smile keeps: all near the money, fewer far out, and most on the heavy put side."""
    dense = 6 * per_deviation
    low, high = np.arcsinh(np.array([-2 / 3, 1 / 3]) * PERIOD * per_deviation / dense)
    return np.unique(np.round(dense * np.sinh(np.arange(low, high, 1 / dense))).astype(np.int64))


def _tables(model: Model, *, cells: int) -> Floats:
    """The coefficients of the transform's equation, as `kernels.sweep_transform` takes them."""
    vix, psi = model.vix, model.psi[:cells]
    covariance = model.rho[:cells] * vix.local_vol[:cells] * vix.lattice.levels * np.sqrt(psi)
    covariance[:, [0, -1]] = 0  # The end nodes do not diffuse.
    tilt_down, tilt_up = (covariance * weights for weights in vix.lattice.slope)
    down, up = (rates[:cells] for rates in vix.rates)
    return np.stack([down + tilt_down / 2, up + tilt_up / 2, tilt_down, tilt_up, psi], axis=1)
