"""Exotics, which are contracts that cannot be split into vanilla legs, and how they follow a change in SPX's vols.

The model has no dial for one implied vol. So SPX's returns are scaled, diffusion and jumps alike, until the contract's
reference vol is the one asked for. That is the vol at its own strike, at the money for one struck as a share of SPX,
and a variance swap's for one struck as a vol. Where the change differs by expiry, so does the scale.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import prod

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.market.contracts import settlement_time
from vdv.pricing.marks import VolShift, atm_vol, skew_shape_of
from vdv.pricing.pricer import Pricer
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Batch, Sampling
from vdv.products.product import Product

FACTORS, ROUNDS = (0.05, 20.0), 8
FURTHEST_DEVIATIONS = 3.0
"""The furthest that the reference strike lies above the forward, in standard deviations. Below, it is twice this.

The vol of a strike further out says little about the contract.
"""


@dataclass(frozen=True)
class Exotic:
    contract: Product
    sampling: Sampling

    @cached_property
    def batch(self) -> Batch:
        return self.contract.batch([self.contract], self.sampling)

    def is_live(self, state: State) -> bool:
        return settlement_time(*self._series) > state.time

    def paid(self, state: State, *, growth: float, vix: float) -> float:
        """One unit's payoff, if SPX jumps to `growth` times its level in `state`, and settles with VIX at `vix`."""
        return float(self.batch.paid(state, np.array([growth]), vix=vix)[0, 0])

    def value(self, state: State) -> float:
        return float(self.batch.values(self.following(state), NO_MOVE)[0, 0])

    def vol(self, state: State) -> float:
        """The reference vol, with the state's marks."""
        vol, overlay = self.model_vol(state.unmarked.pricer, state.scale), state.overlay
        if overlay is None:
            return vol
        if sticky := overlay.sticky:
            vol += self.model_vol(sticky.before, 1.0) - self.model_vol(sticky.live, sticky.scale)
        atm, skew = overlay.mark("SPX", state.elapsed + state.pricer.settlement(*self._series).years)
        return vol + atm + (skew and skew * self.skew_weight(state))

    def at_vol(self, state: State, vol: float) -> State:
        """The state with the flat mark that gives this reference vol."""
        return state.with_marks(VolShift.flat("SPX", np.array(vol - self.vol(state))))

    def following(self, state: State) -> State:
        """The state with SPX's returns scaled until the model has this contract's reference vol."""
        overlay = state.overlay
        if overlay is None or not (state.moves_spx_vols or overlay.held_term_structure):
            return state
        pricer, wanted, factor = state.unmarked.pricer, self.vol(state), 1.0
        for _ in range(ROUNDS):
            factor = float(np.clip(factor * wanted / self.model_vol(pricer, state.scale, factor), *FACTORS))
        marks = [each for each in overlay.marks if each.market == "SPX" and np.ptp(each.atm)]
        held = [each for each in (overlay.sticky, overlay.held_term_structure) if each]
        if not marks and not held:
            return state.with_overlay(exotic_scales=factor)
        # Up to any time, the factor differs from the expiry's as the held vols and the marks there do.
        edges = pricer.model.vix.edges
        times = state.elapsed + np.r_[edges[1:], pricer.settlement(*self._series).years]
        ratios = prod((each.vol_ratios(times) for each in held), start=np.ones(len(times)))
        shifts = sum((np.interp(times, each.years, each.atm) for each in marks), 0 * times)
        factors = factor * ratios / ratios[-1] + (shifts - shifts[-1]) / self.model_vol(pricer, state.scale)
        totals = pricer.log_contract(edges[1:])
        squares = np.diff(np.maximum(factors[:-1], 0) ** 2 * totals, prepend=0) / np.diff(totals, prepend=0)
        return state.with_overlay(exotic_scales=np.sqrt(squares.clip(*np.square(FACTORS))))

    def model_vol(self, pricer: Pricer, scale: float, factor: float = 1.0) -> float:
        """The reference vol with SPX `scale` times the pricer's, and returns `factor` times as large."""
        years = pricer.settlement(*self._series).years
        if self.contract.STRIKE == "vol":
            return factor * float(np.sqrt(pricer.variance(years) / years))
        return factor * float(pricer.series(*self._series).smile.vols(self._strike(pricer, scale, factor), years)[0])

    def skew_weight(self, state: State) -> float:
        """The change in the reference vol per unit of skew. For a swap, the vega-weighted mean over its strip."""
        pricer = state.unmarked.pricer
        series = pricer.series(*self._series)
        smile, years, is_swap = series.smile, series.years, self.contract.STRIKE == "vol"
        strikes = smile.strikes if is_swap else self._strike(pricer, state.scale, 1.0)
        shapes = skew_shape_of(smile, strikes, years=years, discount=series.discount)
        if not is_swap:
            return float(shapes[0])
        vegas = black.vega(smile.forward, strikes, years, np.maximum(smile.vols(strikes, years), 1e-4))
        return float(np.average(shapes, weights=vegas * np.gradient(strikes) / strikes**2))

    @property
    def _series(self) -> tuple[str, date]:
        assert self.contract.expiry is not None
        return self.contract.root, self.contract.expiry

    def _strike(self, pricer: Pricer, scale: float, factor: float) -> Floats:
        series, strike = pricer.series(*self._series), self.contract.strike_in_points()
        forward = series.smile.forward
        reach = FURTHEST_DEVIATIONS * atm_vol(series.smile, series.years) * np.sqrt(series.years)
        moneyness = np.clip(np.log(strike / (scale * forward)) / factor, -2 * reach, reach) if strike else 0
        return np.asarray(forward * np.exp([moneyness]))
