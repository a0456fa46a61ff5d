"""From the transform of log S to option prices, as one fixed linear map.

Lewis's formula gives a time value as Black's plus √K/π·∫ Re[e^{−iu·log K}·excess(u)] du, where
excess = (Black's transform − the model's) / (u² + ¼) on the line z = ½ + iu. The excess is smooth, so it is a
spline through frequencies that are evenly spaced in asinh u, and each of them has its weight at each strike.
One set of frequencies reaches from a crash's tail to the last second's smile, as no FFT of a workable size could.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import BSpline

from vdv.arrays import Complexes, Floats, Ints, kernel
from vdv.threads import single_threaded_blas

FILON_DEGREE = 7
HIGHEST_FREQUENCY = 1e7
EVEN_LOG_STRIKES_END, LOG_STRIKES_END = 1e-4, 30.0
"""Log strikes are evenly spaced up to EVEN_LOG_STRIKES_END, then geometrically up to LOG_STRIKES_END."""
GAUSS_POINTS, MOST_RADIANS = 20, 26.0
"""A spline whose panels each span more than MOST_RADIANS of e^{−iu·log K} integrates to nothing, and is skipped."""


@dataclass(frozen=True)
class Inversion:
    """A Fourier inversion. `weights[strike, frequency]` integrates the excess, which is 0 past the last frequency."""

    frequencies: Floats
    log_strikes: Floats
    weights: Complexes

    def integrals(self, picks: Ints, transform: Complexes, deviation: float) -> Floats:
        """Lewis's integral of `excess` at the strikes indexed by `picks`. `deviation` is σ√T in Black's transform."""
        return _row_products(self.weights, picks, excess(self.frequencies[: len(transform)], transform, deviation))


def excess(frequencies: Floats, transform: Complexes, deviation: float) -> Complexes:
    squares = frequencies**2 + 0.25
    return np.asarray((np.exp(-(deviation**2) * squares / 2) - transform) / squares)


@kernel
def _row_products(matrix: Complexes, rows: Ints, vector: Complexes) -> Floats:
    """Re(matrix[rows, :n] @ vector), without the copy of the rows, which would cost more than the product."""
    return np.array([np.dot(matrix[row, : len(vector)], vector).real for row in rows])


@cache
def inversion(frequency_density: int, strike_density: int) -> Inversion:
    """The `Inversion` with these numbers of frequencies, and of log strikes, per factor of e in their size."""
    count = int(np.arcsinh(HIGHEST_FREQUENCY) * frequency_density)
    log_strikes = EVEN_LOG_STRIKES_END * np.sinh(
        np.arange(np.arcsinh(LOG_STRIKES_END / EVEN_LOG_STRIKES_END) * strike_density) / strike_density
    )
    # The excess at −u is the conjugate of that at u. So the splines run over both signs, and have no end at zero.
    offsets = np.arange(1.0 - count, count)
    collocation = _cardinal_spline(offsets[:, None] - offsets)
    with single_threaded_blas():
        cardinal = np.linalg.inv(collocation)[:, count - 1 :]
        cardinal[:, 0] /= 2
        splines = _spline_integrals(count, frequency_density, log_strikes)
        above = np.c_[splines[:, :0:-1].conj(), splines] @ cardinal / np.pi
    weights = np.r_[above[:0:-1].conj(), above]
    return Inversion(np.sinh(np.arange(count) / frequency_density), np.r_[-log_strikes[:0:-1], log_strikes], weights)


def _cardinal_spline(offsets: Floats) -> Floats:
    spline = BSpline.basis_element(np.arange(FILON_DEGREE + 2) - (FILON_DEGREE + 1) / 2, extrapolate=False)
    return np.asarray(np.nan_to_num(spline(offsets)))


def _spline_integrals(count: int, density: int, log_strikes: Floats) -> Complexes:
    """∫ B_n(u)·e^{−iu·log K} du over all real u, by strike and for the B-splines centred on frequencies n ≥ 0."""
    reach = (FILON_DEGREE + 1) // 2
    points, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
    points, weights = (points + 1) / 2, weights / 2
    shapes = _cardinal_spline(points[:, None] + np.arange(reach - 1, -reach - 1, -1))
    widths = np.cosh(np.arange(count) / density) / density

    integrals = np.zeros((len(log_strikes), count + 4 * reach), dtype=complex)
    for panel in range(-reach, count + reach - 1):
        strikes = log_strikes[log_strikes * widths[max(panel - reach + 1, 0)] < MOST_RADIANS]
        angles = (panel + points) / density
        waves = np.exp(-1j * np.outer(strikes, np.sinh(angles))) * (weights * np.cosh(angles) / density)
        integrals[: len(strikes), panel + reach + 1 : panel + 3 * reach + 1] += waves @ shapes
    return np.where(np.outer(log_strikes, widths) < MOST_RADIANS, integrals[:, 2 * reach : 2 * reach + count], 0)
