"""The values and Greeks of claims that share a timetable. No claim's result depends on the other claims."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce

import numpy as np

from vdv.arrays import Floats
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.simulation.claims import Claim, PathObserver, Timetable
from vdv.simulation.greeks import BumpedMarket, Bumps, Case, Stencil
from vdv.simulation.noise import Noise, check_paths, over_blocks
from vdv.simulation.paths import LEAST_STEPS, Estimate, pair_means
from vdv.simulation.payoffs import Forwards
from vdv.simulation.regression import GROUPS, Sums, membership, over_groups
from vdv.simulation.schedule import Schedule

CLAIMS_AT_ONCE, MOVES_AT_ONCE = 512, 64
"""Limits on memory: the (claim, SPX move) pairs valued in one run of the paths, and the moves evaluated at once."""


def claim_values(
    model: Model,
    forwards: Forwards,
    timetable: Timetable,
    claims: Sequence[Claim],
    moves: Floats,
    *,
    grids: Grids,
    paths: int,
    seed: int,
) -> Estimate:
    """Present values with SPX multiplied by each of `moves`, [move, claim]."""
    schedule = Schedule.of(model, timetable.times[1:], least=LEAST_STEPS)
    base = BumpedMarket.of(model, forwards, schedule, grids)
    observer, parts = PathObserver(base, base, timetable, schedule.rows(timetable.times)), []
    for some in np.split(moves, range(CLAIMS_AT_ONCE, len(moves), CLAIMS_AT_ONCE)):
        found = _estimates([observer], [Case(0, 0.0, some.tolist())], claims, paths=paths, seed=seed)
        parts.append(np.stack([over_groups(own) for [own] in found], axis=-1))
    return Estimate(*np.concatenate(parts, axis=1))


def claim_greeks(
    model: Model,
    forwards: Forwards,
    timetable: Timetable,
    claims: Sequence[Claim],
    *,
    grids: Grids,
    paths: int,
    seed: int,
    scale: float = 1.0,
) -> Estimate:
    """Each claim's value and then its `Greeks`, [value or Greek, claim], with SPX at `scale` times `forwards`."""
    schedule = Schedule.of(model, timetable.times[1:], least=LEAST_STEPS)
    bumps = Bumps.of(model, forwards, schedule, grids)
    observers = [PathObserver(each, bumps.base, timetable, schedule.rows(timetable.times)) for each in bumps]
    shifts = timetable.shift, -timetable.shift
    stencil, figures = Stencil(bumps, shifts, timetable.shift / 2 / bumps.base.years, scale), []
    for claim, values in zip(claims, _estimates(observers, stencil.cases, claims, paths=paths, seed=seed), strict=True):
        greeks = stencil.greeks(values, claim.vols(bumps, shifts, stencil.rate_shift))
        figures.append(over_groups(np.array([values[0][0], *greeks])))
    return Estimate(*np.stack(figures, axis=-1))


def _estimates(
    observers: Sequence[PathObserver], cases: Sequence[Case], claims: Sequence[Claim], *, paths: int, seed: int
) -> Iterator[list[Floats]]:
    """For each claim in turn, its estimates in each case, [scale, group of paths]."""
    check_paths(paths)
    count = max(CLAIMS_AT_ONCE // sum(len(case.scales) for case in cases), 1)
    for own in (claims[first : first + count] for first in range(0, len(claims), count)):
        observe = partial(_sums, observers, cases, own, min(GROUPS, paths // 2))
        blocks = over_blocks(observe, steps=len(observers[0].base.scheme.pieces), paths=paths, seed=seed)
        totals = reduce(lambda total, block: [a + b for a, b in zip(total, block, strict=True)], blocks)
        yield from map(list, zip(*(np.split(each.by_group(), len(own)) for each in totals), strict=True))


def _sums(
    observers: Sequence[PathObserver], cases: Sequence[Case], claims: Sequence[Claim], groups: int, noise: Noise
) -> list[Sums]:
    """The sums that the estimates need in each case, over one block of paths. One market's paths are held at a time."""
    members, sums = membership(noise.block, noise.shape[1], groups), {}
    for market, observer in enumerate(observers):
        controls = observer.controls(walk := observer.market.scheme.walk(noise))
        for number, case in enumerate(cases):
            if case.market == market:
                seen = observer.observed(walk, rate=case.rate)
                parts = np.array_split(np.array(case.scales), 1 + len(case.scales) // MOVES_AT_ONCE)
                payoffs = [pair_means(claim.pay(seen, moves)) for claim in claims for moves in parts]
                sums[number] = Sums.of(np.vstack(payoffs), controls, members)
    return [sums[number] for number in range(len(cases))]
