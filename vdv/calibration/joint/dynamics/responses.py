"""How VIX futures, the VIX smile and SPX vols respond to a move in VIX or in SPX."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.joint.dual import Dual, joined
from vdv.calibration.joint.equations import CoarseLattice
from vdv.calibration.joint.spx import SpxPrices
from vdv.calibration.joint.unknowns import Unknowns
from vdv.calibration.joint.vix import Calls, VixPrices
from vdv.market.market import Market, Slice
from vdv.model.grids import Grids
from vdv.model.joint.factor import Factor
from vdv.model.units import DAY

VIX_STEPS = 4
SMILE_DAYS, SMILE_STRIKES = np.array([12, 30, 55, 95]), np.array([0.0, 0.55, 1.2])
"""The days to expiry and the strikes of the VIX calls whose responses are fitted to history.

log(strike / future) is SMILE_STRIKES times √years, which gives deltas of 0.55 to 0.15.
"""
MONTH = 1
"""The index of 30 days in SMILE_DAYS. It is the only expiry for which history gives VIX's implied vol."""
SHOCKS = (0.4, 5.0)
"""The Y at which VIX has fallen by about a quarter, and that at which it has about doubled."""
LEAST_VALUE = 1e-6
"""The time value, in index points, that a call is given while a wild trial step leaves it none."""
SPX_GRIDS, SPX_REACH = Grids(levels=30, steps=3, frequencies=3, strikes=16), 8.0
LEAST_STICKINESS = {30: 1.15, 91: 1.08, 365: 0.87}
"""The least skew stickiness ratio, by days to expiry."""


@dataclass(frozen=True)
class VixFigures:
    per_vix_point: Dual
    """Each future's move for a point of VIX."""
    smile_slopes: Dual
    """Each call's change of vol at a fixed strike, in points for 1% in its future."""
    vol_powers: Dual
    """The elasticity of VIX's 30-day at-the-money vol with respect to VIX, for each of the `SHOCKS`."""


class VixResponses:
    """How VIX's futures and vols respond to VIX: from prices with Y started a node either side, and at the `SHOCKS`."""

    def __init__(self, coarse: CoarseLattice, future_days: Sequence[float]) -> None:
        lattice, days = coarse.lattice, np.union1d(future_days, SMILE_DAYS)
        self._coarse, self._years = coarse, DAY * days
        self._origins = (
            *np.eye(len(lattice.levels))[[lattice.start - 1, lattice.start + 1]],
            *map(lattice.weights, SHOCKS),
        )
        # Rows of the futures, which follow VIX spot.
        self._held, self._of_smiles = (1 + np.flatnonzero(np.isin(days, each)) for each in (future_days, SMILE_DAYS))
        self._futures = [self._prices(origin, ()) for origin in (lattice.at_spot, *self._origins[2:])]

    def place_strikes(self, factor: Factor) -> None:
        """Set the calls' strikes around the model's futures, which move too slowly in a descent to need following."""
        years, (calm, *shocked) = DAY * SMILE_DAYS, (each.values(factor)[self._of_smiles] for each in self._futures)
        strikes = calm[:, None] * np.exp(np.outer(np.sqrt(years), SMILE_STRIKES))
        self._calls = [[*map(Calls, years, strikes)]] * 2 + [[Calls(years[MONTH], each[[MONTH]])] for each in shocked]
        self._starts = [*map(self._prices, self._origins, self._calls)]

    def figures(self, factor: Factor) -> VixFigures:
        (low, low_vols), (high, high_vols), *shocked = (
            self._futures_and_vols(prices.dual(factor), calls)
            for prices, calls in zip(self._starts, self._calls, strict=True)
        )
        moves, of_calls = high - low, np.repeat(self._of_smiles, len(SMILE_STRIKES))
        money_vols, spot = (low_vols + high_vols)[np.array([MONTH * len(SMILE_STRIKES)])] / 2, (low[:1] + high[:1]) / 2
        return VixFigures(
            per_vix_point=moves[self._held] / moves[:1],
            smile_slopes=(high_vols - low_vols) / (high / low).log()[of_calls],
            vol_powers=joined([(vols / money_vols).log() / (futures[:1] / spot).log() for futures, vols in shocked]),
        )

    def _prices(self, origin: Floats, calls: Sequence[Calls]) -> VixPrices:
        return VixPrices(self._coarse, self._years, steps=VIX_STEPS, slices=calls, origin=origin)

    def _futures_and_vols(self, prices: Dual, held: Sequence[Calls]) -> tuple[Dual, Dual]:
        strikes, years = np.hstack([np.broadcast_arrays(each.strikes, each.years) for each in held])
        calls, futures = prices[: len(strikes)], prices[len(strikes) :]
        forwards = futures[np.ravel(1 + np.searchsorted(self._years, years))]
        terms, values = (forwards.values, strikes, years), calls.values - np.maximum(forwards.values - strikes, 0)
        vols = black.implied_vol(*terms, np.maximum(values, LEAST_VALUE))
        changes = (calls - forwards * black.delta(*terms, vols, np.ones(len(vols)))) / black.vega(*terms, vols)
        return futures, Dual(vols, lambda: changes.jacobian)


@dataclass(frozen=True)
class SkewStickiness:
    """SPX's skew stickiness ratio: the at-the-money vol's move per unit of log SPX, over the market's skew.

    Black's delta assumes a ratio of 1.
    """

    options: SpxPrices
    skew_vegas: Floats
    least: Floats

    @classmethod
    def of(cls, market: Market, unknowns: Unknowns) -> Self | None:
        """The ratio's inputs for this market, or None if no expiry near the tenors of LEAST_STICKINESS has a skew."""
        held = [
            (near, least) for days, least in LEAST_STICKINESS.items() if (near := _skewed_near(market.spx, days * DAY))
        ]
        if not held:
            return None
        slices, least = zip(*held, strict=True)
        coarse = CoarseLattice(unknowns, nodes=SPX_GRIDS.levels, years=slices[-1].years)
        money = [_at_the_money(quotes) for quotes in slices]
        options = SpxPrices(coarse, money, SPX_GRIDS, reach=SPX_REACH, origin=coarse.lattice.slope_at_spot)
        return cls(options, np.array([_skew_vega(quotes) for quotes in slices]), np.array(least))

    def ratios(self, factor: Factor, y_per_fall: Dual) -> Dual:
        """The skew stickiness ratio at each tenor. `y_per_fall` is Y's rise for a unit fall in log SPX."""
        return self.options.dual(factor) * y_per_fall / -self.skew_vegas


def _skewed_near(slices: Sequence[Slice], years: float) -> Slice | None:
    """The slice with a negative skew that expires nearest to `years`, or None if none is within about 1.6 times."""
    distances = [abs(np.log(quotes.years / years)) for quotes in slices]
    return next((slices[i] for i in np.argsort(distances) if distances[i] < 0.5 and _skew_vega(slices[i]) < 0), None)


def _at_the_money(quotes: Slice) -> Slice:
    vols = np.array([quotes.money_vol])
    return replace(quotes, strikes=np.array([quotes.forward]), bid_vols=vols, ask_vols=vols)


def _skew_vega(quotes: Slice) -> float:
    """The at-the-money slope of vol in log strike, times vega. It is 0 where too few strikes lie near the money."""
    moneyness = np.log(quotes.strikes / quotes.forward)
    scores = moneyness / quotes.deviation
    if np.sum(np.abs(scores) < 1) < 4:
        return 0.0
    skew = np.polyfit(moneyness, quotes.mid_vols, 2, w=np.exp(-((scores / 0.35) ** 2) / 2))[1]
    return float(skew * black.vega(quotes.forward, quotes.forward, quotes.years, quotes.money_vol))
