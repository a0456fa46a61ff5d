"""Runs of `step.advance` through time: laws and transforms forward, values and integrals backward."""

import numpy as np

from vdv.arrays import Floats, Ints, kernel
from vdv.model.generator.lanes import BLOCK, load, store, zero, zero_rows
from vdv.model.generator.step import GAMMA, advance, at_zero, factorise, new_factors, new_scratch, solve_backward
from vdv.model.generator.tables import Generator
from vdv.model.timeline import Steps

NEGLIGIBLE, SAME_LENGTH = 1e-16, 1e-11


@kernel
def _factorise_step(factors: Floats, generator: Generator, exponents: Floats, steps: Steps, i: int) -> None:
    """Factorise step i's matrix. The previous step's `factors` are reused if it had the same cell and length."""
    times, cells = steps
    length = times[i + 1] - times[i]
    if i == 0 or cells[i] != cells[i - 1] or abs(times[i] - times[i - 1] - length) > SAME_LENGTH * length:
        factorise(factors, generator, exponents, cells[i], GAMMA * length)


@kernel
def sweep_forward(generator: Generator, exponents: Floats, steps: Steps, law: Floats) -> Floats:
    """The mass of each node at each of the steps' times, from `law` at the first, for real `exponents`."""
    times, factors, scratch = steps.times, new_factors(generator, exponents), new_scratch(generator, law)
    laws, state = np.empty((len(times), len(law))), law.copy()
    for i in range(len(times)):
        if i:
            _factorise_step(factors, generator, exponents, steps, i - 1)
            advance(factors, state, scratch, False)
        for j in range(len(law)):
            laws[i, j] = state[j]
    return laws


@kernel
def sweep_laws(generator: Generator, steps: Steps, law: Floats) -> Floats:
    """The probability of each node at each of the steps' times, from `law` at the first."""
    return sweep_forward(generator, at_zero(generator), steps, law)


@kernel
def _store_total(totals: Floats, row: int, vector: Floats, size: int) -> None:
    total = zero(vector)
    for j in range(size):
        total = total + load(vector, j)
    store(totals, row, total)


@kernel
def _has_died(row: Floats) -> bool:
    for number in row:  # noqa: SIM110
        if not abs(number) < NEGLIGIBLE:
            return False
    return True


@kernel
def sweep_transform(generator: Generator, exponents: Floats, steps: Steps, laws: Floats) -> tuple[Floats, Floats]:
    """E[S^z] at each step's end, and at its first stage, for one block of frequencies, as rows [law, time].

    X starts from each of `laws`, which share the factorisations and nothing else. A block that has died away is left
    at zero.
    """
    (count, size), (times, cells) = laws.shape, steps
    ends, stages = zero_rows(count * len(times), exponents), zero_rows(count * len(cells), exponents)
    factors, scratch = new_factors(generator, exponents), new_scratch(generator, exponents)
    states = zero_rows(count * size, exponents).reshape(count, size, BLOCK)
    for law in range(count):
        store(ends, law * len(times), zero(ends) + 1)
        for j in range(size):
            store(states, law * size + j, zero(states) + laws[law, j])

    for i in range(len(cells)):
        is_factorised = False
        for law in range(count):
            if not _has_died(ends[law * len(times) + i]):
                if not is_factorised:
                    _factorise_step(factors, generator, exponents, steps, i)
                    is_factorised = True
                advance(factors, states[law], scratch, False)
                _store_total(ends, law * len(times) + i + 1, states[law], size)
                _store_total(stages, law * len(cells) + i, scratch, size)
    return ends.reshape(count, -1, BLOCK), stages.reshape(count, -1, BLOCK)


@kernel
def sweep_back(generator: Generator, exponents: Floats, steps: Steps, marks: Ints, payoffs: Floats) -> Floats:
    """What `payoffs`, rows [block, node], are worth at each of `times[marks]`, as rows [mark, block, node].

    The steps run back from the payment, and `marks` rise.
    """
    count, size, _ = payoffs.shape
    factors, scratch, total = new_factors(generator, exponents), new_scratch(generator, payoffs), zero_rows(1, payoffs)
    found, mark = np.zeros((len(marks), count, size, BLOCK)), 0
    values = zero_rows(count * size, payoffs).reshape(count, size, BLOCK)
    for row in range(count * size):
        store(values, row, load(payoffs, row))
    for i in range(len(steps.cells)):
        _factorise_step(factors, generator, exponents, steps, i)
        for block in range(count):
            advance(factors, values[block], scratch, True)
        while mark < len(marks) and marks[mark] == i + 1:
            for row in range(count * size):
                store(found, mark * count * size + row, load(values, row))
            mark += 1
        _store_total(total, 0, values, count * size)
        if _has_died(total[0]):
            break
    return found


def as_blocks(columns: Floats) -> Floats:
    """Real functions of the node, [column, node], side by side as rows [block, node]. Zeros fill the last block."""
    padded = np.pad(columns, ((0, -len(columns) % BLOCK), (0, 0)))
    return np.ascontiguousarray(padded.reshape(-1, BLOCK, columns.shape[1]).mT)


def sweep_integrals(
    generator: Generator, steps: Steps, source: Floats, *, origins: Ints, opens: Floats, closes: Floats
) -> Floats:
    """Row c is E[∫ source dt over (opens[c], closes[c]) | X at times[origins[c]]], at each node.

    `origins` rise. An interval that covers part of a step gets that share of the step's integral.
    """
    blocks = (slice(first, first + BLOCK) for first in range(0, len(origins), BLOCK))
    return np.vstack(
        [_integrals(generator, steps, source, origins[each], opens[each], closes[each]) for each in blocks]
    )


@kernel
def _integrals(
    generator: Generator, steps: Steps, source: Floats, origins: Ints, opens: Floats, closes: Floats
) -> Floats:
    (times, cells), size, exponents, overlaps = steps, source.shape[1], at_zero(generator), np.zeros((1, BLOCK))
    factors, values, scratch = (
        new_factors(generator, exponents),
        zero_rows(size, overlaps),
        new_scratch(generator, overlaps),
    )
    answers, mean, gains = np.zeros((len(origins), size)), np.zeros(size), np.zeros(generator.lifts.shape[1])
    for i in range(min(np.searchsorted(times, closes.max()), len(cells)) - 1, origins[0] - 1, -1):
        factorise(factors, generator, exponents, cells[i], GAMMA * (times[i + 1] - times[i]))
        advance(factors, values, scratch, True)

        rate = source[cells[i]].copy()
        solve_backward(factors, mean, 0.0, rate, 1.0, gains)
        solve_backward(factors, mean, 1 - GAMMA, rate, GAMMA, gains)
        for column in range(len(origins)):
            overlaps[0, column] = max(min(closes[column], times[i + 1]) - max(opens[column], times[i]), 0)
        for j in range(size):
            store(values, j, load(values, j) + mean[j] * load(overlaps, 0))
        for column in range(len(origins)):
            for j in range(size if origins[column] == i else 0):
                answers[column, j] = values[j, column]
    return answers


@kernel
def resolve(generator: Generator, scales: Floats, values: Floats) -> Floats:
    """(I − scale·L)⁻¹·values on each cell, at z = 0. `values` is [cell, column, node]."""
    exponents, solved, gains = at_zero(generator), np.zeros(values.shape), np.zeros(generator.lifts.shape[1])
    factors = new_factors(generator, exponents)
    for cell, scale in enumerate(scales):
        factorise(factors, generator, exponents, cell, scale)
        for column in range(values.shape[1]):
            solve_backward(factors, solved[cell, column], 0.0, values[cell, column], 1.0, gains)
    return solved


@kernel
def step_back(generator: Generator, lengths: Floats, values: Floats) -> Floats:
    """E[values a step later | node] on each cell, with a step of its own. `values` is [cell, column, node]."""
    exponents, earlier = at_zero(generator), values.copy()
    factors, scratch = new_factors(generator, exponents), new_scratch(generator, exponents)
    for cell, length in enumerate(lengths):
        factorise(factors, generator, exponents, cell, GAMMA * length)
        for column in range(values.shape[1]):
            advance(factors, earlier[cell, column], scratch, True)
    return earlier
