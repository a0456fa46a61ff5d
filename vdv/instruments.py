"""What can be priced, as a user writes it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any, Self

from vdv.errors import InstrumentError
from vdv.market.listings import expiry_after
from vdv.market.symbols import NoDecadeError, read_symbol

BARRIER_TYPES = ("up-and-out", "up-and-in", "down-and-out", "down-and-in")
START_FIXINGS = ("open", "close")


@dataclass(frozen=True, slots=True)
class Instrument:
    """One contract. It is checked when it is priced, so that a bad one fails alone."""

    root: str
    expiry: date | str | None = None
    strike: float | None = None
    """In index points. A share of SPX on `start` for a forward start or an autocallable; a vol for one on variance."""
    type: str = "call"
    _: KW_ONLY
    start: date | str | None = None
    """When its period begins. Only a forward start needs one: the others begin at the calibration by default."""
    barrier: float | None = None
    """A level of SPX spot, watched continuously."""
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
    coupon: float | None = None
    """An autocallable's, for a year, such as 0.08."""
    autocall_barrier: float | None = None
    """An autocallable is repaid on a date with SPX at or over this share of its fixing: by default 1."""
    coupon_barrier: float | None = None
    """A date's coupon is paid with SPX at or over this share. With none, coupons are saved up until the call."""
    knock_in: float | None = None
    """An autocallable loses principal only after a daily close under this share. With none, the strike decides."""
    starts_on: str | None = None
    """Whether `start` fixes on that day's `open` or `close`. By default, on the one that its root settles on."""

    @classmethod
    def from_symbol(cls, symbol: str, *, as_of: date | None = None) -> Self:
        """What a symbol names, such as `SPXW240328P05000000`, `.SPXW240328P5000`, `VXQ25` or `SPY`.

        `as_of` gives the decade of a year that has one digit, as in `VXQ5`. Raises InstrumentError.
        """
        return cls(*read_symbol(symbol, as_of))


def named_by(symbol: str, terms: Mapping[str, Any]) -> Instrument | str:
    """A symbol's instrument, with the other `terms` that came beside it. Raises InstrumentError if they contradict it.

    A future whose year has one digit stays a symbol, for the valuation to date, unless its expiry is among the terms.
    """
    day = None
    with suppress(ValueError):
        day = date.fromisoformat(str(terms["expiry"])) if "expiry" in terms else None
    try:
        named = read_symbol(symbol, day)._asdict()
    except NoDecadeError:
        if other := next((name for name, value in terms.items() if (name, value) != ("type", "future")), None):
            raise InstrumentError(f"{other} is {terms[other]!r:.40}, but {symbol} is a future's whole name") from None
        return symbol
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
