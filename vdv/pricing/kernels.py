"""The compiled sweep of SPX's Fourier transform.

For z = ½ + iu, p(t, x) = E[e^{z·log S}; X_t ∈ dx] follows the forward equation of X, with the drift raised by
z times the covariance, and a rate: each part of the variance times its exponent. The time step is that of
`vdv.model.kernels`. Frequencies travel in blocks, as `lanes`, and a vector has a row of them for each node.
"""

import numpy as np

from vdv.arrays import Complexes, Floats, Ints, kernel
from vdv.model.kernels import GAMMA, STAGE_WEIGHT, START_WEIGHT
from vdv.model.timeline import Steps
from vdv.pricing.lanes import BLOCK, LANES, Lanes, load, reciprocal, store, zero

# A factorisation's rows for each node: the inverse pivot, and the gains to and from the node above.
INVERSE, RISE, FALL, FACTORS = range(4)
# The rows of a cell's table: the rates down and up, their derivatives in z, and then the parts of the variance.
DOWN, UP, TILT_DOWN, TILT_UP, PARTS = range(5)
NEGLIGIBLE = 1e-16


@kernel
def zero_rows(count: int, like: Floats) -> Floats:
    """They start on a 64-byte cache line, so that no register's load straddles two."""
    padded = np.zeros(count * BLOCK + LANES, like.dtype)
    skip = -np.int64(padded.ctypes.data) % 64 // like.itemsize
    return padded[skip : skip + count * BLOCK].reshape(count, BLOCK)


@kernel
def packed(values: Complexes, like: Floats) -> Floats:
    """`values`, whose last axis is the lanes, as rows in the precision of `like`."""
    by_row = values.reshape(-1, LANES)
    rows = zero_rows(len(by_row), like)
    for row, lane in np.ndindex(by_row.shape):
        rows[row, lane], rows[row, LANES + lane] = by_row[row, lane].real, by_row[row, lane].imag
    return rows


@kernel
def unpacked(rows: Floats) -> Complexes:
    values = np.empty((len(rows), LANES), np.complex128)
    for row, lane in np.ndindex(values.shape):
        values[row, lane] = complex(rows[row, lane], rows[row, LANES + lane])
    return values


@kernel
def rate(tables: Floats, exponents: Floats, cell: int, node: int) -> Lanes:
    total, parts = zero(exponents), tables.shape[1] - PARTS
    for part in range(parts):
        total = total + tables[cell, PARTS + part, node] * load(exponents, cell * parts + part)
    return total


@kernel
def factorise(factors: Floats, tables: Floats, exponents: Floats, z: Floats, cell: int, scale: float) -> None:
    """Eliminate I − scale·Lᵀ on one cell. `z` is a single row."""
    size, tilt, carried = tables.shape[2], scale * load(z, 0), zero(factors)
    for j in range(size):
        above = min(j + 1, size - 1)
        down = scale * tables[cell, DOWN, j] + tables[cell, TILT_DOWN, j] * tilt
        rise = scale * tables[cell, UP, j] + tables[cell, TILT_UP, j] * tilt
        fall = scale * tables[cell, DOWN, above] + tables[cell, TILT_DOWN, above] * tilt
        inverse = reciprocal(1 + down + rise - scale * rate(tables, exponents, cell, j) - carried)
        store(factors, j * FACTORS + INVERSE, inverse)
        store(factors, j * FACTORS + RISE, rise * inverse)
        store(factors, j * FACTORS + FALL, fall * inverse)
        carried = rise * fall * inverse


@kernel
def _solve(factors: Floats, vector: Floats, own: float, other: Floats, weight: float, transposed: bool) -> None:
    """Solve in place for the right-hand side own·vector + weight·other."""
    upward, downward = (FALL, RISE) if transposed else (RISE, FALL)
    from_below, from_above = zero(vector), zero(vector)
    for j in range(len(vector)):
        value = own * load(vector, j) + weight * load(other, j) + from_below
        store(vector, j, value)
        from_below = load(factors, j * FACTORS + upward) * value
    for j in range(len(vector) - 1, -1, -1):
        row = j * FACTORS
        from_above = load(factors, row + INVERSE) * load(vector, j) + load(factors, row + downward) * from_above
        store(vector, j, from_above)


@kernel
def advance(factors: Floats, state: Floats, stage: Floats, transposed: bool) -> None:
    """One step of `state`, leaving its first stage in `stage`. The transposed step is the backward equation's."""
    _solve(factors, stage, 0.0, state, 1.0, transposed)
    _solve(factors, state, START_WEIGHT, stage, STAGE_WEIGHT, transposed)


@kernel
def _total(vector: Floats) -> Lanes:
    total = zero(vector)
    for j in range(len(vector)):
        total = total + load(vector, j)
    return total


@kernel
def _has_died(rows: Floats, row: int) -> bool:
    return bool(np.hypot(rows[row, 0], rows[row, LANES]) < NEGLIGIBLE)


@kernel
def sweep_transform(
    tables: Floats, steps: Steps, laws: Floats, frequencies: Floats, exponents: Complexes
) -> tuple[Complexes, Complexes]:
    """E[S^z] at each step's end, and at its first stage, for one block of frequencies, [law, time, lane].

    `tables` is [cell, row, node] and `exponents` [cell, part, lane]. X starts from each of `laws`, which share the
    factorisations and nothing else. A block that has died away is left at zero.
    """
    (count, size), (times, cells) = laws.shape, steps
    z, rates = packed(0.5 + 1j * frequencies, tables), packed(exponents, tables)
    ends, stages = zero_rows(count * len(times), tables), zero_rows(count * len(cells), tables)
    factors, stage = zero_rows(size * FACTORS, tables), zero_rows(size, tables)
    states = zero_rows(count * size, tables).reshape(count, size, BLOCK)
    for law in range(count):
        store(ends, law * len(times), zero(ends) + 1)
        for j in range(size):
            store(states, law * size + j, zero(states) + laws[law, j])

    for i, cell in enumerate(cells):
        is_factorised = False
        for law in range(count):
            if not _has_died(ends, law * len(times) + i):
                if not is_factorised:
                    factorise(factors, tables, rates, z, cell, GAMMA * (times[i + 1] - times[i]))
                    is_factorised = True
                advance(factors, states[law], stage, False)
                store(ends, law * len(times) + i + 1, _total(states[law]))
                store(stages, law * len(cells) + i, _total(stage))
    return unpacked(ends).reshape(count, -1, LANES), unpacked(stages).reshape(count, -1, LANES)


@kernel
def sweep_back(tables: Floats, steps: Steps, marks: Ints, frequencies: Floats, exponents: Complexes) -> Complexes:
    """E[S^z] at an expiry, from each node at each of `times[marks]`, [mark, node, lane]. The steps run back from it."""
    size, (times, cells) = tables.shape[2], steps
    z, rates = packed(0.5 + 1j * frequencies, tables), packed(exponents, tables)
    found, mark, total = np.zeros((len(marks), size, LANES), np.complex128), 0, zero_rows(1, tables)
    factors, stage, state = zero_rows(size * FACTORS, tables), zero_rows(size, tables), zero_rows(size, tables)
    for j in range(size):
        store(state, j, zero(state) + 1)
    for i, cell in enumerate(cells):
        factorise(factors, tables, rates, z, cell, GAMMA * (times[i + 1] - times[i]))
        advance(factors, state, stage, True)
        if i + 1 == marks[mark]:
            for j, lane in np.ndindex(size, LANES):
                found[mark, j, lane] = complex(state[j, lane], state[j, LANES + lane])
            mark += 1
        store(total, 0, _total(state))
        if _has_died(total, 0):
            break
    return found
