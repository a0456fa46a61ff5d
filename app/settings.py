"""The service's settings, each read from an environment variable that starts with `VDV_`."""

from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    """docs/service.md describes each field."""

    model_config = SettingsConfigDict(env_prefix="VDV_", env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    home: Path = Field(default_factory=lambda: user_data_path("vdv", appauthor=False))
    database_url: str | None = Field(default=None, repr=False)
    workers: int = Field(default=1, ge=0, le=64)
    lease_seconds: float = Field(default=10, ge=1, le=3600)
    max_attempts: int = Field(default=3, ge=1)
    max_body_bytes: int = Field(default=64 * 2**20, ge=1)
    max_instruments: int = Field(default=100_000, ge=1)
    cached_calibrations: int = Field(default=8, ge=1)

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().absolute()

    def as_environment(self) -> dict[str, str]:
        """The variables under which another process reads these same settings."""
        return {f"VDV_{name.upper()}": "" if value is None else str(value) for name, value in self}
