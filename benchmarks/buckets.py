"""Risk by expiry, against bumping each bucket's quotes and calibrating again.

usage: python -m benchmarks.buckets DAY.json...

A bucket is material for an instrument if it is a fifth of the instrument's largest of that kind.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import vdv
from benchmarks.scoring import print_table
from tests.bumps import SIZES, refitted_slopes
from vdv.arrays import Floats
from vdv.calibration.futures import main_expiries
from vdv.front.calibrate import calibrate_market

MATERIAL, SHIFT = 0.2, 0.3


def instruments(market: vdv.Market) -> dict[str, list[vdv.Instrument]]:
    """By kind of contract, at one and three months."""
    monthlies = [quotes for quotes in market.spx if quotes.root == "SPX"]
    main = [quotes for quotes in market.vix if quotes.expiry in main_expiries(market)]
    spx, vix = (
        [min(slices, key=lambda quotes: abs(quotes.years - years)) for years in (1 / 12, 1 / 4)]
        for slices in (monthlies, main)
    )
    return {
        "SPX options": [
            vdv.Instrument(s.root, s.expiry, s.forward * np.exp(z * s.deviation), "put")
            for s in spx
            for z in (-1.5, 0, 0.7)
        ],
        "SPX digitals": [vdv.Instrument(s.root, s.expiry, 0.93 * s.forward, "digital_put") for s in spx],
        "VIX options": [vdv.Instrument(s.root, s.expiry, share * s.forward) for s in vix for share in (1, 1.25)],
        "VIX futures": [vdv.Instrument(s.root, s.expiry, type="future") for s in vix],
        "Forward starts": [
            vdv.Instrument("SPX", s.expiry, 1.0, "forward_start_call", start=spx[0].expiry) for s in spx[1:]
        ],
        "Variance swaps": [vdv.Instrument("SPX", s.expiry, type="variance_swap") for s in spx],
    }


def gaps_by_kind(path: Path) -> Iterator[tuple[tuple[str, str], Floats]]:
    """By kind of contract and of risk, each material bucket's gap to the refit, in percent."""
    snapshot = vdv.read_snapshot(path)
    market, calibration = vdv.clean(snapshot), vdv.calibrate(snapshot)
    kinds = instruments(market)
    every = [each for group in kinds.values() for each in group]
    found = [calibration.at().buckets([vdv.Position(each, 1, 1)]) for each in every]
    owners = np.repeat(list(kinds), [len(group) for group in kinds.values()])

    for name in SIZES:
        ours = np.array([[bucket.value for bucket in getattr(each, name)] for each in found])
        # Each market's own products are judged on its own buckets.
        is_own = np.char.startswith(owners, "VIX") != (name == "spx_vega")
        is_own &= (owners != "VIX futures") | (name == "vix_futures_delta")
        is_material = is_own[:, None] & (np.abs(ours) > MATERIAL * np.abs(ours).max(axis=1, keepdims=True))
        theirs = np.zeros_like(ours)
        for bucket in np.flatnonzero(is_material.any(axis=0)):
            theirs[:, bucket] = refitted_slopes(market, name, getattr(found[0], name)[bucket].expiry, every)
        for kind in dict.fromkeys(owners[is_own]):
            chosen = is_material & (owners == kind)[:, None]
            yield (str(kind), name), 100 * np.abs(ours[chosen] / theirs[chosen] - 1)


def swaps_in_parallel(path: Path) -> Floats:
    """Variance swaps' vega over their response to a refit, with SPX's vols and VIX's levels all a point higher."""
    market = vdv.clean(vdv.read_snapshot(path))
    swaps = instruments(market)["Variance swaps"]

    def prices(points: float) -> Floats:
        moved = replace(
            market,
            spx=tuple(
                replace(s, bid_vols=s.bid_vols + points / 100, ask_vols=s.ask_vols + points / 100) for s in market.spx
            ),
            vix=tuple(
                replace(s, forward=s.forward + points, strikes=s.strikes * (1 + points / s.forward)) for s in market.vix
            ),
            futures=tuple(replace(each, price=each.price + points) for each in market.futures),
            vix_spot=market.vix_spot + points,
        )
        return np.array([each.price for each in calibrate_market(moved, vdv.Settings()).price(swaps)])

    vegas = [each.greeks.vega for each in calibrate_market(market, vdv.Settings()).price(swaps, greeks=True)]
    return vegas / ((prices(SHIFT) - prices(-SHIFT)) / (2 * SHIFT))


def main(days: list[Path]) -> None:
    pooled: dict[tuple[str, str], list[float]] = defaultdict(list)
    for day in days:
        for key, gaps in gaps_by_kind(day):
            pooled[key].extend(gaps)
    print_table(
        ["Contracts", "Risk", "Material buckets", "Within 10%", "Median gap, %", "Worst, %"],
        [[*key, len(gaps), sum(gap <= 10 for gap in gaps), np.median(gaps), max(gaps)] for key, gaps in pooled.items()],
    )
    ratios = ", ".join(f"{each:.2f}" for day in days for each in swaps_in_parallel(day))
    print(f"\nVariance swaps' vega over a refit with both markets moved: {ratios}")


if __name__ == "__main__":
    main([Path(path) for path in sys.argv[1:]])
