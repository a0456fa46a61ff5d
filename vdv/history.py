"""Historical co-movements of SPX, VIX and VIX futures. Quotes say little about them, so the joint fit uses these."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from vdv.arrays import Floats
from vdv.errors import SettingsError

SOURCE = (
    "Daily closes of SPX and VIX from 2010, and of VIX futures from 2022, to March 2026 "
    "(github.com/joeyedi1/Systematic-VIX-Bull-Call-Spread)"
)
CALM_VIX, BUSY_VIX = 15.0, 25.0
"""The VIX levels up to which `calm_share` applies in full, and from which it does not apply at all.

A least-squares slope is set mostly by the days with large moves, so `per_spx_fall` is taken to describe a busy market.
"""


class History(BaseModel):
    """Historical sensitivities among SPX, VIX and VIX futures, which the `lv-vix-joint` fit takes as targets.

    Give only those that should differ from the built-in ones. Each sensitivity is the least-squares slope, through
    zero, of one daily change on another, away from the futures' roll.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    days: tuple[Annotated[float, Field(strict=True, ge=5, le=730)], ...] = Field(
        default=(9, 19, 39, 51, 75, 105, 136, 171, 215),
        min_length=2,
        max_length=24,
        description="The days to expiry of the VIX futures in the two lists that follow.",
    )
    per_vix_point: tuple[Annotated[float, Field(strict=True, ge=0.01, le=1)], ...] = Field(
        default=(0.64, 0.60, 0.47, 0.39, 0.33, 0.26, 0.21, 0.19, 0.16),
        description="Each future's move, in index points, for a point of VIX.",
    )
    per_spx_fall: tuple[Annotated[float, Field(strict=True, ge=0.01, le=5)], ...] = Field(
        default=(0.88, 0.74, 0.66, 0.48, 0.46, 0.37, 0.31, 0.27, 0.24),
        description="Each future's rise, in index points, for a fall of 1% in SPX.",
    )
    calm_share: float = Field(
        default=0.86,
        strict=True,
        ge=0.25,
        le=2,
        description="The share of `per_spx_fall` that holds when VIX is under 15. VIX has then risen 1.2 points for a "
        "fall of 1%, against 1.4 over all days. With a `per_spx_fall` of your own it is 1 unless you give it.",
    )
    correlation: float = Field(
        default=-0.73, strict=True, ge=-0.95, le=-0.1, description="That of a VIX future with SPX's whole return."
    )
    vix_smile_slope: float = Field(
        default=0.0,
        strict=True,
        ge=-1,
        le=2,
        description="The change of a VIX call's vol at a fixed strike, in vol points for 1% in its future. At 0 the "
        "smile stays with its strikes, and the best hedge is Black's delta.",
    )
    vix_vol_power: float = Field(
        default=0.54,
        strict=True,
        ge=0,
        le=1.5,
        description="The power of VIX that its own at-the-money vol follows. At 0.54, that rises 45% as VIX doubles.",
    )
    source: str = Field(default=SOURCE, min_length=1, max_length=200, description="Where the figures come from.")

    def per_spx_fall_at(self, vix: float) -> Floats:
        """Each VIX future's rise, in index points, for a 1% fall in SPX, when VIX is at `vix` index points."""
        return np.multiply(self.per_spx_fall, np.interp(vix, [CALM_VIX, BUSY_VIX], [self.calm_share, 1]), dtype=float)

    @model_validator(mode="before")
    @classmethod
    def _credit_own_figures(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or not given:
            return given
        named = ", ".join(name for name in cls.model_fields if name in given)
        own = {"source": f"Given with the request: {named}"} | ({"calm_share": 1.0} if "per_spx_fall" in given else {})
        return own | dict(given)

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if not len(self.days) == len(self.per_vix_point) == len(self.per_spx_fall):
            raise ValueError(f"per_vix_point and per_spx_fall each need a figure for each of the {len(self.days)} days")
        if any(later <= earlier for earlier, later in pairwise(self.days)):
            raise ValueError("days must rise")
        if not self.source.isprintable():
            raise ValueError("source must be one line of printable text")
        return self


def read_history(given: object) -> History:
    """A `History` from a `History`, a mapping of its fields, or JSON text. Raises SettingsError if it is invalid."""
    try:
        return History.model_validate_json(given) if isinstance(given, str | bytes) else History.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(["history", *(f"{part!s:.40}" for part in fault["loc"])])
        raise SettingsError("history", f"{place}: {fault['msg'].removeprefix('Value error, ')}") from None
