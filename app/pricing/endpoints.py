from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from vdv_app.fast_lane.routes import FastLaneRoute
from vdv_app.kit.body import receive_body
from vdv_app.kit.lanes import LOOP, in_turn
from vdv_app.kit.spreadsheet import ALSO_CSV, Format
from vdv_app.pricing import service
from vdv_app.pricing.schemas import Prices, SymbolPrice, SymbolQuery
from vdv_app.problems import documented

ALSO_CSV_OR_TEXT = {200: {"content": ALSO_CSV[200]["content"] | {"text/plain": {"schema": {"type": "string"}}}}}

router = APIRouter(prefix="/price", tags=["prices"], responses=documented(404, 422, 503), route_class=FastLaneRoute)


@router.post("", response_model=Prices, responses=documented(400, 413, 415, 429) | ALSO_CSV)
async def price_instruments(request: Request, query: Annotated[Format, Query()]) -> Response:
    """Price a batch, with Greeks or at live levels if asked.

    An instrument that cannot be priced gets an `error` in its place, and the rest are priced.
    """
    body = await receive_body(request)
    return await in_turn(request, lambda turn: service.price_batch(turn, body, as_csv=query.format == "csv"), lane=LOOP)


@router.get("", response_model=SymbolPrice | Prices, responses=documented(413, 429) | ALSO_CSV_OR_TEXT)
async def price_symbol(request: Request, query: Annotated[SymbolQuery, Query()]) -> Response:
    """Price one or more symbols, for a browser or a spreadsheet.

    With several symbols the response lists `results`, where a bad symbol gets an `error` and the rest are priced.
    """
    return await in_turn(request, lambda turn: service.price_symbols(turn, query), lane=LOOP)
