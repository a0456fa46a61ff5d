"""What a job's row records of its request."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

import vdv

Start = Literal["previous", "cold"]


class JobSettings(BaseModel):
    """What the request asked for. A null parameter is fitted, not pinned."""

    model_config = ConfigDict(from_attributes=True, allow_inf_nan=False)

    k: float | None = None
    rho: float | None = None
    start: Start = Field(description="The calibration's `started_from_id` says what came of it.")
    # Jobs from before the rest existed lack them, and meant these values.
    terminal: str = "stationary"
    order: int | None = None
    local_vol: str = "fit"
    history: vdv.History | None = Field(default=None, description="Null for the built-in figures.")
    events: list[vdv.Event] | None = Field(default=None, description="Beside any that the snapshot names.")

    def for_library(self, model: str) -> vdv.Settings:
        return vdv.Settings(model=model, **self.model_dump(exclude={"start"}))
