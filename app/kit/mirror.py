"""Schemas that take their fields from the library's dataclasses, so that each is defined once."""

import ast
import inspect
from collections.abc import Callable, Collection
from dataclasses import MISSING, fields
from datetime import date
from functools import reduce
from itertools import pairwise
from operator import or_
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

from pydantic import BaseModel, Field, TypeAdapter, WithJsonSchema, create_model

from vdv_app.kit.schemas import Input

Schema = TypeVar("Schema", bound=type[BaseModel])
_SCHEMAS: dict[type, type[BaseModel]] = {}


def mirror(source: type, *, without: Collection[str] = (), optional: bool = False) -> Callable[[Schema], Schema]:
    """A class decorator that gives a schema the fields of the dataclass `source`, in order and with their docstrings.

    A field that the schema declares replaces the dataclass's field of that name. A dataclass inside `source` must have
    been mirrored already. With `optional`, each field is null by default.
    """

    def decorate(schema: Schema) -> Schema:
        notes, is_input, found = _docstrings(source), issubclass(schema, Input), {}
        for field in (each for each in fields(source) if each.name not in without):
            kind, rules = _as_input(field.type) if is_input else (_mirrored(field.type), {})
            # An answer always states a field, unless it is null by default.
            is_required = field.default is MISSING or not (is_input or field.default is None)
            default = None if optional else ... if is_required else field.default
            found[field.name] = (
                kind | None if optional else kind,
                Field(default, description=notes.get(field.name), **rules),
            )
        declared = cast(type[BaseModel], schema).model_fields
        definitions: dict[str, Any] = found | {
            name: (declared[name].annotation, declared[name]) for name in inspect.get_annotations(schema)
        }
        whole = create_model(
            schema.__name__,
            __base__=cast(Any, schema.__bases__),
            __module__=schema.__module__,
            __doc__=schema.__doc__ or source.__doc__,
            **definitions,
        )
        if not is_input:
            _SCHEMAS[source] = whole
        return cast(Schema, whole)

    return decorate


def _mirrored(kind: Any) -> Any:
    if isinstance(kind, UnionType):
        return reduce(or_, map(_mirrored, get_args(kind)))
    if get_origin(kind) is list:
        return list.__class_getitem__(_mirrored(get_args(kind)[0]))
    return _SCHEMAS.get(kind, kind)


def _as_input(kind: Any) -> tuple[Any, dict[str, Any]]:
    """The type and the `Field` options with which a request's schema accepts a dataclass field of type `kind`.

    Dates, and fields that may be a number or something else, are left for the library to check. A plain number may not
    be sent as text.
    """
    parts = get_args(kind) if isinstance(kind, UnionType) else (kind,)
    if date in parts:
        return reduce(or_, (each for each in parts if each is not date)), {"json_schema_extra": {"format": "date"}}
    if float in parts and not set(parts) <= {float, NoneType}:  # Pydantic would find a fault with each alternative.
        return Annotated[Any, WithJsonSchema(TypeAdapter(kind).json_schema())], {}
    return kind, {"strict": True} if {float, bool} & set(parts) else {}


def _docstrings(source: type) -> dict[str, str]:
    [definition] = ast.parse(inspect.getsource(source)).body
    found = {}
    for statement, following in pairwise(cast(ast.ClassDef, definition).body):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = " ".join(text.split())
    return found
