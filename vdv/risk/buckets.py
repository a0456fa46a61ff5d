"""A portfolio's vegas and VIX deltas, by the expiry of the quotes that would hedge them. They sum to its totals."""

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.report import Report
from vdv.market.contracts import settlement_time, underlying, years_between
from vdv.market.listings import could_list
from vdv.pricing.live_futures import scale_responses
from vdv.pricing.marks import LEAST_DEVIATION, stretched
from vdv.pricing.results import PERCENT, Price
from vdv.pricing.state import State
from vdv.products.exotic import Exotic
from vdv.products.product import Product
from vdv.risk.legs import Legs, split
from vdv.risk.portfolio import Holding
from vdv.risk.vix_futures import listed_futures, with_futures_moved

BUMP, FUTURE_POINTS = 1e-3, 0.5
"""The bump of SPX's returns as a share, and that of a VIX future. The second is wide, to rise above sampling noise."""


@dataclass(frozen=True, slots=True)
class Bucket:
    """The risk to the quotes of one expiry."""

    expiry: date
    value: float


@dataclass(frozen=True, slots=True)
class Buckets:
    """A portfolio's risk by expiry: its change in currency if the quotes of one expiry moved, and no others.

    `spx_vega`, `vix_vega` and `vix_futures_delta` sum to the portfolio's totals.
    """

    spx_vega: list[Bucket]
    """The change for a vol point on all SPX options of one date.

    SPX and SPXW share a bucket, since moving one against the other would be an arbitrage.
    """
    vix_vega: list[Bucket]
    vix_futures_delta: list[Bucket]
    """The change for an index point on one future, whose options keep their vols by strike."""
    warnings: list[str]
    """Any kinds of contract in the book whose buckets are only rough."""
    spx_skew: list[Bucket] = field(default_factory=list)
    """The change for a vol point on one date's 25-delta put less call. The buckets sum to that move on all dates."""
    spx_vix_futures_delta: list[Bucket] = field(default_factory=list)
    """The SPX positions' profit for a point on one monthly VIX future, as SPX's forward variance follows it.

    This is the same risk as `spx_vega`, seen through the futures, so hedge one or the other. For a contract with a
    condition on VIX, it also holds the change in the chance that the condition is met.
    """


def bucket_risk(holding: Holding, state: State, report: Report) -> Buckets:
    """The holding's vega, skew and VIX futures risk, with a bucket for each quoted expiry and each option's expiry."""
    spx_vega, vix_vega, deltas = (defaultdict[date, float](float) for _ in range(3))
    for quotes in report.option_expiries:
        (spx_vega if underlying(quotes.root) == "SPX" else vix_vega)[quotes.expiry] = 0.0
    deltas.update(dict.fromkeys(report.future_expiries, 0.0))
    prices, (groups, exotics) = holding.prices(state, greeks=True), split(holding)
    strips, skews, forward_vols = _Strips(state, report), spx_vega.copy(), _ForwardVols(state, report)

    for row, price in enumerate(prices):
        contract, units, greeks = holding.contracts[row], float(holding.units[row]), price.greeks
        if contract.expiry is None or greeks is None:
            continue
        if underlying(contract.root) == "VIX":
            deltas[contract.expiry] += units * greeks.delta
            if greeks.vega:
                vix_vega[contract.expiry] += units * greeks.vega
            continue
        exotic, vega = exotics.get(row), units * greeks.vega
        if vega:
            skew_weight = exotic.skew_weight(state) if exotic else 0.0
            for expiry, share in strips.shares(contract, contract.expiry).items():
                spx_vega[expiry] += vega * share
                skews[expiry] += vega * share * skew_weight
        if exotic and contract.has_vix_condition():
            forward_vols.add_repriced(exotic, units)
        elif exotic and vega:
            forward_vols.add_exotic(exotic, vega, price)
    for legs in (each for each in groups if each.is_spx and each.needs_smile(state)):
        assert legs.expiry is not None
        terms, vols = legs.terms(state, spot=state.spx_spot), legs.vols(state)
        vegas = black.vega(terms.forward, legs.strikes, terms.years, np.maximum(vols, LEAST_DEVIATION))
        vegas *= PERCENT * terms.discount * legs.units * (legs.signs != 0)
        skews[legs.expiry] += float(vegas @ legs.skew_shapes(state, terms.forward, vols))
        forward_vols.add_legs(legs, vegas)

    def listed(risks: dict[date, float]) -> list[Bucket]:
        return [Bucket(*each) for each in sorted(risks.items())]

    is_rough = any(each.METHOD == "simulation" for each in holding.contracts.values())
    warnings = ["A simulated contract's vega is placed by its dates alone. The total is right, and the split rough."]
    return Buckets(
        *(listed(spx_vega), listed(vix_vega), listed(deltas)),
        warnings * is_rough,
        listed(skews),
        listed(forward_vols.deltas()),
    )


class _ForwardVols:
    """SPX positions' risk to VIX futures, which scale SPX's returns as `vdv.pricing.live_futures` says."""

    def __init__(self, state: State, report: Report) -> None:
        self._state, self._report, self._edges = state, report, state.stored.model.vix.edges
        self._repriced: dict[date, float] = defaultdict(float)
        self._futures = [expiry for expiry in listed_futures(state, report) if could_list("VIX", expiry)]
        self._totals, self._by_cell = state.stored.log_contract(self._edges), np.zeros(len(self._edges) - 1)

    def add_legs(self, legs: Legs, vegas: Floats) -> None:
        assert legs.expiry is not None
        series, strikes = self._state.unmarked.series(legs.root, legs.expiry), legs.strikes / self._state.scale
        low, high = (stretched(series.smile, 1 + each, years=series.years).vol_at(strikes) for each in (-BUMP, BUMP))
        self._add(0.0, series.years, float(vegas @ (high - low)) / (2 * BUMP))

    def add_exotic(self, exotic: Exotic, vega: float, price: Price) -> None:
        state, period = self._state, exotic.contract.variance_period()
        start, pricer = period.on(state.pricer)[0] if period else 0.0, state.unmarked.pricer
        low, high = (exotic.model_vol(pricer, state.scale, 1 + each) for each in (-BUMP, BUMP))
        self._add(
            start, price.years, vega * (price.implied_vol if start and price.implied_vol else (high - low) / (2 * BUMP))
        )

    def add_repriced(self, exotic: Exotic, units: float) -> None:
        """Move each future in turn, as a scenario does, up to the first whose 30 days begin after the expiry."""
        assert exotic.contract.expiry is not None
        for day in self._futures[: bisect(self._futures, exotic.contract.expiry) + 1]:
            low, high = (
                exotic.value(with_futures_moved(self._state, {day: points}, self._report, vix=0.0, place="buckets"))
                for points in (-FUTURE_POINTS, FUTURE_POINTS)
            )
            self._repriced[day] += units * (high - low) / (2 * FUTURE_POINTS)

    def deltas(self) -> dict[date, float]:
        futures = [self._state.series("VIX", expiry) for expiry in self._futures]
        middles = (self._edges[:-1] + self._edges[1:]) / 2 - self._state.elapsed
        by_log = self._by_cell @ scale_responses(np.array([each.years for each in futures]), middles) / PERCENT
        return {
            day: own / each.smile.forward + self._repriced[day]
            for day, own, each in zip(self._futures, by_log.tolist(), futures, strict=True)
        }

    def _add(self, start: float, end: float, risk: float) -> None:
        """Spread a sensitivity to the scale of SPX's returns over a period's time cells, in proportion to variance."""
        first, last = np.interp(self._state.elapsed + np.array([start, end]), self._edges, self._totals)
        self._by_cell += risk * np.diff(self._totals.clip(first, last)) / (last - first)


class _Strips:
    """Splits the vega of a contract on a period's variance among the quoted SPX expiries.

    A period's variance is the variance to its end less that to its start, each linear in time between quoted expiries.
    A vol point on an expiry adds to its variance in proportion to its vol times its life.
    """

    def __init__(self, state: State, report: Report) -> None:
        quoted = (each for each in report.option_expiries if underlying(each.root) == "SPX")
        self._state, self._listed = (
            state,
            sorted((self._years(state, each.root, each.expiry), each.expiry) for each in quoted),
        )
        self._listed = [each for each in self._listed if each[0] > 0]

    def shares(self, contract: Product, expiry: date) -> dict[date, float]:
        """Each expiry's share of a contract's vega. They sum to 1, and those at a forward start date are negative."""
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
        """The weight of each quoted expiry's total variance in that to `years`. Outside them, the nearest vol holds."""
        inside = np.clip(years, times[0], times[-1])
        return np.array([np.interp(inside, times, each) * years / inside for each in np.eye(len(times))])

    @staticmethod
    def _years(state: State, root: str, day: date) -> float:
        return years_between(state.time, settlement_time(root, day))
