"""Scheduled news, such as a Federal Reserve decision, that a desk names so that the fit can size it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError

from vdv.errors import SettingsError
from vdv.market.valuation_time import in_new_york

MOST_EVENTS = 30


def _moment(written: object) -> datetime:
    if isinstance(written, str) and len(written.strip()) > len("YYYY-MM-DD"):
        with suppress(ValueError):
            written = datetime.fromisoformat(written.strip()[:40])
    if not isinstance(written, datetime) or not 1990 <= written.year < date.max.year:
        raise ValueError(
            "should be a date with its time of day, such as 2026-07-29T14:00, in New York unless it has an offset"
        )
    return in_new_york(written)


class Event(BaseModel):
    """A moment at which variance arrives at once."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    time: Annotated[datetime, BeforeValidator(_moment)] = Field(description="With no offset, it is New York's.")
    name: str = Field(default="", description="Your own label.", max_length=100, pattern=r"^[^\x00-\x1f]*$")


Events = Annotated[list[Event], Field(max_length=MOST_EVENTS)]
_EVENTS: TypeAdapter[list[Event]] = TypeAdapter(Events)


def read_events(given: Iterable[Event | Mapping[str, Any]] | str) -> tuple[Event, ...]:
    """The events in a list or in JSON text, validated and sorted by time. Raises SettingsError."""
    try:
        return in_order(_EVENTS.validate_json(given) if isinstance(given, str) else _EVENTS.validate_python(given))
    except ValidationError as error:
        fault = error.errors()[0]
        place = "events" + "".join(f"[{each}]" if isinstance(each, int) else f".{each:.40}" for each in fault["loc"])
        raise SettingsError("events", f"{place}: {fault['msg'].removeprefix('Value error, ')}") from None


def in_order(events: Iterable[Event]) -> tuple[Event, ...]:
    """The events sorted by time. Of two at the same time, the one given later is kept."""
    return tuple(sorted({each.time: each for each in events}.values(), key=lambda each: each.time))
