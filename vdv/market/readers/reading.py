"""The input to a table's reader, `Request`, and its output, `Reading`."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import Self

from vdv.arrays import Floats
from vdv.errors import SnapshotError
from vdv.market.contracts import Underlying
from vdv.market.events import Event
from vdv.market.problems import refusal
from vdv.market.quotes import Quotes
from vdv.market.valuation_time import valuation_time


@dataclass(frozen=True)
class Request:
    """The caller's `as_of`, as written, and the underlying and the expiry of the files that name none."""

    as_of: datetime | str | None
    underlying: Underlying | None
    expiry: date | None

    @cached_property
    def time(self) -> tuple[datetime, tuple[str, ...]] | None:
        """`as_of` as a New York time, with warnings about what had to be assumed. None if it was not given."""
        if self.as_of is None:
            return None
        try:
            return valuation_time(self.as_of if isinstance(self.as_of, date) else str(self.as_of))
        except ValueError as error:
            raise refusal("as_of", str(error)) from None

    @property
    def moment(self) -> datetime | None:
        return self.time and self.time[0]


def unnamed_refusal(likely: Underlying) -> SnapshotError:
    return refusal("underlying", f"the file names none; if these options are on {likely}, pass underlying={likely}")


@dataclass(frozen=True)
class Timing:
    """The time of a file's quotes, `moment`. `source` says how it is known or, if it is None, why it is not.

    `after_hours` is the file's timestamp if that is outside the regular session. `is_vague` marks a file that gives
    only its day, and takes its hour from the other files. `doubt` is a warning about how the timestamps were read.
    """

    moment: datetime | None
    source: str
    is_assumed: bool = False
    is_vague: bool = False
    after_hours: datetime | None = None
    doubt: str | None = None

    @property
    def is_live_overnight(self) -> bool:
        return self.after_hours is not None and self.moment == self.after_hours


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """What was read from one table or document, before the valuation time is decided.

    `name` is the file's name, with that of the archive member or sheet. `others` counts the rows of other underlyings
    by name, and `left_out` other omitted rows by reason. `vol_years` is the file's own time to each row's expiry, where
    its vols are quoted on that. `unnamed` is the underlying supplied or inferred for a file that names none. `is_cut`
    marks a file that says it is only part of a chain.
    """

    timing: Timing
    name: str | None = None
    format: str = ""
    container: str = ""
    options: Quotes = field(default_factory=Quotes.empty)
    vix_futures: dict[date, float] = field(default_factory=dict)
    spx_spot: float | None = None
    vix_spot: float | None = None
    rate: float | None = None
    events: tuple[Event, ...] = ()
    synthetic: bool = False
    vol_years: Floats | None = None
    last_trade: datetime | None = None
    unnamed: Underlying | None = None
    is_cut: bool = False
    others: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)
    warnings: tuple[str, ...] = ()

    @property
    def is_empty(self) -> bool:
        return not len(self.options) and not self.vix_futures

    def warned(self, *warnings: str) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))
