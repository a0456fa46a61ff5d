"""Repricing a holding under many moves of the market at one later time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vdv import black
from vdv.arrays import Floats, Ints
from vdv.model.interpolation import cubic_weights
from vdv.model.units import DAY
from vdv.pricing.pricer import Pricer, sweep_together
from vdv.pricing.published import Spots
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Sampling
from vdv.risk.legs import Legs, split
from vdv.risk.portfolio import Holding
from vdv.risk.shifted import Shiftable
from vdv.risk.stresses import Scenario
from vdv.simulation.noise import FEWEST_PATHS
from vdv.threads import check_stop

SPACING, CLOSE_SPACING, SOON = 0.22, 0.05, 14 * DAY
"""A VIX option that expires soon bends sharply at its strike, so it gets the closer ladder."""
WHEN = "after a scenario's days"
CELLS = 1_000_000
"""Moves times legs that are held at once."""


class Moves(NamedTuple):
    """The fields of some scenarios, as columns."""

    spx: Floats
    vix: Floats
    spx_vol: Floats
    vix_vol: Floats


class Repricing:
    """Revalues a book in scenarios. With `is_sticky`, options keep their vols. Otherwise the model moves smiles."""

    def __init__(self, holding: Holding, now: State, spots: Spots, *, is_sticky: bool = False) -> None:
        self.now, self._spots, self._is_sticky, self._holding = now, spots, is_sticky, holding
        holding.prices(now)  # Raises for a position that has none.
        self._legs, others = split(holding)
        self._others = {position: Shiftable.of(contract, holding.sampling) for position, contract in others.items()}
        self._exotics = holding.book_of(others)
        self._is_floored = self._has_paid = False

    def profits(self, state: State, moves: Moves, *, is_exact: bool = False) -> Floats:
        """Each move's profit. `state` is at their time, before they move anything. `Ladder` explains `is_exact`."""
        profits, rungs = np.zeros(len(moves.spx)), _Rungs(state, moves.vix, self._spots.vix, is_exact=is_exact)
        if not self._is_sticky:
            rungs.sweep([each for each in self._legs if each.is_spx and each.needs_smile(state)])
        for legs in self._legs:
            today = legs.black_worth(legs.terms(self.now, spot=self._spot(legs)), legs.vols(self.now)).sum()
            for rows in np.array_split(np.arange(len(profits)), 1 + len(profits) * len(legs.units) // CELLS):
                check_stop()
                profits[rows] += self._worth(legs, state, rungs, moves, rows) - today
        if self._is_sticky or state.time > self.now.time or moves.spx_vol.any():
            changes = self._holding.each_of(self._others, lambda each: self._changes(each, state, moves), when=WHEN)
            return sum(changes.values(), profits)
        # No exotic needs a model of its own. So all those of a batch, and all moves of SPX, share their paths.
        units = self._holding.units[list(self._others)]
        for points in np.unique(moves.vix).tolist() if self._others else ():
            rows = moves.vix == points
            profits[rows] += self._exotics.total(state.with_vix_moved(points), 1 + moves.spx[rows], units=units)
        profits -= self._exotics.total(self.now, NO_MOVE, units=units)
        return np.where(np.any(moves, axis=0), profits, 0.0)

    def check(self, states: Sequence[State]) -> None:
        """Raises UnpricedError for all the exotics that have no value at some of these times, before the long work."""
        still = Moves(*np.zeros((len(Moves._fields), 1)))

        def at_each(other: Shiftable) -> Floats:
            quick = Shiftable.of(other.contract, Sampling(FEWEST_PATHS, 0))
            return np.array([self._changes(quick, each, still) for each in states if each.time > self.now.time])

        self._holding.each_of(self._others, at_each, when=WHEN)

    def warnings(self, scenarios: list[Scenario]) -> list[str]:
        is_exposed = any(each.contract.METHOD in ("simulation", "own sweep") for each in self._others.values())
        return [
            *["An exotic that expires in a scenario is paid as if SPX had moved at once, and then stood still."]
            * self._has_paid,
            *["A shift takes some implied vols below zero, and those count as zero."] * self._is_floored,
            *["vix_vol moves VIX options only, and no exotic on SPX."]
            * (is_exposed and any(each.vix_vol for each in scenarios)),
        ]

    def _spot(self, legs: Legs) -> float:
        return self._spots.spx if legs.is_spx else self._spots.vix

    def _worth(self, legs: Legs, state: State, rungs: "_Rungs", moves: Moves, rows: Ints) -> Floats:
        terms, growth = legs.terms(state, spot=self._spot(legs)), 1 + moves.spx[rows, None]
        forwards = terms.forward * growth if legs.is_spx else terms.forward + moves.vix[rows, None]
        values, shifts = np.zeros((len(rows), len(legs.units))), (moves.spx_vol if legs.is_spx else moves.vix_vol)[rows]
        if not legs.needs_smile(state):
            return np.asarray(legs.worth(forwards, terms.discount, values).sum(axis=1))
        if not legs.is_spx:
            forwards, values = rungs.vix_smiles(legs, rows, years=terms.years)
        elif not self._is_sticky:
            values = rungs.spx_time_values(legs, rows, scales=state.scale * growth)

        moved = np.full(len(rows), True) if self._is_sticky else shifts != 0
        if moved.any():
            if self._is_sticky:
                vols = legs.vols(self.now)
            else:
                vols = np.nan_to_num(black.implied_vol(forwards[moved], legs.strikes, terms.years, values[moved]))
            shifted = vols + shifts[moved, None]
            self._is_floored |= bool(np.any((shifted < 0) & (vols > 0) & (legs.signs != 0)))
            values[moved] = legs.time_values(forwards[moved], terms.years, shifted)
        return np.asarray(legs.worth(forwards, terms.discount, values).sum(axis=1))

    def _changes(self, other: Shiftable, state: State, moves: Moves) -> Floats:
        changes, today = [], other.value(self.now)
        if not other.is_live(state):
            self._has_paid, ends = True, zip(1 + moves.spx, self._spots.vix + moves.vix, strict=True)
            return np.array([other.paid(self.now, growth=growth, vix=vix) - today for growth, vix in ends])
        for spx, vix, shift in zip(moves.spx.tolist(), moves.vix.tolist(), moves.spx_vol.tolist(), strict=True):
            there, vol = replace(state.with_vix_moved(vix), scale=state.scale * (1 + spx)), None
            if self._is_sticky or shift:
                vol = other.vol(self.now if self._is_sticky else there) + shift
                self._is_floored |= vol < 0
            changes.append(other.value(there, vol=vol) - today)
        return np.array(changes)


class _Rungs:
    """The model's solutions on the ladders of one time. Only the usual ladder's are kept for the next request."""

    def __init__(self, state: State, moves: Floats, spot: float, *, is_exact: bool) -> None:
        lowest = min(state.vix_shifts_allowed()[0], 0)
        self._usual, self._close = (
            Ladder.through(moves, lowest=lowest, spot=spot, spacing=each, is_exact=is_exact)
            for each in (SPACING, CLOSE_SPACING)
        )
        self._state, self._pricers = state, [state.with_vix_moved(each).pricer for each in self._usual.rungs.tolist()]

    def sweep(self, legs: list[Legs]) -> None:
        sweep_together(self._pricers, [(each.root, each.expiry) for each in legs if each.expiry])

    def spx_time_values(self, legs: Legs, rows: Ints, *, scales: Floats) -> Floats:
        assert legs.expiry is not None
        weights, strikes = self._usual.weights[rows], legs.strikes / scales
        values = np.zeros(strikes.shape)
        for rung, pricer in enumerate(self._pricers):
            pricer.series(legs.root, legs.expiry).smile.add_time_values(values, strikes, weights[:, rung].copy())
        return np.asarray(np.maximum(values, 0) * scales)

    def vix_smiles(self, legs: Legs, rows: Ints, *, years: float) -> tuple[Floats, Floats]:
        """The future, and the time values. Calls are what is interpolated, since a time value has a kink."""
        assert legs.expiry is not None
        ladder = self._close if years < SOON else self._usual
        pricers = self._pricers if np.array_equal(ladder.rungs, self._usual.rungs) else map(self._alone, ladder.rungs)
        smiles = [self._state.on_futures(legs.root, each.series(legs.root, legs.expiry)).smile for each in pricers]
        futures = ladder.weights[rows] @ np.array([[each.forward] for each in smiles])
        calls = ladder.weights[rows] @ np.array([each.value(legs.strikes, np.ones(1)) for each in smiles])
        return futures, np.maximum(calls - np.maximum(futures - legs.strikes, 0), 0)

    def _alone(self, points: float) -> Pricer:
        if points == 0:
            return self._state.pricer
        return self._state.stored.restarted.__wrapped__(self._state.time, self._state.vix_shift + points)


@dataclass(frozen=True)
class Ladder:
    """The moves of VIX (rungs, in points) at which the model is solved. `weights` [move, rung] interpolates."""

    rungs: Floats
    weights: Floats

    @classmethod
    def through(cls, moves: Floats, *, lowest: float, spot: float, spacing: float, is_exact: bool) -> "Ladder":
        """The rungs are the moves themselves if those are fewer, or if it `is_exact`. VIX can fall by `lowest`.

        Otherwise they are `spacing` apart in the log of VIX's height over a level a little under that floor, since
        short vols fall ever faster toward it. No move at all is always on a rung.
        """
        depth = 0.15 * spot - lowest
        places = np.log1p(moves / depth) / spacing
        least = np.ceil(np.log1p(lowest / depth) / spacing)
        firsts = np.maximum(np.floor(places) - 1, least)
        numbers = np.unique(firsts[:, None] + np.arange(4))
        distinct, own = np.unique(moves, return_inverse=True)
        if is_exact or len(distinct) <= len(numbers):
            return cls(distinct, np.eye(len(distinct))[own])
        # Moves far apart leave gaps among the numbers, so each move's own four are found before it is weighted.
        weights, steps = np.zeros((len(moves), len(numbers))), np.arange(4.0)
        for row, first, along in zip(weights, np.searchsorted(numbers, firsts), places - firsts, strict=True):
            row[first : first + 4] = cubic_weights(steps, along)
        return cls(depth * np.expm1(numbers * spacing), weights)
