"""Turning requests into the library's instruments, and its results into answers."""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from fastapi import Response
from pydantic import ValidationError

import vdv
from vdv.hosting import PATHS, Problem, named_by, price_seconds, workload_of
from vdv_app.kit.body import ITEM_BYTES, Body, json_of
from vdv_app.kit.lanes import Turn
from vdv_app.kit.schemas import as_json
from vdv_app.kit.spreadsheet import csv_response
from vdv_app.pricing import schemas
from vdv_app.pricing.columns import (
    ERROR_COLUMNS,
    SOURCE_COLUMNS,
    as_text,
    check_field,
    result_cells,
    source_cells,
    with_later_columns_last,
)
from vdv_app.pricing.schemas import TERMS, instrument_of, terms_of
from vdv_app.pricing.valuing import check_count, chosen_by, needs, read_json, sample_of, valued
from vdv_app.problems import InvalidError, describe, faults_of

Item = vdv.Instrument | schemas.Unpriced
Result = schemas.Price | schemas.Unpriced

GREEKS, QUOTE_FIELDS = tuple(schemas.Greeks.model_fields), tuple(schemas.Quote.model_fields)
OPTIONAL_FIELDS = [name for name, field in schemas.Quote.model_fields.items() if not field.is_required()]
_quote_of = attrgetter(*QUOTE_FIELDS)


def price_batch(turn: Turn, body: Body, *, as_csv: bool) -> Response:
    batch = read_json(schemas.PriceRequest, json_of(turn, body, ("instruments", "vix_futures", "marks")))
    check_count(turn, "instruments", len(batch.instruments))
    source, results = _price(turn, batch, batch.instruments, greeks=batch.greeks, paths=batch.paths, seed=batch.seed)
    if as_csv:
        return _table(source, batch.instruments, results, greeks=batch.greeks)
    return as_json(source, results=results)


def price_symbols(turn: Turn, query: schemas.SymbolQuery) -> Response:
    field = check_field(query)
    greeks = query.greeks or field in GREEKS
    if len(query.symbol) == 1:
        return _price_one(turn, query, greeks=greeks)
    check_count(turn, "symbol", len(query.symbol))
    turn.holds(ITEM_BYTES * len(query.symbol))
    asked = [{"symbol": symbol} for symbol in query.symbol]
    source, results = _price(turn, query, asked, greeks=greeks)
    if field:
        return as_text(field, source, list(results), query.symbol)
    return _table(source, asked, results, greeks=greeks) if query.format == "csv" else as_json(source, results=results)


def _price(
    turn: Turn,
    levels: schemas.PriceRequest | schemas.SymbolQuery,
    asked: list[Any],
    *,
    greeks: bool,
    paths: int = PATHS,
    seed: int = 0,
) -> tuple[schemas.Prices, Iterator[Result]]:
    """Price the instruments in `asked`. Returns the response with `results` empty, and an iterator of the results."""
    at, source = valued(turn, chosen_by(turn, levels), levels)
    if sample := sample_of(asked):
        _needs(turn, at, [_item(sent, at) for sent in sample], greeks=greeks, paths=paths)
    items = [_item(sent, at) for sent in asked]
    _needs(turn, at, items, greeks=greeks, paths=paths)
    instruments = [item for item in items if isinstance(item, vdv.Instrument)]
    priced = iter(at.price(instruments, greeks=greeks, paths=paths, seed=seed))
    results = (
        _result(next(priced), item if "symbol" in sent else None) if isinstance(item, vdv.Instrument) else item
        for item, sent in zip(items, asked, strict=True)
    )
    return schemas.Prices(**source, results=[]), results


def _price_one(turn: Turn, query: schemas.SymbolQuery, *, greeks: bool) -> Response:
    try:
        item = named_by(query.symbol[0], {})
        at, source = valued(turn, chosen_by(turn, query), query)
        instrument = vdv.Instrument.from_symbol(item, as_of=at.time) if isinstance(item, str) else item
    except vdv.InstrumentError as error:
        raise InvalidError.at(Problem("symbol", str(error))) from error
    _needs(turn, at, [instrument], greeks=greeks, paths=PATHS)
    [result] = map(_result, at.price([instrument], greeks=greeks))
    if isinstance(result, schemas.Unpriced):
        raise InvalidError.at(Problem("symbol", result.error))
    price = schemas.SymbolPrice(**source, **result.model_dump(exclude_unset=True))
    if query.field:
        return as_text(query.field, price, [result], query.symbol)
    if query.format == "json":
        return as_json(price)
    return _table(price, [terms_of(instrument) | {"symbol": query.symbol[0]}], [result], greeks=greeks)


def _needs(turn: Turn, at: vdv.Valuation, items: Sequence[Item], *, greeks: bool, paths: int) -> None:
    workload = workload_of((each for each in items if isinstance(each, vdv.Instrument)), at.time)
    needs(turn, workload, price_seconds(at, workload, greeks=greeks, paths=paths))


def quote_fields(price: vdv.Price) -> dict[str, Any]:
    """A price as the fields of `schemas.Quote`, without the optional ones that it lacks."""
    fields = dict(zip(QUOTE_FIELDS, _quote_of(price), strict=True))
    for name in OPTIONAL_FIELDS:
        if fields[name] is None:
            del fields[name]
    return fields


def greek_fields(greeks: vdv.Greeks | None) -> dict[str, float]:
    return {} if greeks is None else {name: getattr(greeks, name) for name in GREEKS}


def price_fields(price: vdv.Price) -> dict[str, Any]:
    """A price as the fields of `schemas.Price`."""
    fields = quote_fields(price) | greek_fields(price.greeks)
    if price.greek_errors:
        fields["greek_errors"] = price.greek_errors
    return fields | structure_fields(price) if price.instrument or price.legs else fields


def structure_fields(price: vdv.Price) -> dict[str, Any]:
    """A price's `instrument` (its resolved terms) and `legs` as response fields, each only if the price has it."""
    found = {
        "instrument": price.instrument and terms_of(price.instrument),
        "legs": [*map(price_fields, price.legs or ())],
    }
    return {name: value for name, value in found.items() if value}


def _item(sent: object, at: vdv.Valuation) -> Item:
    if not isinstance(sent, dict):
        return schemas.Unpriced(
            error="An instrument is an object with a symbol, or with root, expiry, type and, for an option, strike."
        )
    kind = schemas.Symbol if "symbol" in sent else schemas.Instrument if sent.get("legs") is None else schemas.Structure
    try:
        instrument = instrument_of(kind.model_validate(sent), at.time)
    except ValidationError as error:
        return schemas.Unpriced(error=describe(faults_of(error.errors(), whole="instrument")))
    except vdv.InstrumentError as error:
        return schemas.Unpriced(error=str(error))
    assert isinstance(instrument, vdv.Instrument)
    return instrument


def _result(result: vdv.Price | vdv.Unpriced, read_as: vdv.Instrument | None = None) -> Result:
    if isinstance(result, vdv.Unpriced):
        return schemas.Unpriced(error=result.error)
    fields = price_fields(result)
    if read_as:
        fields.setdefault("instrument", terms_of(read_as))
    try:
        return schemas.Price.model_validate(fields)
    except ValidationError:
        return schemas.Unpriced(error="The model has no finite price for this instrument.")


def _table(source: schemas.Source, asked: Sequence[object], results: Iterable[Result], *, greeks: bool) -> Response:
    """A CSV response with a row for each instrument: its terms as sent, and its result. Only `greeks` adds columns."""
    terms, cells = (*TERMS, "symbol"), source_cells(source)
    columns = [*QUOTE_FIELDS, *terms, *((*GREEKS, *ERROR_COLUMNS) if greeks else ()), "error", *SOURCE_COLUMNS]
    rows = (
        {name: item.get(name) for name in terms if isinstance(item, dict)} | result_cells(vars(result)) | cells
        for item, result in zip(asked, results, strict=True)
    )
    return csv_response(with_later_columns_last("prices", columns), rows)
