"""Put-call parity, C − P = D (F − K), fitted so that stale quotes do not move it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vdv.arrays import Floats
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


@dataclass(frozen=True)
class Discount:
    value: float
    error: float


@dataclass(frozen=True)
class Forward:
    value: float
    is_firm: bool


@dataclass(frozen=True, eq=False)
class Pairs:
    """The strikes whose call and put both have two-sided prices: C − P and C + P at mid, and half their width."""

    strikes: Floats
    synthetics: Floats
    straddles: Floats
    half_widths: Floats

    def __len__(self) -> int:
        return len(self.strikes)

    @classmethod
    def of(cls, quotes: Quotes) -> Self:
        """From a chain's rows, in which a put comes just before the call of its strike."""
        live = np.flatnonzero((quotes.bid > 0) & (quotes.ask >= quotes.bid))
        strikes, signs = quotes.strike[live], quotes.sign[live]
        paired = (strikes[:-1] == strikes[1:]) & (signs[:-1] == PUT) & (signs[1:] == CALL)
        puts, calls = live[:-1][paired], live[1:][paired]
        mids, widths = (quotes.bid + quotes.ask) / 2, quotes.ask - quotes.bid
        half_widths = np.maximum((widths[calls] + widths[puts]) / 2, LEAST_HALF_WIDTH)
        return cls(quotes.strike[calls], mids[calls] - mids[puts], mids[calls] + mids[puts], half_widths)

    def discount(self) -> Discount | None:
        """Minus the slope of C − P in strike, which is the price of a box. None with under four usable pairs.

        It starts from the median of disjoint boxes and reweights by Tukey's biweight. The standard error takes
        each true price to lie anywhere within its quote.
        """
        half = len(self) // 2
        if half < 2:
            return None
        strikes, synthetics = self.strikes, self.synthetics
        slope = _median((synthetics[-half:] - synthetics[:half]) / (strikes[-half:] - strikes[:half]))
        residuals = synthetics - slope * strikes
        residuals -= _median(residuals)
        scales = _scales(residuals, self.half_widths)
        for _ in range(REWEIGHTINGS):
            weights = _biweights(residuals, scales)
            if np.count_nonzero(weights) < 4:
                return None
            total = weights.sum()
            offsets = strikes - weights @ strikes / total
            information = weights @ offsets**2
            slope = weights @ (offsets * synthetics) / information
            residuals = synthetics - weights @ synthetics / total - slope * offsets
        return Discount(float(-slope), float(1 / np.sqrt(3 * information)))

    def forward(self, discount: float) -> Forward | None:
        """The biweight mean of K + (C − P)/D, or None if that varies about as much as K itself.

        It takes the strikes within half a straddle of the money. That is where the smile passes from puts to calls,
        where neither leg is deep and wide, and where an error in D matters least.
        """
        if not len(self):
            return None
        forwards = self.strikes + self.synthetics / discount
        distances = np.abs(self.strikes - _median(forwards))
        count = min(max(int(np.count_nonzero(distances < self.straddles / 2)), FEWEST_PAIRS), MOST_PAIRS)
        nearest = np.argsort(distances)[:count]
        strikes, forwards, half_widths = self.strikes[nearest], forwards[nearest], self.half_widths[nearest] / discount

        forward = _median(forwards)
        scales = _scales(forwards - forward, half_widths)
        if _deviation(forwards) > max(_deviation(strikes) / 2, _median(half_widths)):
            return None
        for _ in range(REWEIGHTINGS):
            weights = _biweights(forwards - forward, scales)
            forward = float(weights @ forwards / weights.sum())
        agreeing = np.count_nonzero(np.abs(forwards - forward) <= np.maximum(half_widths, AGREEMENT * forward))
        return Forward(forward, is_firm=bool(agreeing >= FIRM_PAIRS)) if forward > 0 else None


def _scales(residuals: Floats, half_widths: Floats) -> Floats:
    """Each pair's half-width, but no less than the lower quartile's or the scatter, so that no one pair rules."""
    least = max(np.sort(half_widths)[len(half_widths) // 4], NORMAL_SCALE * _median(np.abs(residuals)))
    return np.asarray(np.maximum(half_widths, least))


def _biweights(residuals: Floats, scales: Floats) -> Floats:
    return np.asarray((np.maximum(1 - (residuals / (REJECTION * scales)) ** 2, 0) / scales) ** 2)


def _deviation(values: Floats) -> float:
    return _median(np.abs(values - _median(values)))


def _median(values: Floats) -> float:
    """On arrays this short, np.median takes ten times as long."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2
