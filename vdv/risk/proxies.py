"""Symbols and proxies as the instruments that the model prices, and their prices back in their own points."""

from collections.abc import Iterable
from dataclasses import fields, replace
from datetime import date
from typing import NamedTuple

from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market.contracts import ROOTS
from vdv.market.proxies import PROXIES, Proxy, refuse_option_on
from vdv.pricing.results import Greeks, Price, Unpriced
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.book import Book
from vdv.products.checks import strike_of

_POWERS = {"delta": 0, "vanna": 0, "gamma": -1}
"""The power of a proxy's scale in each Greek that is for a point of its own forward. The others scale as its price."""
_EXTRAS = tuple(field.name for field in fields(Instrument) if field.kw_only)
_OWN_ROOTS = tuple(ROOTS)


class Resolved(NamedTuple):
    priced_as: Instrument
    proxy: Proxy | None = None
    error: str | None = None


def unresolved(error: str) -> Resolved:
    """A stand-in for an instrument that cannot be read. It keeps its place in a book, and gets no price."""
    return Resolved(Instrument(""), error=error)


def resolve(given: Instrument | str, today: date | None) -> Resolved:
    try:
        instrument = Instrument.from_symbol(given, as_of=today) if isinstance(given, str) else given
        root = instrument.root
        if root in _OWN_ROOTS or not isinstance(root, str):
            return Resolved(instrument)
        if instrument.type in ("call", "put"):
            refuse_option_on(root)
        proxy = PROXIES.get(root)
        return Resolved(_on_the_index(instrument, proxy) if proxy else instrument, proxy)
    except InstrumentError as error:
        return unresolved(str(error))


def as_priced(instruments: Iterable[Instrument | str], today: date | None = None) -> list[Instrument]:
    """The instruments that the model would price for these, by which to judge the work that they will take."""
    return [each if _is_plain(each) else resolve(each, today).priced_as for each in instruments]  # type: ignore[misc]


def price_each(
    instruments: Iterable[Instrument | str], sampling: Sampling, state: State, *, today: date, greeks: bool
) -> list[Price | Unpriced]:
    given = list(instruments)
    if all(map(_is_plain, given)):
        return Book(given, sampling).price(state, greeks=greeks)  # type: ignore[arg-type]
    found = [resolve(each, today) for each in given]
    results = Book((each.priced_as for each in found), sampling).price(state, greeks=greeks)
    return [
        Unpriced(each.error)
        if each.error
        else in_own_points(result, each.proxy)
        if isinstance(result, Price)
        else result
        for each, result in zip(found, results, strict=True)
    ]


def in_own_points(price: Price, proxy: Proxy | None) -> Price:
    """No proxy is simulated, so there are no standard errors to scale."""
    if proxy is None:
        return price
    scale, greeks = proxy.scale, price.greeks
    if greeks:
        greeks = Greeks(*(getattr(greeks, name) * scale ** _POWERS.get(name, 1) for name in Greeks.__slots__))
    warning = proxy.warning or price.warning
    return replace(price, price=scale * price.price, forward=scale * price.forward, greeks=greeks, warning=warning)


def _is_plain(given: Instrument | str) -> bool:
    return not isinstance(given, str) and given.root in _OWN_ROOTS


def _on_the_index(instrument: Instrument, proxy: Proxy) -> Instrument:
    if instrument.type not in proxy.types:
        raise InstrumentError(
            f"the type of {instrument.root} is {' or '.join(proxy.types)}, not {instrument.type!r:.40}"
        )
    if extra := next((name for name in _EXTRAS if getattr(instrument, name) is not None), None):
        raise InstrumentError(f"{instrument.root} takes no {extra}; write the contract on {proxy.root}")
    # Rounded, or a listed strike could fall a hair outside the quoted ones.
    strike = round(strike_of(instrument) / proxy.scale, 9) if "call" in proxy.types else instrument.strike
    return replace(instrument, root=proxy.root, strike=strike)
