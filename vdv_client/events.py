"""The service's stream of events, followed across restarts and lost connections."""

import json
from collections.abc import Iterator
from time import sleep
from typing import Any

from vdv_client.connection import FIRST_PAUSE, Connection
from vdv_client.results.record import Record


class Event(Record):
    """`kind` is `job`, `calibration` or `reset`, and `data` has its fields. `id` is what to resume after."""

    id: int
    kind: str
    data: dict[str, Any]


def follow(service: Connection, last_seen: int | None) -> Iterator[Event]:
    """It connects before it returns, so no event that comes after this call is missed."""

    def connect() -> Iterator[str]:
        return service.lines("/events", {} if last_seen is None else {"Last-Event-ID": str(last_seen)})

    def events(lines: Iterator[str]) -> Iterator[Event]:
        nonlocal last_seen
        while True:
            for fields in _messages(lines):
                last_seen = int(fields["id"])
                if "data" in fields:
                    yield Event(id=last_seen, kind=fields["event"], data=json.loads(fields["data"]))
            sleep(FIRST_PAUSE)
            lines = connect()

    return events(connect())


def _messages(lines: Iterator[str]) -> Iterator[dict[str, str]]:
    fields: dict[str, str] = {}
    for line in lines:
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
        else:
            if "id" in fields:
                yield fields
            fields = {}
