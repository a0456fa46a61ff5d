"""Reading one instrument as it was asked for: its symbol, its tenors and its legs. That needs a date, but no model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter

from vdv.errors import InstrumentError
from vdv.instruments import QUOTING_TERMS, Instrument, has_no_keywords, with_terms
from vdv.market.contracts import ROOTS
from vdv.market.proxies import PROXIES, VIX_FUNDS, Proxy, refuse_option_on
from vdv.market.tenors import is_tenor, series_at, trading_day_after
from vdv.products.checks import LARGEST_LEVEL, between, positive
from vdv.quoting.funds import roll_weights
from vdv.quoting.proxies import check_terms, on_the_index

MOST_LEGS, MOST_DEPTH = 100, 3
"""The most contracts in one structure, and the most levels of legs within legs."""
MOST_RATIO = 1e9
SOLVE = "solve"
_INHERITED = ("root", "expiry", "strike")
_OF_A_STRUCTURE = (*_INHERITED, "legs", "ratio", "market_price", "target_price")
_OWN_ROOTS = tuple(ROOTS)
_special_terms = attrgetter(*QUOTING_TERMS, "barrier", "coupon", "start")
_NONE_SPECIAL = _special_terms(Instrument())


@dataclass(slots=True)
class Ticket:
    """One requested instrument: a contract, or a structure or a fund with `legs`.

    `terms` are in the instrument's own root and points, and `is_changed` is true once they differ from what was given.
    `place` names a leg in messages, as "legs[1]: " does.
    """

    terms: Instrument
    is_changed: bool = False
    proxy: Proxy | None = None
    legs: Sequence["Ticket"] = ()
    place: str = ""

    @property
    def priced_as(self) -> Instrument:
        return on_the_index(self.terms, self.proxy) if self.proxy else self.terms

    @property
    def is_fund(self) -> bool:
        return self.terms.share_price is not None

    def contracts(self, weight: float = 1.0) -> Iterator[tuple["Ticket", float]]:
        """Each contract in the ticket, with the number of that contract in one unit of the ticket."""
        if not self.legs:
            yield self, weight
        for leg in self.legs:
            yield from leg.contracts(weight * (1.0 if leg.terms.ratio is None else leg.terms.ratio))

    def change(self, **terms: object) -> None:
        self.terms, self.is_changed = with_terms(self.terms, **terms), True


def is_plain(given: Instrument | str) -> bool:
    """Whether it is a contract on an index with every term in points and dates, so that it needs no ticket."""
    if isinstance(given, str) or given.root not in _OWN_ROOTS or type(given.strike) is str:
        return False
    return (has_no_keywords(given) or _special_terms(given) == _NONE_SPECIAL) and not is_tenor(given.expiry)


def read_ticket(given: Instrument | str, now: datetime) -> Ticket:
    """The `Ticket` for an instrument or a symbol, with its tenors and legs resolved. Raises InstrumentError.

    Terms that depend on the model, such as a strike of 25d, are left as they are.
    """
    instrument = Instrument.from_symbol(given, as_of=now) if isinstance(given, str) else given
    if _special_terms(instrument) == _NONE_SPECIAL:
        return _contract(instrument, now, "")
    if instrument.ratio is not None:
        raise InstrumentError("ratio is for a leg of a structure; a position has a quantity")
    return _read(instrument, now, "", [0])


def proxy_of(instrument: Instrument) -> Proxy | None:
    """The `Proxy` for the instrument's root, such as XSP, or None if the root is no proxy. Raises InstrumentError."""
    root = instrument.root
    if root in _OWN_ROOTS or not isinstance(root, str):
        return None
    if not root:
        raise InstrumentError("an instrument needs a root, a symbol or legs")
    if root in VIX_FUNDS and instrument.type == "call" and instrument.strike is None:
        raise InstrumentError(f'a share of {root} needs the type "spot"')
    if instrument.type in ("call", "put"):
        refuse_option_on(root)
    if proxy := PROXIES.get(root):
        check_terms(instrument, proxy)
    if root in VIX_FUNDS and instrument.share_price is None:
        raise InstrumentError(f"{root} needs a share_price. In a book's file, the column of marks gives it")
    return proxy


def _read(instrument: Instrument, now: datetime, place: str, count: list[int]) -> Ticket:
    """The `Ticket` for an instrument and its legs. `count[0]` is the running count of the structure's contracts."""
    try:
        for name in ("market_price", "target_price"):
            if (price := getattr(instrument, name)) is not None:
                between(name, price, -LARGEST_LEVEL, LARGEST_LEVEL, "a price in index points")
        if instrument.ratio is not None:
            between("ratio", instrument.ratio, -MOST_RATIO, MOST_RATIO, "a number of contracts")
        if place and instrument.target_price is not None:
            raise InstrumentError("target_price is the whole structure's net price, so it goes beside legs")
        if instrument.share_price is not None:
            return _fund(instrument, now, place)
        if instrument.legs is None:
            count[0] += 1
            return _contract(instrument, now, place)
        legs = _legs_of(instrument, now, depth=place.count("[") + 1)
    except InstrumentError as error:
        raise InstrumentError(f"{place}{error}") from None
    tickets = []
    for number, leg in enumerate(legs):
        tickets.append(_read(leg, now, f"{place.replace(': ', '.')}legs[{number}]: ", count))
        if count[0] > MOST_LEGS:
            raise InstrumentError(f"legs may hold at most {MOST_LEGS} contracts in all")
    return Ticket(instrument, True, None, tickets, place)


def _legs_of(structure: Instrument, now: datetime, *, depth: int) -> list[Instrument]:
    """A structure's legs, each with whatever it inherits."""
    given = structure.legs
    if depth > MOST_DEPTH:
        raise InstrumentError(f"legs within legs may go at most {MOST_DEPTH} deep")
    if isinstance(given, str) or not isinstance(given, Sequence) or not 1 <= len(given) <= MOST_LEGS:
        raise InstrumentError(f"legs must be a list of 1 to {MOST_LEGS} instruments")
    for name, value in vars(structure).items():
        if name not in _OF_A_STRUCTURE and value != getattr(Instrument, name):
            raise InstrumentError(f"{name} belongs on a leg, and not beside legs")
    legs = []
    for number, leg in enumerate(given):
        if isinstance(leg, Instrument):
            names = _INHERITED[: {"spot": 1, "future": 2}.get(str(leg.type), 3)]
            legs.append(with_terms(leg, **{n: getattr(structure, n) for n in names if getattr(leg, n) in (None, "")}))
        elif isinstance(leg, str):
            legs.append(Instrument.from_symbol(leg, as_of=now))
        else:
            raise InstrumentError(f"legs[{number}] must be an instrument or a symbol, not {leg!r:.40}")
    return legs


def _contract(instrument: Instrument, now: datetime, place: str) -> Ticket:
    ticket = Ticket(instrument, False, proxy_of(instrument), (), place)
    if is_tenor(instrument.expiry) and isinstance(instrument.root, str):
        root, expiry = series_at(ticket.proxy.root if ticket.proxy else instrument.root, instrument.expiry, now)
        ticket.change(root=instrument.root if ticket.proxy else root, expiry=expiry)
    if instrument.start is not None and is_tenor(instrument.start):
        ticket.change(start=trading_day_after(str(instrument.start), now))
    return ticket


def _fund(instrument: Instrument, now: datetime, place: str) -> Ticket:
    """A VIX fund's `Ticket`. Its legs are futures, whose ratios are the roll's weights until `blotter` sizes them."""
    if instrument.root not in tuple(VIX_FUNDS):
        raise InstrumentError(f"share_price is for a VIX fund: {', '.join(VIX_FUNDS)}")
    if place:
        raise InstrumentError("a fund cannot be a leg; give it as a position of its own")
    proxy = proxy_of(instrument)
    positive("share_price", instrument.share_price)
    if instrument.expiry is not None or instrument.strike is not None:
        raise InstrumentError(f"a share of {instrument.root} has no expiry or strike")
    futures = (Instrument("VIX", day, type="future", ratio=weight) for day, weight in roll_weights(now).items())
    return Ticket(instrument, False, proxy, [Ticket(each, True) for each in futures])
