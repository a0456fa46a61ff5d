from typing import Annotated, Self
from uuid import UUID

from pydantic import Field, SkipValidation, model_validator

from app.calibrations.schemas import LatestQuery
from app.kit.schemas import Input, Output
from app.kit.times import MarketTime, Until
from app.storage.models import Verdict
from vdv.market.contracts import ROOTS


class Choice(LatestQuery):
    """Which calibration to price off. With neither an id nor `as_of`, the latest."""

    calibration_id: str | None = Field(default=None, description="A calibration's id, whatever its verdict.")
    as_of: Until | None = Field(
        default=None, description="Takes the latest calibration that is not after this date or time."
    )

    @model_validator(mode="after")
    def _not_both(self) -> Self:
        if self.calibration_id is not None and self.as_of is not None:
            raise ValueError("Give calibration_id or as_of, not both")
        return self


class Instrument(Input):
    root: str = Field(description=f"One of: {', '.join(ROOTS)}.")
    expiry: str = Field(json_schema_extra={"format": "date"})
    strike: float | None = Field(default=None, strict=True, description="In index points. A future has none.")
    type: str = Field(json_schema_extra={"enum": ["call", "put", "future"]})


class PriceRequest(Choice):
    # Each is validated apart, so that a malformed one fails alone.
    instruments: list[Annotated[Instrument, SkipValidation]]


class SymbolQuery(Choice):
    symbol: str = Field(description="An OSI symbol: root, yymmdd, C or P, and the strike times 1000 in 8 digits.")


class Price(Output):
    price: float = Field(description="An option's present value or a future's level, in index points.")
    implied_vol: float | None = Field(description="Black's. Null for a future, or where there is no time value.")
    forward: float
    discount: float
    years: float = Field(description="From the calibration's `as_of` to settlement.")
    extrapolated: bool = Field(description="The expiry lies past the calibrated horizon.")


class Unpriced(Output):
    error: str


class Source(Output):
    calibration_id: UUID
    as_of: MarketTime = Field(description="The valuation time of that calibration, and so of the prices.")
    model: str
    verdict: Verdict = Field(description="That calibration's. Its report gives the reasons.")


class Prices(Source):
    results: list[Price | Unpriced] = Field(description="One for each instrument, in order.")


class SymbolPrice(Price, Source):
    """One option's price, and the calibration that gave it."""
