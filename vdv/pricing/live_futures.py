"""VIX futures as a desk sees them, laid over the model's curve, and what they say of SPX's forward variance.

One factor cannot follow a curve that twists. So each expiry's future is multiplied by the ratio of its live price to
the model's.

A future is a price of SPX's variance over the 30 days after it. So SPX's returns are multiplied too, by a factor f(t)
whose mean over each future's 30 days is that future's ratio, and over the next 30 days is 1, since VIX spot is
already met. Many curves do that. log f is the likeliest under an Ornstein–Uhlenbeck prior that starts from 0 now.

A future that is not given follows the mean of f over its own 30 days. If it moved further, it could cost more than
the variance that it settles on, which is an arbitrage.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vdv.arrays import Floats
from vdv.model.units import DAY, WINDOW
from vdv.pricing.smile import Smile

DECAY_YEARS = 0.15
"""Past the last future, the change in forward vol fades over this time."""
NOISE = 0.01
"""The variance of a future's own noise, over the prior's. Without it, two futures a week apart would make f swing."""
_IN_WINDOW = WINDOW * (np.arange(6) + 0.5) / 6
_AHEAD = np.r_[0, np.geomspace(DAY, 10, 160)]


@dataclass(frozen=True)
class LiveCurve:
    """The ratios of live VIX futures to the model's own, by time to settlement.

    `years` are in rising order, and both they and `now` count from the calibration's as_of. `moves` are the logs of the
    ratios, net of the fit's own error on each future. A future whose move is NaN does not affect SPX's variance.
    """

    now: float
    years: Floats
    ratios: Floats
    moves: Floats

    def ratio(self, years: float, *, now: float) -> float:
        """The ratio of the future that settles at `years`, as of `now`, which may be later than the curve's own time.

        A given future starts at its ratio, and rolls down to 1 over its last 30 days, since it settles at VIX spot.
        What f leaves of the given ratios is linear in time between them, and fades to nothing a month from the nearest.
        """
        live = self.years > now
        knots = np.r_[now, self.years[live]]
        left = np.minimum((knots[1:] - now) / np.minimum(knots[1:] - self.now, WINDOW), 1)
        remainders = np.r_[0, left * np.log(self.ratios[live])] - np.interp(knots, *self._window_means)
        share = np.interp(np.abs(knots - years).min(), [WINDOW / 2, WINDOW], [1, 0])
        return float(np.exp(np.interp(years, *self._window_means) + share * np.interp(years, knots, remainders)))

    @cached_property
    def _window_means(self) -> tuple[Floats, Floats]:
        """Some times from the calibration, and the mean of log f over the 30 days after each.

        f overshoots after a near future that has risen over spot. A future need not follow it past the largest rise.
        """
        starts = self.now + _AHEAD
        means = self.log_scales((starts[:, None] + _IN_WINDOW).ravel()).reshape(len(starts), -1).mean(axis=1)
        return starts, np.minimum(means, np.nanmax(np.r_[0, self.moves]))

    def log_scales(self, times: Floats) -> Floats:
        """The log of the factor f on SPX's returns, at `times` in years from the calibration."""
        counts = ~np.isnan(self.moves)
        return scale_responses(self.years[counts] - self.now, times - self.now) @ self.moves[counts]


def scale_responses(futures: Floats, times: Floats) -> Floats:
    """The sensitivity of log f, the scale of SPX's returns, to the log of each VIX future: [time, future].

    `futures` are the settlement times. Both they and `times` are in years from now.
    """
    windows = np.r_[0, futures][:, None] + _IN_WINDOW

    def covariances(at: Floats) -> Floats:
        ahead = np.maximum(at, 0)[..., None, None]
        each = np.exp(-np.abs(ahead - windows) / DECAY_YEARS) - np.exp(-(ahead + windows) / DECAY_YEARS)
        return np.asarray(each.mean(axis=-1))

    between = covariances(windows).mean(axis=1) + NOISE * np.eye(len(windows))
    return np.asarray(np.linalg.solve(between, covariances(times).T).T[:, 1:])


def on_live_future(smile: Smile, ratio: float, *, years: float) -> Smile:
    """The smile with its future multiplied by `ratio`. Near the money its vols stay with their strikes, as VIX's do.

    The law of VIX is shifted and stretched, which can make no arbitrage, until it has that vol at the new future.
    """
    future, lowest = ratio * smile.forward, smile.strikes[0]
    before, after = smile.vols(np.array([smile.forward, future]).clip(lowest, smile.strikes[-1]), years)
    # The second keeps the lowest VIX above half of what the ratio alone would make it.
    stretch = min(ratio * after / before, (future - ratio * lowest / 2) / (smile.forward - lowest))
    strikes = future + stretch * (smile.strikes - smile.forward)
    return Smile(future, strikes, stretch * smile.values, smile.below, smile.above)
