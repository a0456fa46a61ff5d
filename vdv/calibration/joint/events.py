"""Sizing named events from the term structure of at-the-money variance.

Quotes give only the whole variance of each gap between expiries. The ordinary part is taken to run at the rate of the
nearest gaps that have no event, and the rest is the event's. It enters the model as business time that passes at once.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vdv.calibration.report import ImpliedEvent
from vdv.market.contracts import years_between
from vdv.market.events import Event, in_order
from vdv.market.market import Market
from vdv.model.joint.clock import EVENT_YEARS, BusinessClock
from vdv.model.timeline import SECOND
from vdv.model.units import DAY

NEIGHBOURS, LARGEST_EVENT = 3, 20 * DAY
"""The number of gaps whose median rate is the ordinary one, and the most business time that an event may be."""


@dataclass(frozen=True)
class SizedEvents:
    clock: BusinessClock
    implied: list[ImpliedEvent]


def size_events(market: Market, named: Iterable[Event]) -> SizedEvents:
    """The business clock with the `named` events and the market's own added, and each event's implied move.

    An event that is over, or that comes after the last SPX expiry, is left out.
    """
    clock, ends = BusinessClock.starting(market.as_of), np.array([0, *(each.years for each in market.spx)])
    timed = ((years_between(market.as_of, each.time), each) for each in in_order([*market.events, *named]))
    events = {start: event for start, event in timed if SECOND - EVENT_YEARS < start < ends[-1]}
    starts = np.array(list(events))
    variances, lengths = np.diff([0, *(each.deviation**2 for each in market.spx)]), np.diff(clock(ends))

    gaps = np.maximum(np.searchsorted(ends, starts, side="right") - 1, 0)
    # An event may have begun, or may run on past its gap's expiry.
    insides = (np.minimum(starts + EVENT_YEARS, ends[gaps + 1]) - np.maximum(starts, 0)) / EVENT_YEARS
    ordinary = np.setdiff1d(np.flatnonzero(variances > 0), gaps)
    sizes, implied = np.zeros(len(starts)), []
    for i, (gap, event) in enumerate(zip(gaps.tolist(), events.values(), strict=True)):
        nearest = ordinary[np.argsort(np.abs(ordinary - gap), kind="stable")[:NEIGHBOURS]]
        rate = float(np.median(variances[nearest] / lengths[nearest])) if len(nearest) else 0.0
        if rate > 0:
            excess = variances[gap] / rate - lengths[gap]
            sizes[i] = np.clip(excess / max(insides[gaps == gap].sum(), 0.25), 0, LARGEST_EVENT)
        to_come = min(1 + starts[i] / EVENT_YEARS, 1)
        implied.append(ImpliedEvent(time=event.time, name=event.name, implied_move=np.sqrt(rate * sizes[i] * to_come)))
    return SizedEvents(clock.with_events(starts[sizes > 0], sizes[sizes > 0]), implied)
