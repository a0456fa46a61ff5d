"""Prices for spreadsheets, as plain text or CSV. Sheets refer to columns by position, so no column may ever move."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from fastapi import Response

from vdv.hosting import Problem
from vdv_app.pricing import schemas
from vdv_app.problems import InvalidError

SOURCE_COLUMNS = ("calibration_id", "valuation_time", "verdict")
ERROR_COLUMNS = tuple(f"greek_errors.{name}" for name in schemas.Greeks.model_fields)

# As they were first released. Nothing is ever added to these.
_PRICED = (
    *("root", "expiry", "strike", "type", "start", "barrier", "barrier_type", "vix_above", "vix_below"),
    *("price", "implied_vol", "forward", "discount", "years", "extrapolated", "standard_error"),
    *("delta", "gamma", "vega", "theta", "vix_delta", "minimum_variance_delta"),
)
RELEASED = {
    "prices": (*_PRICED, "error", *SOURCE_COLUMNS),
    "positions": (*_PRICED, "quantity", "multiplier", "value", *SOURCE_COLUMNS),
    "scenarios": ("spx_shift", "vix_shift", "profit", *SOURCE_COLUMNS),
    "buckets": ("risk", "expiry", "value", *SOURCE_COLUMNS),
}
NEWEST = (
    *("starts_on", "passed_over", "carried", "market_vol", "edge", "vix_knock_out", "corridor_low", "corridor_high"),
    *("share_price", "market_price", "target_price", "ratio", "legs", "spx_skew", "vix_futures"),
)
"""The columns that have been added since the second release, in the order in which they were. They come last."""
FIELDS = (*schemas.Quote.model_fields, *schemas.Greeks.model_fields, *schemas.Source.model_fields)


def with_newest_columns_last(columns: Iterable[str]) -> list[str]:
    return sorted(dict.fromkeys(columns), key=lambda name: NEWEST.index(name) if name in NEWEST else -1)


def with_later_columns_last(table: str, columns: Iterable[str]) -> list[str]:
    """The released columns of `table` in their released order, and then the rest as they come."""
    released: Sequence[str] = RELEASED[table]
    columns = with_newest_columns_last(columns)
    return sorted(columns, key=lambda name: released.index(name) if name in released else len(released))


def source_cells(source: schemas.Source) -> dict[str, Any]:
    return source.model_dump(mode="json", include=set(SOURCE_COLUMNS))


def result_cells(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A result's CSV cells by column, with a column for each Greek's standard error and each instrument term."""
    errors, instrument = fields.get("greek_errors"), fields.get("instrument")
    spread = {f"greek_errors.{name}": value for name, value in vars(errors).items()} if errors else {}
    cells = {name: value for name, value in fields.items() if name != "legs"}  # That column is for their terms.
    return cells | spread | (vars(instrument) if instrument else {})


def check_field(query: schemas.SymbolQuery) -> str | None:
    if query.field is not None and query.field not in FIELDS:
        raise InvalidError.at(Problem("field", f"Should be one of {', '.join(FIELDS)}"))
    if query.field and query.format == "csv":
        raise InvalidError.at(Problem("field", "Give field or format=csv, not both"))
    return query.field


def as_text(
    field: str, source: schemas.Source, results: Sequence[schemas.Price | schemas.Unpriced], symbols: Sequence[str]
) -> Response:
    """A plain-text response with the value of `field` for each result, one to a line.

    If a value other than `warning` is missing the whole request is refused, as a sheet would read an empty line as 0.
    """
    lines = []
    for symbol, result in zip(symbols, results, strict=True):
        if isinstance(result, schemas.Unpriced):
            raise InvalidError.at(Problem("symbol", f"{symbol[:40]}: {result.error}"))
        value = (source if field in schemas.Source.model_fields else result).model_dump(mode="json", include={field})[
            field
        ]
        if value is None and field != "warning":
            raise InvalidError.at(Problem("field", f"{symbol[:40]} has no {field}"))
        lines.append(_written(value))
    return Response("\n".join(lines), media_type="text/plain", headers={"X-Content-Type-Options": "nosniff"})


def _written(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value or "")
