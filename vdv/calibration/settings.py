"""What a request may choose about a calibration."""

from dataclasses import dataclass
from numbers import Integral, Real

from vdv.calibration.choices import PINNABLE, Choices
from vdv.calibration.models import DEFAULT_MODEL, FITTERS, MODELS, Fitter
from vdv.errors import SettingsError
from vdv.history import read_history
from vdv.market.events import read_events

TERMINALS = ("stationary", "projection")
LOCAL_VOLS = ("fit", "dupire", "dupire-iv")
POLYNOMIAL_ORDERS = (2, 6)


@dataclass(frozen=True, kw_only=True)
class Settings(Choices):
    """The model, and the values of k (a year) and ρ where they are pinned rather than fitted.

    `history` replaces the built-in figures that `lv-vix-joint` is held to, and `events` add to its snapshot's.

    The rest choose how `lv-vix` is built. `terminal` is ψ's terminal curve: "stationary", or the paper's "projection"
    onto polynomials of degree `order` (3 unless given). `local_vol` is the route to σ_LV: a "fit" through the forward
    equation, or the paper's Dupire formula on prices ("dupire") or on implied vols ("dupire-iv").
    """

    model: str = DEFAULT_MODEL

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise SettingsError("model", f"unknown model {self.model!r}; the models are {', '.join(MODELS)}")
        for name, (low, high) in PINNABLE.items():
            value = getattr(self, name)
            if value is not None and (
                isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high
            ):
                raise SettingsError(name, f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
        self._check_method()
        if self.history is not None:
            object.__setattr__(self, "history", read_history(self.history))
        if self.events is not None:
            object.__setattr__(self, "events", read_events(self.events) or None)

    @property
    def fitter(self) -> Fitter:
        return FITTERS[self.model]

    def _check_method(self) -> None:
        for name, choices in (("terminal", TERMINALS), ("local_vol", LOCAL_VOLS)):
            if (value := getattr(self, name)) not in choices:
                raise SettingsError(name, f"unknown {name} {value!r}; the choices are {', '.join(choices)}")
        low, high = POLYNOMIAL_ORDERS
        if self.order is not None and not (isinstance(self.order, Integral) and low <= self.order <= high):
            raise SettingsError("order", f"order must be a whole number from {low} to {high}, not {self.order!r}")
        for model, fitter in FITTERS.items():
            for name in fitter.own_settings:
                if name not in self.fitter.own_settings and getattr(self, name) != getattr(Choices, name):
                    raise SettingsError(name, f"{name} applies to {model} only: pass model={model} with it")
        if self.order is not None and self.terminal != "projection":
            raise SettingsError("order", "order is the degree of the projection: pass terminal=projection with it")
