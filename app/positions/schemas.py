from typing import Annotated

from pydantic import ConfigDict, Field, SkipValidation

import vdv
from vdv_app.kit.mirror import mirror
from vdv_app.kit.schemas import Input, Output
from vdv_app.kit.spreadsheet import Format
from vdv_app.pricing.schemas import Instrument, ReadAs, Structure, Symbol


@mirror(vdv.Position, without=("instrument", "symbol", "line"))
class _Size(Input):
    pass


class Position(_Size, Instrument):
    """A position: a signed number of contracts of one instrument."""


class SymbolPosition(_Size, Symbol):
    """A position given by symbol: a signed number of contracts."""


class StructurePosition(_Size, Structure):
    """A signed quantity of a multi-leg structure. With no `multiplier`, each leg uses its own product's multiplier."""


class PositionsRequest(Input):
    # Each is validated apart, so that a malformed one can be skipped.
    positions: list[Annotated[Position | SymbolPosition | StructurePosition, SkipValidation]]
    skip_unpriced: bool = Field(
        default=False, description="Leaves out a position that has no price, and lists it under `unpriced`."
    )


class PositionsQuery(Format):
    """The query of a request whose positions come as a file. `read_positions` reads its other parameters as fields."""

    model_config = ConfigDict(extra="ignore")

    sheet: str | None = Field(default=None, description="Of a workbook in which several hold positions.")


@mirror(vdv.UnpricedPosition)
class UnpricedPosition(Output):
    pass


@mirror(vdv.PassedOver)
class PassedOver(Output):
    pass


class Origin(ReadAs):
    """The position that a result is for. A field is present only if its value is not plain from the request."""

    position: int | None = Field(default=None, description="Its place among those sent, from 0.")
    line: int | None = Field(default=None, description="Its line in the file, or its row in the sheet.")
    symbol: str | None = None


class Skipping(Output):
    unpriced: list[UnpricedPosition] | None = Field(
        default=None, description="With `skip_unpriced`, the positions that every figure leaves out."
    )
    passed_over: list[PassedOver] | None = Field(
        default=None, description="Of a file: its other rows, such as titles, totals, cash and trades."
    )
