from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.context import AppContext
from app.kit.body import RawBody
from app.kit.schemas import Input
from app.pricing import service
from app.pricing.schemas import Prices, SymbolPrice, SymbolQuery
from app.problems import documented

router = APIRouter(prefix="/price", tags=["prices"], responses=documented(404, 422, 503))


@router.post("", response_model=Prices, responses=documented(413))
def price_instruments(body: RawBody, context: AppContext, _: Annotated[Input, Query()]) -> Response:
    """Price a batch. An instrument that cannot be priced gets an `error` in its place, and the rest are priced."""
    return Response(service.price_batch(context, body).model_dump_json(), media_type="application/json")


@router.get("")
def price_symbol(query: Annotated[SymbolQuery, Query()], context: AppContext) -> SymbolPrice:
    """Price one option, for a browser or a spreadsheet."""
    return service.price_symbol(context, query)
