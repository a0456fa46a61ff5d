"""Finding the strike or the coupon at which an instrument has a given price."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from vdv.errors import InstrumentError
from vdv.instruments import Instrument, with_terms
from vdv.pricing.results import Price
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.book import Book
from vdv.products.checks import LARGEST_SHARE, LARGEST_VOL, expiry_of
from vdv.products.table import product_of
from vdv.quoting.tickets import SOLVE, Ticket

PAR = 100.0
STRIKE_RANGE = (0.01, 30.0)
"""A strike in points is sought between these multiples of its forward."""
EXACT, SIMULATED = 1e-13, 1e-7
"""The relative tolerances on the solved term, for exact and for simulated prices.

Below SIMULATED, a simulated price moves only in steps of whole paths.
"""


def terms_to_solve(instrument: Instrument) -> list[str]:
    values = {"strike": instrument.strike, "coupon": instrument.coupon}
    return [name for name, value in values.items() if isinstance(value, str) and value.strip().lower() == SOLVE]


def solve(ticket: Ticket, state: State, sampling: Sampling) -> None:
    """Fill in the ticket's term that is marked `solve`, and set any swap strike of `atm` to the fair strike."""
    contracts, target = list(ticket.contracts()), ticket.terms.target_price
    for each, _ in contracts:
        if each.terms.strike == "atm":
            each.change(strike=fair_strike(each, state, sampling))
    unknowns = [(each, weight, name) for each, weight in contracts for name in terms_to_solve(each.terms)]
    if len(unknowns) > 1:
        names = " and ".join(each.place.replace(": ", ".") + name for each, _, name in unknowns[:2])
        raise InstrumentError(f"only one term can be solved for, and both {names} ask to be")
    if not unknowns:
        if target is not None:
            raise InstrumentError('target_price needs a strike or a coupon of "solve"')
        return

    [(unknown, weight, name)] = unknowns
    if target is None:
        if not (ticket.legs or unknown.terms.type.endswith(("swap", "autocallable"))):
            raise InstrumentError(f"to solve for the {name} of a {unknown.terms.type}, give a target_price")
        target = PAR if ticket.terms.type == "autocallable" else 0.0
    others = sum(own * _price(each, state, sampling).price for each, own in contracts if each is not unknown)

    @cache
    def net(value: float) -> float:
        trial = Ticket(with_terms(unknown.terms, **{name: value}), proxy=unknown.proxy, place=unknown.place)
        return float(others + weight * _price(trial, state, sampling).price)

    low, high = _range(unknown, name, state)
    if not (net(low) - target) * (net(high) - target) < 0:
        raise InstrumentError(
            f"target_price is {target:g}, which is out of reach: as {unknown.place.replace(': ', '.')}{name} goes from "
            f"{low:.4g} to {high:.6g}, the price goes from {net(low):.2f} to {net(high):.2f}"
        )
    tolerance = SIMULATED if product_of(unknown.priced_as).METHOD == "simulation" else EXACT
    low, high = _narrowed(lambda value: net(value) - target, low, high) if name == "strike" else (low, high)
    unknown.change(**{name: brentq(lambda value: net(value) - target, low, high, xtol=1e-12, rtol=tolerance)})
    ticket.change(target_price=None)


def fair_strike(swap: Ticket, state: State, sampling: Sampling) -> float:
    """The vol at which a swap is worth nothing. For an option on variance, that of the plain swap."""
    kind = "volatility_swap" if swap.terms.type == "volatility_swap" else "variance_swap"
    unstruck = Ticket(with_terms(swap.terms, type=kind, strike=None), place=swap.place)
    return float(_price(unstruck, state, sampling).implied_vol or 0.0)


def _price(contract: Ticket, state: State, sampling: Sampling) -> Price:
    [price] = Book([contract.priced_as], sampling).price(state, greeks=False)
    if not isinstance(price, Price):
        raise InstrumentError(f"{contract.place}{price.error}")
    price.price *= contract.proxy.scale if contract.proxy else 1
    return price


def _range(contract: Ticket, name: str, state: State) -> tuple[float, float]:
    terms = contract.priced_as
    kind = product_of(terms).STRIKE
    if name == "coupon":
        return 0.0, 1.0
    if kind == "share":
        return 0.01, 1.0 if terms.type == "autocallable" else LARGEST_SHARE
    if kind == "vol":
        return 1e-4, terms.cap * (1 - 1e-9) if isinstance(terms.cap, float) else LARGEST_VOL
    forward = state.scale_of(terms.root) * state.series(terms.root, expiry_of(terms)).smile.forward
    low, high = (share * forward * (contract.proxy.scale if contract.proxy else 1) for share in STRIKE_RANGE)
    return low, high


def _narrowed(miss: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """A narrower bracket on the root of `miss`, by bisection in logs. Over a wide one, a price is mostly linear."""
    while high > 1.5 * low:
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if miss(middle) * miss(low) > 0 else (low, middle)
    return low, high
