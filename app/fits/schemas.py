from datetime import date
from uuid import UUID

from pydantic import Field

import vdv
from vdv import hosting
from vdv_app.calibrations.schemas import LatestQuery
from vdv_app.kit.mirror import mirror
from vdv_app.kit.schemas import MarketTime, Output


class Smile(Output):
    """One expiry's smile: bid, ask and model vols at its cleaned out-of-the-money quotes, by rising strike.

    The vols are Black implied vols on `forward`.
    """

    underlying: str = Field(description="SPX or VIX.")
    root: str
    expiry: date
    years: float
    forward: float = Field(description="The market's forward.")
    extrapolated: bool = Field(description="The expiry lies past the calibrated horizon, and was not fitted.")
    strikes: list[float]
    bid_iv: list[float]
    ask_iv: list[float]
    model_iv: list[float | None] = Field(description="Null where no vol explains the model's price.")


class Smiles(Output):
    calibration_id: UUID
    smiles: list[Smile] = Field(description="SPX and then VIX, each in order of settlement.")


class Course(Output):
    """The mean and the 5% and 95% quantiles of VIX under the model, in index points, at each time in `years`."""

    years: list[float]
    mean: list[float] = Field(description="The futures curve.")
    low: list[float] = Field(description="The 5% quantile.")
    high: list[float] = Field(description="The 95% quantile.")


class Outline(Output):
    """The model averaged over n periods of whole weeks, at m levels of VIX. To simulate it, use `/model`."""

    calibration_id: UUID
    times: list[float] = Field(description="[n + 1] years from `as_of`, to the last fitted expiry or future.")
    vix: list[float] = Field(description="[m] levels in index points, from VIX's 0.5% quantile to its 99%.")
    local_vol: list[list[float]] = Field(description="[n][m] the root mean square of σ_LV, an annual decimal.")
    psi: list[list[float]] = Field(description="[n][m] the mean of ψ, an annual decimal.")
    course: Course


class Tenors(Output):
    calibration_id: UUID
    tenors: list[hosting.Tenor] = Field(description="From a week to a year. Vols are annual decimals.")


class ChangesQuery(LatestQuery):
    earlier: str | None = Field(
        default=None, alias="from", description="A calibration's id. By default, the real one before."
    )


@mirror(hosting.ExpiryChange)
class ExpiryChange(Output):
    pass


@mirror(hosting.FutureChange)
class FutureChange(Output):
    pass


@mirror(vdv.Changes)
class Changes(Output):
    from_calibration_id: UUID
    to_calibration_id: UUID
    from_as_of: MarketTime
    to_as_of: MarketTime
    expiries: list[ExpiryChange] = Field(description="SPX and then VIX, each in order of settlement.")
    futures: list[FutureChange]
    warnings: list[str]
