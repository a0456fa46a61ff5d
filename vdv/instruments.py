"""What can be priced, as a user writes it."""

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
"""The fields that say how to quote a contract, and are no part of it."""


@dataclass(frozen=True)
class Instrument:
    """One contract. It is checked when it is priced, so that a bad one fails alone."""

    root: str = ""
    expiry: date | str | None = None
    """A date, or a tenor such as 3M: for SPX that day's close, and for VIX the nearest monthly."""
    strike: float | str | None = None
    """In index points, or as `95%`, `atm`, `25d` or `solve`. A number is a share of SPX on `start` for a forward start
    or an autocallable, and a vol for a contract on variance."""
    type: str = "call"
    _: KW_ONLY
    start: date | str | None = None
    """When its period begins. Only a forward start needs one: the others begin at the calibration by default."""
    barrier: float | str | None = None
    """A level of SPX spot, watched continuously: in index points, or as a share of spot such as `80%`."""
    barrier_type: str | None = None
    vix_above: float | None = None
    """Pays only if VIX ends above this."""
    vix_below: float | None = None
    """Pays only if VIX ends at or below this."""
    realised_vol: float | None = None
    """Once `start` has passed: SPX's vol from then until the calibration, such as 0.15, at 252 days a year."""
    fixing: float | None = None
    """Once `start` has passed: SPX then, in index points. For a cliquet, SPX at the latest reset."""
    touched: bool | None = None
    """The barrier, or an autocallable's `knock_in`, has been hit already."""
    accrued: float | None = None
    """Once a cliquet has reset: the sum of its finished periods' returns, each capped and floored, as a decimal."""
    cap: float | None = None
    """The most realised vol that a swap pays on, such as 0.45, or the most that a cliquet's period earns, as 0.02."""
    floor: float | None = None
    """The least that a cliquet's period earns, such as -0.02."""
    global_floor: float | None = None
    """The least that a cliquet pays in all, such as 0."""
    period_months: int | None = None
    """The months between a cliquet's resets or an autocallable's dates, counted from `start`."""
    coupon: float | str | None = None
    """An autocallable's, for a year, such as 0.08; or `solve`."""
    autocall_barrier: float | None = None
    """An autocallable is repaid on a date with SPX at or over this share of its fixing: by default 1."""
    coupon_barrier: float | None = None
    """A date's coupon is paid with SPX at or over this share. With none, coupons are saved up until the call."""
    knock_in: float | None = None
    """An autocallable loses principal only after a daily close under this share. With none, the strike decides."""
    starts_on: str | None = None
    """Whether `start` fixes on that day's `open` or `close`. By default, on the one that its root settles on."""
    vix_knock_out: float | None = None
    """An SPX option is lost if VIX closes at or above this on any day."""
    corridor_low: float | None = None
    """A variance swap counts a day's return only if SPX closed at or above this the day before."""
    corridor_high: float | None = None
    """A variance swap counts a day's return only if SPX closed at or below this the day before."""
    share_price: float | None = None
    """The price of a VIX fund's share, at the valuation."""
    market_price: float | None = None
    """A price to compare with. The answer then has its `market_vol` and the `edge`."""
    target_price: float | None = None
    """The price at which to `solve`: by default 0, or 100 for an autocallable."""
    ratio: float | None = None
    """How many of this leg a structure holds: 1 by default, and negative if it is sold."""
    legs: "Sequence[Instrument | str] | None" = None
    """The instruments that make up a structure. A leg with no root or expiry takes the structure's."""

    @classmethod
    def from_symbol(cls, symbol: str, *, as_of: date | None = None) -> Self:
        """What a symbol names, such as `SPXW240328P05000000`, `.SPXW240328P5000`, `VXQ25` or `SPY`.

        `as_of` gives the decade of a year that has one digit, as in `VXQ5`. Raises InstrumentError.
        """
        return cls(*read_symbol(symbol, as_of))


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
    """Whether it has only a root, an expiry, a strike and a type. That is quicker to see than any few of its fields."""
    return [*vars(instrument).values()][4:] == NO_KEYWORDS


def with_terms(instrument: Instrument, **terms: object) -> Instrument:
    """What `dataclasses.replace` gives, in a tenth of the time."""
    changed = object.__new__(Instrument)
    object.__setattr__(changed, "__dict__", vars(instrument) | terms)
    return changed


def named_by(symbol: str, terms: Mapping[str, Any], as_of: date | None = None) -> Instrument | str:
    """A symbol's instrument, with the other `terms` that came beside it. Raises InstrumentError if they contradict it.

    A future whose year has one digit stays a symbol, for the valuation to date, unless there is an `as_of` or an
    expiry among the terms. With a `ratio` or a `market_price`, it is the one leg of a structure that has them.
    """
    day = None
    with suppress(ValueError):
        day = date.fromisoformat(str(terms["expiry"])) if "expiry" in terms else None
    try:
        named = read_symbol(symbol, day or as_of)._asdict()
    except NoDecadeError:
        quoting = {name: terms[name] for name in ("ratio", "market_price") if name in terms}
        if other := next((name for name in terms.keys() - quoting if (name, terms[name]) != ("type", "future")), None):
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
