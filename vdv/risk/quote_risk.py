"""Checking that a snapshot is the one that a calibration was fitted to."""

import numpy as np

from vdv.calibration.archive import Contents
from vdv.calibration.diagnostics import measure_fit
from vdv.errors import SnapshotError
from vdv.market.cleaning import clean
from vdv.market.market import Market
from vdv.market.snapshot import Snapshot

SAME = 1e-6


class QuoteRisk:
    """Proof that a snapshot is the one that a calibration was fitted to, made by `Calibration.quote_risk`.

    `Valuation.buckets` accepts one, but does not need it.
    """

    def __init__(self, contents: Contents, snapshot: Snapshot) -> None:
        if not isinstance(snapshot, Snapshot):
            raise SnapshotError(
                f"quote_risk takes a Snapshot, not a {type(snapshot).__name__}: use vdv.read_snapshot first"
            )
        if difference := _difference(contents, clean(snapshot)):
            as_of = contents.report.as_of.isoformat()
            raise SnapshotError(
                f"This is not the snapshot of {as_of} that the calibration was fitted to: {difference}."
            )
        self.fingerprint = contents.report.fingerprint


def _difference(contents: Contents, market: Market) -> str | None:
    """How `market` differs from the quotes that were fitted, in words, or None if it does not.

    The same quotes reproduce the report's fit exactly, whatever file they come in, and other quotes do not.
    """
    report, slices = contents.report, (*market.spx, *market.vix)
    if market.as_of != report.as_of:
        return f"it is as of {market.as_of.isoformat()}"
    listed = [(each.root, each.expiry, len(each.strikes)) for each in slices], [each.expiry for each in market.futures]
    if listed != (
        [(each.root, each.expiry, each.quotes) for each in report.fit.expiries],
        [each.expiry for each in report.fit.futures],
    ):
        return "it has other contracts"
    fit = measure_fit(contents.pricer, market)
    for found, stored in zip(fit.expiries, report.fit.expiries, strict=True):
        now, then = ((each.forward, each.discount, each.rmse_vol_points) for each in (found, stored))
        if not np.allclose(now, then, rtol=SAME, atol=SAME):
            return f"its quotes of {stored.root} {stored.expiry} differ"
    for future, fitted in zip(market.futures, report.fit.futures, strict=True):
        if not np.isclose(future.price, fitted.market, rtol=SAME):
            return f"its VIX future of {fitted.expiry} differs"
    return None if np.isclose(market.vix_spot or 0, report.market_vix_spot or 0, rtol=SAME) else "its VIX spot differs"
