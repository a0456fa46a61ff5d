"""`Instrument`: the terms of a contract to be priced, as a user writes them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, fields
from datetime import date
from functools import wraps
from typing import Any, Self

from vdv.errors import InstrumentError
from vdv.market.listings import expiry_after
from vdv.market.symbols import NoDecadeError, read_symbol

BARRIER_TYPES = ("up-and-out", "up-and-in", "down-and-out", "down-and-in")
START_FIXINGS = ("open", "close")
QUOTING_TERMS = ("share_price", "market_price", "target_price", "ratio", "legs")
"""The fields of `Instrument` that say how to quote or combine contracts, and are not terms of a contract."""


@dataclass(frozen=True)
class Instrument:
    """The terms of one contract. They are checked only when it is priced, so a bad contract does not fail its batch."""

    root: str = ""
    expiry: date | str | None = None
    """The expiry: a date, or a tenor such as 3M, meaning that day's close for SPX and the nearest monthly for VIX."""
    strike: float | str | None = None
    """The strike: in index points, or as `95%`, `atm`, `25d` (a delta) or `solve`.

    For a forward start or an autocallable, a number is a fraction of SPX on `start`. For a contract on variance, it is
    a vol.
    """
    type: str = "call"
    _: KW_ONLY
    start: date | str | None = None
    """When the contract's period begins. A forward start needs it; others begin at the calibration by default."""
    barrier: float | str | None = None
    """The barrier on SPX spot, monitored continuously: in index points, or as a share of spot such as `80%`."""
    barrier_type: str | None = None
    vix_above: float | None = None
    """A VIX level: the contract pays only if VIX ends above it."""
    vix_below: float | None = None
    """A VIX level: the contract pays only if VIX ends at or below it."""
    realised_vol: float | None = None
    """SPX's realised vol from a past `start` until the calibration, such as 0.15, at 252 days a year."""
    fixing: float | None = None
    """SPX's level on a past `start`, in index points. For a cliquet, its level at the latest reset."""
    touched: bool | None = None
    """Whether the barrier, or an autocallable's `knock_in`, has already been hit."""
    accrued: float | None = None
    """Once a cliquet has reset: the sum of its finished periods' returns, each capped and floored, as a decimal."""
    cap: float | None = None
    """The cap on a swap's realised vol, such as 0.45, or on a cliquet's return in each period, such as 0.02."""
    floor: float | None = None
    """The floor on a cliquet's return in each period, such as -0.02."""
    global_floor: float | None = None
    """The floor on a cliquet's total payoff, such as 0."""
    period_months: int | None = None
    """The months between a cliquet's resets or an autocallable's dates, counted from `start`."""
    coupon: float | str | None = None
    """An autocallable's annual coupon rate, such as 0.08, or `solve`."""
    autocall_barrier: float | None = None
    """The fraction of its fixing that SPX must reach on an observation date to call an autocallable: by default 1."""
    coupon_barrier: float | None = None
    """The fraction of its fixing that SPX must reach on an observation date for an autocallable to pay that coupon.

    With none, coupons accrue and are paid when it is called.
    """
    knock_in: float | None = None
    """The fraction of its fixing that SPX must close below on some day before an autocallable can lose principal.

    With none, the strike alone decides.
    """
    starts_on: str | None = None
    """Whether `start` fixes on that day's `open` or `close`. By default, whichever the contract's root settles on."""
    vix_knock_out: float | None = None
    """A VIX level: an SPX option is knocked out if VIX closes at or above it on any day."""
    corridor_low: float | None = None
    """A variance swap's lower corridor: a day's return counts only if SPX's previous close was at or above it."""
    corridor_high: float | None = None
    """A variance swap's upper corridor: a day's return counts only if SPX's previous close was at or below it."""
    share_price: float | None = None
    """The price of a VIX fund's share, at the valuation."""
    market_price: float | None = None
    """A market price to compare with the model's. The result then has its implied `market_vol`, and the `edge`."""
    target_price: float | None = None
    """The price to match when a term is given as `solve`: by default 0, or 100 for an autocallable."""
    ratio: float | None = None
    """How many of this leg a structure holds: 1 by default, and negative if it is sold."""
    legs: "Sequence[Instrument | str] | None" = None
    """The instruments that make up a structure. A leg with no root or expiry takes the structure's."""

    @classmethod
    def from_symbol(cls, symbol: str, *, as_of: date | None = None) -> Self:
        """The instrument that a symbol names, such as `SPXW240328P05000000`, `.SPXW240328P5000`, `VXQ25` or `SPY`.

        `as_of` gives the decade of a year that has one digit, as in `VXQ5`. Raises InstrumentError.
        """
        return cls(*read_symbol(symbol, as_of))


CONTRACT_KEYWORDS = tuple(each.name for each in fields(Instrument) if each.kw_only and each.name not in QUOTING_TERMS)
"""The terms that a contract may have beyond its root, expiry, strike and type."""
_DEFAULTS, _set_each_field = {each.name: each.default for each in fields(Instrument)}, Instrument.__init__
NO_KEYWORDS = [*_DEFAULTS.values()][4:]


@wraps(_set_each_field)
def _set_all_fields(
    self: Instrument, root: Any = "", expiry: Any = None, strike: Any = None, type: Any = "call", **keywords: Any
) -> None:
    terms = _DEFAULTS.copy()
    terms.update(keywords, root=root, expiry=expiry, strike=strike, type=type)
    if len(terms) > len(_DEFAULTS):
        _set_each_field(self, **keywords)  # It raises the usual TypeError.
    object.__setattr__(self, "__dict__", terms)


# A frozen dataclass sets its thirty fields one by one, which takes longer than pricing the option does.
Instrument.__init__ = _set_all_fields  # type: ignore[method-assign]


def has_no_keywords(instrument: Instrument) -> bool:
    """Whether an instrument sets only its root, expiry, strike and type. This is quicker than testing a few fields."""
    return [*vars(instrument).values()][4:] == NO_KEYWORDS


def with_terms(instrument: Instrument, **terms: object) -> Instrument:
    """A copy of the instrument with these fields changed, like `dataclasses.replace` but in a tenth of the time."""
    changed = object.__new__(Instrument)
    object.__setattr__(changed, "__dict__", vars(instrument) | terms)
    return changed


def named_by(symbol: str, terms: Mapping[str, Any], as_of: date | None = None) -> Instrument | str:
    """The instrument that a symbol names, with `terms` added. Raises InstrumentError if they contradict the symbol.

    A future with a one-digit year is returned as its symbol, for the valuation to supply the decade, unless `as_of` or
    an expiry in `terms` does so. If `terms` has a `ratio` or a `market_price`, that symbol is returned as the only leg
    of a structure with those terms.
    """
    day = None
    with suppress(ValueError):
        day = date.fromisoformat(str(terms["expiry"])) if "expiry" in terms else None
    try:
        named = read_symbol(symbol, day or as_of)._asdict()
    except NoDecadeError:
        quoting = {name: terms[name] for name in ("ratio", "market_price") if name in terms}
        taken = {"type": "future", **quoting}.items()
        if other := next((name for name, value in terms.items() if (name, value) not in taken), None):
            raise InstrumentError(f"{other} is {terms[other]!r:.40}, but {symbol} is a future's whole name") from None
        return Instrument(legs=(symbol,), **quoting) if quoting else symbol
    # A broker may date a contract by its last trading day.
    if day and named["expiry"] in (
        day,
        *(expiry_after(root, day) for root in ("SPX", "VIX") if named["root"] != "SPXW"),
    ):
        terms = {**terms, "expiry": named["expiry"]}
    for name, value in named.items():
        if terms.get(name, value) != value:
            raise InstrumentError(
                f"{name} is {terms[name]!s:.40}, but {symbol} has {'none' if value is None else value}"
            )
    return Instrument(**{**terms, **named})
