"""The service's answers, typed. scripts/make_client_records.py writes this file."""

from datetime import date, datetime
from typing import Any

from vdv_client.results import methods
from vdv_client.results.record import Record, Rows


class Submission(Record):
    """The receipt for an accepted snapshot: the ids of the stored snapshot and of its calibration job."""

    job_id: str
    snapshot_id: str
    status: str
    created: bool


class Job(methods.JobMethods):
    id: str
    status: str
    stage: str | None
    progress: float
    calibration_id: str | None
    verdict: str | None
    error: str | None
    snapshot_id: str
    as_of: datetime
    model: str
    settings: dict[str, Any]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    synthetic: bool | None = None


class FitSummary(Record):
    """Model vols against a set of cleaned quotes."""

    quotes: int
    rmse_vol_points: float
    inside_percent: float


class ExpiryFit(Record):
    """The fit to every cleaned quote of one expiry."""

    quotes: int
    rmse_vol_points: float
    inside_percent: float
    root: str
    expiry: date
    years: float
    forward: float
    discount: float
    extrapolated: bool
    lowest_strike: float | None = None
    highest_strike: float | None = None


class FutureFit(Record):
    """The model's VIX future beside the market's, in index points."""

    expiry: date
    years: float
    market: float
    model: float


class Fit(Record):
    """The summaries cover every cleaned quote up to the horizon, far wings included."""

    spx: FitSummary
    vix: FitSummary | None
    expiries: Rows[ExpiryFit]
    futures: Rows[FutureFit]


class MeanLevel(Record):
    """θ from one VIX expiry to the next. In the joint model, the constant that would give the same future."""

    expiry: date
    years: float
    level: float


class Parameters(Record):
    """A summary. The model's arrays state every surface in full."""

    k: float
    rho: float
    vix_spot: float
    theta: Rows[MeanLevel]
    pinned: list[str]


class FutureResponse(Record):
    """How far a VIX future moves, in index points: in the model, and in history."""

    days: float
    per_vix_point: float
    history_per_vix_point: float
    per_spx_fall: float
    history_per_spx_fall: float


class Responses(Record):
    """How the model moves, beside how the market has. Hedges, scenarios and live prices rest on these."""

    futures: Rows[FutureResponse]
    correlation: float
    history_correlation: float
    vix_smile: dict[str, Any] | None = None
    crashes: dict[str, Any] | None = None
    forward_skew: dict[str, Any] | None = None


class Quality(Record):
    """good: fit to quote from. fair: usable, within the limits that `reasons` give. poor: do not use unexamined."""

    verdict: str
    reasons: list[str]


class CarriedExpiry(Record):
    """An expiry that the snapshot lacked. The fit took its prices from the calibration before, at the new levels."""

    root: str
    expiry: date
    years: float
    quoted_at: datetime
    lowest_strike: float | None = None
    highest_strike: float | None = None


class ImpliedEvent(Record):
    """An event that was named, and the size that the options give it."""

    time: datetime
    name: str
    implied_move: float


class Calibration(Record):
    """A calibration's report, with the ids of its snapshot, its job and any calibration that it started from."""

    id: str
    snapshot_id: str
    job_id: str
    created_at: datetime
    withdrawn_at: datetime | None
    synthetic: bool | None = None
    model: str
    as_of: datetime
    quality: Quality
    parameters: Parameters
    fit: Fit
    responses: Responses | None = None
    history: dict[str, Any] | None = None
    stop_reason: str | None = None
    costs: list[dict[str, Any]] | None = None
    dropped: dict[str, int]
    warnings: list[str]
    timings: dict[str, float]
    carried: Rows[CarriedExpiry] | None = None
    events: Rows[ImpliedEvent] | None = None


class Tenor(Record):
    """The model's vols, skew and VIX future at one tenor. Each is null unless fitted expiries lie on both sides."""

    days: int
    spx_vol: float | None
    spx_skew: float | None
    vix_vol: float | None
    vix_future: float | None
    carried: list[str] | None = None


class Summary(Record):
    """The headline figures of a report."""

    k: float
    rho: float
    correlation: float | None = None
    vix_spot: float
    market_vix_spot: float | None = None
    spx: FitSummary
    vix: FitSummary | None
    tenors: Rows[Tenor] | None = None


class ListedCalibration(Record):
    id: str
    snapshot_id: str
    job_id: str
    created_at: datetime
    withdrawn_at: datetime | None
    synthetic: bool | None = None
    model: str
    as_of: datetime
    verdict: str
    summary: Summary


class ExpiryChange(Record):
    """One expiry's forward, at-the-money vol and skew in the later calibration, with their changes from the earlier."""

    root: str
    expiry: date
    forward: float
    forward_change: float
    atm_vol: float | None
    atm_vol_change: float | None
    skew: float | None
    skew_change: float | None
    carried: bool


class FutureChange(Record):
    """The model's VIX future in the later calibration, and its change, in index points."""

    expiry: date
    price: float
    change: float
    carried: bool


class Changes(methods.ChangesMethods):
    """The later calibration less the earlier, for each expiry and future that both have."""

    from_as_of: datetime
    to_as_of: datetime
    spx_spot: float
    spx_spot_change: float
    vix_spot: float
    vix_spot_change: float
    expiries: Rows[ExpiryChange]
    futures: Rows[FutureChange]
    from_calibration_id: str
    to_calibration_id: str
    warnings: list[str]


class Greeks(Record):
    """A price's sensitivities."""

    delta: float | None = None
    gamma: float | None = None
    vega: float | None = None
    theta: float | None = None
    vix_delta: float | None = None
    minimum_variance_delta: float | None = None
    vanna: float | None = None
    volga: float | None = None
    rho: float | None = None


class Price(Record):
    """One instrument's price, with its Greeks if they were asked for."""

    price: float | None = None
    implied_vol: float | None = None
    forward: float | None = None
    discount: float | None = None
    years: float | None = None
    extrapolated: bool | None = None
    standard_error: float | None = None
    beyond_quotes: bool | None = None
    warning: str | None = None
    log_contract_vol: float | None = None
    carried: bool | None = None
    market_vol: float | None = None
    edge: float | None = None
    delta: float | None = None
    gamma: float | None = None
    vega: float | None = None
    theta: float | None = None
    vix_delta: float | None = None
    minimum_variance_delta: float | None = None
    vanna: float | None = None
    volga: float | None = None
    rho: float | None = None
    instrument: dict[str, Any] | None = None
    greek_errors: Greeks | None = None
    legs: list["Price"] | None = None
    error: str | None = None


class Prices(methods.PricesMethods):
    calibration_id: str
    as_of: datetime
    model: str
    verdict: str
    valuation_time: datetime
    spx_spot: float
    vix_spot: float
    synthetic: bool | None = None
    results: Rows[Price]


class UnpricedPosition(Record):
    """A position that cannot be read or has no price."""

    position: int
    error: str
    line: int | None = None
    symbol: str | None = None


class PassedOver(Record):
    """A row of a file that is not a position."""

    line: int
    reason: str


class Line(Price):
    """One position. Its price is for one unit, in index points. Its value and Greeks are for all, in currency."""

    position: int | None = None
    line: int | None = None
    symbol: str | None = None
    quantity: float
    multiplier: float
    value: float


class Subtotal(Record):
    """The positions on one underlying, in currency."""

    delta: float | None = None
    gamma: float | None = None
    vega: float | None = None
    theta: float | None = None
    vix_delta: float | None = None
    minimum_variance_delta: float | None = None
    vanna: float | None = None
    volga: float | None = None
    rho: float | None = None
    value: float
    futures_value: float


class Totals(Record):
    """A book's value and Greeks, in currency. SPX's and VIX's are added only where they are in the same unit."""

    value: float
    theta: float
    vix_delta: float
    minimum_variance_delta: float
    spx: Subtotal
    vix: Subtotal
    market_value: float | None = None


class Bucket(Record):
    """The risk to the quotes of one expiry."""

    expiry: date
    value: float


class Buckets(Record):
    """A portfolio's risk by expiry: its change in currency if the quotes of one expiry moved, and no others."""

    spx_vega: Rows[Bucket]
    vix_vega: Rows[Bucket]
    vix_futures_delta: Rows[Bucket]
    warnings: list[str]
    spx_skew: Rows[Bucket]
    spx_vix_futures_delta: Rows[Bucket]


class Scenarios(methods.ScenariosMethods):
    """A portfolio's profits on a grid of sudden moves in SPX and VIX."""

    spx_shifts: list[float]
    vix_shifts: list[float]
    profits: list[list[float | None]]
    warnings: list[str]


class Portfolio(methods.PortfolioMethods):
    calibration_id: str
    as_of: datetime
    model: str
    verdict: str
    valuation_time: datetime
    spx_spot: float
    vix_spot: float
    synthetic: bool | None = None
    unpriced: Rows[UnpricedPosition] | None = None
    passed_over: Rows[PassedOver] | None = None
    totals: Totals
    positions: Rows[Line]
    scenarios: Scenarios | None
    buckets: Buckets | None


class ScenarioRun(Record):
    """One move of the market."""

    spx: float
    vix: float | None = None
    spx_vol: float | dict[str, float]
    vix_vol: float | dict[str, float]
    days: float
    name: str | None = None
    spx_skew: float | dict[str, float]
    vix_futures: list[dict[str, Any]] | None = None


class ScenarioProfits(methods.ScenarioProfitsMethods):
    """What a portfolio makes in each scenario, in currency."""

    calibration_id: str
    as_of: datetime
    model: str
    verdict: str
    valuation_time: datetime
    spx_spot: float
    vix_spot: float
    synthetic: bool | None = None
    unpriced: Rows[UnpricedPosition] | None = None
    passed_over: Rows[PassedOver] | None = None
    scenarios: Rows[ScenarioRun]
    profits: list[float | None]
    confidence: float
    value_at_risk: float | None
    expected_shortfall: float | None
    warnings: list[str]
    priced: int | None = None


class Parts(Record):
    """The parts of a profit, in currency. They sum to it."""

    time: float
    spx: float
    vix_futures: float
    spx_vol: float
    vix_vol: float
    carry: float
    unexplained: float


class ExplainedLine(Record):
    """One position's profit."""

    instrument: dict[str, Any] | None = None
    position: int | None = None
    line: int | None = None
    symbol: str | None = None
    profit: float
    parts: Parts


class Explanation(methods.ExplanationMethods):
    """The change in a portfolio's value, in currency, and its parts."""

    unpriced: Rows[UnpricedPosition] | None = None
    passed_over: Rows[PassedOver] | None = None
    profit: float
    parts: Parts
    positions: Rows[ExplainedLine]
    warnings: list[str]
    from_calibration_id: str
    from_as_of: datetime
    to_calibration_id: str
    to_as_of: datetime


class SurfaceSlice(Record):
    """The implied vols of one expiry."""

    root: str
    expiry: date
    years: float
    forward: float
    discount: float
    extrapolated: bool
    strikes: list[float]
    vols: list[float | None]
    carried: bool


class Surface(methods.SurfaceMethods):
    """Implied vols by expiry and strike."""

    calibration_id: str
    as_of: datetime
    model: str
    verdict: str
    valuation_time: datetime
    spx_spot: float
    vix_spot: float
    synthetic: bool | None = None
    underlying: str
    moneyness: list[float] | None
    slices: Rows[SurfaceSlice]
    warnings: list[str]
