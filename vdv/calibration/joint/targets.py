"""The joint fit's targets other than quotes, in one table. docs/model.md restates it.

Each entry is a family of residuals: statistics of the model less their targets. A miss of one tolerance costs as much
as a miss of one half-spread does in a quote of weight 1. `spreads` has the quotes' own weights.
"""

from dataclasses import dataclass
from typing import Literal

from vdv.arrays import Floats
from vdv.calibration.joint.dual import Dual

CORNER = 4.0
"""A one-sided target's penalty is smoothed over this many tolerances, so that a descent meets it gradually."""


@dataclass(frozen=True)
class Target:
    """One target for the dynamics. `value` is None if each row has its own, from `History`, the quotes or its tenor.

    The tolerance of a target that `is_relative` is a share of it.
    """

    figure: str
    value: float | None
    tolerance: float
    source: str
    bound: Literal["near", "at least", "at most"] = "near"
    is_relative: bool = False

    def misses(self, figures: Dual, values: Floats | float | None = None) -> Dual:
        target = self.value if values is None else values
        assert target is not None
        gaps = ((figures / target).soft_log() if self.is_relative else figures - target) / self.tolerance
        if self.bound == "near":
            return gaps
        return (gaps if self.bound == "at most" else -gaps).excess(softness=CORNER)


TARGETS = {
    # How the market has moved.
    "futures_per_vix_point": Target("A future's move for a point of VIX", None, 0.016, "History", is_relative=True),
    "futures_per_spx_fall": Target("A future's move for a 1% fall in SPX", None, 0.018, "History", is_relative=True),
    "vix_smile_slope": Target("A VIX call's change of vol for 1% in its future", None, 0.009, "History"),
    "vix_vol_power": Target("The power of VIX that its own vol follows", None, 0.007, "History"),
    "correlation": Target("VIX's correlation with SPX, at most", None, 0.003, "History", "at most"),
    # What no quote holds.
    "futures_between": Target("A future between two listed ones", None, 0.006, "A straight line", is_relative=True),
    "futures_beyond": Target("A future past the last listed one", None, 0.01, "SPX's forward vols", is_relative=True),
    "deep_falls": Target("Variance from days worse than −20%, over ξ", 0.0, 0.025, "The exchanges halt there"),
    "vol_floor": Target("The log of VIX's variance, under its floor", 0.0, 0.001, "The lattice resolves no less"),
    # Soft limits. They are judgements, and each stays because real days break it without its row.
    "vix_room": Target("The share of VIX² that is stochastic", 0.67, 0.0015, "VIX has fallen 36% in a day", "at least"),
    "skew_stickiness": Target(
        "The at-the-money vol's move with SPX, over the skew", None, 0.005, "Desks see 1 to 2", "at least", True
    ),
    "near_variance": Target(
        "The power of Y that the next two days' variance follows", 0.5, 0.01, "Short vols rise with VIX", "at least"
    ),
    "swap_gap": Target(
        "A variance swap less its log contract, in vol points", 1.1, 0.002, "Dealers quote them close", "at most"
    ),
}
