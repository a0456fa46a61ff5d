"""What a fit is told. `settings.Settings` is the same, checked, with the model's name."""

from collections.abc import Sequence
from dataclasses import dataclass

from vdv.history import History
from vdv.market.events import Event

PINNABLE = {"k": (0.01, 50.0), "rho": (-1.0, 1.0)}
DEFAULT_ORDER = 3
"""The paper takes 2, which on real days can put the VIX identity a whole point out."""


@dataclass(frozen=True, kw_only=True)
class Choices:
    k: float | None = None
    rho: float | None = None
    terminal: str = "stationary"
    order: int | None = None
    local_vol: str = "fit"
    history: History | None = None
    events: Sequence[Event] | None = None

    @property
    def pinned(self) -> list[str]:
        return [name for name in PINNABLE if getattr(self, name) is not None]

    @property
    def held_to(self) -> History:
        return self.history or History()

    @property
    def projection_order(self) -> int | None:
        """The projection's m, or None with the stationary curve."""
        return int(self.order or DEFAULT_ORDER) if self.terminal == "projection" else None
