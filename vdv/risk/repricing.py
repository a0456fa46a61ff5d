"""Repricing a holding under many moves of the market at one later time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vdv import black
from vdv.arrays import Bools, Floats, Ints
from vdv.model.interpolation import cubic_weights
from vdv.model.units import DAY
from vdv.pricing.marks import VolShift
from vdv.pricing.overlay import StickyStrikes
from vdv.pricing.pricer import Pricer, sweep_together
from vdv.pricing.published import Spots
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.exotic import Exotic
from vdv.risk.legs import Legs, split
from vdv.risk.portfolio import Holding
from vdv.risk.stresses import Scenario
from vdv.simulation.noise import FEWEST_PATHS
from vdv.threads import check_stop

SPACING, CLOSE_SPACING, SOON = 0.22, 0.05, 14 * DAY
"""The usual and the close spacing of a `Ladder`, and the time to expiry under which VIX options get the close one.

A VIX option that expires soon bends sharply at its strike.
"""
WHEN = "after a scenario's days"
CELLS = 1_000_000
"""The most values (moves × legs) that are held in memory at once."""


class Moves(NamedTuple):
    """Some scenarios' moves, with a row for each."""

    spx: Floats
    vix: Floats
    spx_vols: VolShift
    vix_vols: VolShift

    @classmethod
    def of_spots(cls, spx: Floats, vix: Floats) -> "Moves":
        return cls(spx, vix, VolShift.flat("SPX", 0 * spx), VolShift.flat("VIX", 0 * spx))

    def rows(self, rows: list[int]) -> "Moves":
        return Moves(self.spx[rows], self.vix[rows], self.spx_vols.row(rows), self.vix_vols.row(rows))

    @property
    def is_still(self) -> Bools:
        """For each scenario, whether it moves nothing."""
        shifts = (table for each in (self.spx_vols, self.vix_vols) for table in (each.atm, each.skew))
        return np.asarray(~np.column_stack([self.spx, self.vix, *shifts]).any(axis=1))


class Repricing:
    """Revalues a book in scenarios. With `is_sticky`, options keep their vols. Otherwise the model moves smiles."""

    def __init__(self, holding: Holding, now: State, spots: Spots, *, is_sticky: bool = False) -> None:
        self.now, self._spots, self._is_sticky, self._holding = now, spots, is_sticky, holding
        prices = np.array([each.price for each in holding.prices(now)])  # Raises for a position that has none.
        (self._legs, self._exotics), worth = split(holding), holding.units * prices
        self._book, self._exotics_today = holding.book_of(self._exotics), worth[list(self._exotics)].sum()
        self._today = [
            each.black_worth(each.terms(now, spot=self._spot(each)), each.vols(now)).sum() for each in self._legs
        ]
        self._is_floored = self._has_paid = False

    def profits(self, state: State, moves: Moves, *, is_exact: bool = False) -> Floats:
        """The profit in each of `moves`. `state` is the unmoved market at their time. `Ladder` explains `is_exact`."""
        profits = self._of_legs(state, moves, _Rungs(state, moves.vix, self._spots.vix, is_exact=is_exact))
        is_now = state.time == self.now.time and state.overlay is self.now.overlay
        if self._is_sticky or state.moves_spx_vols or not (is_now and moves.spx_vols.is_zero):
            changes = self._holding.each_of(self._exotics, lambda each: self._changes(each, state, moves), when=WHEN)
            profits = sum(changes.values(), profits)
        elif self._exotics:
            # No exotic needs a model of its own. So all those of a batch, and all moves of SPX, share their paths.
            units = self._holding.units[list(self._exotics)]
            for points in np.unique(moves.vix).tolist():
                rows = moves.vix == points
                worth = self._book.total(state.with_vix_moved(points), 1 + moves.spx[rows], units=units)
                profits[rows] += worth - self._exotics_today
        return np.where(moves.is_still & is_now, 0.0, profits)

    def check(self, states: Sequence[State]) -> None:
        """Raises UnpricedError for all the exotics that have no value at some of these times, before the long work."""
        still = Moves.of_spots(np.zeros(1), np.zeros(1))

        def at_each(exotic: Exotic) -> Floats:
            quick = Exotic(exotic.contract, Sampling(FEWEST_PATHS, 0))
            return np.array([self._changes(quick, each, still) for each in states if each.time > self.now.time])

        self._holding.each_of(self._exotics, at_each, when=WHEN)

    def warnings(self, scenarios: list[Scenario]) -> list[str]:
        is_exposed = any(each.contract.METHOD in ("simulation", "own sweep") for each in self._exotics.values())
        return [
            *(self.now.overlay.warnings.values() if self.now.overlay else ()),
            *["An exotic that expires in a scenario is paid as if SPX had moved at once, and then stood still."]
            * self._has_paid,
            *["A shift takes some implied vols below zero, and those count as zero."] * self._is_floored,
            *["vix_vol moves VIX options only, and no exotic on SPX."]
            * (is_exposed and any(each.vix_vol for each in scenarios)),
        ]

    def _spot(self, legs: Legs) -> float:
        return self._spots.spx if legs.is_spx else self._spots.vix

    def _of_legs(self, state: State, moves: Moves, rungs: "_Rungs") -> Floats:
        """Each move's profit on the contracts that are made of legs. A fund's shares cannot fall below zero."""
        if not self._is_sticky:
            rungs.sweep([each for each in self._legs if each.is_spx and each.needs_smile(state)])
        funds, every = self._holding.fund_values, np.arange(len(moves.spx))
        profits = {fund: np.zeros(len(every)) for fund in (None, *funds)}
        for legs, today in zip(self._legs, self._today, strict=True):
            step = max(CELLS // len(legs.units), 1)
            for rows in (every[first : first + step] for first in range(0, len(every), step)):
                check_stop()
                profits[legs.fund][rows] += self._worth(legs, state, rungs, moves, rows) - today
        floored = ((np.maximum if worth > 0 else np.minimum)(profits[fund], -worth) for fund, worth in funds.items())
        return sum(floored, profits[None])

    def _worth(self, legs: Legs, state: State, rungs: "_Rungs", moves: Moves, rows: Ints) -> Floats:
        terms, growth = legs.terms(state, spot=self._spot(legs)), 1 + moves.spx[rows, None]
        forwards = terms.forward * growth if legs.is_spx else terms.forward + moves.vix[rows, None]
        values, shift = np.zeros((len(rows), len(legs.units))), moves.spx_vols if legs.is_spx else moves.vix_vols
        if not legs.needs_smile(state):
            return np.asarray(legs.worth(forwards, terms.discount, values).sum(axis=1))
        if not legs.is_spx:
            forwards, values = rungs.vix_smiles(legs, rows, years=terms.years)
        elif not self._is_sticky:
            values = rungs.spx_time_values(legs, rows, scales=state.scale * growth)

        if self._is_sticky or not shift.is_zero:
            atm, skew = (each[rows] for each in shift.at(state.elapsed + terms.years))
            moved = (atm != 0) | (skew != 0) | self._is_sticky
            if self._is_sticky:
                vols = legs.vols(self.now)
            else:
                vols = np.nan_to_num(black.implied_vol(forwards[moved], legs.strikes, terms.years, values[moved]))
            shifted = vols + atm[moved, None]
            if skew.any():
                shifted = shifted + skew[moved, None] * legs.skew_shapes(state, forwards[moved], vols)
            self._is_floored |= bool(np.any((shifted < 0) & (vols > 0) & (legs.signs != 0)))
            values[moved] = legs.time_values(forwards[moved], terms.years, shifted)
        return np.asarray(legs.worth(forwards, terms.discount, values).sum(axis=1))

    def _changes(self, exotic: Exotic, state: State, moves: Moves) -> Floats:
        changes, today = [], exotic.value(self.now)
        if not exotic.is_live(state):
            self._has_paid, ends = True, zip(1 + moves.spx, self._spots.vix + moves.vix, strict=True)
            return np.array([exotic.paid(self.now, growth=growth, vix=vix) - today for growth, vix in ends])
        for row, (spx, vix) in enumerate(zip(moves.spx.tolist(), moves.vix.tolist(), strict=True)):
            there = replace(state.with_vix_moved(vix), scale=state.scale * (1 + spx))
            held = self._at_old_vols(exotic, there) if self._is_sticky else there
            there = held.with_marks(moves.spx_vols.row(row))
            self._is_floored |= there is not held and exotic.vol(there) < 0
            changes.append(exotic.value(there) - today)
        return np.array(changes)

    def _at_old_vols(self, exotic: Exotic, state: State) -> State:
        held = StickyStrikes(self.now.unmarked.pricer, state.unmarked.pricer, state.scale / self.now.scale)
        return exotic.at_vol(state, exotic.vol(self.now)).with_overlay(held_term_structure=held)


class _Rungs:
    """Pricers at the VIX levels of the usual and the close `Ladder`, at one time. Only the usual ones are cached."""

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
        """Each move's VIX future and time values. Call prices are interpolated, since a time value has a kink."""
        assert legs.expiry is not None
        ladder = self._close if years < SOON else self._usual
        pricers = self._pricers if np.array_equal(ladder.rungs, self._usual.rungs) else map(self._alone, ladder.rungs)
        smiles = [each.series(legs.root, legs.expiry).smile for each in pricers]
        futures = ladder.weights[rows] @ np.array([[each.forward] for each in smiles])
        calls = ladder.weights[rows] @ np.array([each.value(legs.strikes, np.ones(1)) for each in smiles])
        return futures, np.maximum(calls - np.maximum(futures - legs.strikes, 0), 0)

    def _alone(self, points: float) -> Pricer:
        if points == 0:
            return self._state.pricer
        state = self._state
        return state.overlaid(state.stored.restarted.__wrapped__(state.time, state.vix_shift + points))


@dataclass(frozen=True)
class Ladder:
    """The moves of VIX (rungs, in points) at which the model is solved. `weights` [move, rung] interpolates."""

    rungs: Floats
    weights: Floats

    @classmethod
    def through(cls, moves: Floats, *, lowest: float, spot: float, spacing: float, is_exact: bool) -> "Ladder":
        """The ladder for these `moves` of VIX. `lowest` is the lowest move that the model allows.

        The rungs are the moves themselves if that takes no more solves, or if `is_exact`. Otherwise they are `spacing`
        apart in the log of VIX's height over a level a little under its floor, since short-dated vols fall ever faster
        toward that floor. A move of zero always falls on a rung.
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
