"""Compiled sweeps of VIX's forward and backward equations.

Every step is two-stage SDIRK, which is second order and L-stable: Crank–Nicolson would ring from the
point mass at spot. With M = I − γhL, the step is M⁻¹(a + b·M⁻¹): one factorisation and two solves.
Several right-hand sides travel together as the columns of a matrix, so the inner loops vectorise.
"""

import numpy as np

from vdv.arrays import Complexes, Floats, Ints, kernel
from vdv.model.lattice import Rates
from vdv.model.timeline import Steps

GAMMA = 1 - 0.5**0.5
START_WEIGHT = -(1 - 2 * GAMMA) / GAMMA  # a
STAGE_WEIGHT = (1 - GAMMA) / GAMMA  # b


@kernel
def _factorise(down: Floats, up: Floats, scale: float, transpose: bool) -> Floats:
    """Eliminate I − scale·L, or its transpose: rows of inverse pivots, forward gains and backward gains."""
    size = len(down)
    factors = np.zeros((3, size))
    for j in range(size):
        pivot = 1 + scale * (down[j] + up[j])
        if j > 0:
            factors[1, j] = scale * (up[j - 1] if transpose else down[j]) * factors[0, j - 1]
            pivot -= scale * scale * down[j] * up[j - 1] * factors[0, j - 1]
        factors[0, j] = 1 / pivot
        if j < size - 1:
            factors[2, j] = scale * (down[j + 1] if transpose else up[j]) * factors[0, j]
    return factors


@kernel
def _solve(factors: Floats, values: Floats) -> Floats:
    solution = values.copy()
    for j in range(1, len(values)):
        solution[j] += factors[1, j] * solution[j - 1]
    solution[-1] *= factors[0, -1]
    for j in range(len(values) - 2, -1, -1):
        solution[j] = factors[0, j] * solution[j] + factors[2, j] * solution[j + 1]
    return solution


@kernel
def _solve_columns(factors: Floats, values: Floats, width: int) -> None:
    """Solve in place for the first `width` columns."""
    size = len(values)
    for j in range(1, size):
        row, previous, gain = values[j], values[j - 1], factors[1, j]
        for c in range(width):
            row[c] += gain * previous[c]
    values[-1, :width] *= factors[0, -1]
    for j in range(size - 2, -1, -1):
        row, following, inverse, gain = values[j], values[j + 1], factors[0, j], factors[2, j]
        for c in range(width):
            row[c] = inverse * row[c] + gain * following[c]


@kernel
def _combine(target: Floats, own: float, other: Floats, weight: float, width: int) -> None:
    """target ← own·target + weight·other, in the first `width` columns."""
    for j in range(len(target)):
        row, added = target[j], other[j]
        for c in range(width):
            row[c] = own * row[c] + weight * added[c]


@kernel
def _step_back(factors: Floats, values: Floats, stage: Floats, width: int) -> None:
    """One step of the first `width` columns of `values`, in place."""
    _combine(stage, 0.0, values, 1.0, width)
    _solve_columns(factors, stage, width)
    _combine(values, START_WEIGHT, stage, STAGE_WEIGHT, width)
    _solve_columns(factors, values, width)


@kernel
def sweep_laws(rates: Rates, steps: Steps, law: Floats) -> Floats:
    """The probability of each node at each of the steps' times, from `law` at the first."""
    (down, up), (times, cells) = rates, steps
    laws = np.empty((len(times), len(law)))
    laws[0] = law
    for i, cell in enumerate(cells):
        factors = _factorise(down[cell], up[cell], GAMMA * (times[i + 1] - times[i]), True)
        laws[i + 1] = _solve(factors, START_WEIGHT * laws[i] + STAGE_WEIGHT * _solve(factors, laws[i]))
    return laws


@kernel
def sweep_transitions(rates: Rates, steps: Steps, marks: Ints) -> Floats:
    """The probability of ending at each node, [mark, node, end]. The steps run back from the end, and `marks` rise."""
    (down, up), (times, cells), size = rates, steps, rates.down.shape[1]
    found, values, stage = np.empty((len(marks), size, size)), np.eye(size), np.zeros((size, size))
    for i, cell in enumerate(cells):
        _step_back(_factorise(down[cell], up[cell], GAMMA * (times[i + 1] - times[i]), False), values, stage, size)
        for mark in np.flatnonzero(marks == i + 1):
            found[mark] = values
    return found


@kernel
def _add_flows(tangents: Floats, first: int, law: Floats, down: Floats, up: Floats, scale: float) -> None:
    """Add scale·(∂L)ᵀ·law to the columns from `first`, where ∂L has the rates `down` and `up` by node and column."""
    last = len(law) - 1
    for j in range(last + 1):
        below, here, above = tangents[max(j - 1, 0), first:], tangents[j, first:], tangents[min(j + 1, last), first:]
        for c in range(down.shape[1]):
            falling, rising = scale * law[j] * down[j, c], scale * law[j] * up[j, c]
            below[c] += falling
            here[c] -= falling + rising
            above[c] += rising


@kernel
def sweep_tangents(
    rates: Rates, steps: Steps, law: Floats, rate_slopes: Rates, first_parameters: Ints, marks: Ints
) -> tuple[Floats, Floats]:
    """The law, from `law`, at each of `times[marks]`, [mark, node], and its derivatives, [mark, node, parameter].

    `rate_slopes`, [cell, node, column], are the rates' derivatives in the parameters from `first_parameters[cell]`
    on. That never falls, so the sweep carries only the columns that it has met.
    """
    (down, up), (down_slopes, up_slopes), (times, cells) = rates, rate_slopes, steps
    _, size, own = down_slopes.shape
    count = first_parameters[-1] + own
    laws, tangents = np.zeros((len(marks), size)), np.zeros((len(marks), size, count))
    tangent, stage = np.zeros((size, count)), np.zeros((size, count))
    for row in range(len(marks)):
        laws[row] = law
    for i, cell in enumerate(cells):
        scale, first = GAMMA * (times[i + 1] - times[i]), first_parameters[cell]
        width = first + own
        factors = _factorise(down[cell], up[cell], scale, True)
        staged_law = _solve(factors, law)
        law = _solve(factors, START_WEIGHT * law + STAGE_WEIGHT * staged_law)

        _combine(stage, 0.0, tangent, 1.0, width)
        _add_flows(stage, first, staged_law, down_slopes[cell], up_slopes[cell], scale)
        _solve_columns(factors, stage, width)
        _combine(tangent, START_WEIGHT, stage, STAGE_WEIGHT, width)
        _add_flows(tangent, first, law, down_slopes[cell], up_slopes[cell], scale)
        _solve_columns(factors, tangent, width)
        for mark in np.flatnonzero(marks == i + 1):
            laws[mark] = law
            _combine(tangents[mark], 0.0, tangent, 1.0, width)
    return laws, tangents


@kernel
def sweep_integrals(rates: Rates, steps: Steps, source: Floats, origins: Ints, opens: Floats, closes: Floats) -> Floats:
    """Row c is E[∫ source dt over (opens[c], closes[c]) | X at times[origins[c]]], at each node.

    `origins` rise. An interval that covers part of a step gets that share of the step's integral.
    """
    (down, up), (times, cells) = rates, steps
    size, width = down.shape[1], len(origins)
    answers, values, stage = np.zeros((width, size)), np.zeros((size, width)), np.zeros((size, width))
    for i in range(min(np.searchsorted(times, closes.max()), len(cells)) - 1, origins[0] - 1, -1):
        cell, step = cells[i], times[i + 1] - times[i]
        factors = _factorise(down[cell], up[cell], GAMMA * step, False)
        _step_back(factors, values, stage, width)

        mean = _solve(factors, GAMMA * source[cell] + (1 - GAMMA) * _solve(factors, source[cell]))
        for c in range(width):
            overlap = min(closes[c], times[i + 1]) - max(opens[c], times[i])
            if overlap > 0:
                for j in range(size):
                    values[j, c] += overlap * mean[j]
        while width > 0 and origins[width - 1] == i:
            width -= 1
            for j in range(size):
                answers[width, j] = values[j, width]
    return answers


@kernel
def spread_over_steps(rates: Rates, lengths: Floats, amounts: Floats) -> Floats:
    """For each row, the rate f whose integral over the step is worth `amounts` paid at the step's end.

    It solves ∫₀ʰ e^{sL} f ds = e^{hL}·amount with the step's own rational forms of both operators,
    which gives h·f = (I − γ²hL)⁻¹(I + (1 − 2γ)hL)·amount.
    """
    spread = np.empty_like(amounts)
    ratio = (1 - 2 * GAMMA) / GAMMA**2
    for i, step in enumerate(lengths):
        solved = _solve(_factorise(rates.down[i], rates.up[i], GAMMA**2 * step, False), amounts[i])
        spread[i] = ((1 + ratio) * solved - ratio * amounts[i]) / step
    return spread


@kernel
def jump_exponents(means: Floats, deviations: Floats, frequencies: Floats) -> Complexes:
    """`Jumps.exponents`, from sizes that are [cell, class]."""
    exponents = np.empty((len(means), means.shape[1] + 1, len(frequencies)), np.complex128)
    for cell, kind in np.ndindex(means.shape):
        mean, variance = means[cell, kind], deviations[cell, kind] ** 2
        gain = np.expm1(mean + variance / 2)
        for i, u in enumerate(frequencies):
            z = complex(0.5, u)
            power = z * (mean + z * (variance / 2))
            moment = np.exp(power) if power.real > -40 else 0j  # Below that it is lost beside the 1.
            exponents[cell, kind + 1, i] = (moment - 1 - z * gain) * (0.5 / (gain - mean))
    for cell, i in np.ndindex(len(means), len(frequencies)):
        exponents[cell, 0, i] = -(frequencies[i] ** 2 + 0.25) / 2
    return exponents
