"""Put-call parity, C − P = D (F − K), fitted so that stale quotes do not move it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vdv.arrays import Floats
from vdv.market.quotes import CALL, PUT, Quotes

# Half of the smallest tick, so that a locked quote does not get all the weight.
LEAST_HALF_WIDTH = 0.005
# A pair this many half-widths from the fit has no weight.
REJECTION = 3.0
NEAREST_PAIRS = 15
REWEIGHTINGS = 4


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float


@dataclass(frozen=True)
class ParityForward:
    """A forward, with the number of pairs that support it and of those that were tried."""

    value: float
    supporting: int
    tried: int


@dataclass(frozen=True, eq=False)
class Pairs:
    """The strikes whose call and put both have two-sided prices: C − P at mid, and half its bid-ask width."""

    strikes: Floats
    synthetics: Floats
    half_widths: Floats

    def __len__(self) -> int:
        return len(self.strikes)

    @classmethod
    def of(cls, quotes: Quotes) -> Self:
        """From a chain's rows, in which a put comes just before the call of its strike."""
        live = np.flatnonzero((quotes.bid > 0) & (quotes.ask >= quotes.bid))
        puts, calls = live[:-1], live[1:]
        paired = (
            (quotes.strike[puts] == quotes.strike[calls]) & (quotes.sign[puts] == PUT) & (quotes.sign[calls] == CALL)
        )
        puts, calls = puts[paired], calls[paired]
        mids, widths = (quotes.bid + quotes.ask) / 2, quotes.ask - quotes.bid
        half_widths = np.maximum((widths[calls] + widths[puts]) / 2, LEAST_HALF_WIDTH)
        return cls(quotes.strike[calls], mids[calls] - mids[puts], half_widths)

    def discount(self) -> Estimate | None:
        """Minus the slope of C − P in strike, which is the price of a box. None with under four usable pairs.

        It starts from the median of disjoint boxes and reweights by Tukey's biweight. The standard error takes
        each true price to lie anywhere within its quote.
        """
        half = len(self) // 2
        if half < 2:
            return None
        strikes, synthetics = self.strikes, self.synthetics
        slope = np.median((synthetics[-half:] - synthetics[:half]) / (strikes[-half:] - strikes[:half]))
        residuals = synthetics - slope * strikes
        residuals -= np.median(residuals)
        for _ in range(REWEIGHTINGS):
            weights = _weights(residuals, self.half_widths)
            if np.count_nonzero(weights) < 4:
                return None
            offsets = strikes - weights @ strikes / weights.sum()
            information = weights @ offsets**2
            slope = weights @ (offsets * synthetics) / information
            residuals = synthetics - weights @ synthetics / weights.sum() - slope * offsets
        return Estimate(float(-slope), float(1 / np.sqrt(3 * information)))

    def forward(self, discount: float) -> ParityForward | None:
        """The biweight mean of K + (C − P)/D over the pairs nearest the money, where an error in D matters least."""
        if not len(self):
            return None
        forwards = self.strikes + self.synthetics / discount
        nearest = np.argsort(np.abs(self.strikes - np.median(forwards)))[:NEAREST_PAIRS]
        forwards, half_widths = forwards[nearest], self.half_widths[nearest] / discount
        # The start is one of the pairs, so that at least one has weight.
        forward = np.sort(forwards)[len(forwards) // 2]
        for _ in range(REWEIGHTINGS):
            weights = _weights(forwards - forward, half_widths)
            forward = weights @ forwards / weights.sum()
        return ParityForward(float(forward), int(np.count_nonzero(weights)), len(forwards)) if forward > 0 else None


def _weights(residuals: Floats, half_widths: Floats) -> Floats:
    """Tukey's biweight over the variance of each pair. None counts as much tighter than the tightest quarter."""
    scales = np.maximum(half_widths, np.sort(half_widths)[len(half_widths) // 4])
    return np.asarray(np.maximum(1 - (residuals / (REJECTION * scales)) ** 2, 0) ** 2 / scales**2)
