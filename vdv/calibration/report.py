"""What a calibration says about itself: parameters, fit, consistency, warnings and timings."""

from datetime import date, datetime

from pydantic import BaseModel, ConfigDict, Field


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class MeanLevel(_Record):
    """One step of θ_t. The last step holds for ever."""

    expiry: date = Field(description="The VIX expiry at which the step ends.")
    years: float
    level: float = Field(description="θ, in index points.")


class Parameters(_Record):
    """The scalar parameters and θ_t. The surfaces σ_LV and ψ are in the model's arrays."""

    k: float = Field(description="VIX's speed of mean reversion, a year.")
    rho: float = Field(description="The correlation of SPX with VIX.")
    vix_spot: float = Field(description="Where VIX starts, in index points.")
    theta: list[MeanLevel]
    pinned: list[str] = Field(description="The parameters that the request fixed.")


class FitSummary(_Record):
    """Model vols against a set of cleaned quotes."""

    quotes: int
    rmse_vol_points: float = Field(description="Root mean square distance to the mid vol; a point is 0.01.")
    inside_percent: float = Field(description="The share of quotes priced within their bid and ask.")


class ExpiryFit(FitSummary):
    """The fit to every cleaned quote of one expiry."""

    root: str
    expiry: date
    years: float
    forward: float
    discount: float
    extrapolated: bool = Field(description="The expiry lies past the calibrated horizon, and was not fitted.")


class FutureFit(_Record):
    """The model's VIX future beside the market's, in index points."""

    expiry: date
    years: float
    market: float
    model: float


class Fit(_Record):
    """The summaries cover every cleaned quote up to the horizon, far wings included."""

    spx: FitSummary
    vix: FitSummary
    expiries: list[ExpiryFit]
    futures: list[FutureFit]


class Consistency(_Record):
    """How well the VIX identity X² = E[∫ψ]/Θ holds for the stored ψ, after any floor."""

    floored: bool = Field(description="ψ had to be floored where VIX can go.")
    floored_probability: float = Field(description="The chance of VIX being where ψ is floored, at the worst time.")
    identity_error_points: float = Field(
        description="√(E∫ψ/Θ) − X in index points, as a root mean square under X's law, at the worst time."
    )
    worst_years: float = Field(description="When that is.")
    identity_error_today_points: float = Field(description="The same gap now, at spot.")


class Horizon(_Record):
    """The last expiry that was fitted in each market. Later prices are flagged as extrapolated."""

    spx: date
    vix: date


class Report(_Record):
    """Everything about a calibration but its arrays."""

    model: str
    as_of: datetime
    version: str = Field(description="The release of vdv that calibrated.")
    parameters: Parameters
    fit: Fit
    consistency: Consistency
    horizon: Horizon
    dropped: dict[str, int] = Field(description="The snapshot's rows that were left out, by reason.")
    warnings: list[str]
    timings: dict[str, float] = Field(description="Seconds by stage.")
