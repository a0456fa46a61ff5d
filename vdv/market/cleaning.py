"""From a snapshot to a market: curves, forwards, and the quotes worth fitting, with every other row accounted for."""

from collections import Counter

import numpy as np

from vdv import black
from vdv.errors import CalibrationError
from vdv.market.arbitrage import find_arbitrage
from vdv.market.chains import Chain, Ledger, split_into_chains
from vdv.market.discounts import discount_curve
from vdv.market.forwards import is_fresh, spx_forward_curve, spx_forwards, vix_forwards
from vdv.market.market import Market
from vdv.market.quotes import CALL, PUT
from vdv.market.slices import Inverse, slices_of
from vdv.market.snapshot import Snapshot
from vdv.market.vix_index import VixIndex, vix_index

# A published VIX this far from the chain's own, relatively, is of another time.
VIX_DISAGREEMENT = 0.05
# Puts that end within this many standard deviations leave out a part of VIX that matters.
FULL_REACH = 4.0


def clean(snapshot: Snapshot) -> Market:
    """The snapshot as a `Market`: two-sided out-of-the-money vols, on the forwards and discounts that prices imply.

    No quote is dropped for being wide or far out: a calibration weighs each by its spread. A snapshot that lacks SPX,
    VIX or a VIX level still cleans, and the code that needs the missing part reports it.
    """
    return clean_with_ledger(snapshot, black.implied_vol)[0]


def clean_with_ledger(snapshot: Snapshot, inverse: Inverse) -> tuple[Market, Ledger]:
    ledger = Ledger(Counter(snapshot.left_out), list(snapshot.warnings))
    chains = split_into_chains(snapshot, ledger)
    one_sided: dict[str, str] = {name: problem for name, own in chains.items() if (problem := _missing_side(name, own))}
    ledger.warnings += one_sided.values()
    discounts = discount_curve(chains["SPX"] + chains["VIX"], ledger, rate=snapshot.rate)
    spx_levels = spx_forwards(chains["SPX"], discounts, ledger)
    vix_levels, futures = vix_forwards(chains["VIX"], snapshot, discounts, ledger)
    spx = slices_of(chains["SPX"], spx_levels, discounts, ledger, inverse)
    vix = slices_of(chains["VIX"], vix_levels, discounts, ledger, inverse)
    forward_curve = spx_forward_curve(spx, ledger, spot=snapshot.spx_spot)
    ledger.warn(
        "some quotes allow arbitrage even at their bids and offers, so no model can meet them all",
        [str(flag) for flag in find_arbitrage(spx, vix, tradable_only=True)],
    )

    implied_vix, problem = None, None
    try:
        index = vix_index(spx_levels, discounts)
    except CalibrationError as error:
        if snapshot.vix_spot is None:
            problem = f"VIX spot cannot be implied from the SPX options, because {error}; give vix_spot"
            ledger.warn(problem)
    else:
        implied_vix = index.level
        _compare_vix(index, snapshot.vix_spot, ledger)

    market = Market(
        as_of=snapshot.as_of,
        vix_spot=implied_vix if snapshot.vix_spot is None else snapshot.vix_spot,
        spx=spx,
        vix=vix,
        futures=futures,
        discounts=discounts,
        spx_forwards=forward_curve,
        dropped=dict(ledger.dropped.most_common()),
        warnings=tuple(ledger.warnings),
        implied_vix=implied_vix,
        vix_spot_problem=problem,
        spx_spot=snapshot.spx_spot if is_fresh(snapshot.spx_spot, forward_curve) else None,
        one_sided=one_sided,
        events=snapshot.events,
    )
    return market, ledger


def _missing_side(name: str, chains: list[Chain]) -> str | None:
    """A warning if an underlying's options are all calls or all puts, as some sites' downloads are. Else None."""
    signs = {int(sign) for chain in chains for sign in np.unique(chain.quotes.sign)}
    if signs not in ({CALL}, {PUT}) or not any(chain.quotes.has_prices.any() for chain in chains):
        return None
    held, missing = ("calls", "puts") if signs == {CALL} else ("puts", "calls")
    return f"the {name} options are all {held}; send their {missing} too, which give the forwards and the other wing"


def _compare_vix(index: VixIndex, given: float | None, ledger: Ledger) -> None:
    complete = all(strip.reach >= FULL_REACH for strip in index.strips)
    if given is None:
        sources = " and ".join(strip.name for strip in index.strips)
        caveat = "" if complete else "; their puts end near the money, so it is too low"
        ledger.warn(f"no vix_spot is given, so it is {index.level:.2f}, by Cboe's formula on {sources}{caveat}")
    elif complete and abs(index.level / given - 1) > VIX_DISAGREEMENT:
        ledger.warn(f"vix_spot is {given:.2f}, but Cboe's formula on the SPX options gives {index.level:.2f}")
