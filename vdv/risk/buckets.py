"""A portfolio's vegas and VIX deltas, by the expiry of the quotes that would hedge them. They sum to its totals."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.archive import Contents
from vdv.calibration.diagnostics import measure_fit
from vdv.calibration.report import Report
from vdv.errors import SnapshotError
from vdv.market.cleaning import clean
from vdv.market.contracts import settlement_time, underlying, years_between
from vdv.market.market import Market
from vdv.market.snapshot import Snapshot
from vdv.pricing.state import State
from vdv.products.product import Product
from vdv.risk.portfolio import Holding

SAME = 1e-6


@dataclass(frozen=True, slots=True)
class Bucket:
    """The risk to the quotes of one expiry."""

    expiry: date
    value: float


@dataclass(frozen=True, slots=True)
class Buckets:
    """Changes in currency if the quotes of one expiry moved, and no others. Each list sums to the totals' Greek."""

    spx_vega: list[Bucket]
    """For a vol point on all the options of one date. To move SPX against SPXW is an arbitrage, so they share it."""
    vix_vega: list[Bucket]
    vix_futures_delta: list[Bucket]
    """The change for an index point on one future, whose options keep their vols by strike."""
    warnings: list[str]
    """Any kinds of contract in the book whose buckets are only rough."""


def bucket_risk(holding: Holding, state: State, report: Report) -> Buckets:
    """Every quoted expiry has a bucket, and so has any other on which an option expires."""
    spx_vega, vix_vega, deltas = (defaultdict[date, float](float) for _ in range(3))
    for quotes in report.fit.expiries:
        (spx_vega if underlying(quotes.root) == "SPX" else vix_vega)[quotes.expiry] = 0.0
    deltas.update((future.expiry, 0.0) for future in report.fit.futures)
    strips = _Strips(state, report)

    for position, price in enumerate(holding.prices(state, greeks=True)):
        contract, units, greeks = holding.contracts[position], float(holding.units[position]), price.greeks
        if contract.expiry is None or greeks is None:
            continue
        if underlying(contract.root) == "VIX":
            deltas[contract.expiry] += units * greeks.delta
            if greeks.vega:
                vix_vega[contract.expiry] += units * greeks.vega
        elif greeks.vega:
            for expiry, share in strips.shares(contract, contract.expiry).items():
                spx_vega[expiry] += units * greeks.vega * share

    lists = ([Bucket(*each) for each in sorted(risks.items())] for risks in (spx_vega, vix_vega, deltas))
    is_rough = any(each.METHOD == "simulation" for each in holding.contracts.values())
    warnings = ["A simulated contract's vega is placed by its dates alone. The total is right, and the split rough."]
    return Buckets(next(lists), next(lists), next(lists), warnings * is_rough)


class _Strips:
    """A period's variance is that to its end less that to its start, each linear in time between quoted expiries.

    A vol point on an expiry adds to its variance in proportion to its vol times its life.
    """

    def __init__(self, state: State, report: Report) -> None:
        quoted = (each for each in report.fit.expiries if underlying(each.root) == "SPX")
        self._state, self._listed = (
            state,
            sorted((self._years(state, each.root, each.expiry), each.expiry) for each in quoted),
        )
        self._listed = [each for each in self._listed if each[0] > 0]

    def shares(self, contract: Product, expiry: date) -> dict[date, float]:
        """How a contract's vega is split among the expiries. The shares sum to 1. A later start's is negative."""
        if (period := contract.variance_period()) is None or not self._listed:
            return {expiry: 1.0}
        start = 0.0 if period.start is None else max(self._years(self._state, period.start_root, period.start), 0)
        times = np.array([years for years, _ in self._listed])
        weights = self._weights(self._years(self._state, period.root, expiry), times) - self._weights(start, times)
        shares: dict[date, float] = defaultdict(float)
        for i in np.flatnonzero(np.abs(weights) > 1e-12):
            shares[self._listed[i][1]] += weights[i] * float(np.sqrt(self._state.pricer.variance(times[i]) * times[i]))
        total = sum(shares.values())
        # If forward variance is so low that a parallel rise in vols would lower it, a strip is no guide.
        return {day: float(share / total) for day, share in shares.items()} if total > 0 else {expiry: 1.0}

    @staticmethod
    def _weights(years: float, times: Floats) -> Floats:
        """Outside the quoted expiries, the nearest one's vol holds."""
        inside = np.clip(years, times[0], times[-1])
        return np.array([np.interp(inside, times, each) * years / inside for each in np.eye(len(times))])

    @staticmethod
    def _years(state: State, root: str, day: date) -> float:
        return years_between(state.time, settlement_time(root, day))


class QuoteRisk:
    """Made by `Calibration.quote_risk`. `Valuation.buckets` takes one, and needs none."""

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
    """The model fits the same quotes exactly as its report says, whatever file they come in, and any others not."""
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
