from datetime import datetime
from uuid import UUID

from pydantic import Field

from vdv import Report
from vdv_app.kit.pagination import DatedPageQuery
from vdv_app.kit.schemas import Input, MarketTime, Output, Synthetic
from vdv_storage.calibrations import Summary
from vdv_storage.models import Verdict


class CalibrationQuery(DatedPageQuery):
    model: str | None = Field(default=None, pattern=r"^[\w.-]+$")
    verdict: Verdict | None = None
    snapshot_id: UUID | None = None
    withdrawn: bool | None = None
    synthetic: bool | None = None


class LatestQuery(Input):
    allow_poor: bool = Field(default=False, description="Lets a poor calibration be the latest.")


class Origin(Output):
    id: UUID
    snapshot_id: UUID
    job_id: UUID
    started_from_id: UUID | None = Field(description="The calibration that the fit began with. Null for a cold start.")
    created_at: datetime
    withdrawn_at: datetime | None = Field(
        description="Since when it is never the latest, nor a start. Null if it may be."
    )
    synthetic: Synthetic


class ListedCalibration(Origin):
    model: str
    as_of: MarketTime
    verdict: Verdict
    summary: Summary


class Calibration(Report, Origin):
    """A calibration's report, with the ids of its snapshot, its job and any calibration that it started from."""


class ModelArrays(Output):
    """The model on n time steps and m VIX levels, with c classes of jump in SPX, of which the first l lift VIX.

    Row i holds from `times[i]` to `times[i + 1]`, and every table is linear in VIX between the levels.

    A jump moves log SPX by J = N − jump_fall E, where E is a standard exponential and N is a normal that gives J its
    `jump_mean` and `jump_deviation`. At once VIX rises to the level at which the class's `lift_scale` is higher by E,
    or to the top level. The classes after the first l have no fall and no lift. A class comes
    jump_share psi / (2 mean(exp(J) − 1 − J)) times a year.

    VIX starts at `vix_spot`: dX = drift dt + local_vol X dW + (lifts, less their mean).

    SPX over its forward is a martingale. Its log diffuses with variance (1 − Σ jump_share) psi, at correlation `rho`
    to W. So between jumps the log drifts at −psi / 2 − Σ intensity jump_mean.

    docs/model.md has the full statement.
    """

    calibration_id: UUID
    vix_spot: float = Field(description="Where VIX starts, in index points. It is one of the levels.")
    times: list[float] = Field(description="[n + 1] years from `as_of`.")
    vix: list[float] = Field(description="[m] levels, in index points.")
    k: list[float] = Field(description="[n] speed of mean reversion, a year.")
    theta: list[float] = Field(
        description="[n] mean level, in index points. In the joint model k (theta − VIX) has only the mean of `drift`."
    )
    drift: list[list[float]] = Field(
        description="[n][m] VIX's whole expected drift, in points a year. It includes the mean of the lifts."
    )
    local_vol: list[list[float]] = Field(description="[n][m] σ_LV, VIX's vol as an annual decimal.")
    psi: list[list[float]] = Field(
        description="[n][m] ψ, SPX's instantaneous variance as an annual decimal, jumps included."
    )
    rho: list[list[float]] = Field(description="[n][m] the correlation of SPX's diffusion with VIX's noise.")
    jump_share: list[list[list[float]]] = Field(description="[c][n][m] the part of ψ that each class of jump carries.")
    jump_mean: list[list[float]] = Field(description="[c][n] the mean of a jump in log SPX.")
    jump_deviation: list[list[float]] = Field(description="[c][n] the standard deviation of a jump in log SPX.")
    jump_fall: list[list[float]] = Field(
        description="[l][n] the mean of the part of that fall which goes with the lift."
    )
    lift_scale: list[list[list[float]]] = Field(
        description="[l][n][m] the scale along which VIX jumps. It never falls."
    )
