"""The table of models. Nothing else in the fit, the verdict or the risk asks for a model by its name."""

from collections.abc import Callable
from dataclasses import dataclass

from vdv.calibration.choices import Choices
from vdv.calibration.joint import fit as joint
from vdv.calibration.lv_vix import chain
from vdv.calibration.outcome import Outcome, WarmStart
from vdv.calibration.progress import Stages
from vdv.market.market import Market
from vdv.model.grids import Grids


@dataclass(frozen=True, kw_only=True)
class Fitter:
    fit: Callable[[Market, Choices, Stages, Grids, WarmStart | None], Outcome]
    """The function that calibrates. Its last argument is an earlier fit's warm start, used only if `starts_warm`."""
    grids: Grids
    stage_shares: dict[str, float]
    own_settings: tuple[str, ...]
    """The names of the `Choices` that this model takes, besides pinned k and ρ."""
    starts_warm: bool
    meets_every_expiry: bool
    """Whether the model aims to fit every expiry. If not, missing SPX's spreads or weekly VIX is no poor verdict."""


FITTERS = {
    "lv-vix-joint": Fitter(
        fit=joint.fit_joint,
        grids=joint.GRIDS,
        stage_shares=joint.STAGE_SHARES,
        own_settings=("history", "events"),
        starts_warm=True,
        meets_every_expiry=True,
    ),
    "lv-vix": Fitter(
        fit=lambda market, choices, stages, grids, _: chain.run_chain(market, choices, stages, grids),
        grids=chain.GRIDS,
        stage_shares=chain.STAGE_SHARES,
        own_settings=("terminal", "order", "local_vol"),
        starts_warm=False,
        meets_every_expiry=False,
    ),
}
MODELS, DEFAULT_MODEL = tuple(FITTERS), "lv-vix-joint"
