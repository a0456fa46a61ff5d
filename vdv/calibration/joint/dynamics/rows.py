"""The residuals that constrain the joint model's dynamics, each in units of its tolerance."""

from functools import lru_cache

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.choices import Choices
from vdv.calibration.joint.dual import Dual, joined
from vdv.calibration.joint.dynamics.cells import CellFigures, Cells
from vdv.calibration.joint.dynamics.curve import Curve
from vdv.calibration.joint.dynamics.responses import SkewStickiness, VixResponses
from vdv.calibration.joint.equations import CoarseLattice
from vdv.calibration.joint.targets import TARGETS
from vdv.calibration.joint.unknowns import Unknowns
from vdv.history import History
from vdv.market.market import Market
from vdv.model.joint.factor import Factor
from vdv.model.units import DAY, POINTS, WINDOW
from vdv.pricing.hedge import HORIZON

VIX_OVER_MONEY = 1.2
"""VIX over the month's at-the-money vol, roughly, for a snapshot that has no VIX."""
NODES = 48
WEEK_WEIGHT = 2.0
"""The weight of the coming week's SPX–VIX correlation. It counts as much as that week's time cells together."""
SWAP_YEARS = np.array([0.25, 0.5, 1, 2])
"""The maturities at which a variance swap is kept near its log contract. Past a year the gap may grow as √years."""
NEAR_TIME = 2.5 * DAY
"""Two trading days, in business time. Live prices see a later cell only as a part of an average."""

Held = dict[str, tuple[Dual, Floats | float | None]]
"""The model's values for each family of residuals, with their targets where `TARGETS` gives none."""


class DynamicsRows:
    """The joint fit's residuals on the model's dynamics, one family for each entry of `TARGETS` that applies.

    A pinned k or ρ is the user's own view of the dynamics, so residuals that would conflict with it are left out.
    """

    def __init__(self, market: Market, unknowns: Unknowns, choices: Choices) -> None:
        month = float(np.interp(WINDOW, *np.array([(each.years, each.money_vol) for each in market.spx]).T))
        self._vix = market.vix_spot / POINTS if market.vix_spot else VIX_OVER_MONEY * month
        self._unknowns, self._choices, coarse = unknowns, choices, CoarseLattice(unknowns, nodes=NODES)
        self._cells, self._responses = Cells(coarse, vix=self._vix), VixResponses(coarse, choices.held_to.days)
        self._curve = Curve(market, coarse) if market.futures else None
        # The least stickiness is the market's as it has been. It may not go with a desk's own, smaller responses.
        is_usual = all(
            getattr(choices.held_to, name) == getattr(History(), name) for name in ("per_vix_point", "per_spx_fall")
        )
        self._stickiness = SkewStickiness.of(market, unknowns) if is_usual else None

        ends = np.minimum(unknowns.edges[: np.searchsorted(unknowns.edges, HORIZON) + 1], HORIZON)
        self._week, self._times = np.diff(unknowns.clock(ends))[None], np.r_[0, (ends[:-1] + ends[1:]) / 2]
        # A stretch of log time counts the same however many cells it has, and a table of futures however many days.
        of_cells = np.sqrt(np.minimum(np.diff(np.log(unknowns.edges + 10 * DAY)), 0.2) / 0.1)
        of_days = np.sqrt(len(History().days) / len(choices.held_to.days))
        self._weights: dict[str, Floats] = {
            "futures_per_vix_point": of_days,
            "futures_per_spx_fall": of_days,
            "correlation": np.r_[WEEK_WEIGHT, of_cells],
            "deep_falls": of_cells,
            "vol_floor": of_cells,
        }
        self._near = slice(int(np.searchsorted(unknowns.clock(unknowns.edges), NEAR_TIME)))
        self._swap_weights = (
            np.diff(unknowns.clock(np.minimum(unknowns.edges, SWAP_YEARS[:, None]))) / SWAP_YEARS[:, None]
        )

        self.families = lru_cache(2)(self._measure)
        self.settle(unknowns.factor(np.zeros(unknowns.size)))
        self._count = len(self.misses(unknowns.factor(np.zeros(unknowns.size))).values)

    def __len__(self) -> int:
        return self._count

    def settle(self, factor: Factor) -> None:
        """Update what stays fixed during a descent: the weights for averaging over Y, and the VIX calls' strikes."""
        self.families.cache_clear()
        self._cells.weigh(factor)
        self._responses.place_strikes(factor)

    def misses(self, factor: Factor) -> Dual:
        return joined(list(self.families(factor).values()))

    def _measure(self, factor: Factor) -> dict[str, Dual]:
        """The residuals of each family, by the family's name in `TARGETS`."""
        history, cells, moves = self._choices.held_to, self._cells.figures(factor), self._responses.figures(factor)
        swap, strip = (each.sums(self._swap_weights) ** 0.5 for each in (cells.swap_variance, cells.forward_variance))
        held: Held = {
            "vix_smile_slope": (moves.smile_slopes, history.vix_smile_slope),
            "vix_vol_power": (moves.vol_powers, history.vix_vol_power),
            "deep_falls": (cells.deep_share, None),
            "vol_floor": (cells.under_floor, None),
            "near_variance": (cells.elasticity[self._near], None),
            "swap_gap": ((swap - strip) * (POINTS / np.sqrt(np.maximum(SWAP_YEARS, 1))), None),
        }
        if self._curve:
            between, beyond = self._curve.futures(factor)
            held |= {"futures_between": (between, self._curve.between), "futures_beyond": (beyond, self._curve.beyond)}
        if self._choices.rho is None:
            held["correlation"] = self._correlations(cells), history.correlation
        if self._choices.k is None:
            held |= self._of_mean_reversion(factor, cells, moves.per_vix_point)
        return {
            name: each.misses(*held[name]) * self._weights.get(name, 1.0)
            for name, each in TARGETS.items()
            if name in held
        }

    def _correlations(self, cells: CellFigures) -> Dual:
        """The correlation of SPX and VIX over the coming week, and then in each cell."""
        covariance, of_vix, of_spx = (
            each[: self._week.size].sums(self._week)
            for each in (cells.covariance, cells.vix_variance, cells.return_variance)
        )
        return joined([covariance / (of_vix * of_spx) ** 0.5, cells.correlation])

    def _of_mean_reversion(self, factor: Factor, cells: CellFigures, per_vix_point: Dual) -> Held:
        """The model's values and their targets for the families that depend on mean reversion.

        A pinned k omits them.
        """
        history, window = self._choices.held_to, factor.window(self._times)
        mean = Dual(window.mean, lambda: self._unknowns.window_jacobians(window)[0])
        slope = Dual(window.slope, lambda: self._unknowns.window_jacobians(window)[1])
        held: Held = {
            "futures_per_vix_point": (per_vix_point, np.array(history.per_vix_point)),
            "vix_room": (slope[:1] / mean[:1], None),
        }
        if self._choices.rho is None:
            # As `hedge.vix_per_return`, with dX/dY = slope / 2√mean. In points for a fall of 1%, it is the same number.
            week, steepness = slice(self._week.size), slope / mean**0.5 / 2
            covariance = (cells.ordinary_covariance[week] * steepness[1:]).sums(self._week)
            vix_per_fall = -covariance / cells.ordinary_variance[week].sums(self._week)
            held["futures_per_spx_fall"] = per_vix_point * vix_per_fall, history.per_spx_fall_at(POINTS * self._vix)
            if stickiness := self._stickiness:
                held["skew_stickiness"] = stickiness.ratios(factor, vix_per_fall / steepness[:1]), stickiness.least
        return held
