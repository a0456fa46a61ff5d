from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response

from vdv_app.calibrations.endpoints import CalibrationId
from vdv_app.kit.body import receive_body
from vdv_app.kit.lanes import PROMPT, in_turn
from vdv_app.kit.spreadsheet import ALSO_CSV
from vdv_app.positions.schemas import PositionsQuery
from vdv_app.problems import documented
from vdv_app.risk import explain, portfolio, scenarios, surface
from vdv_app.risk.schemas import Explanation, Portfolio, PortfolioQuery, ScenarioProfits, Surface, SurfaceQuery

router = APIRouter(tags=["risk"], responses=documented(404, 422, 503))

OF_A_BOOK = documented(400, 413, 415, 429) | ALSO_CSV
Underlying = Annotated[str, Path(description="`spx` or `vix`.", openapi_examples={"spx": {"value": "spx"}})]


@router.post("/portfolio", response_model=Portfolio, responses=OF_A_BOOK)
async def value_portfolio(request: Request, query: Annotated[PortfolioQuery, Query()]) -> Response:
    """Values, Greeks and totals of signed positions, with a scenario grid and risk by expiry if asked.

    The body is JSON, or a CSV or xlsx file of positions with the other fields in the query. A total that left out a
    position would mislead, so the request is refused if any position cannot be priced, unless `skip_unpriced` is set.
    """
    body = await receive_body(request)
    return await in_turn(request, lambda turn: portfolio.report(turn, body, query))


@router.get(
    "/calibrations/{calibration_id}/surface/{underlying}",
    response_model=Surface,
    responses=documented(413, 429) | ALSO_CSV,
)
async def get_surface(
    request: Request, calibration_id: CalibrationId, underlying: Underlying, query: Annotated[SurfaceQuery, Query()]
) -> Response:
    """The model's implied vols by expiry and strike."""
    return await in_turn(request, lambda turn: surface.answer(turn, calibration_id, underlying, query), lane=PROMPT)


@router.post("/scenarios", response_model=ScenarioProfits, responses=OF_A_BOOK)
async def run_scenarios(request: Request, query: Annotated[PositionsQuery, Query()]) -> Response:
    """The profit of signed positions in each scenario, by full repricing.

    With 100 scenarios or more, the value at risk and the expected shortfall are given too. Positions are sent as for
    `/portfolio`.
    """
    body = await receive_body(request)
    return await in_turn(request, lambda turn: scenarios.run(turn, body, query))


@router.post("/explain", response_model=Explanation, responses=OF_A_BOOK)
async def explain_profit(request: Request, query: Annotated[PositionsQuery, Query()]) -> Response:
    """The change in the value of signed positions from one calibration to a later one, and what caused it.

    The positions are those held at the earlier calibration, and are sent as for `/portfolio`.
    """
    body = await receive_body(request)
    return await in_turn(request, lambda turn: explain.explain(turn, body, query))
