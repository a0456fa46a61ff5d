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
"""The `responses` of a route that takes a `Format`."""


class Format(Input):
    format: Literal["json", "csv"] = Field(default="json", description="Refusals are JSON either way.")


def csv_response(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Response:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return Response(text.getvalue().encode(errors="replace"), media_type="text/csv")


def _cell(value: object) -> object:
    """A spreadsheet would run text that starts like a formula, so that gets an apostrophe."""
    if value is None or isinstance(value, int | float):
        return value
    text = to_json(value).decode() if isinstance(value, list | dict) else str(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
