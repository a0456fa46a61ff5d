"""VIX from the SPX chain, by the formula of Cboe's white paper. It reproduces that paper's worked example."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from vdv import black
from vdv.arrays import Bools, Floats
from vdv.errors import CalibrationError
from vdv.market import calendar
from vdv.market.chains import Chain
from vdv.market.contracts import ROOTS
from vdv.market.curves import LogLinearCurve
from vdv.market.parity import Pairs
from vdv.market.quotes import CALL, PUT, UNTYPED

TERM = 30 / 365
# Cboe's own expiries are a week apart, so each lies within this of 30 days.
LONGEST_GAP = 7.5 / 365
LEAST_STRIKES_A_SIDE = 3
# Cboe's forward rests on one pair. Further than this from the robust forward, that pair is stale.
STALE_PAIR = 0.001


@dataclass(frozen=True)
class Strip:
    """One expiry's annualised variance by Cboe's formula.

    `reach` is the distance from the forward to the lowest strike used, in standard deviations.
    """

    name: str
    years: float
    forward: float
    variance: float
    reach: float


@dataclass(frozen=True)
class VixIndex:
    """The index in points, and the one or two strips that it comes from."""

    level: float
    strips: tuple[Strip, ...]


def vix_index(forwards: Mapping[Chain, float], discounts: LogLinearCurve) -> VixIndex:
    """VIX from the SPX chains, with total variance interpolated to 30 days between the expiries on either side.

    It prefers the expiries that Cboe uses, then the nearest others. It never extrapolates, and raises CalibrationError
    if either side of 30 days has no expiry with enough bids.
    """

    def first_strip(chains: list[Chain]) -> Strip | None:
        chains.sort(key=lambda chain: (not _is_cboe_expiry(chain, forwards), abs(chain.years - TERM)))
        strips = (strip(chain, forward=forwards[chain], discount=float(discounts(chain.years))) for chain in chains)
        return next(filter(None, strips), None)

    near = first_strip([chain for chain in forwards if chain.years <= TERM])
    if near is not None and near.years == TERM:
        return VixIndex(100 * near.variance**0.5, (near,))
    far = first_strip([chain for chain in forwards if chain.years > TERM])
    if near is None or far is None:
        side = "at all" if near is far else "within 30 days" if near is None else "beyond 30 days"
        raise CalibrationError(
            f"30 days is not bracketed: there is no SPX expiry {side} with bids on both sides of its forward"
        )
    total = np.interp(TERM, [near.years, far.years], [near.variance * near.years, far.variance * far.years])
    return VixIndex(float(100 * np.sqrt(total / TERM)), (near, far))


def strip(chain: Chain, *, forward: float, discount: float) -> Strip | None:
    """One expiry's variance by Cboe's formula, or None with too few bids on either side of the forward.

    σ² = (2/T) Σ ΔK Q(K) / (D K²) − (F/K₀ − 1)²/T, where Q is the mid of the out-of-the-money option, and K₀ the highest
    strike not above the forward.
    """
    forward = _cboe_forward(chain.pairs, discount, robust=forward)
    put_strikes, puts, put_is_bid = _mids(chain, PUT, forward, discount)
    call_strikes, calls, call_is_bid = _mids(chain, CALL, forward, discount)
    candidates = np.flatnonzero((put_strikes <= forward) & put_is_bid)
    if not len(candidates):
        return None
    centre = candidates[-1]
    pivot = put_strikes[centre]
    below = np.arange(centre)[::-1]
    below = below[_until_two_zero_bids(put_is_bid[below])][::-1]
    above = np.flatnonzero(call_strikes > pivot)
    above = above[_until_two_zero_bids(call_is_bid[above])]
    if min(len(below), len(above)) < LEAST_STRIKES_A_SIDE:
        return None

    quoted = calls[(call_strikes == pivot) & call_is_bid]
    pivot_call = quoted[0] if len(quoted) else puts[centre] + discount * (forward - pivot)
    strikes = np.concatenate([put_strikes[below], [pivot], call_strikes[above]])
    mids = np.concatenate([puts[below], [(puts[centre] + pivot_call) / 2], calls[above]])
    total = 2 * np.sum(np.gradient(strikes) * mids / strikes**2) / discount - (forward / pivot - 1) ** 2
    if total <= 0:
        return None
    reach = np.log(forward / strikes[0]) / np.sqrt(total)
    return Strip(chain.name, chain.years, forward, float(total / chain.years), float(reach))


def _is_cboe_expiry(chain: Chain, others: Mapping[Chain, float]) -> bool:
    """Whether Cboe's VIX would use this chain: near 30 days, and a monthly or, failing one, an end-of-week weekly."""
    if abs(chain.years - TERM) > LONGEST_GAP:
        return False
    friday = chain.expiry + timedelta(days=calendar.FRIDAY - chain.expiry.weekday())
    is_weekly = ROOTS[chain.root].settles_on == "close"
    has_monthly = any(other.root == "SPX" and other.expiry == chain.expiry for other in others)
    return chain.root == "SPX" or (is_weekly and not has_monthly and chain.expiry == calendar.preceding(friday))


def _cboe_forward(pairs: Pairs, discount: float, *, robust: float) -> float:
    """The forward by parity at the strike where call and put are closest, or `robust` if that is missing or stale."""
    if not len(pairs):
        return robust
    closest = np.abs(pairs.synthetics).argmin()
    forward = float(pairs.strikes[closest] + pairs.synthetics[closest] / discount)
    return forward if abs(forward / robust - 1) < STALE_PAIR else robust


def _mids(chain: Chain, sign: int, forward: float, discount: float) -> tuple[Floats, Floats, Bools]:
    """The strikes of the calls or of the puts, their mid prices, and which have a bid. Vols become prices."""
    quotes = chain.quotes[np.isin(chain.quotes.sign, (sign, UNTYPED))]
    bids, asks = quotes.sides()
    uncrossed = asks >= bids
    strikes, first = np.unique(quotes.strike[uncrossed], return_index=True)
    rows = np.flatnonzero(uncrossed)[first]
    bids, asks, priced = bids[rows], asks[rows], quotes.has_prices[rows]
    mids = (bids + asks) / 2
    vols = ~priced & (bids > 0)
    time_values = black.time_value(forward, strikes[vols], chain.years, [bids[vols], asks[vols]]).mean(axis=0)
    mids[vols] = discount * (time_values + np.maximum(sign * (forward - strikes[vols]), 0))
    return strikes, mids, bids > 0


def _until_two_zero_bids(is_bid: Bools) -> Bools:
    """A mask of the options, ordered away from the money, that have a bid and precede two zero bids in a row."""
    ended = np.logical_or.accumulate(~is_bid & ~np.append(is_bid[1:], True)[: len(is_bid)])
    return np.asarray(is_bid & ~ended)
