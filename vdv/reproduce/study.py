"""One day's LV-VIX, built in every way that the figures and tables compare. Each piece is solved once."""

import time
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from vdv.arrays import Ints
from vdv.calibration.choices import Choices
from vdv.calibration.lv_vix.chain import GRIDS, route_of
from vdv.calibration.lv_vix.floor import Coupled
from vdv.calibration.lv_vix.spx_search import SEARCH_GRIDS, search
from vdv.calibration.lv_vix.targets import Targets
from vdv.calibration.lv_vix.vix_dynamics import Route, VixFit
from vdv.calibration.outcome import no_options
from vdv.market.market import Market, Slice
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.terminal import projected_polynomial, sliced_coupling, values_of
from vdv.pricing.smile import Smile
from vdv.pricing.spx import Transform
from vdv.pricing.vix import vix_smile

MONEYNESS_RANGE = (-1.0, 0.35)
"""SPX quotes are drawn and judged where log(K/F)/√T is within this."""


@dataclass(frozen=True)
class Effort:
    grids: Grids
    paths: int
    dots_per_inch: int


FULL, QUICK = Effort(GRIDS, 50_000, 130), Effort(SEARCH_GRIDS, 4_000, 70)


@dataclass(frozen=True)
class Variant:
    """A route to σ_LV and a terminal curve. `order` is None for the stationary one, and `k` None where it is fitted."""

    local_vol: str
    order: int | None = None
    k: float | None = None
    slices: bool = False

    @property
    def terminal(self) -> str:
        return "stationary" if self.order is None else f"m = {self.order}" + ", Θ slices" * self.slices


OURS, PAPERS = Variant("fit"), Variant("dupire-iv", order=2)


@dataclass(frozen=True)
class Built:
    """A model, with the processor's `seconds` for σ_LV and for ψ with its terminal curve."""

    vix: VixFit
    coupled: Coupled
    rho: float
    seconds: tuple[float, float]

    @cached_property
    def model(self) -> Model:
        return self.coupled.model(self.rho)


class Study:
    def __init__(self, market: Market, effort: Effort) -> None:
        for name, slices in (("SPX", market.spx), ("VIX", market.vix)):
            if not slices:
                raise no_options(market, name, remedy="The paper's model needs both markets")
        self.market, self.effort, self.targets = market, effort, Targets.of(market)
        self.built, self.vix = cache(self._built), cache(self._vix)
        self.route, self._best = cache(self._route), cache(self._search)

    @cached_property
    def spx(self) -> list[Slice]:
        """Up to six of the expiries that k and ρ are fitted to, as many as the paper shows."""
        slices = self.targets.spx
        return [slices[i] for i in np.unique(np.linspace(0, len(slices) - 1, 6).round().astype(int))]

    def spx_smiles(self, model: Model, slices: list[Slice]) -> list[Smile]:
        transform = Transform.solve(model, self.effort.grids, first=slices[0].years, last=slices[-1].years)
        return [transform.smile(quotes.years, forward=quotes.forward) for quotes in slices]

    def vix_smiles(self, vix: VixFit) -> list[Smile]:
        return [vix_smile(vix.diffusion, quotes.years, self.effort.grids) for quotes in self.targets.vix]

    def vix_fit(self, vix: VixFit) -> tuple[float, float]:
        """The fit to VIX options: the RMSE to mid in vol points, and the percentage of vols inside bid and ask."""
        slices = self.targets.vix
        vols = [smile.vols(each.strikes, each.years) for smile, each in zip(self.vix_smiles(vix), slices, strict=True)]
        inside = [(each.bid_vols <= own) & (own <= each.ask_vols) for own, each in zip(vols, slices, strict=True)]
        misses = np.concatenate(vols) - np.concatenate([each.mid_vols for each in slices])
        return 100 * float(np.sqrt(np.mean(misses**2))), 100 * float(np.concatenate(inside).mean())

    def spx_error(self, model: Model) -> float:
        """The RMSE of the model's SPX vols to mid, in vol points, over the quotes within MONEYNESS_RANGE."""
        misses = [
            (smile.vols(quotes.strikes, quotes.years) - quotes.mid_vols)[in_band(quotes)]
            for smile, quotes in zip(self.spx_smiles(model, self.spx), self.spx, strict=True)
        ]
        return 100 * float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))

    def _route(self, local_vol: str) -> tuple[Route, float]:
        began = time.process_time()
        route = route_of(self.targets, Choices(local_vol=local_vol), self.effort.grids)
        return route, time.process_time() - began

    def _vix(self, local_vol: str, speed: float) -> tuple[VixFit, float]:
        (route, setting_up), began = self.route(local_vol), time.process_time()
        return route.solve(speed), setting_up + time.process_time() - began

    def _search(self, local_vol: str) -> tuple[float, float]:
        choices = Choices(local_vol=local_vol)
        best = search(route_of(self.targets, choices, SEARCH_GRIDS), self.targets, choices, lambda _: None)
        return best.vix.speed, best.rho

    def _built(self, variant: Variant) -> Built:
        speed, rho = self._best(variant.local_vol.removesuffix("-iv"))  # Dupire's two forms give one σ_LV.
        vix, seconds = self.vix(variant.local_vol, variant.k or speed)
        diffusion, began = vix.diffusion, time.process_time()
        if variant.slices and variant.order:
            polynomial = projected_polynomial(diffusion, diffusion.horizon, order=variant.order)
            terminal = values_of(polynomial, diffusion.lattice.levels)[None]
            coupled = Coupled.floored(diffusion, sliced_coupling(diffusion, terminal, diffusion.horizon))
        else:
            coupled = Coupled.to(diffusion, order=variant.order)
        return Built(vix, coupled, rho, (seconds, time.process_time() - began))


def in_band(quotes: Slice) -> Ints:
    """The indices of the quotes within MONEYNESS_RANGE, or of all if none is."""
    distances = np.log(quotes.strikes / quotes.forward) / np.sqrt(quotes.years)
    inside = (distances > MONEYNESS_RANGE[0]) & (distances < MONEYNESS_RANGE[1])
    return np.flatnonzero(inside | ~inside.any())
