"""The compiled loops that simulate paths. `scheme` states their maths, and builds their tables."""

import math
from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats, Ints, kernel

MOVE, SPREAD, BEND, LOG_SPREAD, PSI = range(5)
"""The columns of VIX's table. PSI, like SPX's from COMPENSATOR on, is a rate times half a step."""
LOADING, CURVATURE, OFFSET, VOL_SLOPE, COMPENSATOR, ORTHOGONAL_VARIANCE, DIFFUSIVE, INTENSITY, CLASSES = range(9)
"""The columns of SPX's table. OFFSET includes the compensator of the step's first half."""
LIFT_INTENSITY, LIFT_COMPENSATOR, LIFT_CLASSES = range(3)
"""The columns of the lifts' table, over half a step. Each class then has its intensity and its scale."""
STEP, PATH, NORMAL, FALL = range(4)
"""The columns of the list of VIX's jumps. In each jump, log S moves by NORMAL less FALL."""
BEFORE_JUMPS, VARIANCE, SLOPE, OPENING = range(4)
"""The columns of a step's Brownian bridge.

They are log S as the step's diffusion ends, that diffusion's variance, the slope of log vol in log S, and log S as the
diffusion begins.
"""
EDGE = 1e-9
TOUCH_EXPONENT_CUTOFF = 20.0
"""A step is ignored if its chance of touching a barrier is under exp(−TOUCH_EXPONENT_CUTOFF)."""


class VixWalk(NamedTuple):
    """Simulated paths of VIX. A place is a position on the lattice, as a fractional node index.

    `places` and `integrals` (of ψ) are [time, path]. `turns` and `drops` are [step, half of the step, path]. `turns`
    are the places at which the step's diffusion begins and ends, and `drops` what VIX's jumps add to log S before and
    after it. `lifts` has a row for each jump of VIX.
    """

    places: Floats
    integrals: Floats
    turns: Floats
    drops: Floats
    lifts: Floats


@kernel
def _uniform(key: int, counter: int) -> float:
    """The uniform random number at `counter` in the stream `key`, by SplitMix64.

    It needs no state, and can skip ahead.
    """
    bits = np.uint64(key) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def _normal(key: int, counter: int) -> float:
    """A standard normal by Box and Muller's method, from the stream's two numbers after `counter`."""
    return math.sqrt(-2 * math.log(_uniform(key, counter + 1))) * math.cos(2 * math.pi * _uniform(key, counter + 2))


@kernel
def _jumps(sizes: Floats, table: Floats, here: float, there: float, draw: float) -> float:
    """The sum of a step's jumps in log S that do not move VIX.

    The uniform `draw` sets the time of the first jump, and seeds the rest.
    """
    total, due, key, counter = 0.0, -math.log(1 - draw), int(draw * 2.0**52), 0
    for kind in range(len(sizes)):
        expected = _at(table, here, CLASSES + kind) + _at(table, there, CLASSES + kind)
        while due < expected:
            total += sizes[kind, 0] + sizes[kind, 1] * _normal(key, counter)
            due -= math.log(_uniform(key, counter + 3))
            counter += 3
        due -= expected
    return total


@kernel
def _at(table: Floats, place: float, column: int) -> float:
    node = np.uint64(np.int64(place))
    low: float = table[node, column]
    high: float = table[node + np.uint64(1), column]
    return low + (place - np.int64(place)) * (high - low)


@kernel
def _place_of(table: Floats, column: int, value: float) -> float:
    """The fractional node index at which a non-decreasing column reaches `value`, or the top of the lattice."""
    node = int(np.searchsorted(table[:, column], value, side="right"))
    if node == len(table):
        return len(table) - 1 - EDGE
    low: float = table[node - 1, column]
    high: float = table[node, column]
    return min(node - 1 + (value - low) / (high - low), len(table) - 1 - EDGE)


@kernel
def _lift(
    table: Floats, sizes: Floats, place: float, draw: float, half: int, found: list[tuple[float, float]]
) -> tuple[float, float]:
    """X's fractional node index after half a step of its jumps alone, and the move that they give log S.

    Each jump is appended to `found`, and raises the intensity of the next. The diffusion's step counts the jumps'
    compensator at its own two ends, so the move includes the difference from the compensator that was due. The uniform
    `draw` sets the time of the first jump, and seeds the rest.
    """
    due, key, counter, left, drop = -math.log(1 - draw), int(draw * 2.0**52), 0, 1.0, 0.0
    while due < left * _at(table, place, LIFT_INTENSITY):
        intensity = _at(table, place, LIFT_INTENSITY)
        left -= due / intensity
        kind, pick = 0, intensity * _uniform(key, counter + 3)
        while kind < len(sizes) - 1 and pick > _at(table, place, LIFT_CLASSES + 2 * kind):
            kind, pick = kind + 1, pick - _at(table, place, LIFT_CLASSES + 2 * kind)
        rise, scale, compensator = (
            -math.log(_uniform(key, counter + 4)),
            LIFT_CLASSES + 2 * kind + 1,
            _at(table, place, LIFT_COMPENSATOR),
        )
        normal, fall = sizes[kind, 0] + sizes[kind, 1] * _normal(key, counter), sizes[kind, 2] * rise
        place = _place_of(table, scale, _at(table, place, scale) + rise)
        drop += normal - fall + (_at(table, place, LIFT_COMPENSATOR) - compensator) * (1 - left - half)
        found.append((normal, fall))
        due, counter = -math.log(_uniform(key, counter + 5)), counter + 5
    return place, drop


@kernel
def walk_vix(
    tables: Floats,
    lift_tables: Floats,
    lift_sizes: Floats,
    pieces: Ints,
    starts: Floats,
    normals: Floats,
    keys: Ints,
    power: float,
) -> VixWalk:
    """Simulate paths of VIX, with one step for each row of `normals`.

    Step i uses `tables[pieces[i]]`, and each antithetic pair of paths shares `normals[i, pair]`.
    A step is half a step of lifts, the diffusion, and half a step of lifts. A path's lifts come from the stream of its
    key, counted back from the last of `pieces`, so a walk that starts later meets the same ones on the same dates.
    A `power` above 0 favours the paths on which X diffuses up, as the numeraire X^power would. ∫ψ then carries the
    likelihood ratio, so that its mean is unchanged. The lifts' tables must then be those of `Scheme.favouring_lifts`.
    """
    steps, count, top = len(normals), len(starts), tables.shape[1] - 1 - EDGE
    places, integrals, ratios = np.empty((steps + 1, count)), np.empty((steps + 1, count)), np.ones(count)
    turns, drops = np.empty((steps, 2, count)), np.zeros((steps, 2, count))
    moves, owners = [(0.0, 0.0)][:0], [(0, 0)][:0]

    def lift_all(step: int, half: int, own: Floats) -> None:
        table, sizes = lift_tables[pieces[step]], lift_sizes[pieces[step]]
        for path in range(count if len(sizes) else 0):
            draw = _uniform(keys[path], 2 * (step - len(pieces)) + half)
            if draw < _at(table, own[path], LIFT_INTENSITY):
                own[path], drops[step, half, path] = _lift(table, sizes, own[path], draw, half, moves)
                while len(owners) < len(moves):
                    owners.append((step, path))

    for path in range(count):
        places[0, path], integrals[0, path] = min(starts[path], top), 0.0
    for step in range(steps):
        table = tables[pieces[step]]
        for path in range(count):
            turns[step, 0, path] = places[step, path]
            integrals[step + 1, path] = integrals[step, path] + ratios[path] * _at(table, places[step, path], PSI)
        lift_all(step, 0, turns[step, 0])
        for path in range(count):
            here, shock = turns[step, 0, path], (1 - 2 * (path & 1)) * normals[step, path >> 1]
            if power > 0:
                tilt = power * _at(table, here, LOG_SPREAD)
                ratios[path] *= math.exp(-tilt * (shock + tilt / 2))
                shock += tilt
            move = _at(table, here, MOVE) + _at(table, here, SPREAD) * shock + _at(table, here, BEND) * (shock**2 - 1)
            places[step + 1, path] = turns[step, 1, path] = min(max(here + move, 0.0), top)
        lift_all(step, 1, places[step + 1])
        for path in range(count if power > 0 and lift_sizes.shape[1] else 0):
            for half in range(2):
                compensator = _at(lift_tables[pieces[step]], turns[step, half, path], LIFT_COMPENSATOR)
                ratios[path] *= math.exp(drops[step, half, path] - compensator)
        for path in range(count):
            integrals[step + 1, path] += ratios[path] * _at(table, places[step + 1, path], PSI)

    lifts = np.empty((len(moves), 4))
    for row in range(len(moves)):
        (lifts[row, STEP], lifts[row, PATH]), (lifts[row, NORMAL], lifts[row, FALL]) = owners[row], moves[row]
    return VixWalk(places, integrals, turns, drops, lifts)


@kernel
def walk_spx(
    tables: Floats,
    pieces: Ints,
    jump_sizes: Floats,
    vix: VixWalk,
    vix_normals: Floats,
    own_normals: Floats,
    jump_keys: Ints,
) -> tuple[Floats, Floats]:
    """Simulate SPX on VIX's paths. Returns log S, [time, path], and each step's Brownian bridge, [step, path, column].

    `vix_normals` are those that led X on its walk, and `own_normals` are SPX's. The jumps that leave X alone come as
    the step ends, from another part of the stream that the lifts use.
    """
    steps, count, turns, drops = len(pieces), len(jump_keys), vix.turns, vix.drops
    logs, bridges = np.empty((steps + 1, count)), np.empty((steps, count, 4))
    for path in range(count):
        logs[0, path] = 0.0
    for step in range(steps):
        table = tables[pieces[step]]
        for path in range(count):
            here, there, side = turns[step, 0, path], turns[step, 1, path], 1 - 2 * (path & 1)
            shock, orthogonal = (
                side * vix_normals[step, path >> 1],
                _at(table, here, ORTHOGONAL_VARIANCE) + _at(table, there, ORTHOGONAL_VARIANCE),
            )
            change = _at(table, here, LOADING) * shock + _at(table, here, CURVATURE) * (shock**2 - 1)
            change += (
                math.sqrt(orthogonal) * side * own_normals[step, path >> 1]
                - _at(table, there, COMPENSATOR)
                + _at(table, here, OFFSET)
            )
            bridges[step, path, SLOPE] = _at(table, (here + there) / 2, VOL_SLOPE)
            bridges[step, path, VARIANCE] = _at(table, here, DIFFUSIVE) + _at(table, there, DIFFUSIVE)
            bridges[step, path, OPENING] = opening = logs[step, path] + drops[step, 0, path]
            bridges[step, path, BEFORE_JUMPS] = opening + change
            logs[step + 1, path] = opening + change + drops[step, 1, path]
        for path in range(count if jump_sizes.shape[1] else 0):
            here, there, draw = turns[step, 0, path], turns[step, 1, path], _uniform(jump_keys[path], steps - step)
            if draw < _at(table, here, INTENSITY) + _at(table, there, INTENSITY):
                logs[step + 1, path] += _jumps(jump_sizes[pieces[step]], table, here, there, draw)
    return logs, bridges


@kernel
def survivals(logs: Floats, bridges: Floats, carry: Floats, side: float, barriers: Floats) -> Floats:
    """The chance that side·(log S + carry) stays under each of `barriers`, [barrier, path], given a walk's points.

    Between two points the diffusion is a Brownian bridge, with the vol that it has halfway to the barrier. Only the few
    steps near a path's peak can matter to a barrier above that peak, so they are found once for all barriers.
    """
    chances, near = np.empty(barriers.shape), np.empty((len(bridges), 4))
    for path in range(logs.shape[1]):
        peak = reach = side * (logs[0, path] + carry[0])
        for step in range(len(bridges)):
            ends = (
                side * (bridges[step, path, BEFORE_JUMPS] + carry[step + 1]),
                side * (logs[step + 1, path] + carry[step + 1]),
            )
            peak = max(peak, ends[0], ends[1], side * (bridges[step, path, OPENING] + carry[step]))
        count = 0
        for step in range(len(bridges)):
            start, end = (
                side * (bridges[step, path, OPENING] + carry[step]),
                side * (bridges[step, path, BEFORE_JUMPS] + carry[step + 1]),
            )
            half_variance, slope = bridges[step, path, VARIANCE] / 2, side * bridges[step, path, SLOPE]
            if (peak - start) * (peak - end) < TOUCH_EXPONENT_CUTOFF * half_variance:
                near[count, 0], near[count, 1], near[count, 2], near[count, 3] = start, end, half_variance, slope
                reach = max(reach, max(start, end) + math.sqrt(TOUCH_EXPONENT_CUTOFF * half_variance))
                count += 1
        for row in range(len(barriers)):
            barrier = barriers[row, path]
            chance = 1.0 if barrier > peak else 0.0
            for i in range(count if peak < barrier < reach else 0):
                first, second = barrier - near[i, 0], barrier - near[i, 1]
                half_variance = near[i, 2] * min(max(1 + near[i, 3] * (first + second) / 2, 0.25), 2.0)
                if first * second < TOUCH_EXPONENT_CUTOFF * half_variance:
                    chance *= 1 - math.exp(-first * second / half_variance)
            chances[row, path] = chance
    return chances
