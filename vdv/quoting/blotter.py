"""Pricing a list of instruments as a desk writes them, by resolving each into its contracts."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np

from vdv import black
from vdv.errors import InstrumentError
from vdv.instruments import Instrument, with_terms
from vdv.market.contracts import underlying
from vdv.model.units import POINTS
from vdv.pricing.results import Greeks, Price, Unpriced
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.book import Book
from vdv.products.checks import expiry_of, sign_of, strike_of
from vdv.products.table import contract_of, product_of
from vdv.products.vanilla import Vanilla
from vdv.products.workload import Workload
from vdv.quoting.funds import leverage_of
from vdv.quoting.proxies import in_own_points
from vdv.quoting.solving import solve, terms_to_solve
from vdv.quoting.strikes import Strikes, options_by_delta
from vdv.quoting.tickets import Ticket, is_plain, read_ticket

Result = Price | Unpriced
MIXED = "Its legs are on both SPX and VIX, so only its price, theta, vix_delta and minimum_variance_delta add up."
UNEQUAL = "Its legs have different multipliers. Its price adds their points, and a position's value their currency."


class Row(NamedTuple):
    """One contract within the instrument at index `owner`, which holds `weight` units of it."""

    owner: int
    ticket: Ticket
    weight: float


class Blotter:
    """A list of instruments resolved into contracts, with their terms fixed at `state`.

    `tickets` has each instrument's `Ticket`, or an `Unpriced` that says why it has none. `rows` lists all their
    contracts, and `book` prices those.
    """

    def __init__(self, instruments: Iterable[Instrument | str | Unpriced], state: State, sampling: Sampling) -> None:
        self.tickets: list[Ticket | Unpriced] = []
        strikes = Strikes(state)
        for owner, given in enumerate(instruments):
            try:
                self.tickets.append(given if isinstance(given, Unpriced) else _read(given, owner, strikes, state))
            except InstrumentError as error:
                self.tickets.append(Unpriced(str(error)))
        for owner, cause in strikes.find_deltas().items():
            self.tickets[owner] = Unpriced(cause)

        self.rows: list[Row] = []
        for owner, ticket in enumerate(self.tickets):
            if isinstance(ticket, Unpriced):
                continue
            terms = ticket.terms
            if ticket.legs or str in (type(terms.strike), type(terms.coupon)) or terms.target_price is not None:
                try:
                    solve(ticket, state, sampling)
                    self.rows += (Row(owner, *each) for each in ticket.contracts())
                except InstrumentError as error:
                    self.tickets[owner] = Unpriced(str(error))
            else:
                self.rows.append(Row(owner, ticket, 1.0))
        self.book = Book((row.ticket.priced_as for row in self.rows), sampling)

    def results(self, of_rows: Iterable[Result]) -> list[Result]:
        """Each instrument's result, assembled from the results that `book` gave for its rows."""
        rows = iter(of_rows)
        return [each if isinstance(each, Unpriced) else _result(each, rows) for each in self.tickets]


def price_each(
    instruments: Iterable[Instrument | str], state: State, sampling: Sampling, *, greeks: bool
) -> list[Result]:
    given = list(instruments)
    found = options_by_delta(given, state)
    for place, terms in found.items():
        given[place] = terms
    if_plain = Vanilla.if_plain
    plain = [if_plain(each) or (is_plain(each) and each) for each in given]
    if all(plain):
        results = Book(plain, sampling).price(state, greeks=greeks)  # type: ignore[arg-type]
    else:
        blotter = Blotter(given, state, sampling)
        results = blotter.results(blotter.book.price(state, greeks=greeks))
    for place, terms in found.items():
        if isinstance(result := results[place], Price):
            result.instrument = terms
    return results


def workload_of(instruments: Iterable[Instrument | str], now: datetime) -> Workload:
    """The `Workload` of pricing these instruments. A term that is still unknown is given a valid placeholder value."""
    contracts, searched = [], []
    for given in instruments:
        with suppress(InstrumentError):
            if is_plain(given):
                contracts.append(contract_of(given))  # type: ignore[arg-type]
                continue
            for ticket, _ in read_ticket(given, now).contracts():
                terms = ticket.priced_as
                unknown = {name: 0.1 for name in ("strike", "barrier", "coupon") if type(getattr(terms, name)) is str}
                contracts.append(contract_of(with_terms(terms, **unknown)))
                searched += contracts[-1:] * len(terms_to_solve(terms))
    return Workload.of(contracts, searched)


def _read(given: Instrument | str, owner: int, strikes: Strikes, state: State) -> Ticket:
    ticket = read_ticket(given, state.time)
    if not ticket.legs:
        strikes.fill(owner, ticket)
    elif ticket.is_fund:
        _size_futures(ticket, state)
    else:
        for contract, _ in ticket.contracts():
            try:
                strikes.fill(owner, contract)
            except InstrumentError as error:
                raise InstrumentError(f"{contract.place}{error}") from None
    return ticket


def _size_futures(fund: Ticket, state: State) -> None:
    """Set the fund's futures ratios, so that one share holds futures worth its price times its leverage."""
    index = sum(weight * state.series("VIX", expiry_of(each.terms)).smile.forward for each, weight in fund.contracts())
    exposure = leverage_of(fund.terms.root, state.time) * float(fund.terms.share_price or 0)
    for future, weight in list(fund.contracts()):
        future.change(ratio=exposure * weight / index)


def _result(ticket: Ticket, rows: Iterator[Result]) -> Result:
    price = _net(ticket, [_result(leg, rows) for leg in ticket.legs]) if ticket.legs else next(rows)
    if isinstance(price, Unpriced):
        return price if ticket.legs else Unpriced(ticket.place + price.error)
    if ticket.proxy and not ticket.legs:
        price = in_own_points(price, ticket.proxy)
    if ticket.is_changed or ticket.place:
        price.instrument = ticket.terms
    if (market_price := ticket.terms.market_price) is not None:
        price.edge, price.market_vol = price.price - market_price, _market_vol(ticket, price, market_price)
    return price


def _net(ticket: Ticket, results: list[Result]) -> Result:
    """A structure's or fund's result, summed over its legs. A structure takes its last leg's forward and time."""
    legs = [each for each in results if isinstance(each, Price)]
    if len(legs) < len(results):
        return next(each for each in results if isinstance(each, Unpriced))
    ratios = [1.0 if leg.terms.ratio is None else leg.terms.ratio for leg in ticket.legs]
    last, sizes = max(legs, key=lambda each: each.years), [abs(each) for each in ratios]
    warnings = dict.fromkeys(each.warning for each in legs if each.warning)
    if len({underlying(each.priced_as.root) for each, _ in ticket.contracts()}) > 1:
        warnings[MIXED] = None
    if len({_multiplier(each) for each, _ in ticket.contracts()}) > 1:
        warnings[UNEQUAL] = None
    flags = {each.beyond_quotes for each in legs}
    net = Price(
        math.fsum(ratio * each.price for ratio, each in zip(ratios, legs, strict=True)),
        None,
        last.forward,
        last.discount,
        last.years,
        any(each.extrapolated for each in legs),
        # The legs share their paths, so their errors may add.
        sum(size * (each.standard_error or 0) for size, each in zip(sizes, legs, strict=True)) or None,
        summed([each.greeks for each in legs], ratios),
        summed([each.greek_errors for each in legs], sizes),
        True if True in flags else None if None in flags else False,
        " ".join(warnings) or None,
        carried=any(each.carried for each in legs),
        legs=legs,
    )
    if ticket.is_fund:
        net.price = net.forward = float(ticket.terms.share_price or 0)
        net.discount, net.years = 1.0, 0.0
    else:
        ticket.change(root="", expiry=None, strike=None, legs=tuple(leg.terms for leg in ticket.legs))
    return net


def _multiplier(contract: Ticket) -> float:
    return contract.proxy.multiplier if contract.proxy else product_of(contract.terms).MULTIPLIER


def summed(greeks: Sequence[Greeks | None], weights: Sequence[float]) -> Greeks | None:
    """The weighted sum of the `greeks` that are not None, or None if they all are."""
    given = [(each, weight) for each, weight in zip(greeks, weights, strict=True) if each]
    if len(given) == 1:
        [(own, weight)] = given
        return Greeks(*(weight * getattr(own, name) + 0.0 for name in Greeks.__slots__))
    sums = (math.fsum(weight * getattr(each, name) for each, weight in given) + 0.0 for name in Greeks.__slots__)
    return Greeks(*sums) if given else None


def _market_vol(ticket: Ticket, price: Price, market_price: float) -> float | None:
    """The vol that `market_price` implies: Black's for a call or a put, the fair strike for a swap, or else None."""
    terms, value = ticket.terms, market_price / price.discount
    if ticket.legs or not (terms.type.endswith("swap") or product_of(ticket.priced_as) is Vanilla):
        return None
    if terms.type.endswith("swap"):
        power = 2 if terms.type == "variance_swap" else 1
        mean = value / POINTS**power + float(terms.strike or 0) ** power
        vol = mean ** (1 / power) if mean > 0 else np.nan
    else:
        intrinsic = max(sign_of(terms) * (price.forward - strike_of(terms)), 0)
        vol = float(black.implied_vol(price.forward, strike_of(terms), price.years, value - intrinsic))
    if not vol > 0:
        price.warning = f"{price.warning or ''} No vol gives a market_price of {market_price:g}.".lstrip()
    return float(vol) if vol > 0 else None
