"""What pricing answers for each instrument."""

from dataclasses import dataclass

from vdv.instruments import Instrument

PERCENT = 0.01
"""A vol point, or a percentage point of rates."""


# Not frozen, like Price: that would triple the cost of making one, which is most of the cost of a price.
@dataclass(slots=True)
class Greeks:
    """A price's sensitivities.

    All but `vix_delta` and `minimum_variance_delta` hold an implied vol fixed: the instrument's own, or that of the
    matching vanilla.
    """

    delta: float
    """The change in price for a point of the instrument's own forward."""
    gamma: float
    """The change in `delta` for a point of the instrument's own forward."""
    vega: float
    """The change in price for a vol point."""
    theta: float
    """The change in price over a calendar day, or until settlement if that is sooner."""
    vix_delta: float
    """The change in price for a point of VIX spot, with SPX fixed."""
    minimum_variance_delta: float
    """The change in price for a point of SPX spot, with VIX moving as it does on an ordinary day."""
    vanna: float = 0.0
    """The change in `delta` for a vol point."""
    volga: float = 0.0
    """The change in `vega` for a vol point."""
    rho: float = 0.0
    """The change in price for a percentage point on all interest rates.

    Spot is fixed, so SPX's forwards move; VIX's futures do not.
    """


@dataclass(slots=True)
class Price:
    """What one unit of an instrument is worth."""

    price: float
    """An option's present value or a future's level, in index points."""
    implied_vol: float | None
    """Black's implied vol, or a swap's fair strike. None for a future, a simulated option or one with no time value."""
    forward: float
    discount: float
    years: float
    """The time from the valuation to settlement."""
    extrapolated: bool
    """The expiry lies past the calibrated horizon."""
    standard_error: float | None = None
    """The standard error of `price`, for a simulated option only."""
    greeks: Greeks | None = None
    greek_errors: Greeks | None = None
    """The standard errors of a simulated option's Greeks."""
    beyond_quotes: bool | None = False
    """The strike or barrier lies outside the strikes quoted. A calibration of format 1 does not say."""
    warning: str | None = None
    """Anything doubtful about the price, such as an expiry that the root does not list."""
    log_contract_vol: float | None = None
    """A variance swap's fair strike as replicated by a strip of options, as VIX is. Jumps make `implied_vol` higher."""
    carried: bool = False
    """The snapshot lacked this expiry, so its quotes were carried from the calibration before it."""
    market_vol: float | None = None
    """The implied vol of the `market_price` that was given."""
    edge: float | None = None
    """The model's price less the `market_price` that was given."""
    instrument: Instrument | None = None
    """The terms that were used, if any was given as a tenor, a share, a delta or `solve`."""
    legs: list["Price"] | None = None
    """The price of one unit of each leg of a structure, or of each future that a fund holds."""


@dataclass(frozen=True, slots=True)
class Unpriced:
    """Why one instrument of a batch has no price."""

    error: str
