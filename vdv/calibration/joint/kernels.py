"""The compiled adjoint of SPX's transform: its derivative at every expiry in every parameter.

A forward sweep keeps the states of each step. Then one backward solution for each expiry walks through the same
steps. Where the two meet, their products say what a change to each coefficient at each node does to that expiry.
The cost does not grow with the number of parameters. Vectors are laid out as in `vdv.pricing.kernels`, in the
precision of the chain rule's `terms`. Single precision is ample for the direction of a step.
"""

from typing import NamedTuple

import numpy as np

from vdv.arrays import Complexes, Floats, Ints, kernel
from vdv.model.kernels import GAMMA, START_WEIGHT
from vdv.model.timeline import Steps
from vdv.pricing.kernels import FACTORS, advance, factorise, packed, rate, zero_rows
from vdv.pricing.lanes import BLOCK, load, store, zero

# What is measured at each node: the response to the log vol of Y, to its drift, to its covariance with log S,
# to the log of the whole variance of S, and to a rate.
LOG_VOL, DRIFT, COVARIANCE, LOG_VARIANCE, PLAIN_RATE = range(5)
RESPONSES = 5
FLOOR = 1e-12
"""Added to vectors that die away, since some processors are a hundred times slower on the smallest numbers."""


class ChainRule(NamedTuple):
    """From what the sweep measures at each node to the fit's parameters.

    Row r of `weights[cell]` sums a response over the nodes; rows `bounds[i]` to `bounds[i + 1]` take response i.
    That sum times `multipliers[cell, r]` is a derivative in the cell's coefficient `rows[r]`, which is made of the
    parameters `places[cell, coefficient]` in the proportions `shares[cell, coefficient]`. `_respond` has `terms`.
    """

    terms: Floats
    weights: Floats
    bounds: Ints
    multipliers: Complexes
    rows: Ints
    places: Ints
    shares: Floats


@kernel
def _lift(vector: Floats) -> None:
    numbers, floor = vector.ravel(), vector.dtype.type(FLOOR)
    for at in range(len(numbers)):
        numbers[at] += floor


@kernel
def _respond(
    responses: Floats, states: Floats, solution: Floats, stage: Floats, terms: Floats, rates: Floats, z: Floats
) -> None:
    """Fill `responses`, [response, node], from a step's two forward `states`, the backward `solution` and its `stage`.

    `terms` has five columns by node: the rates down and up for a unit of drift, the same for twice Y's own variance,
    and the covariance.
    """
    size = len(terms)
    for j in range(size):
        first, second, below, above = load(states, j), load(states, size + j), max(j - 1, 0), min(j + 1, size - 1)
        plain = first * load(solution, j) + second * load(stage, j)
        down = first * load(solution, below) + second * load(stage, below) - plain
        up = first * load(solution, above) + second * load(stage, above) - plain
        slope, spread = terms[j, 0] * down + terms[j, 1] * up, terms[j, 2] * down + terms[j, 3] * up
        tilt = load(z, 0) * slope
        store(responses, LOG_VOL * size + j, spread + terms[j, 4] * tilt)
        store(responses, DRIFT * size + j, slope)
        store(responses, COVARIANCE * size + j, tilt)
        store(responses, LOG_VARIANCE * size + j, load(rates, j) * plain + terms[j, 4] / 2 * tilt)
        store(responses, PLAIN_RATE * size + j, plain)


@kernel
def _sum_over_nodes(sums: Floats, responses: Floats, weights: Floats, bounds: Ints) -> None:
    """Three rows at a time, since each then waits on its own last sum for a third as long."""
    size = weights.shape[1]
    for response in range(RESPONSES):
        last = bounds[response + 1] - 1
        for row in range(bounds[response], last + 1, 3):
            second_row, third_row = min(row + 1, last), min(row + 2, last)
            first, second, third = zero(sums), zero(sums), zero(sums)
            for j in range(size):
                value = load(responses, response * size + j)
                first = first + weights[np.uint64(row), j] * value
                second = second + weights[np.uint64(second_row), j] * value
                third = third + weights[np.uint64(third_row), j] * value
            store(sums, row, first)
            store(sums, second_row, second)
            store(sums, third_row, third)


@kernel
def _scatter(
    derivatives: Floats, sums: Floats, multipliers: Floats, rows: Ints, places: Ints, shares: Floats, scale: float
) -> None:
    """Add each row of `sums`, times its multiplier, to the parameters that make its coefficient."""
    for row, coefficient in enumerate(rows):
        term = load(sums, row) * load(multipliers, row)
        for entry in range(places.shape[1]):
            place, share = places[coefficient, entry], shares[coefficient, entry]
            if share != 0:
                store(derivatives, place, load(derivatives, place) + scale * share * term)


@kernel
def sweep_derivatives(
    tables: Floats,
    steps: Steps,
    law: Floats,
    frequencies: Floats,
    exponents: Complexes,
    marks: Ints,
    chain_rule: ChainRule,
    derivatives: Floats,
) -> None:
    """Add to `derivatives`, [expiry, parameter, lane], for one block of frequencies and expiries at `times[marks]`."""
    (times, cells), (terms, weights, bounds, multipliers, rows, places, shares) = steps, chain_rule
    size, z, powers = tables.shape[2], packed(0.5 + 1j * frequencies, terms), packed(exponents, terms)
    factors, state, stage = zero_rows(size * FACTORS, terms), zero_rows(size, terms), zero_rows(size, terms)
    states = zero_rows(marks[-1] * 2 * size, terms).reshape(-1, 2 * size, BLOCK)
    for j in range(size):
        store(state, j, zero(state) + law[j])
    for i in range(marks[-1]):
        factorise(factors, tables, powers, z, cells[i], GAMMA * (times[i + 1] - times[i]))
        _lift(state)
        advance(factors, state, stage, False)
        for j in range(size):
            store(states, 2 * i * size + j, load(stage, j))
            store(states, (2 * i + 1) * size + j, load(state, j) - START_WEIGHT * load(stage, j))

    solutions = zero_rows(len(marks) * size, terms).reshape(-1, size, BLOCK)
    for row in range(len(marks) * size):
        store(solutions, row, zero(solutions) + 1)
    rates, responses, sums = zero_rows(size, terms), zero_rows(RESPONSES * size, terms), zero_rows(len(rows), terms)
    for i in range(marks[-1] - 1, -1, -1):
        cell, scale = cells[i], GAMMA * (times[i + 1] - times[i])
        factorise(factors, tables, powers, z, cell, scale)
        for j in range(size):
            store(rates, j, rate(tables, powers, cell, j))
        of_rows = packed(multipliers[cell], terms)
        for expiry in range(np.searchsorted(marks, i, side="right"), len(marks)):
            solution = solutions[expiry]
            _lift(solution)
            advance(factors, solution, stage, True)
            _respond(responses, states[i], solution, stage, terms[cell], rates, z)
            _sum_over_nodes(sums, responses, weights[cell], bounds)
            _scatter(derivatives[expiry], sums, of_rows, rows, places[cell], shares[cell], scale)
