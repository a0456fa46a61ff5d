"""The JSON snapshot's schema. The reader validates against it and the service publishes it."""

import re
from datetime import date, datetime
from functools import lru_cache
from typing import Annotated, Literal, NotRequired

from pydantic import BeforeValidator, ConfigDict, Field, with_config
from typing_extensions import TypedDict  # Pydantic needs this one before Python 3.12.

from vdv.market.events import Events

_CLOSED = ConfigDict(extra="forbid", allow_inf_nan=False)
_TYPES = {"c": "call", "p": "put"}
_ISO_DAY = re.compile(r"(\d{4}-\d\d-\d\d|\d{8})([T ]00:00(:00(\.0+)?)?Z?)?")


def _root(written: object) -> object:
    return written.strip().upper() if isinstance(written, str) else written


def _type(written: object) -> object:
    if not isinstance(written, str):
        return written
    word = written.strip().lower()
    return _TYPES.get(word, word)


def _expiry(written: object) -> object:
    return written if isinstance(written, date) else _day(str(written)[:40])


@lru_cache(maxsize=4096)
def _day(text: str) -> date:
    """An ISO date, perhaps with the midnight that data frames append. 01/02/2024 has two readings, so it is refused."""
    if match := _ISO_DAY.fullmatch(text.strip()):
        return date.fromisoformat(match[1])
    raise ValueError("should be a date written YYYY-MM-DD")


Expiry = Annotated[date, BeforeValidator(_expiry), Field(description="The expiry date, YYYY-MM-DD.")]
Positive = Annotated[float, Field(strict=True, gt=0, lt=1e9)]
Side = Annotated[float, Field(strict=True, ge=0, lt=1e9)]
Rate = Annotated[float, Field(strict=True)]


@with_config(_CLOSED)
class OptionQuote(TypedDict):
    """One option's quote, as prices or as Black vols with their forward. Either side may be missing."""

    root: Annotated[
        Literal["SPX", "SPXW", "SPXO", "SPXPM", "SPXQ", "VIX", "VIXW"],
        BeforeValidator(_root),
        Field(description="SPX, SPXO and the VIX roots settle on the open, the others on the close."),
    ]
    expiry: Expiry
    strike: Annotated[Positive, Field(description="In index points.")]
    type: NotRequired[
        Annotated[Literal["call", "put"] | None, BeforeValidator(_type), Field(description="Needed with prices.")]
    ]
    bid: NotRequired[Annotated[Side | None, Field(description="In index points; 0 means no bid.")]]
    ask: NotRequired[Annotated[Side | None, Field(description="In index points; 0 means no offer.")]]
    bid_iv: NotRequired[Annotated[Side | None, Field(description="The bid as a Black vol, such as 0.18.")]]
    ask_iv: NotRequired[Annotated[Side | None, Field(description="The offer as a Black vol, such as 0.19.")]]
    forward: NotRequired[
        Annotated[Positive | None, Field(description="This expiry's forward. Without one, put-call parity gives it.")]
    ]


@with_config(_CLOSED)
class FutureQuote(TypedDict):
    """One VIX future."""

    expiry: Expiry
    price: Annotated[Positive, Field(description="In index points, such as 14.5.")]


@with_config(_CLOSED)
class SnapshotDocument(TypedDict):
    """The SPX and VIX markets at one moment. What is not given is implied from the options."""

    as_of: Annotated[
        datetime,
        Field(description="The time of the quotes. A date alone means its close; a time with no offset, New York."),
    ]
    spx_spot: NotRequired[Annotated[Positive | None, Field(description="Only a check: forwards never come from it.")]]
    vix_spot: NotRequired[
        Annotated[Positive | None, Field(description="In index points. Without it, Cboe's formula gives it.")]
    ]
    rate: NotRequired[
        Annotated[
            Rate | None,
            Field(description="Flat and continuously compounded, such as 0.05. Without it, parity gives a curve."),
        ]
    ]
    vix_futures: NotRequired[
        Annotated[list[FutureQuote] | None, Field(description="Used where VIX options give no forward of their own.")]
    ]
    events: NotRequired[Annotated[Events | None, Field(description="Scheduled news, whose sizes the fit finds.")]]
    synthetic: NotRequired[
        Annotated[bool, Field(strict=True, description="The quotes are made up, so any real day outranks this one.")]
    ]
    options: Annotated[list[OptionQuote], Field(description="SPX and VIX options, unfiltered and in any order.")]
