"""What FastAPI cannot derive for the OpenAPI document: the bodies that routes parse themselves, and examples."""

from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from vdv.hosting import SnapshotDocument
from vdv_app.examples import examples
from vdv_app.pricing.schemas import PriceRequest
from vdv_app.problems import ProblemDetails
from vdv_app.risk.schemas import ExplainRequest, PortfolioRequest, ScenariosRequest

REFERENCE = "#/components/schemas/{model}"
IN_ORDER_OF_USE = ("snapshots", "jobs", "events", "calibrations", "price", "portfolio", "scenarios", "explain")

_FILES = {
    "type": "object",
    "required": ["files"],
    "properties": {"files": {"type": "array", "items": {"type": "string", "format": "binary"}, "minItems": 1}},
}


def complete_openapi(app: FastAPI) -> None:
    derive = app.openapi
    app.openapi = cache(lambda: _completed(derive()))  # type: ignore[method-assign]


def _completed(document: dict[str, Any]) -> dict[str, Any]:
    schemas = document["components"]["schemas"]
    for kind in (SnapshotDocument, PriceRequest, PortfolioRequest, ScenariosRequest, ExplainRequest, ProblemDetails):
        schema = TypeAdapter(kind).json_schema(ref_template=REFERENCE)
        schemas |= schema.pop("$defs", {}) | {kind.__name__: schema}

    paths, example = document["paths"], examples()
    # /docs lists the routes in this order, and a reader needs a snapshot before a price.
    paths = document["paths"] = {path: paths[path] for path in sorted(paths, key=_place)}
    labelled = {"synthetic": True, **example.snapshot}
    snapshot = _json_body(SnapshotDocument, "A few strikes and expiries of a synthetic day", labelled)
    snapshot["content"]["multipart/form-data"] = {"schema": _FILES}
    paths["/snapshots"]["post"]["requestBody"] = paths["/files/identify"]["post"]["requestBody"] = snapshot
    paths["/price"]["post"]["requestBody"] = _json_body(PriceRequest, "Contracts of the synthetic day", example.batch)
    held, day = {"positions": example.portfolio["positions"]}, {"from_calibration_id": "latest"}
    for path, kind, summary, body in (
        ("/portfolio", PortfolioRequest, "A hedged put", example.portfolio),
        ("/scenarios", ScenariosRequest, "A fall, and a stress", held | {"scenarios": [{"spx": -0.05}, "2024-08-05"]}),
        ("/explain", ExplainRequest, "No move. With two days stored, leave the id out", held | day),
    ):
        paths[path]["post"]["requestBody"] = _json_body(kind, summary, body)
        _also_a_file(paths[path]["post"], schemas[kind.__name__])
    [symbol] = (parameter for parameter in paths["/price"]["get"]["parameters"] if parameter["name"] == "symbol")
    symbol["examples"] = _example("A put of the synthetic day", [example.symbol])
    for parameter in paths["/snapshots/backfill"]["post"]["parameters"]:
        if parameter["required"]:
            parameter["examples"] = _example("The synthetic day", example.snapshot["as_of"][:10])
    return document


def _also_a_file(operation: dict[str, Any], request: dict[str, Any]) -> None:
    """Document that a route also takes its positions as a file, with the fields of its JSON `request` in the query."""
    file = {"type": "string", "format": "binary"}
    form = {"type": "object", "required": ["positions"], "properties": {"positions": file}}
    operation["requestBody"]["content"] |= {"text/csv": {"schema": file}, "multipart/form-data": {"schema": form}}
    for name, schema in request["properties"].items():
        if name != "positions":
            # With no default, so that /docs does not send one beside a JSON body.
            plain = {key: value for key, value in schema.items() if key not in ("default", "description")}
            about = f"Only beside a file. {schema.get('description', '')}".strip()
            parameter = {"name": name, "in": "query", "required": False, "description": about, "schema": plain}
            operation["parameters"].append(parameter)


def _place(path: str) -> int:
    resource = path.split("/")[1]
    return IN_ORDER_OF_USE.index(resource) if resource in IN_ORDER_OF_USE else len(IN_ORDER_OF_USE)


def _json_body(kind: type, summary: str, value: object) -> dict[str, Any]:
    content = {"schema": {"$ref": REFERENCE.format(model=kind.__name__)}, "examples": _example(summary, value)}
    return {"required": True, "content": {"application/json": content}}


def _example(summary: str, value: object) -> dict[str, Any]:
    return {"synthetic": {"summary": summary, "value": value}}
