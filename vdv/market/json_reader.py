"""vdv's own JSON snapshot: parsed, checked against `document`'s schema, and read into columns."""

import re
import reprlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from difflib import get_close_matches
from itertools import repeat
from typing import Any, get_args, get_type_hints

import jiter
import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from vdv.errors import Problem
from vdv.market import checks
from vdv.market.document import FutureQuote, OptionQuote, SnapshotDocument
from vdv.market.events import Event, in_order
from vdv.market.problems import MOST_LISTED, malformed, refusal
from vdv.market.quotes import CALL, PUT, UNTYPED, Quotes
from vdv.market.readers.reading import Reading, Request, Timing
from vdv.market.valuation_time import valuation_time

OWN_FORMAT = "vdv snapshot"
_DOCUMENT = TypeAdapter(SnapshotDocument)
_SIGNS = {"call": CALL, "put": PUT, None: UNTYPED}
_CONTRACT = {"root", "expiry", "strike", "type"}
_FIELDS = get_type_hints(OptionQuote, include_extras=True)
_KINDS = {name: get_args(kind)[0] if name in OptionQuote.__optional_keys__ else kind for name, kind in _FIELDS.items()}
_COLUMNS = {name: TypeAdapter(list[kind], config=ConfigDict(allow_inf_nan=False)) for name, kind in _KINDS.items()}  # type: ignore[valid-type]


def read_document(fields: Mapping[str, Any], request: Request) -> Reading:
    document, options, warnings = _validate(fields, as_of=request.as_of)
    futures = [(future["expiry"], future["price"]) for future in document.get("vix_futures") or ()]
    if not len(options) and not futures:
        raise refusal("options", "is empty; a snapshot needs quotes")
    if problems := [
        *checks.check_rate(document.get("rate")),
        *checks.check_vix_level("vix_spot", document.get("vix_spot")),
        *checks.check_futures(futures, lambda row, field: f"vix_futures[{row}].{field}".rstrip(".")),
        *checks.check_options(options, lambda row, field: f"options[{row}].{field}"),
    ]:
        raise malformed(problems)
    if both := (options.has_prices & options.has_vols).sum():
        warnings += (f"{both:,} rows give both prices and vols; the prices are used",)
    return Reading(
        format=OWN_FORMAT,
        timing=_timing(fields.get("as_of")),
        options=options,
        spx_spot=document.get("spx_spot"),
        vix_spot=document.get("vix_spot"),
        rate=document.get("rate"),
        vix_futures=dict(sorted(futures)),
        events=in_order(document.get("events") or ()),
        synthetic=document.get("synthetic", False),
        warnings=warnings,
    )


def _timing(written: object) -> Timing:
    """The file's own `as_of` as a `Timing`, taken as written even if the market was closed.

    An unreadable value gives no time and no error, since the caller may have passed `as_of` instead.
    """
    if isinstance(written, str | date):
        with suppress(ValueError):
            return Timing(valuation_time(written)[0], "the file's as_of")
    return Timing(None, "the file has no as_of")


def parse_json(content: bytes) -> Any:
    """Parse JSON, refusing a repeated key: keeping its last value, as most parsers do, would lose a side of a quote."""
    try:
        return jiter.from_json(content, catch_duplicate_keys=True)
    except ValueError as error:
        cause, _, place = str(error).rpartition(" at ")
        cause = re.sub("Detected duplicate key (.*)", r"the field \1 is given twice", cause[:100])
        raise refusal(place.replace(" column", ", column"), f"not valid JSON ({cause})") from None


def _validate(
    fields: Mapping[str, Any], *, as_of: datetime | str | None
) -> tuple[SnapshotDocument, Quotes, tuple[str, ...]]:
    """The document with `as_of` in place of its own time if given, its options, and warnings about what was assumed."""
    problems, warnings = [], tuple[str, ...]()
    written = fields.get("as_of") if as_of is None else as_of
    try:
        if written is None:
            raise ValueError("is missing; give the time of the quotes in the file, or pass as_of")
        if not isinstance(written, str | date):
            raise ValueError(f"should be a time such as 2024-03-01T16:00:00-05:00, not {reprlib.repr(written)}")
        written, warnings = valuation_time(written)
    except ValueError as error:
        problems.append(Problem("as_of", str(error)))

    # Rows are checked by column, which is quicker. If one is faulty they stay in the document, which names its place.
    options = None
    with suppress(ValidationError, TypeError, KeyError, AttributeError):
        options = _columns(rows) if isinstance(rows := fields.get("options"), list) else None
    try:
        document = _DOCUMENT.validate_python({**fields, "as_of": written} | ({"options": []} if options else {}))
    except ValidationError as error:
        faults = [fault for fault in error.errors(include_url=False) if fault["loc"] != ("as_of",)]
        total = len(problems) + len(faults)
        raise malformed(problems + [_problem(fault) for fault in faults[:MOST_LISTED]], total=total) from None
    if problems:
        raise malformed(problems)
    return document, options or _columns(document["options"]), warnings


def _columns(rows: Sequence[Any]) -> Quotes:
    given = {name: [*map(dict.get, rows, repeat(name))] for name in _CONTRACT.union(*rows)}

    def texts(name: str, convert: Callable[[Any], object], dtype: Any) -> NDArray[Any]:
        values = given.pop(name)
        codes = {value: code for code, value in enumerate(dict.fromkeys(values))}
        distinct = np.array([*map(convert, _COLUMNS[name].validate_python([*codes]))], dtype)
        return distinct[np.fromiter(map(codes.get, values), np.int64, len(values))]

    named = texts("root", str, "U5"), texts("expiry", str, "datetime64[D]"), texts("type", _SIGNS.get, np.int64)
    numbers = {name: np.full(len(rows), np.nan) for name in ("bid", "ask", "bid_iv", "ask_iv", "forward")}
    numbers |= {name: np.array(_COLUMNS[name].validate_python(values), float) for name, values in given.items()}
    return Quotes(root=named[0], expiry=named[1], sign=named[2], **numbers)


def _problem(fault: ErrorDetails) -> Problem:
    path, value = fault["loc"], fault["input"]
    location = "".join(f"[{step}]" if isinstance(step, int) else f".{step[:40]}" for step in path).removeprefix(".")
    if fault["type"] == "missing":
        return Problem(location, "is missing")
    if fault["type"] == "extra_forbidden":
        schemas = {"options": OptionQuote, "vix_futures": FutureQuote, "events": Event}
        known = list((SnapshotDocument if len(path) == 1 else schemas[str(path[0])]).__annotations__)
        close = get_close_matches(str(path[-1])[:40].lower(), known, n=1)
        hint = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(known)}"
        return Problem(location, f"is not a known field; {hint}")
    if fault["type"] == "finite_number":
        return Problem(location, f"should be a finite number, not {value}; write null for a missing value")
    message = (
        fault["msg"].removeprefix("Value error, ").removeprefix("Input ").replace("valid dictionary", "JSON object")
    )
    return Problem(location, f"{message} (got {reprlib.repr(value)})")
