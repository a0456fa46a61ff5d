"""A contract that has no legs, repriced by the model at a given SPX vol.

The model has no dial for one implied vol. So SPX's returns are scaled, diffusion and jumps alike, until the contract's
reference vol is the one asked for. Scaling by f turns the smile σ(k), in log moneyness, into f·σ(k / f).
"""

from dataclasses import dataclass, replace

import numpy as np

from vdv.market.contracts import settlement_time
from vdv.pricing.pricer import Pricer
from vdv.pricing.state import State
from vdv.products.batch import Batch, Sampling
from vdv.products.product import Product
from vdv.simulation.greeks import with_scaled_returns

FACTORS, ROUNDS = (0.05, 20.0), 8
FURTHEST_DEVIATIONS = 3.0
"""A strike further out than this has a vol that says little of the contract, so the reference stops there."""


@dataclass(frozen=True)
class Shiftable:
    """The reference is the vol at the contract's own strike, at the money for one struck as a share of SPX, and that
    of a variance swap for one struck as a vol."""

    contract: Product
    batch: Batch

    @classmethod
    def of(cls, contract: Product, sampling: Sampling) -> "Shiftable":
        return cls(contract, contract.batch([contract], sampling))

    def is_live(self, state: State) -> bool:
        expiry = self.contract.expiry
        return expiry is None or settlement_time(self.contract.root, expiry) > state.time

    def paid(self, state: State, *, growth: float, vix: float) -> float:
        """One unit's payoff, if SPX jumps to `growth` times its level in `state`, and settles with VIX at `vix`."""
        return float(self.batch.paid(state, np.array([growth]), vix=vix)[0, 0])

    def vol(self, state: State, *, factor: float = 1.0) -> float:
        """The reference vol if returns were `factor` times as large."""
        contract, pricer = self.contract, state.pricer
        assert contract.expiry is not None
        if contract.STRIKE == "vol":
            years = pricer.settlement(contract.root, contract.expiry).years
            return factor * float(np.sqrt(pricer.variance(years) / years))
        series, strike = pricer.series(contract.root, contract.expiry), contract.strike_in_points()
        smile, years = series.smile, series.years
        reach = FURTHEST_DEVIATIONS * float(smile.vols(np.array([smile.forward]), years)[0]) * np.sqrt(years)
        moneyness = np.clip(np.log(strike / (state.scale * smile.forward)) / factor, -2 * reach, reach) if strike else 0
        return factor * float(smile.vols(smile.forward * np.exp([moneyness]), years)[0])

    def value(self, state: State, *, vol: float | None = None) -> float:
        """The value of one unit at this reference vol, or at the model's own if none is given."""
        if vol is not None:
            factor, stored = 1.0, state.stored
            for _ in range(ROUNDS):
                factor = float(np.clip(factor * vol / self.vol(state, factor=factor), *FACTORS))
            if not np.isclose(factor, 1, rtol=1e-12, atol=0):
                model = with_scaled_returns(stored.model, factor)
                state = replace(state, stored=Pricer(model, stored.context, stored.grids))
        return float(self.batch.values(state, np.ones(1))[0, 0])
