"""One time step of a generator's forward or backward equation.

The step is two-stage SDIRK, which is second order and L-stable: Crank–Nicolson would ring from the point mass at spot.
With M = I − γhL, it is M⁻¹(a + b·M⁻¹): one factorisation and two solves. M is tridiagonal but for the lifts, and those
are eliminated with it, by carrying each class's flow of probability from one gap between nodes to the next.

A vector has a row for each node. Rows are plain numbers or `lanes`, and a factorisation's are those of its `exponents`.
"""

from vdv.arrays import Floats, kernel
from vdv.model.generator.lanes import Lanes, load, reciprocal, store, zero, zero_rows
from vdv.model.generator.tables import AHEAD, BEHIND, INTENSITY, Generator

GAMMA = 1 - 0.5**0.5
START_WEIGHT = -(1 - 2 * GAMMA) / GAMMA  # a
STAGE_WEIGHT = (1 - GAMMA) / GAMMA  # b

# A factorisation's rows for each node: the inverse pivot, and the gains to and from the node above. Then, for each
# class of lift, the share of its flow that goes on to the next gap, and what this node adds to it there.
INVERSE, RISE, FALL, LIFTS = range(4)
CARRY, FEED = range(2)


@kernel
def exponent_rows(generator: Generator) -> int:
    """How many rows of `exponents` each cell has."""
    return int(1 + generator.variances.shape[1] + 2 * generator.lifts.shape[1])


@kernel
def at_zero(generator: Generator) -> Floats:
    """The `exponents` of z = 0, under which X moves alone."""
    exponents = zero_rows(len(generator.down) * exponent_rows(generator), generator.down[0])
    exponents.reshape(len(generator.down), -1)[:, 1 + generator.variances.shape[1] :] = 1
    return exponents


@kernel
def new_factors(generator: Generator, exponents: Floats) -> Floats:
    return zero_rows(generator.down.shape[1] * (LIFTS + 2 * generator.lifts.shape[1]), exponents)


@kernel
def new_scratch(generator: Generator, like: Floats) -> Floats:
    """Workspace for `advance`: a row per node, where it leaves its first stage, and a row per type of VIX jump."""
    return zero_rows(generator.down.shape[1] + generator.lifts.shape[1], like)


@kernel
def spx_rate(variances: Floats, exponents: Floats, first: int, cell: int, node: int) -> Lanes:
    """SPX's term of the generator at one node, Σ variance·exponent. `first` is the cell's first row in `exponents`."""
    total = zero(exponents)
    for part in range(variances.shape[1]):
        total = total + variances[cell, part, node] * load(exponents, first + 1 + part)
    return total


@kernel
def factorise(factors: Floats, generator: Generator, exponents: Floats, cell: int, scale: float) -> None:
    """Fill `factors` with the factorisation of I − scale·Lᵀ in one time cell, eliminating from the lowest node up."""
    downs, ups, tilt_downs, tilt_ups, variances, lifts = generator
    size, classes, first = downs.shape[1], lifts.shape[1], cell * exponent_rows(generator)
    width, of_lifts = LIFTS + 2 * classes, first + 1 + variances.shape[1]
    tilt, inverse, carried = scale * load(exponents, first), zero(factors), zero(factors)
    down = scale * downs[cell, 0] + tilt_downs[cell, 0] * tilt
    for j in range(size):
        below, above = max(j - 1, 0), min(j + 1, size - 1)
        rise = scale * ups[cell, j] + tilt_ups[cell, j] * tilt
        for kind in range(classes):
            moment, stretch = load(exponents, of_lifts + 2 * kind), load(exponents, of_lifts + 2 * kind + 1)
            crossing = (above - j) * reciprocal(1 + lifts[cell, kind, j, AHEAD] * stretch)  # Nothing passes the top.
            carry, row = crossing * (1 - lifts[cell, kind, below, BEHIND] * stretch), below * width + LIFTS + 2 * kind
            feed = carry * load(factors, row + FEED) * inverse
            store(factors, row + CARRY, carry)
            store(factors, row + FEED, feed)
            flow = scale * lifts[cell, kind, j, INTENSITY] * moment * crossing + feed * down
            store(factors, j * width + LIFTS + 2 * kind + FEED, flow)  # The next node turns it into the feed.
            rise = rise + flow
        inverse = reciprocal(1 + down + rise - scale * spx_rate(variances, exponents, first, cell, j) - carried)
        down = scale * downs[cell, above] + tilt_downs[cell, above] * tilt
        store(factors, j * width + INVERSE, inverse)
        store(factors, j * width + RISE, rise * inverse)
        store(factors, j * width + FALL, down * inverse)
        carried = rise * down * inverse


@kernel
def _solve_forward(factors: Floats, vector: Floats, own: float, other: Floats, weight: float, flows: Floats) -> None:
    """Solve Mᵀx = own·vector + weight·other, in place."""
    size, classes = len(vector), len(flows)
    width, arriving, passing = LIFTS + 2 * classes, zero(vector), zero(vector)
    for kind in range(classes):
        store(flows, kind, zero(vector))
    for j in range(size):
        value = own * load(vector, j) + weight * load(other, j) - passing + arriving
        store(vector, j, value)
        arriving, passing = load(factors, j * width + RISE) * value + passing, zero(vector)
        for kind in range(classes):
            row = j * width + LIFTS + 2 * kind
            flow = load(factors, row + CARRY) * load(flows, kind) + load(factors, row + FEED) * value
            store(flows, kind, flow)
            passing = passing + flow
    above = zero(vector)
    for j in range(size - 1, -1, -1):
        above = load(factors, j * width + INVERSE) * load(vector, j) + load(factors, j * width + FALL) * above
        store(vector, j, above)


@kernel
def solve_backward(factors: Floats, vector: Floats, own: float, other: Floats, weight: float, gains: Floats) -> None:
    """Solve Mx = own·vector + weight·other, in place. It is `_solve_forward` transposed, line by line."""
    size, classes = len(vector), len(gains)
    width, below, above, lifted = LIFTS + 2 * classes, zero(vector), zero(vector), zero(vector)
    for j in range(size):
        value = own * load(vector, j) + weight * load(other, j) + below
        store(vector, j, value)
        below = load(factors, j * width + FALL) * value
    for kind in range(classes):
        store(gains, kind, zero(vector))
    for j in range(size - 1, -1, -1):
        value = load(factors, j * width + INVERSE) * load(vector, j) + load(factors, j * width + RISE) * above + lifted
        store(vector, j, value)
        rise, above, lifted = above - value, value, zero(vector)
        for kind in range(classes):
            gain = load(factors, j * width + LIFTS + 2 * kind + CARRY) * load(gains, kind) + rise
            store(gains, kind, gain)
            lifted = lifted + load(factors, max(j - 1, 0) * width + LIFTS + 2 * kind + FEED) * gain


@kernel
def advance(factors: Floats, state: Floats, scratch: Floats, is_backward: bool) -> None:
    """Advance `state` by one time step, in place: a distribution forward in time, or a value backward."""
    stage, flows = scratch[: len(state)], scratch[len(state) :]
    if is_backward:
        solve_backward(factors, stage, 0.0, state, 1.0, flows)
        solve_backward(factors, state, START_WEIGHT, stage, STAGE_WEIGHT, flows)
    else:
        _solve_forward(factors, stage, 0.0, state, 1.0, flows)
        _solve_forward(factors, state, START_WEIGHT, stage, STAGE_WEIGHT, flows)
