"""The compiled sweep of SPX's Fourier transform.

For z = ½ + iu, p(t, x) = E[e^{z·log S}; X_t ∈ dx] follows VIX's own forward equation, with the drift
raised by z·ρσ√ψ and a rate ½(z² − z)·ψ = −½(u² + ¼)·ψ. The time step is that of `vdv.model.kernels`.

Frequencies travel in blocks of `LANES`, with real and imaginary parts apart. All scratch space is one
array with constant strides: that lets the compiler prove the lanes independent and vectorise them.
"""

import numba
import numpy as np

from vdv.arrays import Complexes, Floats, Ints, kernel
from vdv.model.kernels import GAMMA, KEPT, STAGED

LANES = 16
# Where each complex field of a node starts; its imaginary part lies LANES further on.
STATE, STAGE, INVERSE, GAIN = (2 * LANES * field for field in range(4))
NODE = 8 * LANES
NEGLIGIBLE = 1e-16


@kernel
def _eliminate(work: Floats, u: Floats, rows: Floats, scale: float) -> None:
    """Factorise I − scale·Lᵀ, and eliminate STATE into STAGE on the way. `work` has a zero node at each end."""
    down, up, tilt_down, tilt_up, variance = rows[0], rows[1], rows[2], rows[3], rows[4]
    for j in range(len(down)):
        leaving = 1 + scale * (down[j] + up[j])
        tilt, damping = scale * (tilt_down[j] + tilt_up[j]), scale * variance[j] / 2
        rise, rise_tilt = (scale * up[j - 1], scale * tilt_up[j - 1]) if j > 0 else (0.0, 0.0)
        fall, fall_tilt = scale * down[j], scale * tilt_down[j]
        pair = work[j * NODE : (j + 2) * NODE]
        for c in range(LANES):
            re, im, w = c, c + LANES, u[c]
            gain_re = rise * pair[INVERSE + re] - rise_tilt * w * pair[INVERSE + im]
            gain_im = rise * pair[INVERSE + im] + rise_tilt * w * pair[INVERSE + re]
            pivot_re = leaving + damping * (w * w + 0.25) - (gain_re * fall - gain_im * fall_tilt * w)
            pivot_im = tilt * w - (gain_im * fall + gain_re * fall_tilt * w)
            norm = 1 / (pivot_re * pivot_re + pivot_im * pivot_im)
            pair[NODE + INVERSE + re], pair[NODE + INVERSE + im] = pivot_re * norm, -pivot_im * norm
            pair[NODE + GAIN + re], pair[NODE + GAIN + im] = gain_re, gain_im
            last_re, last_im = pair[STAGE + re], pair[STAGE + im]
            pair[NODE + STAGE + re] = pair[NODE + STATE + re] + gain_re * last_re - gain_im * last_im
            pair[NODE + STAGE + im] = pair[NODE + STATE + im] + gain_re * last_im + gain_im * last_re


@kernel
def _eliminate_second_stage(work: Floats, size: int) -> None:
    """Eliminate a·STATE + b·STAGE into STATE, with the factors in place."""
    for j in range(size):
        pair = work[j * NODE : (j + 2) * NODE]
        for c in range(LANES):
            re, im = c, c + LANES
            gain_re, gain_im = pair[NODE + GAIN + re], pair[NODE + GAIN + im]
            last_re, last_im = pair[STATE + re], pair[STATE + im]
            own_re = KEPT * pair[NODE + STATE + re] + STAGED * pair[NODE + STAGE + re]
            own_im = KEPT * pair[NODE + STATE + im] + STAGED * pair[NODE + STAGE + im]
            pair[NODE + STATE + re] = own_re + gain_re * last_re - gain_im * last_im
            pair[NODE + STATE + im] = own_im + gain_re * last_im + gain_im * last_re


@kernel
def _substitute(work: Floats, u: Floats, rows: Floats, scale: float, field: int, total: Complexes) -> None:
    """Finish the solve in `field`, from the top node down, and write its sum over nodes to `total`."""
    numba.literally(field)
    down, tilt_down = rows[0], rows[2]
    size, sums = len(down), np.zeros(2 * LANES)
    for j in range(size - 1, -1, -1):
        fall, fall_tilt = (scale * down[j + 1], scale * tilt_down[j + 1]) if j + 1 < size else (0.0, 0.0)
        pair = work[(j + 1) * NODE : (j + 3) * NODE]
        for c in range(LANES):
            re, im, tilt = c, c + LANES, fall_tilt * u[c]
            next_re, next_im = pair[NODE + field + re], pair[NODE + field + im]
            own_re = pair[field + re] + fall * next_re - tilt * next_im
            own_im = pair[field + im] + fall * next_im + tilt * next_re
            inverse_re, inverse_im = pair[INVERSE + re], pair[INVERSE + im]
            solved_re, solved_im = own_re * inverse_re - own_im * inverse_im, own_re * inverse_im + own_im * inverse_re
            pair[field + re], pair[field + im] = solved_re, solved_im
            sums[re] += solved_re
            sums[im] += solved_im
    for c in range(LANES):
        total[c] = complex(sums[c], sums[LANES + c])


@kernel
def sweep_transform(
    tables: Floats, times: Floats, cells: Ints, start: int, frequencies: Floats
) -> tuple[Complexes, Complexes]:
    """E[S^z] at each of `times`, and at each step's first stage, by frequency.

    `tables[cell]` has five rows by node: the rates down and up at z = ½, their derivatives in z, and ψ.
    The number of `frequencies` is a multiple of `LANES`. A block that has died away is left at zero.
    """
    size = tables.shape[2]
    ends = np.zeros((len(times), len(frequencies)), dtype=np.complex128)
    stages = np.zeros((len(cells), len(frequencies)), dtype=np.complex128)
    ends[0] = 1
    for first in range(0, len(frequencies), LANES):
        lanes = slice(first, first + LANES)
        u, work = frequencies[lanes], _aligned_zeros((size + 2) * NODE)
        work[(start + 1) * NODE + STATE :][:LANES] = 1
        for i, cell in enumerate(cells):
            scale = GAMMA * (times[i + 1] - times[i])
            _eliminate(work, u, tables[cell], scale)
            _substitute(work, u, tables[cell], scale, STAGE, stages[i, lanes])
            _eliminate_second_stage(work, size)
            _substitute(work, u, tables[cell], scale, STATE, ends[i + 1, lanes])
            if abs(ends[i + 1, first]) < NEGLIGIBLE:
                break
    return ends, stages


@kernel
def _aligned_zeros(size: int) -> Floats:
    """Zeros that start on a 64-byte cache line, so that no vector straddles two."""
    padded = np.zeros(size + 8)
    skip = (8 - np.int64(padded.ctypes.data) // 8 % 8) % 8
    return padded[skip : skip + size]
