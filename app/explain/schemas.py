from uuid import UUID

from pydantic import Field

import vdv
from vdv import hosting
from vdv_app.calibrations.schemas import LatestQuery
from vdv_app.kit.mirror import mirror
from vdv_app.kit.schemas import MarketTime, Output
from vdv_app.positions.schemas import Origin, PositionsRequest, Skipping
from vdv_app.pricing.schemas import Sampling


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
