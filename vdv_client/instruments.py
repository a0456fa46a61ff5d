"""Instruments and positions as callers have them, and as the service takes them."""

import dataclasses
import difflib
import json
import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

from vdv_client.errors import InputError
from vdv_client.values import given, is_frame, part, plain

if TYPE_CHECKING:
    from pandas import DataFrame

Instruments: TypeAlias = "str | Mapping[str, Any] | Iterable[Any] | DataFrame"

WORDS = ("root", "expiry", "type", "start", "barrier_type", "starts_on")
NUMBERS = (
    "strike",
    "barrier",
    "vix_above",
    "vix_below",
    "realised_vol",
    "fixing",
    "accrued",
    "cap",
    "floor",
    "global_floor",
    "period_months",
    "coupon",
    "autocall_barrier",
    "coupon_barrier",
    "knock_in",
    "vix_knock_out",
    "corridor_low",
    "corridor_high",
)
QUOTING = ("share_price", "market_price", "target_price", "legs")
"""A book may have columns of its own with names like these, so a name that is nearly one of them is not refused."""
FLAGS = ("touched",)
TERMS = (*WORDS, *NUMBERS, *FLAGS, *QUOTING)
HOLDING = ("quantity", "multiplier", "vega_notional")
KNOWN = ("symbol", *TERMS, *HOLDING)
_GUARDED = ("symbol", *WORDS, *NUMBERS, *FLAGS, "quantity", "multiplier")
Positions: TypeAlias = "Instruments | os.PathLike[str] | bytes"


def as_rows(instruments: Instruments) -> list[dict[str, Any]]:
    """Each symbol, mapping, dataclass or row of a DataFrame as a dict, its values untouched."""
    items: Any = instruments
    if is_frame(items):
        if not items.columns.is_unique:
            raise InputError("The DataFrame has two columns of one name.")
        items = items.to_dict("records")
    elif isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        items = [items]
    rows = [_row(item) for item in items]
    for name in {name for row in rows for name in row}:
        _check_name(name)
    return rows


def fields(row: Mapping[str, Any], names: Iterable[str] = TERMS) -> dict[str, Any]:
    """The fields among `names` that a row gives, its symbol's included. The caller's other columns are not sent."""
    values = {name: plain(row.get(name), name) for name in ("symbol", *names)}
    found = {name: value for name, value in values.items() if value is not None and value != ""}
    if isinstance(found.get("legs"), list):
        found["legs"] = [fields(leg, (*TERMS, "ratio")) for leg in as_rows(found["legs"])]
        if found.get("type") == "call":  # The default of a vdv.Instrument.
            del found["type"]
    elif "solve" not in (str(found.get(name)).lower() for name in ("strike", "coupon")):
        found.pop("target_price", None)
    if "quantity" in found:  # Beside a quantity, it is one of the caller's own columns.
        found.pop("vega_notional", None)
    return found


def _row(item: object) -> dict[str, Any]:
    if isinstance(item, str):
        return {"symbol": item}
    if isinstance(item, Mapping):
        return {str(name): value for name, value in item.items()}
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        row = {name: value for name, value in dataclasses.asdict(item).items() if value is not None}
        # A vdv.Position holds its instrument, or its symbol.
        return row if "instrument" not in row else _without_symbol(row, _row(row.pop("instrument")))
    raise InputError(f"An instrument is a symbol, a dict or a vdv.Instrument, not a {type(item).__name__}.")


def _without_symbol(position: dict[str, Any], instrument: dict[str, Any]) -> dict[str, Any]:
    """The instrument is what the symbol was read as, and may have been changed since."""
    return {name: value for name, value in (position | {"symbol": None} | instrument).items() if value is not None}


@lru_cache(1024)
def _check_name(name: str) -> None:
    """Passing over a misspelt `barrier` or `start` would price something else without a word."""
    if name not in KNOWN and (meant := difflib.get_close_matches(name.strip().lower(), _GUARDED, n=1, cutoff=0.85)):
        raise InputError(
            f"{name!r} is not a field of an instrument. Rename it {meant[0]!r}, or something less like it."
        )


def positions_request(positions: Positions, asked: Mapping[str, Any]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The arguments of `Connection.ask`, and the rows as they were given. A file goes as it is, and has no rows."""
    others = given(asked)
    if isinstance(positions, str | os.PathLike | bytes):
        query = {"sheet": others.pop("sheet")} if "sheet" in others else {}
        texts = [(name, (None, each if isinstance(each, str) else json.dumps(each))) for name, each in others.items()]
        return {"params": query, "files": [("positions", part(positions, 1)), *texts]}, []
    rows, readable = as_rows(positions), []
    for position, row in enumerate(rows):
        try:
            readable.append(fields(row, (*TERMS, *HOLDING)))
        except InputError as error:
            raise InputError(f"positions[{position}]: {error}") from None
    return {"json": others | {"positions": readable}}, rows
