"""Barrier options on SPX, and SPX options that are conditional on VIX. They are simulated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self, cast

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import BARRIER_TYPES, Instrument
from vdv.pricing.quoted import beyond
from vdv.pricing.results import PERCENT, Price
from vdv.pricing.state import State
from vdv.products.batch import NO_MOVE, Batch, Sampling, as_greeks
from vdv.products.checks import expiry_of, is_touched, positive, sign_of, strike_of, vix_range_of
from vdv.products.product import Product
from vdv.products.vanilla import LEAST_STRIKES, Vanilla, Vanillas, not_in_points
from vdv.simulation.noise import check_paths
from vdv.simulation.options import path_greeks, price_path_options
from vdv.simulation.payoffs import BarrierType, OptionColumns, PathOption


@dataclass(slots=True)
class ConditionalOption(Product):
    expiry: date
    option: PathOption

    NAME, TYPES, METHOD = "a call or a put", ("call", "put"), "simulation"
    MAY_HAVE = ("barrier_type", "barrier", "vix_above", "vix_below", "touched")

    @classmethod
    def of(cls, instrument: Instrument) -> Product:
        """The checked option. One that has knocked in loses its barrier, and may then be a vanilla."""
        expiry, strike, barrier_type = expiry_of(instrument), strike_of(instrument), instrument.barrier_type
        barrier = None if instrument.barrier is None else positive("barrier", instrument.barrier)
        above, below = vix_range_of(instrument)
        if (barrier is None) != (barrier_type is None):
            raise InstrumentError("barrier and barrier_type go together: give both")
        if barrier is not None and barrier_type not in BARRIER_TYPES:
            raise InstrumentError(f"barrier_type must be one of {', '.join(BARRIER_TYPES)}, not {barrier_type!r:.40}")
        if is_touched(instrument):
            if barrier_type is None:
                raise InstrumentError("touched needs a barrier and a barrier_type")
            if barrier_type.endswith("in") and above is None and below is None:
                return Vanilla(instrument.root, expiry, strike, sign_of(instrument))
        kind = cast(BarrierType | None, barrier_type)
        option = PathOption(strike, sign_of(instrument), barrier, kind, above, below, is_touched(instrument))
        return cls(instrument.root, expiry, option)

    def strike_in_points(self) -> float | None:
        return self.option.strike

    def has_vix_condition(self) -> bool:
        return (self.option.vix_above, self.option.vix_below) != (None, None)

    @classmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        return PathOptions(contracts[0].root, contracts[0].expiry, [each.option for each in contracts], sampling)


@dataclass
class PathOptions(Batch):
    root: str
    expiry: date
    options: list[PathOption]
    sampling: Sampling

    @cached_property
    def vanillas(self) -> Vanillas:
        """The same options with no conditions."""
        strikes, signs = np.array([(option.strike, option.sign) for option in self.options], dtype=float).T
        return Vanillas(self.root, self.expiry, strikes, signs)

    def prices(self, state: State) -> list[Price]:
        [values], [errors] = self._simulated(state, NO_MOVE)
        barriers = np.array([option.barrier or option.strike for option in self.options])
        flags = beyond(state.pricer.settlement(self.root, self.expiry).quoted, barriers.tolist())
        least = min(LEAST_STRIKES["SPX"], state.spx_spot / 10)
        return [
            replace(
                vanilla,
                price=value,
                implied_vol=None,
                standard_error=error,
                beyond_quotes=vanilla.beyond_quotes or flag,
                warning=vanilla.warning or (not_in_points("barrier", barrier, "SPX") if barrier < least else None),
            )
            for vanilla, value, error, flag, barrier in zip(
                self.vanillas.prices(state), values.tolist(), errors.tolist(), flags, barriers.tolist(), strict=True
            )
        ]

    def values(self, state: State, moves: Floats) -> Floats:
        return self._simulated(state, moves)[0]

    def prices_with_greeks(self, state: State) -> list[Price]:
        """Prices with Greeks, each taken with the implied vol of the matching vanilla held fixed.

        The vanilla's Greeks are the control variate, so a knock-in and its knock-out add up to the vanilla.
        """
        prices, plain = self.prices(state), self.vanillas.greeks(state)
        columns = self._columns(state, [state.scale])
        values, errors = plain * columns.sure_share, np.zeros_like(plain)
        if not columns.is_certain.all():
            found, errors = self._simulated_greeks(state, plain, np.array([each.price for each in prices]))
            values = np.where(columns.is_certain, values, found)
        return [
            replace(price, greeks=greeks, greek_errors=error)
            for price, greeks, error in zip(prices, as_greeks(values), as_greeks(errors), strict=True)
        ]

    def paid(self, state: State, moves: Floats, *, vix: float) -> Floats:
        spots = (state.spx_spot * moves).tolist()
        return np.array([[_payoff(each, state.spx_spot, spot, vix) for each in self.options] for spot in spots])

    def _simulated_greeks(self, state: State, plain: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """The simulated Greeks and their standard errors, each [Greek, contract].

        `path_greeks` works undiscounted and on the model's own SPX, so its results are rescaled here, and the effect of
        discounting on theta and rho is added.
        """
        pricer, scale = state.pricer, state.scale
        settlement, options = pricer.settlement(self.root, self.expiry), self._lowered(state, [scale])
        unwound = settlement.next_discount / settlement.discount
        units = settlement.discount * np.c_[[1, 1 / scale, scale, scale * unwound, scale, 1, 1, scale, scale]]
        bond = np.c_[[0, 0, 0, unwound - 1, 0, 0, 0, 0, -PERCENT * settlement.years]]
        found = path_greeks(
            pricer.model,
            pricer.context.forward,
            settlement.years,
            options,
            grids=pricer.grids,
            vanillas=(plain - bond * self.vanillas.values(state, NO_MOVE)) / units,
            **vars(self.sampling),
        )
        values, errors = units * np.array(found)
        return values + bond * prices, errors

    def _columns(self, state: State, scales: list[float]) -> OptionColumns:
        return OptionColumns.of(self._lowered(state, scales), float(state.pricer.context.forward(0)))

    def _simulated(self, state: State, moves: Floats) -> tuple[Floats, Floats]:
        """Simulated values and their standard errors, each [move, contract].

        Raising SPX is the same as lowering the strike and the barrier, so all moves share their paths.
        """
        pricer, scales = state.pricer, state.scale * moves
        settlement = pricer.settlement(self.root, self.expiry)
        units = settlement.discount * scales[:, None]
        options, plain = self._lowered(state, scales.tolist()), self.vanillas.values(state, moves)
        if (columns := self._columns(state, scales.tolist())).is_certain.all():
            check_paths(self.sampling.paths)
            return plain * columns.sure_share.reshape(plain.shape), np.zeros_like(plain)
        vanillas = (plain / units).ravel()
        values, errors = price_path_options(
            pricer.model, pricer.context.forward, settlement.years, options, vanillas, **vars(self.sampling)
        )
        return units * values.reshape(len(moves), -1), units * errors.reshape(len(moves), -1)

    def _lowered(self, state: State, scales: list[float]) -> list[PathOption]:
        """The options with their levels restated on the model's own SPX and VIX, once for each of `scales`.

        A barrier is on the published index, which may already have hit it.
        """
        ratio = state.pricer.future_ratio(state.pricer.settlement(self.root, self.expiry).years)
        return [
            replace(
                each,
                strike=each.strike / scale,
                barrier=each.barrier and each.barrier / scale / state.spot_basis,
                vix_above=each.vix_above and each.vix_above / ratio,
                vix_below=each.vix_below and each.vix_below / ratio,
            )
            for scale in scales
            for each in self.options
        ]


def _payoff(option: PathOption, first: float, last: float, vix: float) -> float:
    """What the option pays if SPX goes straight from `first` to `last`, and VIX ends at `vix`."""
    is_paid = (option.vix_above or -np.inf) < vix <= (option.vix_below or np.inf)
    if option.barrier and option.barrier_type:
        is_up = option.barrier_type.startswith("up")
        is_beyond = max(first, last) >= option.barrier if is_up else min(first, last) <= option.barrier
        is_paid &= (option.touched or is_beyond) == option.barrier_type.endswith("in")
    return is_paid * max(option.sign * (last - option.strike), 0.0)
