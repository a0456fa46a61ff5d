"""Sizing named events from the term structure of at-the-money variance.

Quotes give only the whole variance of each gap between expiries. The ordinary part is taken to run at the rate of the
nearest gaps that have no event, and the rest is the event's. It enters the model as business time that passes at once.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.report import ImpliedEvent
from vdv.market.contracts import years_between
from vdv.market.events import Event, in_order
from vdv.market.market import Market
from vdv.market.problems import listed
from vdv.model.joint.clock import EVENT_YEARS, BusinessClock
from vdv.model.timeline import SECOND
from vdv.model.units import DAY

NEIGHBOURS, SHORTEST_GAP = 5, 0.75 * DAY
"""The number of gaps that give the ordinary rate, and the least business time that each must hold.

News comes in clusters, and much of it goes unnamed, so the days just beside an event are often as high as it is.
A shorter gap is a part of a day, such as the session after a monthly's settlement, and has a rate of its own.
"""
LARGEST_EVENT = 20 * DAY
"""The most business time that an event may be."""
LONGEST_GAP = 10 * DAY
"""An event between expiries further apart than this gets no size: the term structure's slope would pass for one."""
RECENT = 7 * DAY
"""An event that passed within this time gets no warning, since a scheduler may send the same list all week."""


@dataclass(frozen=True)
class SizedEvents:
    clock: BusinessClock
    implied: list[ImpliedEvent]
    warnings: list[str]


def size_events(market: Market, named: Iterable[Event]) -> SizedEvents:
    """The business clock with the `named` events and the market's own added, and each event's implied move.

    An event that is over, or that comes after the last SPX expiry, is left out, with a warning.
    """
    clock, ends = BusinessClock.starting(market.as_of), np.array([0, *(each.years for each in market.spx)])
    timed = [(years_between(market.as_of, each.time), each) for each in in_order([*market.events, *named])]
    events = {start: event for start, event in timed if SECOND - EVENT_YEARS < start < ends[-1]}
    starts = np.array(list(events))
    variances, lengths = np.diff([0, *(each.deviation**2 for each in market.spx)]), np.diff(clock(ends))

    gaps = np.maximum(np.searchsorted(ends, starts, side="right") - 1, 0)
    # An event may have begun, or may run on past its gap's expiry.
    insides = (np.minimum(starts + EVENT_YEARS, ends[gaps + 1]) - np.maximum(starts, 0)) / EVENT_YEARS
    ordinary = np.setdiff1d(np.flatnonzero((variances > 0) & (lengths > SHORTEST_GAP)), gaps)
    is_vague = np.diff(ends)[gaps] > LONGEST_GAP
    sizes, implied = np.zeros(len(starts)), []
    for i, (gap, event) in enumerate(zip(gaps.tolist(), events.values(), strict=True)):
        nearest = ordinary[np.argsort(np.abs(ordinary - gap), kind="stable")[:NEIGHBOURS]]
        rate = _ordinary_rate(variances[nearest] / lengths[nearest])
        if rate > 0 and not is_vague[i]:
            excess = variances[gap] / rate - lengths[gap]
            sizes[i] = np.clip(excess / max(insides[gaps == gap].sum(), 0.25), 0, LARGEST_EVENT)
        to_come = min(1 + starts[i] / EVENT_YEARS, 1)
        implied.append(ImpliedEvent(time=event.time, name=event.name, implied_move=np.sqrt(rate * sizes[i] * to_come)))

    outside = [each for start, each in timed if start not in events and not -RECENT < start < 0]
    vague, quiet = (list(compress(events.values(), each)) for each in (is_vague, ~is_vague & (sizes == 0)))
    warnings = [
        *_no_effect(outside, "they are over, or come after the last SPX expiry"),
        *_no_effect(vague, "the expiries around them are too far apart to show their size"),
        *_no_effect(quiet, "their expiries hold no more variance than ordinary days do"),
    ]
    return SizedEvents(clock.with_events(starts[sizes > 0], sizes[sizes > 0]), implied, warnings)


def _ordinary_rate(rates: Floats) -> float:
    """The mean of the rates, less the highest and the lowest. It is 0 if there are none."""
    middle = np.sort(rates)[1:-1] if len(rates) > 2 else rates
    return float(middle.mean()) if len(middle) else 0.0


def _no_effect(events: list[Event], reason: str) -> list[str]:
    names = [f"{each.name} {each.time:%Y-%m-%d %H:%M}".strip() for each in events]
    return [f"These events have no effect, since {reason}: {listed(names)}."] if names else []
