"""The estimates by which the service admits work, beside the time that the work takes.

usage: python -m benchmarks.costs [DAY.json]

Each cell is the estimate over the processor time, on a calibration that has just been loaded. It is the least of those
for a short and a long expiry. Under 0.5, a request could keep its thread for much longer than its lane allows.
"""

import sys
import time
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

import vdv
from benchmarks.scoring import print_table
from vdv import Instrument, Position
from vdv.hosting import Workload, costs
from vdv.market import calendar
from vdv.quoting.blotter import workload_of

PATHS, DAYS = 20_000, (30, 700)
Task = tuple[Callable[[vdv.Valuation, Workload], float], Callable[[vdv.Valuation, list[Instrument]], object]]


def products(calibration: vdv.Calibration, days: int) -> dict[str, list[Instrument]]:
    def day(later: int) -> date:
        return calendar.following(calibration.as_of.date() + timedelta(days=later))

    spot, expiry, days_on = calibration.at().spx_spot, day(days), [day(days + i) for i in range(0, 60, 3)]
    listed = [each for each in calibration.report.fit.expiries if each.years > days / 2000][:6]
    return {
        "Listed options": [Instrument(each.root, each.expiry, each.forward) for each in listed],
        "5,000 strikes": [Instrument("SPXW", expiry, each) for each in spot * np.linspace(0.8, 1.2, 5000)],
        "Unlisted SPX expiries": [Instrument("SPXW", each, spot) for each in days_on],
        "Unlisted VIX expiries": [Instrument("VIXW", each, 20) for each in days_on],
        "Digital": [Instrument("SPXW", expiry, spot, "digital_put")],
        "Variance swaps": [Instrument("SPXW", each, 0.2, "variance_swap") for each in days_on[:5]],
        "Forward start": [Instrument("SPXW", expiry, 1.0, "forward_start_call", start=day(days // 2))],
        "Barrier": [Instrument("SPXW", expiry, spot, "put", barrier=0.8 * spot, barrier_type="down-and-in")],
        "Conditional put": [Instrument("SPXW", expiry, spot, "put", vix_below=30)],
        "Volatility swap": [Instrument("SPXW", expiry, 0.2, "volatility_swap")],
        "Cliquet": [Instrument("SPXW", expiry, type="cliquet", period_months=1, cap=0.02, floor=-0.01)],
        "Autocallable": [Instrument("SPXW", expiry, 1.0, "autocallable", period_months=1, coupon=0.08)],
    }


def held(instruments: list[Instrument]) -> list[Position]:
    return [Position(each, 1) for each in instruments]


def price(*, greeks: bool) -> Task:
    return (
        lambda at, workload: costs.price_seconds(at, workload, greeks=greeks, paths=PATHS),
        lambda at, instruments: [each.price for each in at.price(instruments, greeks=greeks, paths=PATHS)],
    )


MOVES = [vdv.Scenario(spx=-0.01 * i, vix=i, spx_vol=0.01 * (i % 2), days=3 * (i % 2)) for i in range(4)]
SCENARIOS: Task = (
    lambda at, workload: costs.scenario_seconds(at, workload, [each.days for each in MOVES], paths=PATHS, twists=0),
    lambda at, instruments: at.run_scenarios(held(instruments), MOVES, paths=PATHS),
)
GRID: Task = (
    lambda at, workload: costs.portfolio_seconds(at, workload, paths=PATHS, buckets=True, spx_shifts=11, vix_shifts=3),
    lambda at, instruments: (
        at.portfolio(held(instruments), paths=PATHS),
        at.scenarios(held(instruments), vix_shifts=[-1, 2, 5], paths=PATHS),
        at.buckets(held(instruments), paths=PATHS),
    ),
)
EXPLAIN: Task = (
    lambda at, workload: costs.explain_seconds(at, workload, paths=PATHS),
    lambda at, instruments: at.explain(held(instruments), at, paths=PATHS),
)
TASKS = {
    "Price": (price(greeks=False), False),
    "Live": (price(greeks=False), True),
    "Live Greeks": (price(greeks=True), True),
    "Live portfolio, grid and buckets": (GRID, True),
    "Scenarios": (SCENARIOS, False),
    "Explain": (EXPLAIN, False),
}


def ratio(stored: bytes, instruments: list[Instrument], task: Task, is_live: bool) -> float:
    calibration, (estimate, run) = vdv.Calibration.from_bytes(stored), task
    at = calibration.at(vix_spot=1.2 * calibration.at().vix_spot) if is_live else calibration.at()
    seconds, began = estimate(at, workload_of(instruments, at.time)), time.process_time()
    run(at, instruments)
    return seconds / (time.process_time() - began)


def main(snapshot: vdv.Snapshot) -> None:
    vdv.warm_up()
    calibration = vdv.calibrate(snapshot)
    stored, books = calibration.to_bytes(), [products(calibration, days) for days in DAYS]
    rows = [
        [name, *(min(ratio(stored, each[name], *task) for each in books) for task in TASKS.values())]
        for name in books[0]
    ]
    print_table(["Product", *TASKS], rows, digits=2)


if __name__ == "__main__":
    main(vdv.read_snapshot(sys.argv[1]) if sys.argv[1:] else vdv.sample_snapshot())
