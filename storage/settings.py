"""The service's settings, each read from an environment variable that starts with `VDV_`."""

import re
from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import BeforeValidator, Field, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

DEEPEST_NESTING = 200
REDIS_URL = re.compile(r"rediss?://([^/?#;\[\]]*@)?(\[.+\]|[^:/?@]+)(:\d+)?(/\d*)?(\?.*)?|redis\+socket://.+")


def _split(value: object) -> object:
    return value.lower().replace(",", " ").split() if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]
"""A list with commas between its items."""

Lower = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)


class Settings(BaseSettings):
    """docs/operations.md describes each field."""

    model_config = SettingsConfigDict(env_prefix="VDV_", env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    home: Path = Field(default_factory=lambda: user_data_path("vdv", appauthor=False))
    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    database_seconds: float = Field(default=8, ge=1, le=3600)
    cached_calibrations: int = Field(default=8, ge=1)
    fast_lane: bool = True
    prepare: bool = True
    keep_days: int | None = Field(default=None, ge=1, le=36500)

    workers: int = Field(default=1, ge=0, le=64)
    lease_seconds: float = Field(default=10, ge=1, le=3600)
    max_attempts: int = Field(default=3, ge=1)
    job_seconds: float = Field(default=900, gt=0, le=7 * 86400)

    max_body_bytes: int = Field(default=64 * 2**20, ge=1)
    max_unpacked_bytes: int = Field(default=256 * 2**20, ge=1)
    max_rows: int = Field(default=1_000_000, ge=1)
    max_nesting: int = Field(default=32, ge=4, le=DEEPEST_NESTING)
    max_instruments: int = Field(default=100_000, ge=1)
    max_queued_jobs: int = Field(default=10_000, ge=1)
    max_listeners: int = Field(default=500, ge=0)

    root_path: str = ""
    allowed_hosts: Names = ()
    cors_origins: Names = ()
    log_level: Annotated[Literal["debug", "info", "warning", "error"], Lower] = "info"
    log_format: Annotated[Literal["json", "text"] | None, Lower] = None

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().absolute()

    @field_validator("broker_url")
    @classmethod
    def _redis(cls, url: str | None) -> str | None:
        if url is not None and not REDIS_URL.fullmatch(url):
            raise ValueError(
                "give a URL such as redis://host:6379/0, rediss://host:6379/0 or redis+socket:///path, "
                "with a password's punctuation percent-encoded"
            )
        return url

    @field_validator("root_path")
    @classmethod
    def _prefix(cls, path: str) -> str:
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", path, flags=re.ASCII):
            raise ValueError(f"{path!r} is not a path such as /vdv or /desk/vdv, of letters, digits and -._~")
        return path.removesuffix("/")

    @field_validator("allowed_hosts")
    @classmethod
    def _host_names(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        for host in hosts:
            if not re.fullmatch(r"[\w.-]+|\[[\da-f:]+\]", host):
                raise ValueError(f"{host!r} is not a name such as vdv.example.com, with no scheme, port or wildcard")
        return hosts

    @field_validator("cors_origins")
    @classmethod
    def _origins(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        for origin in origins:
            if not re.fullmatch(r"\*|[a-z][a-z\d+.-]*://[^/*]+", origin):
                raise ValueError(f"{origin!r} is not * or an origin such as https://desk.example.com, with no path")
        return origins

    def as_environment(self) -> dict[str, str]:
        """The variables under which another process reads these same settings."""
        return {f"VDV_{name.upper()}": _as_text(value) for name, value in self}


def _as_text(value: object) -> str:
    return ",".join(value) if isinstance(value, tuple) else "" if value is None else str(value)
