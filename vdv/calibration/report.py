"""What a calibration says about itself: parameters, fit, consistency, warnings and timings."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from vdv.history import History


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class MeanLevel(_Record):
    """θ from one VIX expiry to the next. In the joint model, the constant that would give the same future."""

    expiry: date = Field(description="The VIX expiry at which the step ends.")
    years: float
    level: float = Field(description="θ, in index points.")


class Term(_Record):
    """The joint model at one tenor. Weekends are averaged out, and what varies with VIX is taken at its RMS level."""

    years: float
    k: float
    rho: float
    correlation: float = Field(description="That of SPX's whole return with VIX: jumps included.")
    forward_vol: float = Field(description="√E[ψ], the vol of a log contract that starts and ends around then.")
    jump_share: float = Field(description="The part of ψ that jumps carry.")


class Parameters(_Record):
    """A summary. The model's arrays state every surface in full."""

    k: float = Field(description="VIX's speed of mean reversion, a year. Where it varies, its value 30 days out.")
    rho: float = Field(description="The correlation of SPX's diffusion with VIX. Where it varies, likewise.")
    vix_spot: float = Field(description="Where the model's VIX starts, in index points.")
    theta: list[MeanLevel]
    pinned: list[str] = Field(description="The parameters that the request fixed.")
    terms: list[Term] = Field(description="Empty for lv-vix, whose k and ρ are constants.")


class Repair(_Record):
    """One kind of floor, clip or fallback on the way through Dupire's formula."""

    what: str
    points: int = Field(description="How many points of the price surface, by time and strike, it touched.")
    probability: float = Field(description="The chance of VIX being at such a point, at the worst time.")


class Method(_Record):
    """How an lv-vix calibration was built."""

    local_vol: str = Field(description="The route to σ_LV: fit, dupire or dupire-iv.")
    terminal: str = Field(description="ψ's terminal curve: stationary or projection.")
    order: int | None = Field(description="The projection's degree. Null for the stationary curve.")
    polynomial: list[float] | None = Field(
        default=None, description="The projection's a₀, a₁, …: ψ as an annual decimal, in powers of VIX / 100."
    )
    repairs: list[Repair] = Field(default=[], description="Empty for local_vol=fit, which needs none.")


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
    lowest_strike: float | None = Field(default=None, description="Null in a calibration of format 1.")
    highest_strike: float | None = None


class FutureFit(_Record):
    """The model's VIX future beside the market's, in index points."""

    expiry: date
    years: float
    market: float
    model: float


class Fit(_Record):
    """The summaries cover every cleaned quote up to the horizon, far wings included."""

    spx: FitSummary
    vix: FitSummary | None = Field(description="Null when the snapshot has no VIX options.")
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


class FutureResponse(_Record):
    """How far a VIX future moves, in index points: in the model, and in history."""

    days: float = Field(description="To its expiry.")
    per_vix_point: float = Field(description="For a point of VIX.")
    history_per_vix_point: float
    per_spx_fall: float = Field(description="For a fall of 1% in SPX, on an ordinary day.")
    history_per_spx_fall: float = Field(description="At today's level of VIX.")


class VixCallResponse(_Record):
    """How one VIX call answers a move in its future."""

    days: float = Field(description="To its expiry.")
    strike_share: float = Field(description="Its strike over its future.")
    slope: float = Field(description="The change of its vol, in vol points for 1% in its future.")
    hedge_over_black: float = Field(description="Its hedge in that future, over Black's delta. A slope of 0 gives 1.")


class VixSmileResponse(_Record):
    """How VIX's own smile moves with VIX."""

    calls: list[VixCallResponse]
    history_slope: float
    vol_power: float = Field(description="The power of VIX that the 30-day at-the-money vol follows, as VIX doubles.")
    history_vol_power: float


class CrashPut(_Record):
    """Where VIX is when a far SPX put pays."""

    days: float = Field(description="To its expiry.")
    strike_share: float = Field(description="Its strike over the forward.")
    vix_below: float = Field(description="In index points.")
    paid_share: float = Field(description="The share of its value that is paid with VIX under `vix_below`.")
    history_paid_share: float


class Crashes(_Record):
    """What the model's large falls in SPX are like."""

    puts: list[CrashPut]
    deep_fall_share: float = Field(description="The share of a year's variance that days worse than −20% give.")
    history_deep_fall_share: float = Field(description="0, since the exchanges close for the day at −20%.")


class ForwardSkew(_Record):
    """A four-week SPX option's vol at 95% of the forward less its vol at 105%, in vol points."""

    today: float
    in_six_months: float = Field(description="With VIX then at today's level.")


class FamilyCost(_Record):
    """What one family of the joint fit's rows adds to its cost."""

    family: str
    rows: int
    cost: float = Field(description="A row that misses by its tolerance costs ½. The prior's rows are the parameters.")


class Responses(_Record):
    """How the model moves, beside how the market has. Hedges, scenarios and live prices rest on these."""

    futures: list[FutureResponse]
    correlation: float = Field(description="That of VIX with SPX's whole return, jumps included, over 30 days.")
    history_correlation: float
    vix_smile: VixSmileResponse | None = Field(default=None, description="Null in a calibration of format 2.")
    crashes: Crashes | None = Field(default=None, description="Null in a calibration of format 2.")
    forward_skew: ForwardSkew | None = Field(default=None, description="Null in a calibration of format 2.")


class Horizon(_Record):
    """The last expiry that was fitted in each market. Later prices are flagged as extrapolated."""

    spx: date
    vix: date | None = Field(description="Null with no VIX options: every VIX price is then flagged.")


class VarianceBasis(_Record):
    """What each market says of √E[VIX²] at one VIX expiry, from its listed quotes alone, in index points."""

    expiry: date
    years: float
    from_spx: float = Field(description="The forward log contract over the 30 days after the expiry.")
    from_vix: float = Field(description="The future and the strip of VIX options.")
    basis: float = Field(description="`from_vix` less `from_spx`. Unlisted wings are all that can explain it.")


class Quality(_Record):
    """good: fit to quote from. fair: usable, within the limits that `reasons` give. poor: do not use unexamined."""

    verdict: Literal["good", "fair", "poor"]
    reasons: list[str]


class CarriedExpiry(_Record):
    """An expiry that the snapshot lacked. The fit took its prices from the calibration before, at the new levels."""

    root: str
    expiry: date
    years: float
    quoted_at: datetime = Field(description="The time of the last snapshot that had it.")
    lowest_strike: float | None = Field(default=None, description="Null for a VIX future that has no options.")
    highest_strike: float | None = None


class ImpliedEvent(_Record):
    """An event that was named, and the size that the options give it."""

    time: datetime
    name: str
    implied_move: float = Field(description="One standard deviation of SPX's move on it, as a share: 0.01 is 1%.")


class Start(_Record):
    """The calibration whose parameters a fit began with."""

    as_of: datetime
    fingerprint: str = Field(description="That calibration's own `fingerprint`.")


class Report(_Record):
    """Everything about a calibration but its arrays."""

    model: str
    as_of: datetime
    version: str = Field(description="The release of vdv that calibrated.")
    fingerprint: str = Field(description="A hash of the model's arrays: equal for two runs with the same result.")
    started_from: Start | None = Field(description="Null for a cold start.")
    quality: Quality
    market_vix_spot: float | None = Field(description="The snapshot's VIX, or Cboe's formula on its SPX options.")
    method: Method | None = Field(
        default=None, description="Null for lv-vix-joint, and for lv-vix from a release that had only the defaults."
    )
    market_spx_spot: float | None = Field(
        default=None, description="The snapshot's SPX spot, unless the forwards showed it to be stale."
    )
    parameters: Parameters
    fit: Fit
    consistency: Consistency
    responses: Responses | None = Field(default=None, description="Null in a calibration of format 1.")
    history: History | None = Field(
        default=None,
        description="The figures that the fit was held to. Null for lv-vix, and in format 1. A fit of format 2 was not "
        "held to the two on VIX's smile.",
    )
    stop_reason: Literal["converged", "stalled", "out_of_iterations"] | None = Field(
        default=None, description="Why the joint fit's last descent ended. Null for lv-vix, and in format 1."
    )
    costs: list[FamilyCost] | None = Field(
        default=None, description="The joint fit's cost where it ended. Null for lv-vix, and before format 3."
    )
    variance_basis: list[VarianceBasis]
    horizon: Horizon
    dropped: dict[str, int] = Field(description="The snapshot's rows that were left out, by reason.")
    warnings: list[str]
    timings: dict[str, float] = Field(description="Seconds by stage.")
    carried: list[CarriedExpiry] = Field(default=[], description="They are in none of `fit`'s figures.")
    events: list[ImpliedEvent] = Field(default=[], description="Those named that are before the last SPX expiry.")

    @property
    def option_expiries(self) -> list[ExpiryFit | CarriedExpiry]:
        """Every expiry of options, quoted or carried: SPX's and then VIX's, each in order of settlement."""
        carried = [each for each in self.carried if each.lowest_strike is not None]
        return sorted([*self.fit.expiries, *carried], key=lambda each: (each.root.startswith("VIX"), each.years))

    @property
    def future_expiries(self) -> list[date]:
        """Every expiry of a VIX future, quoted or carried."""
        carried = (each.expiry for each in self.carried if each.root.startswith("VIX"))
        return sorted({*(each.expiry for each in self.fit.futures), *carried})
