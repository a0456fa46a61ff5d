"""Positions, and what they are worth together."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from itertools import count
from numbers import Real
from typing import TypeVar

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError, PositionsError, Problem
from vdv.instruments import Instrument
from vdv.market.contracts import underlying
from vdv.model.units import POINTS
from vdv.pricing.results import Greeks, Price, Unpriced
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.book import Book
from vdv.quoting.blotter import Blotter, summed
from vdv.quoting.solving import fair_strike
from vdv.quoting.tickets import Ticket

LARGEST_SIZE = 1e15
FAULTS_NAMED = 5
Item = TypeVar("Item")


@dataclass(frozen=True, slots=True)
class Position:
    """A signed number of contracts."""

    instrument: Instrument | str
    """The contract, or its symbol."""
    quantity: float | None = None
    """Negative for a short position."""
    multiplier: float | None = None
    """The currency paid for an index point. By default its product's, such as 100 for an option."""
    _: KW_ONLY
    vega_notional: float | None = None
    """In place of `quantity`, for a swap on variance or vol: the currency that a vol point is worth at its strike."""
    symbol: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)
    """`symbol` and `line` say where the position came from, and name it in errors."""


@dataclass(frozen=True, slots=True)
class UnpricedPosition:
    """A position that cannot be read or has no price."""

    position: int
    """The position's index among those given, from 0."""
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
    """Futures count at their level. `market_value` leaves them out."""
    theta: float
    vix_delta: float
    minimum_variance_delta: float
    spx: Subtotal
    vix: Subtotal
    positions: list[Line]
    unpriced: list[UnpricedPosition] = field(default_factory=list)
    """What `skip_unpriced` left out of `positions` and of the totals."""
    market_value: float = 0.0
    """What the book is worth: `value` without the futures, which are settled daily."""


class Holding:
    """A list of positions expanded into their contracts, one to a row, with their terms fixed at `state`.

    Prices are those of contracts on the indices, so an XSP option's is ten times its own. `units` is the currency for a
    point of each row, and `owners` the index of each row's position. `fund_values` has each fund position's value, by
    that index.
    """

    def __init__(self, positions: Iterable[Position | UnpricedPosition], sampling: Sampling, state: State) -> None:
        self._positions, self.sampling = list(positions), sampling
        self._blotter = Blotter(map(_checked, count(), self._positions), state, sampling)
        self._book, rows = self._blotter.book, self._blotter.rows
        self.contracts, self.owners = self._book.contracts, np.array([row.owner for row in rows], dtype=np.int64)
        self.units, self.fund_values = np.zeros(len(rows)), dict[int, float]()
        # A position that cannot be read has no size, and `prices` names it.
        self._sizes: dict[int, tuple[float, float]] = {}
        for row, contract in self.contracts.items():
            owner, ticket, weight = rows[row]
            position, whole = self._positions[owner], self._blotter.tickets[owner]
            assert isinstance(position, Position)
            assert isinstance(whole, Ticket)
            proxy = whole.proxy or ticket.proxy
            multiplier = float(position.multiplier or (proxy.multiplier if proxy else contract.MULTIPLIER))
            quantity = _of_vega(position, ticket, state, sampling) if position.quantity is None else position.quantity
            self._sizes.setdefault(owner, (float(quantity), multiplier))
            self.units[row] = float(quantity) * multiplier * weight * (proxy.scale if proxy else 1.0)
            if whole.is_fund:
                self.fund_values[owner] = float(quantity) * multiplier * float(whole.terms.share_price or 0)

    def __len__(self) -> int:
        return len(self._positions)

    def prices(self, state: State, *, greeks: bool = False) -> list[Price]:
        """Each row's price for one unit. Raises PositionsError unless every position has one."""
        results = self._book.price(state, greeks=greeks)
        prices = [each for each in results if isinstance(each, Price)]
        if len(prices) < len(results) or len(self._sizes) < len(self):
            refuse_positions(self._unpriced(results))
        return prices

    def unpriced(self, state: State) -> list[UnpricedPosition]:
        return self._unpriced(self._book.price(state, greeks=False))

    def each_of(self, others: Mapping[int, Item], work: Callable[[Item], Floats], *, when: str) -> dict[int, Floats]:
        """The result of `work` on each item of `others`, times its row's `units`, by row.

        Raises UnpricedError, which names every position that fails.
        """
        found, faults = {}, {}
        for row, exotic in others.items():
            try:
                found[row] = self.units[row] * work(exotic)
            except InstrumentError as error:
                owner, ticket, _ = self._blotter.rows[row]
                faults[owner] = self._fault(owner, f"{ticket.place}{when}, {error}")
        refuse_positions(list(faults.values()))
        return found

    def book_of(self, rows: Iterable[int]) -> Book:
        return Book((self._blotter.rows[row].ticket.priced_as for row in rows), self.sampling)

    def portfolio(self, state: State) -> Portfolio:
        prices, units = self.prices(state, greeks=True), self.units.tolist()
        values = [each * price.price for each, price in zip(units, prices, strict=True)]
        spx, vix = (self._subtotal(name, prices, values) for name in ("SPX", "VIX"))
        ends, lines = np.searchsorted(self.owners, np.arange(len(self) + 1)).tolist(), []
        for owner, price in enumerate(self._blotter.results(prices)):
            rows = slice(ends[owner], ends[owner + 1])
            greeks = summed([each.greeks for each in prices[rows]], units[rows])
            assert isinstance(price, Price)
            assert greeks is not None
            errors = price.greek_errors and summed(
                [each.greek_errors for each in prices[rows]], [*map(abs, units[rows])]
            )
            value = self.fund_values[owner] if owner in self.fund_values else math.fsum(values[rows])
            lines.append(Line(price, *self._sizes[owner], value, greeks, errors))
        return Portfolio(
            value=spx.value + vix.value,
            theta=spx.greeks.theta + vix.greeks.theta,
            vix_delta=spx.greeks.vix_delta + vix.greeks.vix_delta,
            minimum_variance_delta=spx.greeks.minimum_variance_delta + vix.greeks.minimum_variance_delta,
            spx=spx,
            vix=vix,
            positions=lines,
            market_value=(spx.value - spx.futures_value) + (vix.value - vix.futures_value),
        )

    def _unpriced(self, of_rows: Sequence[Price | Unpriced]) -> list[UnpricedPosition]:
        results = enumerate(self._blotter.results(of_rows))
        return [self._fault(owner, each.error) for owner, each in results if isinstance(each, Unpriced)]

    def _fault(self, owner: int, error: str) -> UnpricedPosition:
        given = self._positions[owner]
        return UnpricedPosition(owner, error, line=given.line, symbol=_symbol(given))

    def _subtotal(self, name: str, prices: Sequence[Price], values: Sequence[float]) -> Subtotal:
        """The value and Greeks held on one underlying. A fund has its shares' value and its futures' Greeks."""
        rows = [row for row, each in self.contracts.items() if underlying(each.root) == name]
        held = [
            row for row, owner in zip(rows, self.owners[rows].tolist(), strict=True) if owner not in self.fund_values
        ]
        return Subtotal(
            value=math.fsum([*(values[row] for row in held), *(self.fund_values.values() if name == "VIX" else ())]),
            futures_value=math.fsum(values[row] for row in held if self.contracts[row].IS_FUTURE),
            greeks=summed([prices[row].greeks for row in rows], self.units[rows].tolist()) or Greeks(*[0.0] * 6),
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


def _checked(number: int, position: Position | UnpricedPosition) -> Instrument | str | Unpriced:
    """A position's instrument, or an `Unpriced` if the position was unreadable or its size is invalid."""
    if isinstance(position, UnpricedPosition):
        return Unpriced(position.error)
    if not isinstance(position, Position) or not isinstance(position.instrument, Instrument | str):
        raise InstrumentError(f"positions[{number}] must be a Position of an Instrument, not {position!r:.60}")
    size, multiplier = ("quantity", position.quantity), 1.0 if position.multiplier is None else position.multiplier
    if position.vega_notional is not None:
        if position.quantity is not None:
            return Unpriced("give quantity or vega_notional, not both")
        if getattr(position.instrument, "type", None) not in ("variance_swap", "volatility_swap"):
            return Unpriced("vega_notional is for a variance swap or a volatility swap; give a quantity")
        size = "vega_notional", position.vega_notional
    for name, value, least in ((*size, -LARGEST_SIZE), ("multiplier", multiplier, 0)):
        if isinstance(value, bool) or not isinstance(value, float | Real) or not least < value < LARGEST_SIZE:
            return Unpriced(f"{name} must lie between {least:g} and {LARGEST_SIZE:g}, not {value!r:.40}")
    return position.instrument


def _of_vega(position: Position, swap: Ticket, state: State, sampling: Sampling) -> float:
    """The quantity that a vega notional means. A variance swap with no strike takes its fair one."""
    vega = float(position.vega_notional or 0)
    if swap.terms.type == "volatility_swap":
        return vega
    with suppress(InstrumentError):  # It then has no price either, and `prices` says why.
        return vega / (2 * POINTS * float(swap.terms.strike or fair_strike(swap, state, sampling)))
    return 0.0


def _symbol(position: Position | UnpricedPosition) -> str | None:
    instrument = getattr(position, "instrument", None)
    return instrument if isinstance(instrument, str) else position.symbol
