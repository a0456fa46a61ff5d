"""Bases for what routes take and give."""

from pydantic import BaseModel, ConfigDict


class Input(BaseModel):
    """Refuses unknown names, so that a misspelt one cannot silently select a default."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Output(BaseModel):
    model_config = ConfigDict(from_attributes=True, allow_inf_nan=False)
