"""The dashboard's files, compressed once and kept in memory."""

import gzip
import json
from dataclasses import dataclass, fields
from functools import lru_cache
from hashlib import sha256
from html import escape
from importlib import metadata
from pathlib import Path
from typing import Any

import vdv
from vdv.hosting import PRODUCTS, QUOTING_TERMS, VIX_FUNDS
from vdv_app.pricing import schemas

STATIC = Path(__file__).with_name("static")
PLOTLY = "plotly.min.js"

# Stated here because Windows's registry can map .js to text/plain, which a browser refuses to run as a module.
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
PRODUCTS_MODULE = "pricer/products.js"


@dataclass(frozen=True)
class Asset:
    media_type: str
    content: bytes
    compressed: bytes
    etag: str


def find(name: str, *, prefix: str = "") -> Asset | None:
    """The dashboard's file of this name. Only a listed name is opened, so no request can name a file elsewhere."""
    if name == PRODUCTS_MODULE:
        return _asset(".js", _products_module())
    path = _paths().get(name)
    return None if path is None else _read(path, path.stat().st_mtime_ns, prefix)


@lru_cache(1)
def _paths() -> dict[str, Path]:
    """The path of each of the dashboard's files, by the name under which it is served.

    plotly.js is found among the data files of plotly's Python package, without importing that package, which is slow.
    """
    own = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*") if path.suffix in MEDIA_TYPES}
    return own | {PLOTLY: Path(str(metadata.distribution("plotly").locate_file(f"plotly/package_data/{PLOTLY}")))}


@lru_cache(128)
def _read(path: Path, _modified: int, prefix: str) -> Asset:
    content = path.read_bytes()
    if prefix and path.suffix == ".html":  # Its links are relative, and would miss from /prefix with no last slash.
        content = content.replace(b"</title>", f'</title><base href="{escape(prefix)}/" />'.encode())
    return _asset(path.suffix, content)


def _asset(suffix: str, content: bytes) -> Asset:
    etag = f'W/"{sha256(content).hexdigest()[:20]}"'
    return Asset(MEDIA_TYPES[suffix], content, gzip.compress(content, compresslevel=6), etag)


def _products_module() -> bytes:
    """A JavaScript module of the products and the fields of `Instrument`, so that the page matches the library."""
    products = [
        {
            "types": each.TYPES,
            "underlyings": each.UNDERLYINGS,
            "needs": each.NEEDS,
            "mayHave": each.MAY_HAVE,
            "strike": each.STRIKE,
        }
        for each in PRODUCTS
    ]
    described = schemas.Instrument.model_json_schema()["properties"]
    terms = [
        _term(each.name, described[each.name])
        for each in fields(vdv.Instrument)
        if each.kw_only and each.name not in QUOTING_TERMS
    ]
    constants = {"PRODUCTS": products, "TERMS": terms, "FUNDS": [*VIX_FUNDS]}
    return "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in constants.items()).encode()


def _term(name: str, schema: dict[str, Any]) -> dict[str, Any]:
    """How the pricing form should ask for one field of `Instrument`: its name, kind, choices and help text.

    `kind` is date, number, integer, boolean or string.
    """
    types = [each["type"] for each in schema["anyOf"]]
    return {
        "name": name,
        "kind": schema.get("format") or ("string" if "string" in types else types[0]),
        "choices": [each for each in schema.get("enum", ()) if each],
        "help": schema.get("description", "").replace("`", ""),
    }
