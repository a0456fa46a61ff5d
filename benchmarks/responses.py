"""How each day's model moves, beside how the market has.

usage: python -m benchmarks.responses DAY.json...

Every figure is measured on the finished model: by repricing at live levels, or from simulated paths. The fit aims at
those of the first table, and not at those of the second.
"""

import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np

import vdv
from benchmarks.scoring import print_table
from vdv import Instrument, black
from vdv.arrays import Floats
from vdv.market import calendar
from vdv.products.period import TRADING_DAYS_A_YEAR, returns_between

FUTURE_DAYS, SMILE_DAYS, START_DAYS = (20, 70, 165), (30, 91, 365), (91, 182)
VIX_CALLS = [(days, share) for days in (21, 49, 84) for share in (1, 1.4)]
CRASH_STRIKES = (0.8, 0.9, 1.0, 1.1)
PATHS = 200_000


class Probe:
    """One calibration, asked what a desk would ask."""

    def __init__(self, calibration: vdv.Calibration) -> None:
        self.calibration, self.now = calibration, calibration.at()

    def day(self, days: int) -> date:
        return calendar.preceding(self.calibration.as_of.date() + timedelta(days=days))

    def prices(self, instruments: list[Instrument], *, spx: float = 1, vix: float = 0) -> list[vdv.Price]:
        """With SPX multiplied by `spx`, and `vix` points added to VIX."""
        moved = self.calibration.at(spx_spot=spx * self.now.spx_spot, vix_spot=self.now.vix_spot + vix)
        results = moved.price(instruments)
        return [each for each in results if isinstance(each, vdv.Price)]

    def vols(self, days: int, strikes: Floats, **move: float) -> Floats:
        """In vol points."""
        options = [Instrument("SPXW", self.day(days), strike) for strike in strikes]
        return 100 * np.array([each.implied_vol for each in self.prices(options, **move)], dtype=float)

    def forward(self, days: int) -> float:
        return self.prices([Instrument("SPXW", self.day(days), self.now.spx_spot)])[0].forward

    def future_moves(self, futures: list[Instrument], points: float) -> Floats:
        """As shares of VIX's move."""
        before, after = ([each.price for each in self.prices(futures, vix=each)] for each in (0, points))
        return np.asarray(np.subtract(after, before) / points)

    def vix_call(self, days: int, strike: float, *, vix_share: float = 1) -> vdv.Price:
        [price] = self.prices([Instrument("VIXW", self.day(days), strike)], vix=(vix_share - 1) * self.now.vix_spot)
        return price

    def vix_per_fall(self) -> float:
        """The points that VIX gains for a fall of 1% in SPX, as the hedge of a future has it."""
        [future] = self.now.price([Instrument("VIXW", self.day(30), type="future")], greeks=True)
        assert isinstance(future, vdv.Price)
        assert future.greeks is not None
        return -future.greeks.minimum_variance_delta / future.greeks.vix_delta * self.now.spx_spot / 100


def futures_over_history(probe: Probe) -> list[float]:
    """For a point of VIX, then for a fall of 1% in SPX."""
    history, futures = vdv.History(), [Instrument("VIXW", probe.day(days), type="future") for days in FUTURE_DAYS]
    per_vix = probe.future_moves(futures, 0.1)
    usual_per_vix, usual_per_spx = (
        np.interp(FUTURE_DAYS, history.days, each) for each in (history.per_vix_point, history.per_spx_fall)
    )
    return [*(per_vix / usual_per_vix), *(per_vix * probe.vix_per_fall() / usual_per_spx)]


def stickiness(probe: Probe, days: int) -> float:
    """The at-the-money vol's move with log SPX, over the skew."""
    strikes = probe.forward(days) * np.exp([-0.005, 0, 0.005])
    low, money, high = probe.vols(days, strikes)
    after = probe.vols(days, strikes[1:2] * 0.999, spx=0.999, vix=probe.vix_per_fall() / 10)[0]
    return float((after - money) / -0.001 / ((high - low) / 0.01))


def vix_call(probe: Probe, days: int, share: float) -> tuple[float, float]:
    """Its change of vol for 1% in its future, in points, and its hedge in that future over Black's delta."""
    strike = share * probe.vix_call(days, 20).forward
    low, now, high = (probe.vix_call(days, strike, vix_share=each) for each in (0.97, 1, 1.03))
    delta = now.discount * black.delta(now.forward, strike, now.years, now.implied_vol, 1)
    slope = (high.implied_vol - low.implied_vol) / np.log(high.forward / low.forward)
    return float(slope), float((high.price - low.price) / (high.forward - low.forward) / delta)


def vix_vol_power(probe: Probe, share: float) -> float:
    """The power of VIX that the month's at-the-money vol follows, as VIX goes to this share of today's."""
    before, after = (
        probe.vix_call(30, probe.vix_call(30, 20, vix_share=each).forward, vix_share=each).implied_vol
        for each in (1, share)
    )
    return float(np.log(after / before) / np.log(share))


def crashes(probe: Probe) -> list[float]:
    """The shares of two far puts that are paid with VIX under 30, and that of 4% falls on which VIX rises under 5%."""
    paths, shares = probe.calibration.simulate(np.arange(85) / 365, paths=PATHS), []
    for day, strike in ((28, 0.8), (84, 0.75)):
        paid = np.maximum(strike * probe.now.spx_spot - paths.spx[day], 0)
        shares.append(paid[paths.vix[day] < 30].sum() / paid.sum())
    rises = (paths.vix[1:] / paths.vix[:-1])[paths.spx[1:] / paths.spx[:-1] < 0.96]
    return [*shares, np.mean(rises < 1.05)]


def later_smile(probe: Probe, start: int) -> float:
    """A later month's at-the-money vol over its VIX future, as a share of this month's over VIX."""
    option = Instrument("SPXW", probe.day(start + 28), 1.0, "forward_start_call", start=probe.day(start))
    later, future = probe.prices([option, Instrument("VIXW", probe.day(start), type="future")])
    today = probe.vols(28, np.array([probe.now.spx_spot]))[0] / probe.now.vix_spot
    return float(100 * (later.implied_vol or 0) / future.price / today)


def simulated(probe: Probe) -> list[float]:
    """The correlation over a week, from today and from three months on. Then VIX after a month's fall of 10%."""
    paths = probe.calibration.simulate(np.array([0, 7, 30, 91, 98]) / 365, paths=PATHS)
    returns, moves = paths.spx[1:] / paths.spx[:-1], np.diff(paths.vix, axis=0)
    after_fall = np.median(paths.vix[2, paths.spx[2] < 0.9 * probe.now.spx_spot]) / probe.now.vix_spot
    return [*(np.corrcoef(returns[week], moves[week])[0, 1] for week in (0, 3)), after_fall]


def swap_gap(probe: Probe) -> float:
    """A year's variance swap less the strip of options that is its log contract, in vol points."""
    forward, logs = probe.forward(365), np.linspace(-7, 2, 1801)
    options = [Instrument("SPXW", probe.day(365), forward * np.exp(k), "put" if k < 0 else "call") for k in logs]
    swap, *strip = probe.prices([Instrument("SPXW", probe.day(365), type="variance_swap"), *options])
    total = 2 * np.trapezoid([each.price / each.discount / forward for each in strip] / np.exp(logs), logs)
    returns = returns_between(probe.calibration.as_of, calendar.closing_time(probe.day(365)))
    return float(100 * ((swap.implied_vol or 0) - np.sqrt(total * TRADING_DAYS_A_YEAR / returns)))


def lowest_vix(probe: Probe) -> float:
    """The least share of today's VIX that is taken as a live level."""
    for share in np.arange(0.99, 0, -0.01):
        try:
            probe.calibration.at(vix_spot=share * probe.now.vix_spot)
        except vdv.SettingsError:
            return float(share + 0.01)
    return 0.01


def after_shocks(probe: Probe) -> list[float]:
    """The first three monthly futures' shares of VIX +25. Then the least rise of a one-year vol in a crash."""
    fitted = (each.expiry for each in probe.calibration.report.fit.futures if each.years > 5 / 365)
    monthlies = [day for day in fitted if day == calendar.vix_monthly_expiry(day.year, day.month)][:3]
    shares = probe.future_moves([Instrument("VIX", day, type="future") for day in monthlies], 25)
    strikes = probe.forward(365) * np.array(CRASH_STRIKES)
    return [*shares, float(np.min(probe.vols(365, strikes, spx=0.8, vix=30) - probe.vols(365, strikes)))]


def aimed_at(probe: Probe) -> dict[str, list[float]]:
    futures, (slopes, hedges) = (
        futures_over_history(probe),
        zip(*(vix_call(probe, *each) for each in VIX_CALLS), strict=True),
    )
    return {
        "Futures for a point of VIX, over history's": futures[: len(FUTURE_DAYS)],
        "The same for a fall in SPX": futures[len(FUTURE_DAYS) :],
        "A VIX call's vol, for 1% in its future": [*slopes],
        "Its hedge, over Black's delta": [*hedges],
        "VIX's vol as a power of VIX, as that doubles": [vix_vol_power(probe, 2)],
        "Skew stickiness, one and three months": [stickiness(probe, each) for each in SMILE_DAYS[:2]],
        "The same at a year": [stickiness(probe, SMILE_DAYS[2])],
        "Correlation over a week, now and in three months": simulated(probe)[:2],
        "A year's swap less its strip": [swap_gap(probe)],
        "The lowest live VIX": [lowest_vix(probe)],
        "A year's variance from days worse than −20%": [probe.calibration.report.responses.crashes.deep_fall_share],
    }


def not_aimed_at(probe: Probe) -> dict[str, list[float]]:
    (month, quarter, ignored), (*shares, least_rise) = crashes(probe), after_shocks(probe)
    skew = probe.calibration.report.responses.forward_skew
    return {
        "A month's 80% put, paid with VIX under 30": [month],
        "Three months' 75% put, the same": [quarter],
        "Falls of 4% on which VIX rises under 5%": [ignored],
        "VIX after a month's fall of 10%": simulated(probe)[2:],
        **{f"Future {i}'s share of VIX +25": [share] for i, share in enumerate(shares, 1)},
        "The least rise of a one-year vol in a crash": [least_rise],
        "A later month's at-the-money vol over VIX": [later_smile(probe, each) for each in START_DAYS],
        "A month's skew in six months, over today's": [skew.in_six_months / skew.today],
    }


def main(days: list[Path]) -> None:
    """A cell is the least and the most of a day's figures."""
    probes = [Probe(vdv.calibrate(vdv.read_snapshot(day))) for day in days]
    for measure in (aimed_at, not_aimed_at):
        found = [measure(probe) for probe in probes]
        rows = [[name, *(_span(each.get(name, [])) for each in found)] for name in found[0]]
        print_table(["Figure", *(day.stem for day in days)], rows)
        print()


def _span(figures: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{pick(figures):.2f}" for pick in (min, max) if figures))


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])))
