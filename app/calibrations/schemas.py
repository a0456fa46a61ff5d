from datetime import datetime
from uuid import UUID

from pydantic import Field

from app.kit.pagination import DatedPageQuery
from app.kit.schemas import Output
from app.kit.times import MarketTime
from vdv.calibration.report import FitSummary, Report


class CalibrationQuery(DatedPageQuery):
    model: str | None = Field(default=None, pattern=r"^[\w.-]+$")
    snapshot_id: UUID | None = None


class Origin(Output):
    id: UUID
    snapshot_id: UUID
    job_id: UUID
    created_at: datetime


class Summary(Output):
    """The headline figures of a report."""

    k: float
    rho: float
    vix_spot: float
    spx: FitSummary
    vix: FitSummary
    warnings: int = Field(description="How many the report has.")

    @classmethod
    def of(cls, report: Report) -> "Summary":
        return cls(
            k=report.parameters.k,
            rho=report.parameters.rho,
            vix_spot=report.parameters.vix_spot,
            spx=report.fit.spx,
            vix=report.fit.vix,
            warnings=len(report.warnings),
        )


class ListedCalibration(Origin):
    model: str
    as_of: MarketTime
    summary: Summary


class Calibration(Report, Origin):
    """A calibration's report, and where it came from."""


class ModelArrays(Output):
    """The model on n time steps and m VIX levels. Row i holds from `times[i]` to `times[i + 1]`."""

    calibration_id: UUID
    times: list[float] = Field(description="[n + 1] years from `as_of`.")
    vix: list[float] = Field(description="[m] index points.")
    k: list[float] = Field(description="[n] speed of mean reversion, a year.")
    theta: list[float] = Field(description="[n] mean level, in index points.")
    drift: list[list[float]] = Field(description="[n][m] VIX's drift, in points a year.")
    local_vol: list[list[float]] = Field(description="[n][m] σ_LV, VIX's vol as an annual decimal.")
    psi: list[list[float]] = Field(description="[n][m] ψ, SPX's instantaneous variance as an annual decimal.")
    rho: list[list[float]] = Field(description="[n][m] the correlation of SPX with VIX.")
