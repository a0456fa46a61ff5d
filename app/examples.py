"""Runnable example requests, built from the bundled synthetic day so that they always match it."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

import vdv
from vdv.hosting import Slice, sample_bytes

MONTHS = (1, 2, 3)
DEVIATIONS = np.linspace(-2, 2, 9)


@dataclass(frozen=True)
class Examples:
    """Example requests. `batch`, `portfolio` and `symbol` can be priced off `snapshot`, or off the whole sample."""

    snapshot: dict[str, Any]
    batch: dict[str, Any]
    portfolio: dict[str, Any]
    symbol: str


@cache
def examples() -> Examples:
    market = vdv.clean(vdv.sample_snapshot())
    spx, vix = ([_nearest(slices, month / 12) for month in MONTHS] for slices in (market.spx, market.vix))

    kept = {(s.root, s.expiry.isoformat(), _strike(s, deviations)) for s in spx + vix for deviations in DEVIATIONS}
    snapshot = json.loads(sample_bytes())
    snapshot["options"] = [row for row in snapshot["options"] if (row["root"], row["expiry"], row["strike"]) in kept]

    put, call = spx[0], vix[0]
    instruments: list[dict[str, Any]] = [
        {"root": put.root, "expiry": put.expiry.isoformat(), "strike": _strike(put, -0.5), "type": "put"},
        {"root": call.root, "expiry": call.expiry.isoformat(), "strike": _strike(call, 1), "type": "call"},
        {"root": call.root, "expiry": call.expiry.isoformat(), "type": "future"},
    ]
    symbol = f"{put.root}{put.expiry:%y%m%d}P{round(1000 * _strike(put, -0.5)):08d}"
    positions = [each | {"quantity": size} for each, size in zip(instruments, (-10, 200, 5), strict=True)]
    portfolio = {"positions": positions, "spx_shifts": [-0.05, 0, 0.05], "vix_shifts": [0, 5]}
    return Examples(snapshot, {"instruments": instruments}, portfolio, symbol)


def _nearest(slices: tuple[Slice, ...], years: float) -> Slice:
    return min(slices, key=lambda s: abs(s.years - years))


def _strike(quotes: Slice, deviations: float) -> float:
    """The quoted strike nearest to so many standard deviations from the forward."""
    vol = np.interp(quotes.forward, quotes.strikes, quotes.mid_vols)
    target = quotes.forward * np.exp(deviations * vol * np.sqrt(quotes.years))
    return float(quotes.strikes[np.abs(quotes.strikes - target).argmin()])
