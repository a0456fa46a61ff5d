"""What `/price` takes and gives, and the library's instruments that go with those."""

from typing import Annotated, Any, Self
from uuid import UUID

from pydantic import Field, SkipValidation, model_validator

import vdv
from vdv.hosting import BARRIER_TYPES, PATHS, PROXIES, ROOTS, START_FIXINGS, TYPES, named_by
from vdv_app.calibrations.schemas import LatestQuery
from vdv_app.kit.mirror import mirror
from vdv_app.kit.schemas import Input, MarketTime, Output, Until
from vdv_app.kit.spreadsheet import Format
from vdv_storage.models import Verdict

SYMBOLS = "Such as SPXW250919P05500000, .SPXW250919P5500, SPX US 09/19/25 P5500 Index, VXQ5, ESU5 or SPY."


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


class Levels(Input):
    """Where the market stands now. What is left out stays as it was in the calibration."""

    spx_spot: float | None = Field(default=None, gt=0, description="Every SPX forward moves in proportion.")
    vix_spot: float | None = Field(default=None, gt=0, description="In index points.")
    valuation_time: str | None = Field(
        default=None,
        description="A time from the calibration's `as_of` on. With no offset it is New York's; a date is its close.",
    )

    @property
    def futures_given(self) -> int:
        return len(self._futures() or ())

    def of(self, calibration: vdv.Calibration) -> vdv.Valuation:
        return calibration.at(
            spx_spot=self.spx_spot,
            vix_spot=self.vix_spot,
            valuation_time=self.valuation_time,
            vix_futures=self._futures(),
        )

    def _futures(self) -> list[dict[str, Any]] | None:
        return None


class LiveFuture(Input):
    expiry: str = Field(json_schema_extra={"format": "date"})
    price: float = Field(gt=0, description="In index points.")


class LevelsAndFutures(Levels):
    vix_futures: list[LiveFuture] | None = Field(
        default=None, description="Each is met exactly, and its options are priced on it. The others follow them."
    )

    def _futures(self) -> list[dict[str, Any]] | None:
        return [vars(each) for each in self.vix_futures] if self.vix_futures else None


class Sampling(Input):
    paths: int = Field(default=PATHS, ge=100, le=2_000_000, multiple_of=2, description="For simulated options.")
    seed: int = Field(default=0, ge=0, lt=2**53, description="The same paths and seed give the same prices.")


@mirror(vdv.Instrument)
class Instrument(Input):
    root: str = Field(description=f"One of: {', '.join([*ROOTS, *PROXIES])}.")
    type: str = Field(json_schema_extra={"enum": [*TYPES]})
    barrier_type: str | None = Field(default=None, json_schema_extra={"enum": [*BARRIER_TYPES, None]})
    starts_on: str | None = Field(default=None, json_schema_extra={"enum": [*START_FIXINGS, None]})


class Symbol(Instrument):
    """A contract by its symbol. Any other field adds to it, and must not contradict it."""

    symbol: str = Field(description=SYMBOLS)
    root: str | None = None  # type: ignore[assignment]
    type: str | None = None  # type: ignore[assignment]


class PriceRequest(Sampling, LevelsAndFutures, Choice):
    # Each is validated apart, so that a malformed one fails alone.
    instruments: list[Annotated[Instrument | Symbol, SkipValidation]]
    greeks: bool = False


class SymbolQuery(Format, Levels, Choice):
    symbol: list[str] = Field(min_length=1, description=f"{SYMBOLS} Repeat it for several.")
    greeks: bool = False
    field: str | None = Field(
        default=None, description="Gives only this value, such as `price` or `delta`, as text: a line for each symbol."
    )


@mirror(vdv.Greeks, optional=True)
class Greeks(Output):
    pass


@mirror(vdv.Price, without=("greeks", "greek_errors"))
class Quote(Output):
    pass


@mirror(vdv.Instrument)
class Terms(Output):
    """An instrument in an answer. It can be sent again as it is."""


class ReadAs(Output):
    instrument: Terms | None = Field(default=None, description="What a symbol, or a row of a file, was read as.")


class Price(ReadAs, Greeks, Quote):
    """The Greeks are there if they were asked for."""

    greek_errors: Greeks | None = Field(default=None, description="Standard errors of a simulated option's Greeks.")


class Unpriced(Output):
    error: str


class Source(Output):
    calibration_id: UUID
    as_of: MarketTime = Field(description="The time of that calibration's snapshot.")
    model: str
    verdict: Verdict = Field(description="That calibration's. Its report gives the reasons.")
    valuation_time: MarketTime = Field(description="The time of the prices: `as_of`, unless a later one was given.")
    spx_spot: float
    vix_spot: float


class Prices(Source):
    results: list[Price | Unpriced] = Field(description="One for each instrument, in order.")


class SymbolPrice(Price, Source):
    """One symbol's price, and the calibration that gave it."""


TERMS = tuple(Instrument.model_fields)


def instrument_of(given: Instrument) -> vdv.Instrument | str:
    """A future whose year has one digit stays a symbol. Raises InstrumentError for a symbol that cannot be read."""
    fields = vars(given)
    if "symbol" not in fields:
        return vdv.Instrument(**{name: fields[name] for name in TERMS})
    return named_by(fields["symbol"], {name: fields[name] for name in TERMS if fields[name] is not None})


def terms_of(instrument: object) -> dict[str, Any]:
    """The fields that it has."""
    return {name: value for name in TERMS if (value := getattr(instrument, name, None)) is not None}
