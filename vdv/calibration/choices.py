"""The options that a fit takes. `settings.Settings` adds validation and the model's name."""

from collections.abc import Sequence
from dataclasses import dataclass

from vdv.history import History
from vdv.market.events import Event

PINNABLE = {"k": (0.01, 50.0), "rho": (-1.0, 1.0)}
DEFAULT_ORDER = 3
"""The projection's default degree. The paper's 2 can put the VIX identity a whole index point out on real days."""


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
        """The degree m of the projected terminal polynomial, or None if the terminal curve is the stationary one."""
        return int(self.order or DEFAULT_ORDER) if self.terminal == "projection" else None
