"""Calibration and pricing times, as ratios to QuantLib's Heston in the same run.

usage: python -m benchmarks.speed DAY.json EARLIER.json LATER.json INTRADAY_FOLDER

The peer and the cold fits run on DAY. The warm fit is of LATER, started from EARLIER. The refit is of a
synthetic snapshot five minutes after LATER, started from LATER's stored calibration. The real refits are of
each snapshot in the folder, started from a cold fit of the one before it on that day.
"""

import gc
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np

import vdv
from benchmarks.heston import Heston
from benchmarks.intraday import minutes_later
from benchmarks.scoring import ScoreTable, print_table

ROUNDS = 5
OPTIONS, DESK_OPTIONS = 10_000, 1000
TENORS = [
    *product(["SPX"], ["1W", "2W", "1M", "2M", "3M", "6M", "9M", "1Y", "2Y"]),
    *product(["VIX"], ["1M", "2M", "3M"]),
]


def seconds(work: Callable[[], object]) -> float:
    gc.collect()  # Or one task may pay for the garbage of another.
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def mixed_options(table: ScoreTable) -> list[vdv.Instrument]:
    """SPX and VIX calls and puts on every scored expiry, shuffled, at strikes that are not listed."""
    random = np.random.default_rng(0)
    return [
        vdv.Instrument(each.root, each.expiry, each.strike * random.uniform(0.99, 1.01), ("call", "put")[i % 2])
        for i, each in enumerate(random.choice(np.array(table.instruments), OPTIONS))
    ]


def by_tenor_and_delta(count: int) -> list[vdv.Instrument]:
    random = np.random.default_rng(0)
    terms = zip(random.integers(len(TENORS), size=count), random.integers(5, 51, size=count), strict=True)
    return [vdv.Instrument(*TENORS[at], f"{delta}d", ("call", "put")[i % 2]) for i, (at, delta) in enumerate(terms)]


def desk_terms(calibration: vdv.Calibration) -> list:
    """Options that are asked for by tenor and delta, beside the same ones by date and strike."""
    asked = by_tenor_and_delta(DESK_OPTIONS)
    plain = [each.instrument for each in calibration.price(asked)]
    rounds = [[seconds(partial(calibration.price, each)) for each in (asked, plain)] for _ in range(4 * ROUNDS)]
    ours, peer = map(statistics.median, zip(*rounds, strict=True))
    return [f"Price {DESK_OPTIONS:,} by tenor and delta, against date and strike", ours, peer, ours / peer]


def real_refits(folder: Path) -> tuple[float, str]:
    """The median seconds, and how the refits compare with cold fits of the same snapshots."""
    snapshots = [vdv.read_snapshot(path) for path in sorted(folder.glob("*.json*"))]
    colds, times, gains = [vdv.calibrate(each) for each in snapshots], [], []
    for snapshot, (start, cold) in zip(snapshots[1:], pairwise(colds), strict=True):
        if start.as_of.date() == cold.as_of.date():
            began, fit = time.perf_counter(), vdv.calibrate(snapshot, start=start).report.fit
            times.append(time.perf_counter() - began)
            gains.append(fit.spx.inside_percent - cold.report.fit.spx.inside_percent)
    said = (
        f"{len(times)} refits took {min(times):.2f} to {max(times):.2f} s. SPX's share inside, less a cold fit's, was"
    )
    return statistics.median(times), f"{said} {np.mean(gains):+.2f} points on average, and {min(gains):+.2f} at worst."


def main(day: Path, earlier: Path, later: Path, intraday: Path) -> None:
    vdv.warm_up()
    snapshot, following, table = vdv.read_snapshot(day), vdv.read_snapshot(later), ScoreTable.beside(day)
    start, instruments = vdv.calibrate(vdv.read_snapshot(earlier)), mixed_options(table)
    stored = {model: vdv.calibrate(snapshot, model=model).to_bytes() for model in vdv.MODELS}
    soon, recent = minutes_later(following), vdv.Calibration.from_bytes(vdv.calibrate(following).to_bytes())

    def one_round() -> dict[str, tuple[float, float]]:
        """Our seconds and the peer's, for each task."""
        heston = Heston(table, table.is_core & ~table.is_vix)
        calibration = seconds(heston.calibrate)
        options = heston.options(OPTIONS)
        pricing = seconds(lambda: [option.NPV() for option in options])
        times = {
            f"lv-vix, {day.stem}": (seconds(lambda: vdv.calibrate(snapshot, model="lv-vix")), calibration),
            f"Joint, cold, {day.stem}": (seconds(lambda: vdv.calibrate(snapshot)), calibration),
            f"Joint, cold, {later.stem}": (seconds(lambda: vdv.calibrate(following)), calibration),
            f"Joint, warm, {later.stem}": (seconds(lambda: vdv.calibrate(following, start=start)), calibration),
            "Joint, refit, five synthetic minutes on": (
                seconds(lambda: vdv.calibrate(soon, start=recent)),
                calibration,
            ),
        }
        for model, content in stored.items():
            price = partial(vdv.Calibration.from_bytes(content).price, instruments)
            for state in ("just loaded", "warm"):
                times[f"Price {OPTIONS:,}, {model}, {state}"] = seconds(price), pricing
        return times

    rounds, rows = [one_round() for _ in range(ROUNDS)], []
    for task in rounds[0]:
        ours, peer = (statistics.median(each[task][side] for each in rounds) for side in (0, 1))
        rows.append([task, ours, peer, ours / peer])
    (refit, note), heston = real_refits(intraday), rows[0][2]
    rows += [["Joint, refit, the median of real pairs hours apart", refit, heston, refit / heston], desk_terms(recent)]
    print_table(["Task", "vdv, s", "Peer, s", "Ratio"], rows)
    print(f"\n{note}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
