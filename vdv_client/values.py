"""Python's, NumPy's and pandas's values as JSON has them, and what can be submitted as the parts of a form."""

import json
import math
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass
from datetime import date, datetime, time
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from pydantic import BaseModel

from vdv_client.errors import InputError

DATES = ("expiry", "expiries", "start")
if TYPE_CHECKING:
    from pandas import DataFrame

File: TypeAlias = "str | os.PathLike[str] | bytes | Mapping[str, Any] | DataFrame"


def plain(value: Any, name: str = "") -> Any:
    """NaN, NaT and NA are None. Under a field that takes a date, a midnight is that date."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        if math.isinf(value):
            raise InputError(f"{name or 'A number'} is infinite.")
        return None if math.isnan(value) else float(value)
    if type(value).__name__ in ("NaTType", "NAType"):
        return None
    if isinstance(value, datetime) and name in DATES and value.time() == time.min:
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if is_dataclass(value) and not isinstance(value, type):
        return plain(asdict(value), name)
    if isinstance(value, BaseModel):
        return plain(value.model_dump(), name)
    if isinstance(value, Mapping):
        return {str(key): plain(each, str(key)) for key, each in value.items()}
    if hasattr(value, "to_dict") and hasattr(value, "columns"):
        return plain(value.to_dict("records"))
    if type(value).__name__ == "datetime64":
        return plain(value.astype("datetime64[us]").item(), name)
    if hasattr(value, "tolist"):
        return plain(value.tolist(), name)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(each, name) for each in value]
    raise InputError(f"{name or 'A value'} is a {type(value).__name__}, which cannot be sent.")


def given(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that have a value. For an argument, NaN is a mistake and does not mean the default."""
    values = {name: plain(value, name) for name, value in fields.items() if value is not None}
    if absent := [name for name, value in values.items() if value is None]:
        raise InputError(f"{absent[0]} is {fields[absent[0]]}. Give it a value, or leave it out.")
    return values


def is_frame(value: object) -> TypeGuard["DataFrame"]:
    """Whether this is a DataFrame. It does not import pandas, which anyone who has one has done."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def part(file: File, number: int) -> tuple[str, bytes]:
    """A name for messages, and the content. It is read whole, so that a repeated request sends the same bytes."""
    if isinstance(file, str | os.PathLike):
        try:
            return Path(file).name, Path(file).read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {str(file)[:200]}: {error.strerror}") from error
    if isinstance(file, bytes):
        return f"file-{number}", file
    if isinstance(file, Mapping):
        return f"snapshot-{number}.json", json.dumps(plain(file)).encode()
    if is_frame(file):
        return f"table-{number}.csv", file.to_csv(index=any(file.index.names)).encode()
    raise InputError(f"A file is a path, bytes, a dict or a DataFrame, not a {type(file).__name__}.")
