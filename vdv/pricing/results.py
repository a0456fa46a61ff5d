"""What pricing answers for each instrument."""

from dataclasses import dataclass


# Not frozen: that would triple the cost of making one, which is most of the cost of a price.
@dataclass(slots=True)
class Price:
    """An option's present value, or a future's undiscounted level, in index points.

    `implied_vol` is Black's, on `forward` and `years`. It is None for a future, and for an option so far
    from the money that its time value is zero in floating point. `extrapolated` says that the expiry lies
    past the calibrated horizon.
    """

    price: float
    implied_vol: float | None
    forward: float
    discount: float
    years: float
    extrapolated: bool


@dataclass(frozen=True, slots=True)
class Unpriced:
    """Why one instrument of a batch has no price."""

    error: str
