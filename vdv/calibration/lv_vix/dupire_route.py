"""The paper's route to σ_LV: a smile for each expiry, Drimus–Farkas in between, then Dupire's formula."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.lv_vix import dupire
from vdv.calibration.lv_vix.dupire import BOUNDED, Tally, reached, repaired
from vdv.calibration.lv_vix.interpolation import Bridge, Law
from vdv.calibration.lv_vix.smiles import fitted_law
from vdv.calibration.lv_vix.vix_dynamics import VixFit, VixFrame
from vdv.market.market import Slice
from vdv.model.grids import Grids

STRIKES_A_LEVEL = 3
"""The surface has this many strikes to each level of the model's lattice."""
NUDGE = 1e-3
"""The step of a time derivative, as a share of the cell."""


class DupireRoute:
    """Finds σ_LV by Dupire's formula.

    The smiles are fitted once. The surface between them, and so σ_LV, depend on k.
    """

    def __init__(self, frame: VixFrame, slices: Sequence[Slice], grids: Grids, *, from_vols: bool) -> None:
        self.frame, self.grids, self.from_vols = frame, grids, from_vols
        spot, self.times = float(frame.futures[0]), [0.0, *(quotes.years for quotes in slices)]
        strikes = frame.span.lattice(spot, STRIKES_A_LEVEL * grids.levels).levels
        futures = np.interp(self.times[1:], frame.times, frame.futures)
        self.laws = [
            Law(strikes, fitted_law(quotes, strikes, future=future, ceiling=frame.ceiling))
            for quotes, future in zip(slices, futures, strict=True)
        ]

    def solve(self, speed: float, *, start: VixFit | None = None) -> VixFit:
        """The VIX dynamics for mean reversion `speed`, with σ_LV taken at the middle of each time cell.

        After the last option expiry, σ_LV is its root mean square over the last period. `start` is ignored.
        """
        frame, tally = self.frame, Tally()
        edges, lattice = frame.edges(self.grids), frame.lattice(self.grids)
        least = lattice.least_variance(frame.drift(speed, lattice.levels))[frame.periods(edges)]
        rows: list[Floats] = []
        earlier = Law(frame.futures[:1], np.ones(1))
        for (opens, closes), later in zip(pairwise(self.times), self.laws, strict=True):
            futures = frame.future(opens, speed), frame.future(closes, speed)
            bridge = Bridge.between(earlier, later, futures=futures, speed=speed, years=closes - opens)
            tally.add(BOUNDED, bridge.bounded & reached(later), later)
            surface = _Surface(frame, speed, bridge, opens)
            for begins, ends in pairwise(edges[(edges >= opens) & (edges <= closes)]):
                law, variances = surface.dupire((begins + ends) / 2, NUDGE * (ends - begins), from_vols=self.from_vols)
                rows.append(repaired(law, variances, lattice.levels, least[len(rows)], tally))
            earlier = surface.law(closes)
        last = np.flatnonzero(edges[: len(rows)] >= self.times[-2])
        frozen = np.sqrt(np.average(np.square(rows)[last], axis=0, weights=np.diff(edges)[last]))
        local_vol = np.array(rows + [frozen] * (len(edges) - 1 - len(rows)))
        return VixFit(speed, frame.diffusion(speed, self.grids, local_vol), repairs=tally.repairs())


@dataclass(frozen=True)
class _Surface:
    """The VIX option prices from the expiry at `opens` to the next, on strikes that move with the drift."""

    frame: VixFrame
    speed: float
    bridge: Bridge
    opens: float

    def law(self, years: float) -> Law:
        law, elapsed = self.bridge.at(years - self.opens), years - self.opens
        distances = (law.levels - self.frame.future(self.opens, self.speed)) * np.exp(-self.speed * elapsed)
        return Law(self.frame.future(years, self.speed) + distances, law.masses)

    def dupire(self, years: float, nudge: float, *, from_vols: bool) -> tuple[Law, Floats]:
        """The law of X at `years`, and σ_LV² at its levels by finite differences: NaN where it cannot be computed."""
        times = years + nudge * np.array([-1, 0, 1])
        laws, futures = [self.law(time) for time in times], [self.frame.future(time, self.speed) for time in times]
        law, speed, level = laws[1], self.speed, self.frame.mean_level(years, self.speed)
        used = reached(law) & (law.levels > 0)
        strikes, variances = law.levels[used], np.full(len(used), np.nan)
        if len(strikes) < 3:
            return law, variances

        values = np.array([each.time_values(each.levels, f)[used] for each, f in zip(laws, futures, strict=True)])
        moves = speed * (level - strikes)  # A strike's own speed, which the derivative at a fixed K leaves out.
        with np.errstate(all="ignore"):
            if from_vols:
                grid = np.array([each.levels[used] for each in laws])
                vols = black.implied_vol(np.c_[futures], grid, np.c_[times], values)
                slope, curvature = _derivatives(np.log(strikes), vols[1])
                variances[used] = dupire.from_vols(
                    speed=speed,
                    level=level,
                    strikes=strikes,
                    future=futures[1],
                    years=years,
                    vols=vols[1],
                    by_time=(vols[2] - vols[0]) / (2 * nudge) - moves * slope / strikes,
                    slope=slope,
                    curvature=curvature,
                )
            else:
                sides = (_derivatives(strikes, prices(strikes)) for prices in (law.puts, law.calls))
                slope, curvature = np.where(strikes < futures[1], *map(np.array, sides))
                variances[used] = dupire.from_prices(
                    speed=speed,
                    level=level,
                    strikes=strikes,
                    prices=values[1],
                    by_time=(values[2] - values[0]) / (2 * nudge) - moves * slope,
                    slope=slope,
                    curvature=curvature,
                )
        return law, variances


def _derivatives(points: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The first and second derivatives of `values`, by three-point differences. The second is NaN at the ends."""
    chords = np.diff(values) / np.diff(points)
    return np.gradient(values, points), np.r_[np.nan, 2 * np.diff(chords) / (points[2:] - points[:-2]), np.nan]
