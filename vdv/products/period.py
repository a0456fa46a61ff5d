"""The time between two fixings of SPX, and that time as a term sheet counts it: in trading days and their closes."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Self

from vdv.errors import InstrumentError
from vdv.instruments import START_FIXINGS, Instrument
from vdv.market import calendar
from vdv.market.contracts import settlement_time, years_between
from vdv.pricing.pricer import Pricer, Settlement
from vdv.pricing.state import State
from vdv.products.checks import as_date, expiry_of

TRADING_DAYS_A_YEAR = 252


@dataclass(frozen=True)
class Period:
    """A contract's life: from `start` (at `start_root`'s settlement time) or the calibration's as_of, to `expiry`."""

    root: str
    start: date | None
    expiry: date
    start_root: str

    @classmethod
    def of(cls, instrument: Instrument) -> Self:
        expiry, start = expiry_of(instrument), None if instrument.start is None else as_date("start", instrument.start)
        if start is not None and start >= expiry:
            raise InstrumentError(f"start must be before expiry, and {start} is not before {expiry}")
        if (fixing := instrument.starts_on) is None:
            return cls(instrument.root, start, expiry, instrument.root)
        if fixing not in START_FIXINGS:
            raise InstrumentError(f"starts_on must be open or close, not {fixing!r:.40}")
        if start is None:
            raise InstrumentError("starts_on needs a start, the day whose open or close it means")
        return cls(instrument.root, start, expiry, "SPX" if fixing == "open" else "SPXW")

    def on(self, pricer: Pricer) -> tuple[float, Settlement]:
        """The years until the period starts (0 once it has), and the `Settlement` of its expiry."""
        settlement, now = pricer.settlement(self.root, self.expiry), pricer.context.as_of
        wait = 0.0 if self.start is None else years_between(now, settlement_time(self.start_root, self.start))
        return max(wait, 0.0), settlement

    def begins(self, state: State) -> datetime:
        return state.calibrated_at if self.start is None else settlement_time(self.start_root, self.start)

    @property
    def ends(self) -> datetime:
        return settlement_time(self.root, self.expiry)

    def known_until(self, state: State) -> datetime:
        """The end of the history that a contract gives: the calibration's as_of, or now if it began after that."""
        return state.calibrated_at if self.begins(state) <= state.calibrated_at else state.time

    def require_started(self, state: State) -> None:
        """Raise unless the contract has started, as it must to be settled from `state` with no prices in between."""
        if (begins := self.begins(state)) > state.time:
            raise InstrumentError(
                f"it both starts, at {begins.isoformat()}, and expires in between, so its payoff is not known"
            )

    def unused(self, state: State, **history: object) -> str | None:
        """A warning that the `history` fields were given too early and so are ignored, or None if none is set."""
        names = " and ".join(name for name, value in history.items() if value is not None)
        begins = self.begins(state)
        return f"Priced without {names}: it starts at {begins.isoformat()}." if names else None


def missing(field: str, meaning: str, since: datetime) -> InstrumentError:
    return InstrumentError(f"start has passed: it fixed at {since.isoformat()}. Give {field}, {meaning}")


def closes_between(first: datetime, last: datetime) -> list[datetime]:
    """The closes strictly between two moments."""
    return [close for _, close in _sessions(first, last) if first < close < last]


@lru_cache(maxsize=4096)
def trading_days(first: datetime, last: datetime) -> float:
    """The number of trading days between two moments. A partial session counts as its share of the day's hours."""
    overlaps = (
        (min(last, close).timestamp() - max(first, opening).timestamp()) / (close - opening).total_seconds()
        for opening, close in _sessions(first, last)
    )
    return sum(max(each, 0.0) for each in overlaps)


def returns_between(first: datetime, last: datetime) -> float:
    """The number of daily returns between two moments, which a term sheet divides realised variance by.

    From a close to an opening settlement, the last night counts as a return of its own.
    """
    return trading_days(first, last) + (_is_opening(last) and not _is_opening(first))


def _is_opening(moment: datetime) -> bool:
    return any(moment == opening for opening, _ in _sessions(moment, moment))


def _sessions(first: datetime, last: datetime) -> list[tuple[datetime, datetime]]:
    start, end = (each.astimezone(calendar.NEW_YORK).date() for each in (first, last))
    days = filter(calendar.is_trading_day, (start + i * calendar.DAY for i in range((end - start).days + 1)))
    return [(calendar.opening_time(day), calendar.closing_time(day)) for day in days]
