"""Put-call parity, C − P = D (F − K), fitted so that stale quotes do not move it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from vdv.arrays import Bools, Floats
from vdv.market.groups import Groups
from vdv.market.quotes import CALL, PUT, Quotes

# Half of the usual tick, so that a locked quote does not get all the weight.
LEAST_HALF_WIDTH = 0.025
# A pair this many half-widths from the fit has no weight.
REJECTION = 3.0
REWEIGHTINGS = 3
# A forward rests on this many pairs around the money, and is firm if FIRM_PAIRS of them agree.
FEWEST_PAIRS, MOST_PAIRS, FIRM_PAIRS = 7, 15, 5
# Pairs also agree if they are within this share of the forward, which matters where only mids are given.
AGREEMENT = 2e-4
# A normal's standard deviation over its median absolute deviation.
NORMAL_SCALE = 1.4826


@dataclass(frozen=True, eq=False)
class Pairs:
    """The strikes whose call and put both have two-sided prices, with C − P and C + P at mid and their half-spread.

    `groups` splits the pairs by chain. Each method returns one value a chain, and NaN for a chain with too few pairs.
    """

    strikes: Floats
    synthetics: Floats
    straddles: Floats
    half_widths: Floats
    groups: Groups

    def __len__(self) -> int:
        return len(self.strikes)

    @classmethod
    def of(cls, chains: Sequence[Quotes]) -> Self:
        """The put-call pairs of some chains, in whose rows a put comes just before the call of its strike."""
        groups = Groups.of([len(quotes) for quotes in chains])
        strike, sign, bid, ask = (
            np.concatenate([getattr(quotes, name) for quotes in chains] or [[]])
            for name in ("strike", "sign", "bid", "ask")
        )
        live = np.flatnonzero((bid > 0) & (ask >= bid))
        strikes, signs, ids = strike[live], sign[live], groups.ids[live]
        paired = (strikes[:-1] == strikes[1:]) & (signs[:-1] == PUT) & (signs[1:] == CALL) & (ids[:-1] == ids[1:])
        puts, calls = live[:-1][paired], live[1:][paired]
        mids, widths = (bid + ask) / 2, ask - bid
        half_widths = np.maximum((widths[calls] + widths[puts]) / 2, LEAST_HALF_WIDTH)
        return cls(strike[calls], mids[calls] - mids[puts], mids[calls] + mids[puts], half_widths, groups.where(calls))

    @np.errstate(invalid="ignore", divide="ignore")
    def discounts(self) -> tuple[Floats, Floats]:
        """Each chain's discount factor and its standard error, from minus the slope of C − P in strike (a box's price).

        The fit starts from the median of disjoint boxes and reweights by Tukey's biweight, on four pairs or more. The
        error takes each true price to lie anywhere within its quote.
        """
        groups, strikes, synthetics = self.groups, self.strikes, self.synthetics
        halves = groups.sizes // 2
        low = np.flatnonzero(groups.ranks < groups.spread(halves))
        high = low + groups.spread(groups.sizes - halves)[low]
        slopes = Groups(halves).median((synthetics[high] - synthetics[low]) / (strikes[high] - strikes[low]))
        residuals = synthetics - groups.spread(slopes) * strikes
        residuals -= groups.spread(groups.median(residuals))
        scales = _scales(groups, residuals, self.half_widths)
        is_usable = np.ones(len(groups), dtype=bool)
        for _ in range(REWEIGHTINGS):
            weights = _biweights(residuals, scales)
            is_usable &= groups.sum(weights > 0) >= 4
            totals = groups.sum(weights)
            offsets = strikes - groups.spread(groups.sum(weights * strikes) / totals)
            information = groups.sum(weights * offsets**2)
            slopes = groups.sum(weights * offsets * synthetics) / information
            centres = groups.sum(weights * synthetics) / totals
            residuals = synthetics - groups.spread(centres) - groups.spread(slopes) * offsets
        return np.where(is_usable, -slopes, np.nan), 1 / np.sqrt(3 * information)

    @np.errstate(invalid="ignore", divide="ignore")
    def forwards(self, discounts: Floats) -> tuple[Floats, Bools]:
        """Each chain's forward by put-call parity, and whether at least `FIRM_PAIRS` pairs agree on it.

        The forward is the biweight mean of K + (C − P)/D, or NaN if that varies about as much as K itself. It takes the
        strikes within half a straddle of the money. That is where the smile passes from puts to calls, where neither
        leg is deep and wide, and where an error in D matters least.
        """
        groups, discounts = self.groups, self.groups.spread(discounts)
        implied = self.strikes + self.synthetics / discounts
        distances = np.abs(self.strikes - groups.spread(groups.median(implied)))
        counts = np.clip(groups.sum(distances < self.straddles / 2), FEWEST_PAIRS, MOST_PAIRS).astype(int)
        each = (
            rows.start + distances[rows].argsort()[:count] for rows, count in zip(groups.slices, counts, strict=True)
        )
        nearest = np.concatenate([np.empty(0, dtype=int), *each])
        groups, strikes, implied = groups.where(nearest), self.strikes[nearest], implied[nearest]
        half_widths = self.half_widths[nearest] / discounts[nearest]

        forwards = groups.median(implied)
        scales = _scales(groups, implied - groups.spread(forwards), half_widths)
        is_level = _deviation(groups, implied) <= np.maximum(
            _deviation(groups, strikes) / 2, groups.median(half_widths)
        )
        for _ in range(REWEIGHTINGS):
            weights = _biweights(implied - groups.spread(forwards), scales)
            forwards = groups.sum(weights * implied) / groups.sum(weights)
        level = groups.spread(forwards)
        agreeing = groups.sum(np.abs(implied - level) <= np.maximum(half_widths, AGREEMENT * level))
        return np.where(is_level & (forwards > 0), forwards, np.nan), agreeing >= FIRM_PAIRS


def _scales(groups: Groups, residuals: Floats, half_widths: Floats) -> Floats:
    """The scale of each pair's residual: its half-spread, with a floor so that no one pair dominates the fit.

    The floor is the larger of its chain's lower-quartile half-spread and its residuals' robust standard deviation.
    """
    [quartiles] = groups.ranked(half_widths, groups.sizes // 4)
    least = np.maximum(quartiles, NORMAL_SCALE * groups.median(np.abs(residuals)))
    return np.asarray(np.maximum(half_widths, groups.spread(least)))


def _biweights(residuals: Floats, scales: Floats) -> Floats:
    return np.asarray((np.maximum(1 - (residuals / (REJECTION * scales)) ** 2, 0) / scales) ** 2)


def _deviation(groups: Groups, values: Floats) -> Floats:
    return groups.median(np.abs(values - groups.spread(groups.median(values))))
