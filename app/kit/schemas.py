"""Base classes and types for requests and responses. A valuation time with no offset is New York time."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from functools import partial
from io import BytesIO
from typing import Annotated

from fastapi import Response
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from vdv.hosting import NEW_YORK

END_OF_TIME = datetime(9999, 12, 31, tzinfo=UTC)
"""The cap on parsed times. 9999-12-31 usually means "no end", but its end in New York would overflow in UTC."""


class Input(BaseModel):
    """The base of request schemas. It refuses unknown fields, so that a misspelt name cannot silently get a default."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Output(BaseModel):
    model_config = ConfigDict(from_attributes=True, allow_inf_nan=False)


def _parse(text: object, *, time_of_day: time) -> datetime:
    try:
        if not isinstance(text, str):
            raise ValueError
        try:
            moment = datetime.combine(date.fromisoformat(text), time_of_day)
        except ValueError:
            moment = datetime.fromisoformat(text)
        return min(moment if moment.tzinfo else moment.replace(tzinfo=NEW_YORK), END_OF_TIME).astimezone(UTC)
    except (ValueError, OverflowError):
        raise ValueError(
            "Give a date such as 2024-03-01 or a time such as 2024-03-01T16:00:00-05:00 (in a URL, + is %2B)"
        ) from None


_TEXT = WithJsonSchema({"type": "string"})

Since = Annotated[datetime, BeforeValidator(partial(_parse, time_of_day=time.min)), _TEXT]
"""A lower bound: a bare date means the start of that day."""

Until = Annotated[datetime, BeforeValidator(partial(_parse, time_of_day=time.max)), _TEXT]
"""An upper bound: a bare date means the end of that day."""

MarketTime = Annotated[datetime, AfterValidator(lambda moment: moment.astimezone(NEW_YORK))]

Synthetic = Annotated[bool, Field(description="The quotes are made up, as the sample's are. A real day outranks it.")]


def as_json(answer: BaseModel, **lists: Iterable[BaseModel]) -> Response:
    """`answer` as a JSON response. `lists` supplies the items of the list fields that are left empty in `answer`.

    The items are serialised one at a time, since serialising a long list at once would block every other thread.
    """
    body, rest = BytesIO(), answer.model_dump_json(exclude_unset=True).encode()
    for name, items in lists.items():
        before, opening, rest = rest.partition(f'"{name}":['.encode())  # A quote in a user's text is escaped.
        body.write(before + opening)
        for place, item in enumerate(items):
            body.write(b"," * (place > 0) + item.model_dump_json(exclude_unset=True).encode())
    body.write(rest)
    return Response(body.getvalue(), media_type="application/json")
