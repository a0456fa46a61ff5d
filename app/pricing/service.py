"""Turning requests into the library's instruments, and its results into answers."""

from collections.abc import Sequence

from pydantic import ValidationError

import vdv
from app.calibrations import service as calibrations
from app.context import Context
from app.pricing import schemas
from app.problems import InvalidError, TooLargeError, describe, faults_of
from vdv.errors import Problem
from vdv.pricing.results import Unpriced


def price_batch(context: Context, body: bytes) -> schemas.Prices:
    try:
        request = schemas.PriceRequest.model_validate_json(body)
    except ValidationError as error:
        raise InvalidError.at(*faults_of(error.errors(), whole="body")) from error
    count, limit = len(request.instruments), context.settings.max_instruments
    if count > limit:
        raise TooLargeError(
            f"instruments: {count:,} is over the limit of {limit:,} a request (VDV_MAX_INSTRUMENTS). Split the batch."
        )
    return _price(context, request, [_instrument(item) for item in request.instruments])


def price_symbol(context: Context, query: schemas.SymbolQuery) -> schemas.SymbolPrice:
    try:
        instrument = vdv.Instrument.from_symbol(query.symbol)
    except vdv.InstrumentError as error:
        raise InvalidError.at(Problem("symbol", str(error))) from error
    prices = _price(context, query, [instrument])
    [result] = prices.results
    if isinstance(result, schemas.Unpriced):
        raise InvalidError.at(Problem("symbol", result.error))
    return schemas.SymbolPrice(**prices.model_dump(exclude={"results"}), **dict(result))


def _instrument(item: object) -> vdv.Instrument | schemas.Unpriced:
    if not isinstance(item, dict):
        return schemas.Unpriced(error="An instrument is an object with root, expiry, type and, for an option, strike.")
    try:
        given = schemas.Instrument.model_validate(item)
        return vdv.Instrument(given.root, given.expiry, given.strike, given.type)
    except ValidationError as error:
        return schemas.Unpriced(error=describe(faults_of(error.errors(), whole="instrument")))
    except vdv.InstrumentError as error:
        return schemas.Unpriced(error=str(error))


def _price(
    context: Context, choice: schemas.Choice, items: Sequence[vdv.Instrument | schemas.Unpriced]
) -> schemas.Prices:
    with context.database.read() as session:
        chosen = calibrations.choose(session, choice.calibration_id, as_of=choice.as_of, allow_poor=choice.allow_poor)
    instruments = [item for item in items if isinstance(item, vdv.Instrument)]
    priced = map(_result, context.load_calibration(chosen.id).price(instruments))
    results = [next(priced) if isinstance(item, vdv.Instrument) else item for item in items]
    return schemas.Prices(
        calibration_id=chosen.id, as_of=chosen.as_of, model=chosen.model, verdict=chosen.verdict, results=results
    )


def _result(result: object) -> schemas.Price | schemas.Unpriced:
    if isinstance(result, Unpriced):
        return schemas.Unpriced(error=result.error)
    try:
        return schemas.Price.model_validate(result)
    except ValidationError:
        return schemas.Unpriced(error="The model has no finite price for this instrument.")
