"""What a request may choose about a calibration."""

from dataclasses import dataclass
from numbers import Real

from vdv.errors import SettingsError

MODELS = ("lv-vix-joint", "lv-vix")
DEFAULT_MODEL = "lv-vix-joint"
PINNABLE = {"k": (0.01, 50.0), "rho": (-1.0, 1.0)}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The model, and the values of k (a year) and ρ where they are pinned rather than fitted."""

    model: str = DEFAULT_MODEL
    k: float | None = None
    rho: float | None = None

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise SettingsError("model", f"unknown model {self.model!r}; the models are {', '.join(MODELS)}")
        for name, (low, high) in PINNABLE.items():
            value = getattr(self, name)
            if value is not None and (
                isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high
            ):
                raise SettingsError(name, f"{name} must be a number from {low:g} to {high:g}, not {value!r}")

    @property
    def pinned(self) -> list[str]:
        return [name for name in PINNABLE if getattr(self, name) is not None]
