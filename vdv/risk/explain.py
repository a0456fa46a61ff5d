"""Why a holding's value moved between two valuations.

One thing is moved after another and the holding is repriced in full each time, so each part includes its cross terms
with those before it. The order is that of `Parts`. SPX moves with each option's implied vol held, as its delta has it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats
from vdv.market.contracts import settlement_time, underlying
from vdv.market.problems import listed
from vdv.pricing.published import Spots
from vdv.pricing.state import State
from vdv.products.exotic import Exotic
from vdv.products.product import Product
from vdv.risk.legs import Legs, split
from vdv.risk.portfolio import Holding

SAME_MINUTES = 30
"""A contract that settled within this many minutes before the later valuation is paid at its spot with no warning."""


@dataclass(frozen=True, slots=True)
class Parts:
    """The parts of a profit, in currency. They sum to it."""

    time: float
    """Time passes, with spot, VIX futures and implied vols held."""
    spx: float
    """SPX moves."""
    vix_futures: float
    """VIX and each of its futures move."""
    spx_vol: float
    """Each SPX implied vol moves, at its own strike."""
    vix_vol: float
    """Each VIX implied vol moves, at its own strike."""
    carry: float
    """Rates and dividends change."""
    unexplained: float
    """What is left of an exotic's change once its reference vol has moved: the smile's shape, and its carry."""


@dataclass(frozen=True, slots=True)
class ExplainedLine:
    """One position's profit."""

    profit: float
    parts: Parts


@dataclass(frozen=True, slots=True)
class Explanation:
    """The change in a portfolio's value, in currency, and its parts."""

    profit: float
    parts: Parts
    positions: list[ExplainedLine]
    warnings: list[str]


class Side(NamedTuple):
    """The market at one end of the move."""

    state: State
    spots: Spots


PARTS = [field.name for field in fields(Parts)]


def explain(holding: Holding, before: Side, after: Side, *, aged: State) -> Explanation:
    """The profit from `before` to `after`, in parts. `aged` is the state of `before` at the time of `after`."""
    holding.prices(before.state)
    (groups, exotics), table = split(holding), np.zeros((len(holding), len(PARTS)))
    for legs in groups:
        np.add.at(table, holding.owners[legs.rows], _of_legs(legs, before, after, aged))

    def of_exotic(exotic: Exotic) -> Floats:
        return _of_exotic(exotic, before, after, aged) if exotic.is_live(aged) else _of_settled(exotic, before, after)

    for row, parts in holding.each_of(exotics, of_exotic, when="at the later time").items():
        table[holding.owners[row]] += parts

    lines = [ExplainedLine(math.fsum(row), Parts(*row)) for row in (table + 0.0).tolist()]
    totals, contracts = (table.sum(axis=0) + 0.0).tolist(), [each.contract for each in exotics.values()]
    warnings = [*_warnings(groups, contracts, after.state), *_of_carried(groups, contracts, before.state, after.state)]
    return Explanation(math.fsum(totals), Parts(*totals), lines, warnings)


def _of_legs(legs: Legs, before: Side, after: Side, aged: State) -> Floats:
    """Each leg's profit in parts, [leg, part]. Options follow the spot that their own forwards imply."""
    old_spot, new_spot = (each.spots.spx if legs.is_spx else each.spots.vix for each in (before, after))
    old, new = legs.terms(before.state, spot=old_spot), legs.terms(after.state, spot=new_spot)
    old_vols, new_vols = legs.vols(before.state), legs.vols(after.state)
    later = legs.terms(aged, spot=old_spot)
    if legs.is_spx:
        growth = _implied_spot(after.state) / _implied_spot(aged) if legs.is_live(aged) else new_spot / old_spot
        moved = replace(later, forward=later.forward * growth)
    else:
        later, moved = replace(later, forward=old.forward), replace(later, forward=new.forward)
    path = (old, old_vols), (later, old_vols), (moved, old_vols), (moved, new_vols), (new, new_vols)
    steps = np.diff([legs.black_worth(terms, vols) for terms, vols in path], axis=0)
    names = ("time", "spx", "spx_vol", "carry") if legs.is_spx else ("time", "vix_futures", "vix_vol", "carry")
    table = np.zeros((len(legs.units), len(PARTS)))
    table[:, [PARTS.index(name) for name in names]] = steps.T
    return table


def _of_exotic(exotic: Exotic, before: Side, after: Side, aged: State) -> Floats:
    """The parts of the profit on one unit of an exotic. If it has its own implied vol, the residual goes to `spx_vol`.

    Its history is carried to the later valuation with SPX's move in between as one return.
    """
    vol, moved = exotic.vol(before.state), replace(aged, scale=aged.scale * after.spots.spx / before.spots.spx)
    down, up = moved.vix_shifts_allowed()
    with_vix = moved.with_vix_moved(float(np.clip(after.spots.vix - before.spots.vix, min(down, 0), up)))
    [price] = exotic.batch.prices(exotic.following(replace(after.state, carried_from=before.state)))
    values = [exotic.value(before.state), *(exotic.value(exotic.at_vol(each, vol)) for each in (aged, moved, with_vix))]
    has_own_vol = price.implied_vol is not None
    values.append(price.price if has_own_vol else exotic.value(exotic.at_vol(with_vix, exotic.vol(after.state))))
    return np.asarray(np.r_[np.diff(values), 0, 0, price.price - values[-1]])


def _of_settled(exotic: Exotic, before: Side, after: Side) -> Floats:
    """The parts of the profit on one unit of an exotic that expires between the two valuations."""
    growth, old, new = after.spots.spx / before.spots.spx, before.spots.vix, after.spots.vix
    paid = [exotic.paid(before.state, growth=spx, vix=vix) for spx, vix in ((1.0, old), (growth, old), (growth, new))]
    return np.pad(np.diff([exotic.value(before.state), *paid]), (0, len(PARTS) - len(paid)))


def _implied_spot(state: State) -> float:
    return state.scale * float(state.stored.context.spx_forwards.values[0])


def _warnings(groups: list[Legs], exotics: Iterable[Product], after: State) -> list[str]:
    of_exotics = dict.fromkeys(
        f"{each.NAME.capitalize()} of {each.root} {each.expiry} settled in between. SPX's path is not known here, so "
        "it is paid as if SPX had gone straight to the later spot."
        for each in exotics
        if each.expiry and settlement_time(each.root, each.expiry) <= after.time
    )
    return [*of_exotics] + [
        f"{legs.root} {legs.expiry} settled in between. Its fixing is not known here, so it is paid at the later spot."
        for legs in groups
        if legs.expiry and (after.time - settlement_time(legs.root, legs.expiry)).total_seconds() > 60 * SAME_MINUTES
    ]


def _of_carried(groups: list[Legs], exotics: list[Product], *ends: State) -> list[str]:
    """A warning if either calibration carried one of the book's expiries, whose move is then not the market's."""
    held = [(each.root, each.expiry, not each.signs.any()) for each in groups]
    held += [(each.root, each.expiry, each.IS_FUTURE) for each in exotics]
    carried = {
        f"{underlying(root)} {expiry}"
        for root, expiry, is_future in held
        if expiry and any(each.stored.context.is_carried(root, expiry, is_future=is_future) for each in ends)
    }
    warning = (
        f"One of the two snapshots lacked {listed(sorted(carried))}. The prices there were carried from an earlier "
        "calibration, so that part of the profit is the model's estimate."
    )
    return [warning] * bool(carried)
