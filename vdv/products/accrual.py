"""How much of a contract's realised variance is in the past."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market.contracts import years_between
from vdv.model.units import DAY
from vdv.pricing.state import State
from vdv.products.checks import vol_of
from vdv.products.period import TRADING_DAYS_A_YEAR, Period, missing, returns_between, trading_days


def realised_vol_of(instrument: Instrument) -> float | None:
    if instrument.realised_vol is None:
        return None
    if instrument.start is None:
        raise InstrumentError("realised_vol needs a start, the day from which it is measured")
    return vol_of("realised_vol", instrument.realised_vol)


@dataclass(frozen=True)
class Accrual:
    """The parts of a contract's realised variance: (`past` + `move`² + the squared returns to come) / `length`.

    `length` is the period's daily returns over 252, and `past` is realised_vol² times the trading days gone over 252.
    """

    length: float
    past: float
    move: float
    """The log return of published SPX since the calibration, which counts as one return."""
    has_started: bool
    length_left: float
    """The part of `length` that is to come, by the calendar."""
    unearned: float
    """The share of the variance to come that a calendar day takes away, as it does from a vanilla."""
    warning: str | None

    @classmethod
    def of(cls, period: Period, realised_vol: float | None, state: State) -> Self:
        (wait, settlement), begins = period.on(state.pricer), period.begins(state)
        whole, left = years_between(begins, period.ends), settlement.years - wait
        length = returns_between(begins, period.ends) / TRADING_DAYS_A_YEAR
        gone = trading_days(begins, period.known_until(state))
        if gone and realised_vol is None:
            raise missing("realised_vol", "the vol that SPX has realised since, such as 0.15", begins)
        return cls(
            length=length,
            past=(realised_vol or 0.0) ** 2 * gone / TRADING_DAYS_A_YEAR,
            move=float(np.log(state.spx_spot / state.calibrated_spx_spot)) if begins <= state.calibrated_at else 0.0,
            has_started=begins <= state.time,
            length_left=length * left / whole,
            unearned=float(np.clip((DAY - wait) / left, 0, 1)),
            warning=None if gone else period.unused(state, realised_vol=realised_vol or None),
        )

    def earned(self, moves: Floats) -> Floats:
        """The sum of squared returns so far, if SPX were now multiplied by each of `moves`."""
        return np.asarray(self.past + self.has_started * (self.move + np.log(moves)) ** 2)

    def realised(self, moves: Floats) -> Floats:
        """The whole period's variance, if SPX were now multiplied by each of `moves` and then stood still."""
        return np.asarray(self.earned(moves) / self.length)

    def vol(self, to_come: float) -> float:
        """The realised vol over the whole period, if the remaining squared returns sum to `to_come`."""
        return float(np.sqrt((self.earned(np.ones(1))[0] + to_come) / self.length))
