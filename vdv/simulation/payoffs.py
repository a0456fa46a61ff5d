"""What options of one expiry pay on a block of paths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import BARRIER_TYPES
from vdv.model.units import POINTS
from vdv.simulation import kernels
from vdv.simulation.paths import pair_means
from vdv.simulation.scheme import Walk

Forwards = Callable[[Floats], Floats]
"""SPX's forward at times in years. At 0 it is spot."""
BarrierType = Literal["up-and-out", "up-and-in", "down-and-out", "down-and-in"]


@dataclass(frozen=True)
class PathOption:
    """An SPX call (`sign` +1) or put (−1) that pays only if all its conditions hold. Levels are in index points.

    The barrier is on SPX spot, is watched continuously and has no rebate. VIX at the option's expiry must be over
    `vix_above`, and at or under `vix_below`.
    """

    strike: float
    sign: int
    barrier: float | None = None
    barrier_type: BarrierType | None = None
    vix_above: float | None = None
    vix_below: float | None = None
    touched: bool = False

    def __post_init__(self) -> None:
        for name in ("strike", "barrier", "vix_above", "vix_below"):
            if (level := getattr(self, name)) is not None and not 0 < level < np.inf:
                raise InstrumentError(f"{name} must be a positive number of index points, not {level}")
        if self.sign not in (1, -1):
            raise InstrumentError(f"sign must be 1 for a call or -1 for a put, not {self.sign}")
        if self.barrier is None and self.barrier_type is not None:
            raise InstrumentError("barrier_type needs a barrier")
        if self.barrier is not None and self.barrier_type not in BARRIER_TYPES:
            raise InstrumentError(f"a barrier needs a barrier_type, one of {', '.join(BARRIER_TYPES)}")
        if self.vix_above is not None and self.vix_below is not None and self.vix_above >= self.vix_below:
            raise InstrumentError("vix_above must be less than vix_below, or the option can never pay")


class Samples(NamedTuple):
    """Simulated payoffs of some options and of their vanillas.

    `payoffs` is [2, option, antithetic pair]: first the options', then the vanillas'. `chances`, [option, path], are
    the probabilities that each option's conditions hold.
    """

    payoffs: Floats
    chances: Floats


class OptionColumns(NamedTuple):
    """`PathOption`s as arrays, with one entry for each option.

    `sides` is +1 for a barrier above spot, −1 for one below, and 0 if there is no barrier to watch. `untouched` is 0 if
    the barrier is certainly touched on every path that pays, and otherwise 1.
    """

    strikes: Floats
    signs: Floats
    barriers: Floats
    sides: Floats
    untouched: Floats
    knocks_in: Floats
    vix_above: Floats
    vix_below: Floats

    @classmethod
    def of(cls, options: Sequence[PathOption], spot: float) -> "OptionColumns":
        return cls(*np.array([_row(option, spot) for option in options], dtype=float).reshape(-1, len(cls._fields)).T)

    def part(self, rows: slice) -> "OptionColumns":
        return OptionColumns(*(column[rows] for column in self))

    @property
    def is_certain(self) -> Floats:
        """1 where an option is just its vanilla, or worthless."""
        has_vix = np.isfinite(self.vix_above) | np.isfinite(self.vix_below)
        return np.asarray((self.sides == 0) & (~has_vix | (self.untouched == self.knocks_in)), dtype=float)

    @property
    def sure_share(self) -> Floats:
        """For an option that `is_certain`: 1 if it is its vanilla, and 0 if it is worthless."""
        return np.asarray(np.abs(self.knocks_in - self.untouched))

    def pay(self, walk: Walk, forwards: Floats, levels: Floats, *scales: Floats | float) -> list[Samples]:
        """The payoffs with SPX multiplied from the start by each of `scales`, which may vary by option and by path.

        `forwards` are at the walk's times, and `levels` are the lattice's.
        """
        untouched = np.empty((len(scales), len(self.strikes), walk.logs.shape[1]))
        untouched[:] = self.untouched[:, None]
        for side in (1.0, -1.0):
            if (rows := self.sides == side).any():
                barriers = np.empty_like(untouched[:, rows], order="C")
                for own, scale in zip(barriers, scales, strict=True):
                    own[:] = side * (np.log(self.barriers[:, None]) - np.log(scale))[rows]
                flat = barriers.reshape(-1, barriers.shape[-1])
                found = kernels.survivals(walk.logs, walk.bridges, carry=np.log(forwards), side=side, barriers=flat)
                untouched[:, rows] = found.reshape(barriers.shape)

        finals = forwards[-1] * np.exp(walk.logs[-1])
        vix = POINTS * np.interp(walk.places[-1], np.arange(len(levels)), levels)
        is_met = (vix > self.vix_above[:, None]) & (vix <= self.vix_below[:, None])
        chances = is_met * np.abs(self.knocks_in[:, None] - untouched)
        vanillas = (np.maximum(self.signs[:, None] * (finals * scale - self.strikes[:, None]), 0) for scale in scales)
        return [
            Samples(np.array([pair_means(plain * own), pair_means(plain)]), own)
            for plain, own in zip(vanillas, chances, strict=True)
        ]


def _row(option: PathOption, spot: float) -> tuple[float, ...]:
    kind, barrier = option.barrier_type or "", option.barrier or spot
    side = 0 if not kind else 1 if kind.startswith("up") else -1
    is_breached = side * (spot - barrier) >= 0
    pays_only_beyond = side == option.sign and side * (option.strike - barrier) >= 0
    is_touched = side != 0 and (option.touched or is_breached or pays_only_beyond)
    vix_range = option.vix_above or -np.inf, option.vix_below or np.inf
    return option.strike, option.sign, barrier, side * (not is_touched), not is_touched, kind.endswith("in"), *vix_range
