from typing import Annotated, Literal
from uuid import UUID

from pydantic import BeforeValidator, Field

import vdv
from vdv import hosting
from vdv.hosting import MOST_SCENARIOS
from vdv_app.calibrations.schemas import LatestQuery
from vdv_app.kit.mirror import mirror
from vdv_app.kit.schemas import Input, MarketTime, Output
from vdv_app.kit.spreadsheet import Format
from vdv_app.positions.schemas import Origin, PositionsQuery, PositionsRequest, Skipping
from vdv_app.pricing.schemas import Choice, Greeks, Levels, Price, QueryLevels, Quote, Sampling, Source


class PortfolioRequest(PositionsRequest, Sampling, Levels, Choice):
    scenarios: bool = Field(default=False, description="Adds the SPX × VIX grid. Giving either of its axes does too.")
    spx_shifts: list[float] | None = Field(default=None, description="Shares of SPX: -0.05 is 5% down.")
    vix_shifts: list[float] | None = Field(default=None, description="Points of VIX spot.")
    buckets: bool = Field(default=False, description="Adds vega and skew risk by expiry, and delta by future.")


class PortfolioQuery(PositionsQuery):
    table: Literal["positions", "scenarios", "buckets"] = Field(
        default="positions", description="The table that a CSV answer holds."
    )


@mirror(hosting.Line, without=("price", "greeks"))
class Line(Origin, Greeks, Quote):
    legs: list[Price] | None = Field(default=None, description="One unit of each leg of a structure, or of a fund.")


@mirror(hosting.Subtotal, without=("greeks",))
class Subtotal(Greeks):
    pass


@mirror(vdv.Portfolio, without=("positions", "unpriced"))
class Totals(Output):
    pass


@mirror(vdv.Scenarios)
class Scenarios(Output):
    pass


@mirror(hosting.Bucket)
class Bucket(Output):
    pass


@mirror(vdv.Buckets)
class Buckets(Output):
    pass


class Portfolio(Skipping, Source):
    totals: Totals
    positions: list[Line] = Field(description="One for each position that has a price, in order.")
    scenarios: Scenarios | None
    buckets: Buckets | None


class SurfaceQuery(Format, QueryLevels, LatestQuery):
    expiries: str | None = Field(default=None, description="Dates or tenors, with commas. By default, the listed ones.")
    strikes: str | None = Field(default=None, description="Index points, with commas.")
    moneyness: str | None = Field(default=None, description="Or shares of each expiry's forward, with commas.")


@mirror(hosting.SurfaceSlice)
class SurfaceSlice(Output):
    pass


@mirror(vdv.Surface)
class Surface(Source):
    pass


@mirror(vdv.Scenario)
class Scenario(Input):
    pass


def _move_or_name(given: object) -> Scenario | str:
    """Chooses the type first, so that a bad move is not also refused as a bad name."""
    return given if isinstance(given, str) else Scenario.model_validate(given)


class ScenariosRequest(PositionsRequest, Sampling, Levels, Choice):
    scenarios: list[Annotated[Scenario | str, BeforeValidator(_move_or_name)]] | None = Field(
        default=None,
        description=f"Up to {MOST_SCENARIOS:,}. Each is a move or a built-in stress: {', '.join(vdv.STRESSES)}. "
        "By default, all of those.",
    )
    confidence: float = Field(default=0.99, ge=0.5, lt=1, description="For the value at risk and the shortfall.")


@mirror(vdv.Scenario)
class ScenarioRun(Output):
    pass


@mirror(vdv.ScenarioProfits)
class ScenarioProfits(Skipping, Source):
    priced: int = Field(description="How many positions the profits are of. With none, they are all 0.")


class ExplainRequest(PositionsRequest, Sampling, LatestQuery):
    from_calibration_id: str | None = Field(default=None, description="By default, the latest before the other.")
    to_calibration_id: str | None = Field(default=None, description="By default, the latest.")


@mirror(hosting.Parts)
class Parts(Output):
    pass


@mirror(hosting.ExplainedLine)
class ExplainedLine(Origin):
    pass


@mirror(vdv.Explanation)
class Explanation(Skipping):
    from_calibration_id: UUID
    from_as_of: MarketTime
    to_calibration_id: UUID
    to_as_of: MarketTime
