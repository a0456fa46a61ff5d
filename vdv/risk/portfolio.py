"""Positions, and what they are worth together."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from numbers import Real
from typing import TypeVar

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError, PositionsError, Problem
from vdv.instruments import Instrument
from vdv.market.contracts import underlying
from vdv.pricing.results import Greeks, Price, Unpriced
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.book import Book
from vdv.risk.proxies import Resolved, in_own_points, resolve, unresolved

LARGEST_SIZE = 1e15
FAULTS_NAMED = 5
Exotic = TypeVar("Exotic")


@dataclass(frozen=True, slots=True)
class Position:
    """A signed number of contracts."""

    instrument: Instrument | str
    """The contract, or its symbol."""
    quantity: float
    """Negative for a short position."""
    multiplier: float | None = None
    """The currency paid for an index point. By default its product's, such as 100 for an option."""
    _: KW_ONLY
    symbol: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)
    """`symbol` and `line` say where the position came from, and name it in errors."""


@dataclass(frozen=True, slots=True)
class UnpricedPosition:
    """A position that cannot be read or has no price."""

    position: int
    """Its place among those given, from 0."""
    error: str
    _: KW_ONLY
    line: int | None = None
    """Its line in the file, or its row in the sheet."""
    symbol: str | None = None


class UnpricedError(PositionsError):
    """The positions in `unpriced` are at fault, and the others could be valued without them."""

    unpriced: list[UnpricedPosition]


@dataclass(frozen=True, slots=True)
class Line:
    """One position. Its price is for one unit, in index points. Its value and Greeks are for all, in currency."""

    price: Price
    quantity: float
    multiplier: float
    value: float
    greeks: Greeks
    greek_errors: Greeks | None = None
    """The standard errors of a simulated position's Greeks."""


@dataclass(frozen=True, slots=True)
class Subtotal:
    """The positions on one underlying, in currency."""

    value: float
    futures_value: float
    """The part of `value` that is futures, at their level."""
    greeks: Greeks


@dataclass(frozen=True, slots=True)
class Portfolio:
    """A book's value and Greeks, in currency. SPX's and VIX's are added only where they are in the same unit."""

    value: float
    theta: float
    vix_delta: float
    minimum_variance_delta: float
    spx: Subtotal
    vix: Subtotal
    positions: list[Line]
    unpriced: list[UnpricedPosition] = field(default_factory=list)
    """What `skip_unpriced` left out of `positions` and of the totals."""


class Holding:
    """Positions, checked and sorted for pricing. `today` gives the decade of a symbol such as VXQ5.

    Its prices are those of contracts on the indices, so an XSP option's is ten times its own.
    """

    def __init__(
        self, positions: Iterable[Position | UnpricedPosition], sampling: Sampling, today: date | None = None
    ) -> None:
        self._positions, self.sampling = list(positions), sampling
        self._resolved = [_resolved(number, each, today) for number, each in enumerate(self._positions)]
        self._book = Book((each.priced_as for each in self._resolved), sampling)
        self.contracts = self._book.contracts
        # A position that cannot be read has no size, and `prices` names it.
        self._quantities, self._multipliers, self.units = np.zeros((3, len(self._positions)))
        for i, contract in self.contracts.items():
            position, proxy = self._positions[i], self._resolved[i].proxy
            assert isinstance(position, Position)
            multiplier = float(position.multiplier or (proxy.multiplier if proxy else contract.MULTIPLIER))
            self._quantities[i], self._multipliers[i] = position.quantity, multiplier
            self.units[i] = float(position.quantity) * multiplier * (proxy.scale if proxy else 1.0)

    def prices(self, state: State, *, greeks: bool = False) -> list[Price]:
        """Each position's price for one unit. Raises PositionsError unless every position has one."""
        results = self._book.price(state, greeks=greeks)
        refuse_positions(self._unpriced(results))
        return [each for each in results if isinstance(each, Price)]

    def unpriced(self, state: State) -> list[UnpricedPosition]:
        return self._unpriced(self._book.price(state, greeks=False))

    def each_of(
        self, others: Mapping[int, Exotic], work: Callable[[Exotic], Floats], *, when: str
    ) -> dict[int, Floats]:
        """Run `work` on some positions, for their whole size. Raises UnpricedError, which names all those that fail."""
        found, faults = {}, []
        for place, exotic in others.items():
            try:
                found[place] = self.units[place] * work(exotic)
            except InstrumentError as error:
                given = self._positions[place]
                faults.append(UnpricedPosition(place, f"{when}, {error}", line=given.line, symbol=_symbol(given)))
        refuse_positions(faults)
        return found

    def book_of(self, places: Iterable[int]) -> Book:
        return Book((self._resolved[place].priced_as for place in places), self.sampling)

    def portfolio(self, state: State) -> Portfolio:
        sizes = zip(self._quantities.tolist(), self._multipliers.tolist(), self.units.tolist(), strict=True)
        lines = [
            Line(
                in_own_points(price, found.proxy),
                quantity,
                multiplier,
                units * price.price,
                _scaled(price.greeks, units),
                price.greek_errors and _scaled(price.greek_errors, abs(units)),
            )
            for found, (quantity, multiplier, units), price in zip(
                self._resolved, sizes, self.prices(state, greeks=True), strict=True
            )
        ]
        spx, vix = (self._subtotal(lines, name) for name in ("SPX", "VIX"))
        return Portfolio(
            value=spx.value + vix.value,
            theta=spx.greeks.theta + vix.greeks.theta,
            vix_delta=spx.greeks.vix_delta + vix.greeks.vix_delta,
            minimum_variance_delta=spx.greeks.minimum_variance_delta + vix.greeks.minimum_variance_delta,
            spx=spx,
            vix=vix,
            positions=lines,
        )

    def _unpriced(self, results: Sequence[Price | Unpriced]) -> list[UnpricedPosition]:
        return [
            UnpricedPosition(i, self._resolved[i].error or result.error, line=given.line, symbol=_symbol(given))
            for i, (given, result) in enumerate(zip(self._positions, results, strict=True))
            if isinstance(result, Unpriced)
        ]

    def _subtotal(self, lines: Sequence[Line], name: str) -> Subtotal:
        own = [(lines[i], each) for i, each in self.contracts.items() if underlying(each.root) == name]
        return Subtotal(
            value=math.fsum(line.value for line, _ in own),
            futures_value=math.fsum(line.value for line, contract in own if contract.IS_FUTURE),
            greeks=Greeks(*(math.fsum(getattr(line.greeks, greek) for line, _ in own) for greek in Greeks.__slots__)),
        )


def refuse_positions(unpriced: Sequence[UnpricedPosition]) -> None:
    """Raises PositionsError if any position is unpriced, and names each by its line if it has one."""
    if not unpriced:
        return
    places = [f"positions[{each.position}]" if each.line is None else f"line {each.line}" for each in unpriced]
    problems = [Problem(place, each.error) for place, each in zip(places, unpriced, strict=True)]
    message, more = "; ".join(f"{each.location}: {each.message}" for each in problems[:FAULTS_NAMED]), len(problems)
    error = UnpricedError(message + (f"; and {more - FAULTS_NAMED} more" if more > FAULTS_NAMED else ""), problems)
    error.unpriced = list(unpriced)
    raise error


def _resolved(number: int, position: Position | UnpricedPosition, today: date | None) -> Resolved:
    if isinstance(position, UnpricedPosition):
        return unresolved(position.error)
    if not isinstance(position, Position) or not isinstance(position.instrument, Instrument | str):
        raise InstrumentError(f"positions[{number}] must be a Position of an Instrument, not {position!r:.60}")
    quantity, multiplier = position.quantity, 1.0 if position.multiplier is None else position.multiplier
    for name, value, least in (("quantity", quantity, -LARGEST_SIZE), ("multiplier", multiplier, 0)):
        if isinstance(value, bool) or not isinstance(value, float | Real) or not least < value < LARGEST_SIZE:
            return unresolved(f"{name} must lie between {least:g} and {LARGEST_SIZE:g}, not {value!r:.40}")
    return resolve(position.instrument, today)


def _symbol(position: Position | UnpricedPosition) -> str | None:
    instrument = getattr(position, "instrument", None)
    return instrument if isinstance(instrument, str) else position.symbol


def _scaled(greeks: Greeks | None, units: float) -> Greeks:
    return Greeks(*(units * getattr(greeks, greek) + 0.0 for greek in Greeks.__slots__))
