"""Each chain's forward: as given if parity allows, or else from parity, a future or nearby expiries. Never spot."""

from collections.abc import Sequence

import numpy as np

from vdv.market.chains import Chain, Ledger
from vdv.market.contracts import settlement_time, years_between
from vdv.market.curves import LogLinearCurve
from vdv.market.market import Future, Slice
from vdv.market.parity import AGREEMENT, Pairs
from vdv.market.snapshot import Snapshot

# Relative gaps worth a warning: among an expiry's given forwards, and between SPX spot and the forward curve.
SCATTER = 1e-4
STALE_SPOT = 0.01
# Three ticks of a VIX future, in index points.
FUTURE_DISAGREEMENT = 0.15
# Expiries closer together than this, in years, show noise and not carry.
CARRY_SPAN = 1 / 24


def spx_forwards(chains: Sequence[Chain], discounts: LogLinearCurve, ledger: Ledger) -> dict[Chain, float]:
    """Each SPX chain's forward: given, from parity, or else log-linear between the chains on both sides, if any."""
    forwards, thin = _own_forwards(chains, discounts, ledger)
    _warn_of_thin(thin, ledger)
    times, logs = [chain.years for chain in forwards], np.log(list(forwards.values()))
    between = [chain for chain in chains if chain not in forwards and times and times[0] < chain.years < times[-1]]
    ledger.sources |= dict.fromkeys(between, "interpolated")
    ledger.warn("parity gives no forward, so it is interpolated", [chain.name for chain in between])
    return forwards | {chain: float(np.exp(np.interp(chain.years, times, logs))) for chain in between}


def vix_forwards(
    chains: Sequence[Chain], snapshot: Snapshot, discounts: LogLinearCurve, ledger: Ledger
) -> tuple[dict[Chain, float], tuple[Future, ...]]:
    """The chains' forwards, and the futures curve that joins them with the listed futures of other dates.

    Parity comes before a listed future because it is simultaneous with the quotes.
    """
    listed = _live_futures(snapshot, ledger)
    forwards, thin = _own_forwards(chains, discounts, ledger)
    gaps, replaced = [], []
    for chain in chains:
        if future := listed.get(chain.years):
            if chain in forwards and abs(forwards[chain] - future.price) > FUTURE_DISAGREEMENT:
                used = "future" if chain in thin else "options'"
                gaps.append(f"{chain.name} ({forwards[chain]:.2f} against {future.price:.2f}; the {used} is used)")
            if chain not in forwards or chain in thin:
                forwards[chain], ledger.sources[chain] = future.price, "future"
                replaced.append(chain)
    ledger.warn("the options' forward disagrees with the listed future", gaps)
    _warn_of_thin([chain for chain in thin if chain not in replaced], ledger)

    known = {years: future.price for years, future in listed.items()}
    known |= {chain.years: forward for chain, forward in forwards.items()}
    if snapshot.vix_spot is not None:
        known[0.0] = snapshot.vix_spot
    times = sorted(known)
    between = [chain for chain in chains if chain not in forwards and times and times[0] < chain.years < times[-1]]
    ledger.sources |= dict.fromkeys(between, "interpolated")
    ledger.warn(
        "neither parity nor a future gives the forward, so it is interpolated", [chain.name for chain in between]
    )
    forwards |= {chain: float(np.interp(chain.years, times, [known[time] for time in times])) for chain in between}

    curve = listed | {chain.years: Future(chain.expiry, chain.years, forward) for chain, forward in forwards.items()}
    return forwards, tuple(curve[years] for years in sorted(curve))


def spx_forward_curve(slices: Sequence[Slice], ledger: Ledger, *, spot: float | None) -> LogLinearCurve | None:
    """The curve through the slices' forwards.

    Its value today is the first forward less carry, because the published spot is struck at another minute.
    """
    if not slices:
        return None
    first = slices[0]
    later = next((later for later in slices if later.years - first.years >= max(first.years, 0.25)), slices[-1])
    if later.years - first.years >= CARRY_SPAN:
        today = first.forward * (first.forward / later.forward) ** (first.years / (later.years - first.years))
    else:
        today = first.forward * first.discount
        ledger.warn("the SPX expiries are too close together to show dividends, so forwards beyond them assume none")
    years, values = [0.0, *(each.years for each in slices)], [today, *(each.forward for each in slices)]
    curve = LogLinearCurve(np.array(years), np.array(values))
    if spot is not None and not is_fresh(spot, curve):
        ledger.warn(f"spx_spot is {spot:.2f}, but the forwards imply {today:.2f}; the forwards are used")
    return curve


def is_fresh(spot: float | None, forwards: LogLinearCurve | None) -> bool:
    return spot is not None and (forwards is None or bool(abs(spot / forwards.values[0] - 1) <= STALE_SPOT))


def _own_forwards(
    chains: Sequence[Chain], discounts: LogLinearCurve, ledger: Ledger
) -> tuple[dict[Chain, float], list[Chain]]:
    """The forwards that rows give or parity implies, and the chains whose forward rests on too few put-call pairs."""
    forwards, thin, scattered, contradictory, disputed = {}, [], [], [], []
    pairs = Pairs.of([chain.quotes for chain in chains])
    parity = pairs.forwards(discounts([chain.years for chain in chains]))
    for chain, forward, is_firm, rows in zip(chains, *parity, pairs.groups.slices, strict=True):
        given, half_widths = chain.quotes.forward[~np.isnan(chain.quotes.forward)], pairs.half_widths[rows]
        if (
            len(given)
            and forward > 0
            and abs(np.median(given) - forward) > max(AGREEMENT * forward, np.quantile(half_widths, 0.25))
        ):
            # Vols are quoted on the given forward, and mean nothing without it.
            is_overruled = is_firm and not (chain.quotes.has_vols & ~chain.quotes.has_prices).any()
            used = "parity's" if is_overruled else "the given one"
            disputed.append(f"{chain.name} ({np.median(given):.2f} against {forward:.2f}; {used} is used)")
            given = given[:0] if is_overruled else given
        if len(given):
            forwards[chain], ledger.sources[chain] = float(np.median(given)), "given"
            if np.ptp(given) > SCATTER * forwards[chain]:
                scattered.append(f"{chain.name} ({given.min():g} to {given.max():g})")
        elif forward > 0:
            forwards[chain], ledger.sources[chain] = float(forward), "parity" if is_firm else "thin parity"
            if not is_firm:
                thin.append(chain)
        elif len(half_widths):
            contradictory.append(chain.name)
    ledger.warn(
        "calls and puts contradict parity (check for stale prices, swapped types or scaled strikes)", contradictory
    )
    ledger.warn("the rows' forward disagrees with put-call parity", disputed)
    ledger.warn("rows of one expiry give different forwards, so their median is used", scattered)
    return forwards, thin


def _warn_of_thin(chains: Sequence[Chain], ledger: Ledger) -> None:
    ledger.warn("few put-call pairs agree on the forward, so it is uncertain", [chain.name for chain in chains])


def _live_futures(snapshot: Snapshot, ledger: Ledger) -> dict[float, Future]:
    futures = [
        Future(expiry, years_between(snapshot.as_of, settlement_time("VIX", expiry)), price)
        for expiry, price in snapshot.vix_futures.items()
    ]
    ledger.warn("expired VIX futures are left out", [str(future.expiry) for future in futures if future.years <= 0])
    return {future.years: future for future in futures if future.years > 0}
