"""The requests and responses of `/price`, and their conversion to and from the library's instruments."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self
from uuid import UUID

from pydantic import Field, SkipValidation, ValidationError, model_validator
from pydantic_core import from_json

import vdv
from vdv.hosting import BARRIER_TYPES, MOST_DEPTH, MOST_LEGS, PATHS, PROXIES, ROOTS, START_FIXINGS, TYPES, named_by
from vdv_app.calibrations.schemas import LatestQuery
from vdv_app.kit.mirror import mirror
from vdv_app.kit.schemas import Input, MarketTime, Output, Synthetic, Until
from vdv_app.kit.spreadsheet import Format
from vdv_app.problems import describe, faults_of
from vdv_storage.models import Verdict

SYMBOLS = "Such as SPXW250919P05500000, .SPXW250919P5500, SPX US 09/19/25 P5500 Index, VXQ5, ESU5 or SPY."
MOST_JSON = 20_000


class Choice(LatestQuery):
    """Which calibration to price off. With neither an id nor `as_of`, the latest."""

    calibration_id: str | None = Field(
        default=None,
        description="A calibration's id, whatever its verdict. Or `ready`, for live prices that must never wait: it "
        "stays on the calibration before, for the few seconds that the latest takes to prepare.",
    )
    as_of: Until | None = Field(
        default=None, description="Takes the latest calibration that is not after this date or time."
    )

    @model_validator(mode="after")
    def _not_both(self) -> Self:
        if self.calibration_id is not None and self.as_of is not None:
            raise ValueError("Give calibration_id or as_of, not both")
        return self


class _Spots(Input):
    """Live SPX and VIX levels, a valuation time, and how smiles move. A level or time left out is the calibration's."""

    spx_spot: float | None = Field(default=None, gt=0, description="Every SPX forward moves in proportion.")
    vix_spot: float | None = Field(default=None, gt=0, description="In index points.")
    valuation_time: str | None = Field(
        default=None,
        description="A time from the calibration's `as_of` on. With no offset it is New York's; a date is its close.",
    )
    smile: Literal["model", "sticky_strike"] = Field(
        default="model", description="Whether smiles move as the model has them, or each option keeps its implied vol."
    )


class LiveFuture(Input):
    expiry: str = Field(json_schema_extra={"format": "date"})
    price: float = Field(gt=0, description="In index points.")


@mirror(vdv.Mark)
class Mark(Input):
    expiry: str | None = Field(default=None, description="A date or a tenor. A market's only mark needs none.")


class Levels(_Spots):
    vix_futures: list[LiveFuture] | None = Field(
        default=None, description="Each is met exactly. Its options, the other futures and SPX's vols follow."
    )
    marks: list[Mark] | None = Field(default=None, description="Your own changes to vol and skew, for this request.")

    def lists(self) -> dict[str, Any]:
        """The live VIX futures and the vol marks that were given, as keyword arguments for `Calibration.at`."""
        return {name: [*map(vars, rows)] for name in ("vix_futures", "marks") if (rows := getattr(self, name))}


class QueryLevels(_Spots):
    vix_futures: str | None = Field(default=None, max_length=MOST_JSON, description="As in a POST, written as JSON.")
    marks: str | None = Field(default=None, max_length=MOST_JSON, description="As in a POST, written as JSON.")

    def lists(self) -> dict[str, Any]:
        found = {}
        for name in (name for name in ("vix_futures", "marks") if getattr(self, name)):
            try:
                found[name] = from_json(getattr(self, name))
            except ValueError as error:
                raise vdv.SettingsError(name, f"{name} is not JSON: {error}") from None
        return found


class Sampling(Input):
    paths: int = Field(default=PATHS, ge=100, le=2_000_000, multiple_of=2, description="For simulated options.")
    seed: int = Field(default=0, ge=0, lt=2**53, description="The same paths and seed give the same prices.")


@mirror(vdv.Instrument)
class Instrument(Input):
    root: str = Field(description=f"One of: {', '.join([*ROOTS, *PROXIES])}.")
    type: str = Field(json_schema_extra={"enum": [*TYPES]})
    barrier_type: str | None = Field(default=None, json_schema_extra={"enum": [*BARRIER_TYPES, None]})
    starts_on: str | None = Field(default=None, json_schema_extra={"enum": [*START_FIXINGS, None]})
    legs: list[dict[str, Any] | str] | None = Field(default=None, description="Only a structure has these.")


class Symbol(Instrument):
    """A contract given by its symbol. Other fields add terms to the contract, and must not contradict the symbol."""

    symbol: str = Field(description=SYMBOLS)
    root: str | None = None  # type: ignore[assignment]
    type: str | None = None  # type: ignore[assignment]


class Leg(Instrument):
    root: str | None = None  # type: ignore[assignment]


class Structure(Leg):
    """Several instruments, each with a `ratio`, priced as one. Its legs inherit any `root`, `expiry` and `strike`."""

    type: Literal["structure"] | None = None  # type: ignore[assignment]
    legs: list[dict[str, Any] | str] = Field(
        description=f"Instruments or symbols: up to {MOST_LEGS} in all, and {MOST_DEPTH} levels of legs within legs."
    )


class PriceRequest(Sampling, Levels, Choice):
    # Each is validated apart, so that a malformed one fails alone.
    instruments: list[Annotated[Instrument | Symbol | Structure, SkipValidation]]
    greeks: bool = False


class SymbolQuery(Format, QueryLevels, Choice):
    symbol: list[str] = Field(min_length=1, description=f"{SYMBOLS} Repeat it for several.")
    greeks: bool = False
    field: str | None = Field(
        default=None, description="Gives only this value, such as `price` or `delta`, as text: a line for each symbol."
    )


@mirror(vdv.Greeks, optional=True)
class Greeks(Output):
    pass


@mirror(vdv.Price, without=("greeks", "greek_errors", "instrument", "legs"))
class Quote(Output):
    pass


@mirror(vdv.Instrument)
class Terms(Output):
    """An instrument's terms in a response. They can be sent back unchanged in a request."""

    root: str | None = Field(default=None, description="A structure has none.")
    type: str | None = None
    legs: list[dict[str, Any]] | None = None


class ReadAs(Output):
    instrument: Terms | None = Field(
        default=None, description="What a symbol, a row of a file, a tenor, a delta or `solve` came to."
    )


class Price(ReadAs, Greeks, Quote):
    """One instrument's price, with its Greeks if they were asked for."""

    greek_errors: Greeks | None = Field(default=None, description="Standard errors of a simulated option's Greeks.")
    legs: list["Price"] | None = Field(default=None, description="One unit of each leg of a structure, or of a fund.")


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
    synthetic: Synthetic


class Prices(Source):
    results: list[Price | Unpriced] = Field(description="One for each instrument, in order.")


class SymbolPrice(Price, Source):
    """One symbol's price, and the calibration that gave it."""


TERMS = tuple(Instrument.model_fields)


_TERMS = frozenset(TERMS)


def instrument_of(given: Instrument, now: datetime | None = None) -> vdv.Instrument | str:
    """The library's instrument for one in a request. Raises InstrumentError for a bad symbol or leg.

    With no `now` to give the decade, a future with a one-digit year, such as VXQ5, is returned as its symbol.
    """
    fields = vars(given)
    terms = {name: fields[name] for name in given.model_fields_set & _TERMS if fields[name] is not None}
    if isinstance(given, Symbol):
        return named_by(given.symbol, terms, now)
    if isinstance(given, Structure):
        terms.pop("type", None)
        terms["legs"] = [_leg(place, each, now) for place, each in enumerate(given.legs[: MOST_LEGS + 1])]
    return vdv.Instrument(**terms)


def _leg(place: int, sent: dict[str, Any] | str, now: datetime | None) -> vdv.Instrument | str:
    if isinstance(sent, str):
        return sent
    try:
        leg = (Symbol if "symbol" in sent else Structure if sent.get("legs") is not None else Leg).model_validate(sent)
        return instrument_of(leg, now)
    except ValidationError as error:
        raise vdv.InstrumentError(f"legs[{place}].{describe(faults_of(error.errors(), whole='leg'))}") from None
    except vdv.InstrumentError as error:
        raise vdv.InstrumentError(f"legs[{place}]: {error}") from None


def terms_of(instrument: object) -> dict[str, Any]:
    """An instrument's fields that are not None, as a dict, with a structure's legs converted likewise."""
    terms = {name: value for name, value in getattr(instrument, "__dict__", {}).items() if value is not None}
    if "legs" not in terms:
        return terms
    legs = [{"symbol": leg} if isinstance(leg, str) else terms_of(leg) for leg in terms["legs"]]
    return {name: value for name, value in terms.items() if name != "type" and value != ""} | {"legs": legs}
