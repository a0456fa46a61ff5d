"""Converting strikes and barriers that are given as a share of spot, as the forward or as a delta into numbers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import NO_KEYWORDS, Instrument, with_terms
from vdv.market.contracts import ROOTS, underlying
from vdv.pricing.state import State
from vdv.products.checks import expiry_of, sign_of
from vdv.products.table import product_of
from vdv.quoting.tickets import SOLVE, Ticket, read_ticket

NODES_APART, MOST_ROUNDS = 8, 12
CLOSE, TOLERANCE = 1e-7, 1e-3
"""The error in d₁ at which the search for a strike stops, and the largest error that it accepts."""
_WRITTEN = re.compile(r"([+-]?\d{1,6}(?:\.\d{0,12})?) ?(%|d|delta|δ)", re.ASCII)
LEAST_SHARE = 0.02
"""A strike under this share of its index is a decimal that was given a percent sign by mistake."""
_EXAMPLES = {
    "strike": "a positive number, or text such as 95%, atm, 25d or solve",
    "barrier": "a number, or a share such as 80%",
}


@lru_cache(maxsize=4096)
def parsed(name: str, text: str) -> tuple[str, float]:
    """What the text asks for (%, delta, atm or solve) and its number, as a decimal."""
    word = text.strip().lower()
    match = _WRITTEN.fullmatch(word)
    if match and match[2] == "%":
        return "%", float(match[1]) / 100
    if match and name == "strike":
        if 0 < abs(delta := float(match[1])) < 1:
            raise InstrumentError(f'strike is {word}, which is under one delta; did you mean "{100 * delta:g}d"?')
        return "delta", delta / 100
    if word in ("atm", SOLVE) and name == "strike":
        return word, 1.0
    raise InstrumentError(f"{name} must be {_EXAMPLES[name]}, not {text!r:.40}")


def is_strike_in_words(text: str) -> bool:
    """Whether the text gives a strike as a delta, `atm` or `solve`."""
    with suppress(InstrumentError):
        return parsed("strike", text)[0] != "%"
    return False


class Strikes:
    """Converts tickets' strikes and barriers to numbers at one state. `find_deltas` solves deltas by expiry."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._deltas: dict[tuple[str, date], list[tuple[int, Ticket, float]]] = defaultdict(list)

    def fill(self, owner: int, ticket: Ticket) -> None:
        """Convert the ticket's barrier and strike from text to numbers. Raises InstrumentError.

        A delta is queued for `find_deltas`, and a term to solve is left as it is.
        """
        terms = ticket.terms
        if type(terms.barrier) is str:
            ticket.change(barrier=parsed("barrier", terms.barrier)[1] * self._state.spx_spot)
        if type(terms.strike) is not str:
            return
        (kind, number), index = parsed("strike", terms.strike), ticket.priced_as
        product = product_of(index)
        if "strike" not in product.NEEDS and "strike" not in product.MAY_HAVE:
            raise InstrumentError(f"{product.NAME} has no strike")
        if kind == "delta":
            if product.STRIKE != "points" or (number < 0 and sign_of(terms) > 0):
                raise InstrumentError(f"strike is {terms.strike}, and no {terms.type} has a strike of that delta")
            self._deltas[index.root, expiry_of(index)].append((owner, ticket, sign_of(terms) * abs(number)))
        elif kind == SOLVE or (kind == "atm" and product.STRIKE == "vol"):
            ticket.change(strike=kind)
        elif product.STRIKE != "points":
            ticket.change(strike=number)
        elif 0 < number < LEAST_SHARE:
            raise InstrumentError(
                f'strike is {terms.strike}, which is next to nothing; did you mean "{1e4 * number:g}%"?'
            )
        else:
            level = self._level(index.root, expiry_of(index), is_forward=kind == "atm")
            ticket.change(strike=number * level * (ticket.proxy.scale if ticket.proxy else 1))

    def find_deltas(self) -> dict[int, str]:
        """Set each strike that was asked for by its delta. Returns the error messages, by the instrument's index."""
        errors: dict[int, str] = {}
        for (root, expiry), wanted in self._deltas.items():
            try:
                strikes = strikes_at(self._state, root, expiry, np.array([each[2] for each in wanted])).tolist()
            except InstrumentError as error:
                errors |= {owner: f"{ticket.place}{error}" for owner, ticket, _ in wanted}
                continue
            for (owner, ticket, _), strike in zip(wanted, strikes, strict=True):
                if strike > 0:
                    ticket.change(strike=strike * ticket.proxy.scale if ticket.proxy else strike)
                else:
                    most = 100 * self._state.pricer.settlement(root, expiry).discount
                    errors[owner] = (
                        f"{ticket.place}strike is {ticket.terms.strike}, and no strike has that delta: "
                        f"on {expiry} deltas lie between 0 and {most:.1f}"
                    )
        return errors

    def _level(self, root: str, expiry: date, *, is_forward: bool) -> float:
        state = self._state
        if underlying(root) == "VIX":
            return state.series(root, expiry).smile.forward
        years = state.pricer.settlement(root, expiry).years
        return state.scale * state.pricer.context.forward_at(years) if is_forward else state.spx_spot


def strikes_at(state: State, root: str, expiry: date, deltas: Floats) -> Floats:
    """The strikes whose Black deltas, discounted and at their own vols, are these. NaN where there is none.

    A put's delta is negative. d₁ falls as the strike rises in any smile that is free of arbitrage (Fukasawa, 2012), so
    some of the smile's nodes give its inverse roughly, and the secant method does the rest.
    """
    series = state.series(root, expiry)
    smile, root_years = series.smile, np.sqrt(series.years)

    def minus_d1(logs: Floats) -> Floats:
        deviations = np.maximum(smile.vols(smile.forward * np.exp(logs), series.years) * root_years, 1e-12)
        return np.asarray(logs / deviations - deviations / 2)

    nodes = np.log(np.append(smile.strikes[:-1:NODES_APART], smile.strikes[-1]) / smile.forward)
    distinct, places = np.unique(deltas, return_inverse=True)
    scores, wanted = np.maximum.accumulate(minus_d1(nodes)), ndtri(np.abs(distinct) / series.discount)
    wanted = np.where(distinct < 0, wanted, -wanted)
    is_reached = (scores[0] < wanted) & (wanted < scores[-1])
    wanted = np.where(is_reached, wanted, 0)
    logs, nearest = np.interp(wanted, scores, nodes), np.searchsorted(scores, wanted).clip(1, len(nodes) - 1)
    slopes, misses = np.diff(scores)[nearest - 1] / np.diff(nodes)[nearest - 1], minus_d1(logs) - wanted
    for _ in range(MOST_ROUNDS):
        if not len(rows := np.flatnonzero((np.abs(misses) > CLOSE) & (slopes > 0))):
            break
        steps = (logs[rows] - misses[rows] / slopes[rows]).clip(nodes[0], nodes[-1]) - logs[rows]
        logs[rows] += steps
        found = minus_d1(logs[rows]) - wanted[rows]
        slopes[rows], misses[rows] = (found - misses[rows]) / np.where(steps == 0, np.inf, steps), found
    is_reached &= np.abs(misses) < TOLERANCE
    return np.asarray(np.where(is_reached, state.scale_of(root) * smile.forward * np.exp(logs), np.nan)[places])


def options_by_delta(given: Sequence[Instrument | str], state: State) -> dict[int, Instrument]:
    """The plain calls and puts whose strike is a delta, with their dates and strikes filled in, by index in `given`.

    A grid of such options is thus solved an expiry at a time, with no tickets. An option that fails is left out, so
    that its ticket can give the reason.
    """
    groups: dict[tuple[str, date | str], list[tuple[int, Instrument, float]]] = defaultdict(list)
    for place, each in enumerate(given):
        if isinstance(each, str) or type(each.strike) is not str:
            continue
        root, expiry, strike, kind, *keywords = vars(each).values()
        is_written = type(root) is type(kind) is str and type(expiry) in (str, date)
        if is_written and keywords == NO_KEYWORDS and root in ROOTS and (delta := _delta_of(strike, kind)):
            groups[root, expiry].append((place, each, delta))
    found = {}
    for members in groups.values():
        with suppress(InstrumentError):
            dated = read_ticket(members[0][1], state.time).terms
            strikes = strikes_at(state, dated.root, expiry_of(dated), np.array([each[2] for each in members]))
            for (place, each, _), strike in zip(members, strikes.tolist(), strict=True):
                if strike > 0:
                    found[place] = with_terms(each, root=dated.root, expiry=dated.expiry, strike=strike)
    return found


@lru_cache(maxsize=4096)
def _delta_of(strike: str, kind: str) -> float | None:
    with suppress(InstrumentError):
        match parsed("strike", strike), kind:
            case ("delta", number), "put":
                return -abs(number)
            case ("delta", number), "call" if number > 0:
                return number
    return None
