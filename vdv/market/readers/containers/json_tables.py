"""Parsing JSON, and finding the rows of quotes in it however deeply they are nested."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from vdv.errors import SnapshotError
from vdv.market.json_reader import parse_json
from vdv.market.problems import refusal

Record = Mapping[str, Any]
# The fields by which a list is known to hold quotes: a side, or failing that anywhere, another kind of price.
_SIDE = re.compile("bid|ask|offer", re.IGNORECASE)
_PRICE = re.compile("mid|mark|^iv|iv$|vol|price|settle|close|last|future", re.IGNORECASE)
# What lies under one of these is preferred to its neighbours, and to the bid of the object that holds it.
_WRAPPERS = {"data", "response", "results", "result", "rows", "records", "quotes", "ticks", "options", "calls", "puts"}
_SIDES = {"calls": {"right": "call"}, "puts": {"right": "put"}}
_SINGLE = {str, int, float, bool, type(None)}


def json_in(content: bytes) -> bytes | None:
    """The JSON in a text, less any code fence or leading comments. None if not JSON, as with a header like [DATE]."""
    start = re.match(rb"""(?:\s*+(?:```|//)[^\n]*+\n)*+(?=\s*+(?:\{|\[\s*+(?:[\[\]{"\d]|$)))""", content[:4096])
    if start is None:
        return content if content.lstrip()[:1] == b"{" else None
    return b"\n" * start[0].count(b"\n") + content[start.end() :].rstrip(b"` \r\n") if start[0] else content


def parse(content: bytes) -> Any:
    """The JSON value, or a list of the objects of a file that has one on each line."""
    try:
        return parse_json(content)
    except SnapshotError as error:
        if "trailing characters" not in str(error) or not re.match(rb"\s*\{[^\n]*\}[ \t\r]*+\n\s*+\{", content):
            raise
    return parse_json(b"[" + re.sub(rb"\}([ \t\r]*+\n\s*+)\{", rb"},\1{", content) + b"]")


def is_own_format(value: object) -> bool:
    """Whether JSON is a vdv snapshot, valid or not. Vendors' `options` rows lie deeper, or each have a symbol."""
    if not isinstance(value, Mapping):
        return False
    rows = value.get("options")
    if isinstance(rows, list) and rows and isinstance(rows[0], Mapping):
        return "root" in rows[0] or rows[0].keys().isdisjoint(("option", "symbol", "contractSymbol"))
    return not isinstance(rows, Mapping) if "options" in value else "vix_futures" in value and not _wraps(value)


def records(value: object) -> list[Record]:
    """The rows of quotes in parsed JSON: the innermost lists' objects, plus the enclosing objects' scalar fields."""
    return _within(value, _SIDE, None) or _within(value, _PRICE, None)


def is_row(value: object) -> bool:
    """Whether an item of a user's list is one record, and not a whole file."""
    if not isinstance(value, Mapping) or not any(isinstance(item, list | Mapping) for item in value.values()):
        return isinstance(value, Mapping)
    return not _within(value, _SIDE, None) and any(_SIDE.search(key) for key, _ in _fields(value))


def _within(value: object, mark: re.Pattern[str], names: object) -> list[Record]:
    """The records under `value` with a field name that matches `mark`. `names` label rows that are bare lists."""
    if isinstance(value, list):
        return _listed(value, mark, names)
    if not isinstance(value, Mapping):
        return []
    header = value.get("header")
    names = value.get("columns") or (header.get("format") if isinstance(header, Mapping) else None) or names
    inner = {
        key: rows for key, item in value.items() if type(item) not in _SINGLE if (rows := _within(item, mark, names))
    }
    if inner.keys() & _WRAPPERS or _wraps(value) or any(str(key).lower() == "bid" for key in value):
        inner = {key: rows for key, rows in inner.items() if key in _WRAPPERS}
    if not inner:
        return _listed(_of_frame(value), mark, names)
    around = _singles(value) | _singles(value.get("contract"))
    return [{**around, **_SIDES.get(key, {}), **row} for key, rows in inner.items() for row in rows]


def _wraps(value: Record) -> bool:
    return any(isinstance(item, list) and item for item in map(value.get, _WRAPPERS))


def _listed(items: list[Any], mark: re.Pattern[str], names: object) -> list[Record]:
    inner, own, strays = [], [], []
    for item in items:
        if isinstance(item, list) and isinstance(names, list) and len(item) == len(names):
            item = dict(zip(map(str, names), item, strict=True))
        if not isinstance(item, Mapping):
            strays.append(item)
        elif _SINGLE.issuperset(map(type, item.values())):
            own.append(item)
        elif list in map(type, (row := dict(_fields(item))).values()) and (rows := _within(item, mark, names)):
            inner += rows
        else:
            own.append(row)
    found = inner + own if any(mark.search(str(key)) for row in own for key in row) else inner
    if found and strays:
        raise refusal("snapshot", f"should list its rows as JSON objects, not as {str(strays[0])[:40]}")
    return found


def _fields(value: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each (name, value) of a record, with nested objects flattened as pandas does: `details.ticker`."""
    for key, item in value.items():
        if type(item) not in _SINGLE and isinstance(item, Mapping):
            yield from _fields(item, f"{prefix}{key}."[:100])
        else:
            yield f"{prefix}{key}", item


def _of_frame(value: Record) -> list[Record]:
    """The records in the output of pandas' `to_json` or `to_dict`, keyed by column name or by row number."""
    parts = list(value.values())
    if parts and all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(value, row, strict=True)) for row in zip(*parts, strict=True)]
    if not parts or not all(isinstance(part, Mapping) for part in parts):
        return []
    if all(str(key).isdecimal() for key in value):
        return parts
    if any(part.keys() != parts[0].keys() for part in parts):
        return []
    return [{name: column[label] for name, column in value.items()} for label in parts[0]]


def _singles(value: object) -> dict[str, Any]:
    """An object's scalar fields to copy to its rows, less the underlying's bid, ask, last trade and type (Cboe)."""
    own = ("bid", "ask", "last_trade_time", "type")
    fields = value.items() if isinstance(value, Mapping) else ()
    singles = ((key, item) for key, item in fields if not isinstance(item, list | Mapping))
    # Each is copied into every row, so they must be few and short.
    return {
        key: item if len(str(item)) <= 60 else str(item)[:60] for key, item in islice(singles, 40) if key not in own
    }
