"""The paper's consistency analysis, on a stored calibration."""

from typing import Annotated, Self
from uuid import UUID

from fastapi import APIRouter, Query, Request
from pydantic import Field, model_validator

import vdv
from vdv.hosting import CONSISTENCY_BINS, CONSISTENCY_DAYS, CONSISTENCY_PATHS, DAY, MOST_BINS, WINDOW
from vdv_app.calibrations.choice import choose, opened
from vdv_app.calibrations.endpoints import CalibrationId
from vdv_app.calibrations.schemas import LatestQuery
from vdv_app.kit.lanes import SLOW, Turn, in_turn
from vdv_app.problems import documented

MOST_PATH_DAYS = 120_000_000
"""The limit on paths times simulated days in one request: several seconds of one core."""
SAMPLE_BYTES = 64
"""The bytes of memory that one simulated path takes for each time at which VIX is binned."""
router = APIRouter(prefix="/calibrations", tags=["calibrations"], responses=documented(404, 422, 429, 503))


class ConsistencyQuery(LatestQuery):
    days: list[Annotated[float, Field(ge=0, le=3600)]] = Field(
        default=list(CONSISTENCY_DAYS),
        min_length=1,
        max_length=8,
        description="When to bin VIX, in days from `as_of`. Repeat it for several.",
    )
    paths: int = Field(
        default=CONSISTENCY_PATHS,
        ge=1000,
        le=1_000_000,
        multiple_of=2,
        description=f"Even. Times the last of `days` plus 30 for each, it is at most {MOST_PATH_DAYS:,}.",
    )
    bins: int = Field(default=CONSISTENCY_BINS, ge=1, le=MOST_BINS, description="At each time, at most.")
    seed: int = Field(default=0, ge=0, lt=2**53, description="The same seed gives the same answer.")

    @property
    def times(self) -> list[float]:
        return sorted({DAY * each for each in self.days})

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        days = (self.times[-1] + len(self.times) * WINDOW) / DAY
        if self.paths * days > MOST_PATH_DAYS:
            most = int(MOST_PATH_DAYS / days) // 2 * 2
            raise ValueError(
                f"{self.paths:,} paths over {days:,.0f} days is too long a run. Ask for at most {most} paths."
            )
        return self


class ConsistencyAnalysis(vdv.ConsistencyAnalysis):
    """A test of whether simulated SPX variance over the next 30 days averages to VIX², at each level of VIX."""

    calibration_id: UUID


def analyse(turn: Turn, name: str, query: ConsistencyQuery) -> ConsistencyAnalysis:
    turn.holds(SAMPLE_BYTES * query.paths * len(query.times))
    chosen = choose(turn, name, allow_poor=query.allow_poor).calibration_id
    analysis = opened(turn, chosen).analyse_consistency(
        query.times, paths=query.paths, bins=query.bins, seed=query.seed
    )
    return ConsistencyAnalysis(calibration_id=chosen, **dict(analysis))


@router.get("/{calibration_id}/consistency")
async def get_consistency(
    request: Request, calibration_id: CalibrationId, query: Annotated[ConsistencyQuery, Query()]
) -> ConsistencyAnalysis:
    """The paper's Procedure 1: simulated variance over the next 30 days against VIX², by bin of VIX."""
    return await in_turn(request, lambda turn: analyse(turn, calibration_id, query), lane=SLOW)
