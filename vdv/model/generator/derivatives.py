"""The adjoint of the time step: the derivative of every price in every parameter.

A forward sweep keeps the states of each step. Then the backward solutions walk through the same steps. Where the two
meet, their products say what a change to each table at each node does to each price. So the cost does not grow with the
number of parameters. A backward solution is a block of frequencies of one SPX expiry, or a block of payoffs on VIX.
"""

from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats, Ints, kernel
from vdv.model.generator.lanes import BLOCK, load, reciprocal, store, zero, zero_rows
from vdv.model.generator.step import (
    GAMMA,
    START_WEIGHT,
    advance,
    at_zero,
    exponent_rows,
    factorise,
    new_factors,
    new_scratch,
    spx_rate,
)
from vdv.model.generator.tables import AHEAD, BEHIND, INTENSITY, Generator
from vdv.model.timeline import Steps

# What is measured at each node: the response to the log vol of X, to its drift, to its covariance with log S, to the
# log of the whole variance of S, and to a rate. Then, for each class of lift, that to the log of its intensity.
LOG_VOL, DRIFT, COVARIANCE, LOG_VARIANCE, PLAIN_RATE, LOG_INTENSITY = range(6)
# What is measured of each class of lift over all nodes: the response to the logs of its moment, its w and its size.
LOG_MOMENT, LOG_STRETCH, LOG_SIZE, LIFT_SUMS = range(4)
# The columns of `ChainRule.lift_terms`.
COMPENSATOR, AHEAD_BY_SIZE, BEHIND_BY_SIZE = range(3)
# What a step's forward states leave for each class and node: the carry, and each stage's source for each of those sums.
SOURCES = 1 + 2 * LIFT_SUMS
FLOOR, MAGNIFICATION = 2.0**-10, 2.0**30
"""Guards against subnormal numbers, on which some processors are a hundred times slower.

Vectors start multiplied by MAGNIFICATION, and FLOOR is added to them as they decay. Even their products in single
precision then stay clear of the subnormal range.
"""


class ChainRule(NamedTuple):
    """The chain rule from the sensitivities that a sweep measures at each node to the fit's parameters.

    `terms` has five columns by cell and node: the rates down and up for a unit of drift, the same for twice X's own
    variance, and the covariance. `lift_terms` is [cell, class, node, column]: the drift that a class's lifts take from
    the diffusion, and the derivatives of its table in the log of its size.

    Row r of `weights[cell]` sums a response over the nodes, and rows `bounds[i]` to `bounds[i + 1]` take response i.
    The lifts' own sums follow those. Each row of `links` names a sum, a multiplier and a coefficient: the product of
    the first two is a part of the derivative in the third. That coefficient is made of the parameters
    `places[cell, coefficient]` in the proportions `shares[cell, coefficient]`. `multipliers` has the same rows for each
    cell, of the kind that the exponents have.
    """

    terms: Floats
    lift_terms: Floats
    weights: Floats
    bounds: Ints
    links: Ints
    multipliers: Floats
    places: Ints
    shares: Floats

    @classmethod
    def of_vols(cls, doubled_variance: tuple[Floats, Floats], shapes: Floats, *, classes: int = 0) -> "ChainRule":
        """The chain rule for X alone, if its log vol is a weighted sum of `shapes`, [cell, shape, node]."""
        (cells, count, nodes), own = shapes.shape, np.arange(shapes.shape[1])
        terms = np.zeros((cells, nodes, 5))
        terms[..., 2], terms[..., 3] = doubled_variance
        return cls(
            terms=terms,
            lift_terms=np.zeros((cells, classes, nodes, 3)),
            weights=np.array(shapes, order="C"),
            bounds=np.array([0, count]),
            links=np.column_stack([own, 0 * own, own]),
            multipliers=np.ones(cells),
            places=np.arange(cells * count).reshape(cells, count, 1),
            shares=np.ones((cells, count, 1)),
        )


class Payments(NamedTuple):
    """The payoffs of a backward sweep: solution `owners[k]` receives `payoffs[k]` at the time of index `marks[k]`.

    `marks` and `owners` are both in non-decreasing order.
    """

    payoffs: Floats
    marks: Ints
    owners: Ints


@kernel
def _keep_from_underflow(vector: Floats) -> None:
    numbers, floor = vector.ravel(), vector.dtype.type(FLOOR)
    for at in range(len(numbers)):
        numbers[at] += floor


@kernel
def _respond(
    responses: Floats, states: Floats, solution: Floats, stage: Floats, terms: Floats, rates: Floats, z: Floats
) -> None:
    """Fill `responses`, [response, node], from a step's two forward `states`, a backward `solution` and its `stage`."""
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
def _lift_sources(sources: Floats, states: Floats, lifts: Floats, terms: Floats, exponents: Floats) -> None:
    """Fill `sources` with the forward half of the sensitivities to VIX's jumps, which all backward solutions share.

    `exponents` holds only the rows for those jumps.
    """
    classes, size, _ = lifts.shape
    for kind in range(classes):
        moment, stretch = load(exponents, 2 * kind), load(exponents, 2 * kind + 1)
        flows = zero(states), zero(states)
        for j in range(size - 1):
            row, below = (kind * size + j) * SOURCES, max(j - 1, 0)
            crossing = reciprocal(1 + lifts[kind, j, AHEAD] * stretch)
            carry, start = crossing * (1 - lifts[kind, below, BEHIND] * stretch), crossing * moment
            store(sources, row, carry)
            loss, earlier = zero(states) - crossing * stretch, flows
            starts = (
                lifts[kind, j, INTENSITY] * start * load(states, j),
                lifts[kind, j, INTENSITY] * start * load(states, size + j),
            )
            flows = starts[0] + carry * earlier[0], starts[1] + carry * earlier[1]
            for stage in range(2):
                by_stretch = lifts[kind, j, AHEAD] * flows[stage] + lifts[kind, below, BEHIND] * earlier[stage]
                by_size = (
                    terms[kind, j, AHEAD_BY_SIZE] * flows[stage] + terms[kind, below, BEHIND_BY_SIZE] * earlier[stage]
                )
                store(sources, row + 1 + 2 * LOG_MOMENT + stage, starts[stage])
                store(sources, row + 1 + 2 * LOG_STRETCH + stage, loss * by_stretch)
                store(sources, row + 1 + 2 * LOG_SIZE + stage, loss * by_size)


@kernel
def _respond_to_lifts(
    responses: Floats, sums: Floats, sources: Floats, solution: Floats, stage: Floats, terms: Floats
) -> None:
    """Add the sensitivities to VIX's jumps to `responses`, and fill their `sums`.

    More SPX variance means more jumps.
    """
    classes, size, _ = terms.shape
    for kind in range(classes):
        first, second, by_moment, by_stretch, by_size = zero(sums), zero(sums), zero(sums), zero(sums), zero(sums)
        for j in range(size - 2, -1, -1):
            row = (kind * size + j) * SOURCES
            carry = load(sources, row + SOURCES)
            first = load(solution, j + 1) - load(solution, j) + carry * first
            second = load(stage, j + 1) - load(stage, j) + carry * second
            started = load(sources, row + 1) * first + load(sources, row + 2) * second
            by_moment = by_moment + started
            by_stretch = by_stretch + load(sources, row + 3) * first + load(sources, row + 4) * second
            by_size = by_size + load(sources, row + 5) * first + load(sources, row + 6) * second
            by_intensity = started - terms[kind, j, COMPENSATOR] * load(responses, DRIFT * size + j)
            store(responses, (LOG_INTENSITY + kind) * size + j, by_intensity)
            store(responses, LOG_VARIANCE * size + j, load(responses, LOG_VARIANCE * size + j) + by_intensity)
        store(sums, kind * LIFT_SUMS + LOG_MOMENT, by_moment)
        store(sums, kind * LIFT_SUMS + LOG_STRETCH, by_stretch)
        store(sums, kind * LIFT_SUMS + LOG_SIZE, by_size)


@kernel
def _sum_over_nodes(sums: Floats, responses: Floats, weights: Floats, bounds: Ints) -> None:
    """Fill `sums` with the weighted sums of `responses` over the nodes.

    Three rows are summed at a time, so that the processor waits a third as long on each previous addition.
    """
    size = weights.shape[1]
    for response in range(len(bounds) - 1):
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
    derivatives: Floats, sums: Floats, multipliers: Floats, links: Ints, places: Ints, shares: Floats, scale: float
) -> None:
    """Add each link's product to the parameters that make its coefficient."""
    for link in range(len(links)):
        term, coefficient = load(sums, links[link, 0]) * load(multipliers, links[link, 1]), links[link, 2]
        for entry in range(places.shape[1]):
            place, share = places[coefficient, entry], shares[coefficient, entry]
            if share != 0:
                store(derivatives, place, load(derivatives, place) + scale * share * term)


@kernel
def sweep_derivatives(
    generator: Generator,
    exponents: Floats,
    steps: Steps,
    law: Floats,
    payments: Payments,
    chain_rule: ChainRule,
    derivatives: Floats,
) -> None:
    """Add the derivatives of the expected `payments` to `derivatives`, [backward solution, parameter].

    X starts from the distribution `law`.
    """
    (times, cells), (payoffs, marks, owners), rule = steps, payments, chain_rule
    (_, classes, size, _), rows, weighted = generator.lifts.shape, exponent_rows(generator), rule.weights.shape[1]
    factors, state, scratch = (
        new_factors(generator, exponents),
        zero_rows(size, exponents),
        new_scratch(generator, exponents),
    )
    states = zero_rows(marks[-1] * 2 * size, exponents)
    for j in range(size):
        store(state, j, zero(state) + MAGNIFICATION * law[j])
    for i in range(marks[-1]):
        factorise(factors, generator, exponents, cells[i], GAMMA * (times[i + 1] - times[i]))
        _keep_from_underflow(state)
        advance(factors, state, scratch, False)
        for j in range(size):
            store(states, 2 * i * size + j, load(scratch, j))
            store(states, (2 * i + 1) * size + j, load(state, j) - START_WEIGHT * load(scratch, j))

    solutions, paid = zero_rows(len(derivatives) * size, payoffs).reshape(-1, size, BLOCK), len(marks)
    rates, sources = zero_rows(size, exponents), zero_rows(classes * size * SOURCES, exponents)
    stage, responses = new_scratch(generator, payoffs), zero_rows((LOG_INTENSITY + classes) * size, payoffs)
    sums, multipliers_a_cell = (
        zero_rows(weighted + classes * LIFT_SUMS, payoffs),
        len(rule.multipliers) // len(rule.terms),
    )
    for i in range(marks[-1] - 1, -1, -1):
        while paid > 0 and marks[paid - 1] > i:
            paid -= 1
            for j in range(size):
                row = owners[paid] * size + j
                store(solutions, row, load(solutions, row) + MAGNIFICATION * load(payoffs, paid * size + j))
        cell, scale, own = cells[i], GAMMA * (times[i + 1] - times[i]), states[2 * i * size :]
        of_cell, multipliers = exponents[cell * rows : (cell + 1) * rows], rule.multipliers[cell * multipliers_a_cell :]
        factorise(factors, generator, exponents, cell, scale)
        for j in range(size):
            store(rates, j, spx_rate(generator.variances, exponents, cell * rows, cell, j))
        _lift_sources(sources, own, generator.lifts[cell], rule.lift_terms[cell], of_cell[rows - 2 * classes :])
        for owner in range(owners[paid], len(solutions)):
            solution = solutions[owner]
            _keep_from_underflow(solution)
            advance(factors, solution, stage, True)
            _respond(responses, own, solution, stage, rule.terms[cell], rates, of_cell)
            _respond_to_lifts(responses, sums[weighted:], sources, solution, stage, rule.lift_terms[cell])
            _sum_over_nodes(sums, responses, rule.weights[cell], rule.bounds)
            _scatter(
                derivatives[owner],
                sums,
                multipliers,
                rule.links,
                rule.places[cell],
                rule.shares[cell],
                scale / MAGNIFICATION**2,
            )


def payoff_derivatives(
    generator: Generator, steps: Steps, law: Floats, *, payoffs: Floats, marks: Ints, chain_rule: ChainRule, count: int
) -> Floats:
    """The derivatives of E[payoffs[row] of X at times[marks[row]]] in `count` parameters, [row, parameter].

    The backward solutions have the precision of `payoffs`.
    """
    order = np.argsort(marks, kind="stable")
    owners, lanes = np.divmod(np.arange(len(order)), BLOCK)
    is_first = (lanes == 0) | (np.diff(marks[order], prepend=-1) > 0)
    rows = np.zeros((is_first.sum(), len(law), BLOCK), payoffs.dtype)
    rows[np.cumsum(is_first) - 1, :, lanes] = payoffs[order]
    found = np.zeros((owners[-1] + 1, count, BLOCK), payoffs.dtype)
    payments = Payments(rows, marks[order][is_first], owners[is_first])
    sweep_derivatives(generator, at_zero(generator), steps, law, payments, chain_rule, found)
    return found[owners, :, lanes][np.argsort(order)]
