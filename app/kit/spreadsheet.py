"""Answers as CSV, for spreadsheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from fastapi import Response
from pydantic import Field
from pydantic_core import to_json

from vdv_app.kit.schemas import Input

ALSO_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}
"""The OpenAPI `responses` of a route that can also answer in CSV, as chosen by `Format`."""


class Format(Input):
    format: Literal["json", "csv"] = Field(default="json", description="Refusals are JSON either way.")


def csv_response(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Response:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return Response(text.getvalue().encode(errors="replace"), media_type="text/csv")


def _cell(value: object) -> object:
    """A value as a CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if value is None or isinstance(value, int | float):
        return value
    text = to_json(value).decode() if isinstance(value, list | dict) else str(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
