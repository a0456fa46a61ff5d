"""What the calibration of either model hands back, including what a later joint fit may start from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.least_squares import Stop
from vdv.calibration.report import Consistency, FamilyCost, Fit, ImpliedEvent, Method, Parameters
from vdv.errors import CalibrationError
from vdv.history import History
from vdv.market.market import Market
from vdv.model.joint.factor import BY_TENOR
from vdv.pricing.pricer import Context, Pricer
from vdv.pricing.quoted import QuotedStrikes


@dataclass(frozen=True)
class WarmStart:
    """What a joint fit stores so that a later fit can start from it. Times are in years from `as_of`."""

    as_of: datetime
    departures: Floats
    """How far each coefficient is from the prior, [tenor, coefficient]."""
    forward_variances: Floats
    """The forward variance curve, as two rows: the time at which each time cell starts, and its ξ."""
    corrections: Floats
    """The coarse lattices' price errors, in four rows: kind of price, expiry, strike / forward and error / forward."""

    def arrays(self) -> dict[str, Floats]:
        return {name: each for name, each in vars(self).items() if name != "as_of"}

    @classmethod
    def among(cls, arrays: Mapping[str, Floats], *, as_of: datetime) -> "WarmStart | None":
        """The warm start stored in a calibration's `arrays`, or None if there is no usable one.

        It is None if the arrays hold no warm start, or hold one for a model with a different number of coefficients.
        The calibration still opens in both cases. Raises ValueError if the warm start is not finite or has the wrong
        shape.
        """
        if "corrections" not in arrays:
            return None
        departures, variances, corrections = arrays["departures"], arrays["forward_variances"], arrays["corrections"]
        tables = departures, variances, corrections
        is_sound = all(each.ndim == 2 and each.size and np.isfinite(each).all() for each in tables)
        if not is_sound or (len(variances), len(corrections)) != (2, 4):
            raise ValueError("its warm start is not finite, or of the wrong shape")
        return cls(as_of, *tables) if departures.shape[1] == BY_TENOR else None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A fitted model and its diagnostics. `speeds` and `mean_levels` are k and θ on each cell."""

    pricer: Pricer
    speeds: Floats
    mean_levels: Floats
    parameters: Parameters
    fit: Fit
    consistency: Consistency
    warnings: list[str]
    warm_start: WarmStart | None = None
    method: Method | None = None
    history: History | None = None
    stop: Stop | None = None
    costs: list[FamilyCost] | None = None
    events: list[ImpliedEvent] | None = None


def context_of(market: Market, *, spx_horizon: date, vix_horizon: date | None) -> Context:
    assert market.spx_forwards is not None  # A market with SPX options has them.
    slices = (*market.spx, *market.vix)
    quoted = QuotedStrikes.of((each.root, each.years, each.strikes[0], each.strikes[-1]) for each in slices)
    return Context(market.as_of, market.discounts, market.spx_forwards, spx_horizon, vix_horizon, quoted)


def no_options(market: Market, name: str, *, remedy: str) -> CalibrationError:
    if problem := market.one_sided.get(name):
        return CalibrationError(f"The snapshot cannot be fitted, because {problem}.")
    dropped = ", ".join(f"{reason} {count}" for reason, count in market.dropped.items())
    return CalibrationError(
        f"The snapshot has no {name} options with a live two-sided quote. {remedy}."
        + (f" Rows left out of the whole snapshot, by reason: {dropped}." if dropped else "")
    )
