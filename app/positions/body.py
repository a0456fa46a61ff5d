"""Finding whether a request's positions are a file or JSON, and reading the fields that are sent with a file."""

from collections import defaultdict
from collections.abc import Iterable
from io import BytesIO
from typing import Any, get_args, get_origin

from fastapi import Request
from pydantic import BaseModel
from pydantic_core import from_json
from starlette.datastructures import UploadFile

from vdv.hosting import MOST_SCENARIOS, Problem, chunks
from vdv_app.kit.body import FEW_ITEMS, Body, is_form, measure_json, printable, read_form
from vdv_app.kit.lanes import Turn
from vdv_app.problems import InvalidError
from vdv_storage.settings import Settings

Pairs = list[tuple[str, str]]
HOW_TO_SEND = "Send one file, as `curl -F positions=@book.csv` does"


def is_file(request: Request, body: Body) -> bool:
    """Whether the body is a file and not JSON. Its first bytes decide, as `curl --data-binary` names no type."""
    kind = request.headers.get("content-type", "").lower()
    if is_form(request) or "csv" in kind:
        return True
    first = next(body.pieces(), b"").removeprefix(b"\xef\xbb\xbf").lstrip()[:1]
    return "json" not in kind and first not in (b"", b"{", b"[")


def file_of(turn: Turn, body: Body) -> tuple[bytes, Pairs]:
    """The file, and the other parts of its form if it came in one. A gzipped body is measured as it is unpacked."""
    if not is_form(turn.request):
        return body.sent, []
    with read_form(turn, body, most_files=2) as form:
        files = [part for _, part in form.multi_items() if isinstance(part, UploadFile)]
        if len(files) != 1:
            raise InvalidError.at(Problem("positions", f"The form holds {len(files)} files. {HOW_TO_SEND}"))
        others = [(printable(name), part) for name, part in form.multi_items() if isinstance(part, str)]
        return files[0].file.read(), others


def lists_of(kind: type[BaseModel]) -> list[str]:
    """The names of a request schema's list fields, with `positions` first."""
    names = (name for name, field in kind.model_fields.items() if _is_list(field.annotation))
    return sorted(names, key=lambda name: name != "positions")


def fields_of(kind: type[BaseModel], pairs: Iterable[tuple[str, str]], settings: Settings) -> dict[str, Any]:
    """The fields of the schema `kind`, from the (name, text) pairs of a query or form.

    A list may be written as JSON, or with commas, or by repeating its name.
    """
    written = defaultdict[str, list[str]](list)
    for name, text in pairs:
        written[name].append(text)
    fields: dict[str, Any] = {}
    for name, texts in written.items():
        if name in lists_of(kind):
            # No list beside a file is longer than that of the scenarios.
            whole = chunks(BytesIO(f"[{','.join(texts)}]".encode()))
            measure_json(whole, settings, [name], most=MOST_SCENARIOS + FEW_ITEMS)
            fields[name] = [item for text in texts for item in _items(name, text)]
        elif len(set(texts)) > 1:
            raise InvalidError.at(Problem(name, "Given twice, with different values"))
        else:
            fields[name] = texts[0]
    return fields


def _is_list(annotation: Any) -> bool:
    return any(get_origin(each) is list for each in (annotation, *get_args(annotation)))


def _items(name: str, text: str) -> list[Any]:
    if not text.lstrip().startswith(("[", "{")):
        return text.split(",")
    try:
        value = from_json(text)
    except ValueError as error:
        raise InvalidError.at(Problem(name, f"Invalid JSON: {error}")) from None
    return value if isinstance(value, list) else [value]
