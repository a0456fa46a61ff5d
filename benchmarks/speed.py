"""Calibration and pricing times, as ratios to QuantLib's Heston in the same run.

usage: python -m benchmarks.speed DAY.json
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import vdv
from benchmarks.heston import Heston
from benchmarks.scoring import ScoreTable

ROUNDS = 5
OPTIONS = 10_000


def seconds(work: Callable[[], object]) -> float:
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


def one_round(snapshot: vdv.Snapshot, table: ScoreTable, stored: bytes) -> dict[str, tuple[float, float]]:
    """Our seconds and the peer's, for each task."""
    heston, instruments = Heston(table, table.is_core & ~table.is_vix), mixed_options(table)
    peer_calibration = seconds(heston.calibrate)
    options = heston.options(OPTIONS)
    peer_pricing = seconds(lambda: [option.NPV() for option in options])
    loaded = vdv.Calibration.from_bytes(stored)
    return {
        "Calibrate lv-vix": (seconds(lambda: vdv.calibrate(snapshot, model="lv-vix")), peer_calibration),
        f"Price {OPTIONS:,}, just loaded": (seconds(lambda: loaded.price(instruments)), peer_pricing),
        f"Price {OPTIONS:,}, warm": (seconds(lambda: loaded.price(instruments)), peer_pricing),
    }


def main(day: Path) -> None:
    vdv.warm_up()
    snapshot, table = vdv.read_snapshot(day), ScoreTable.beside(day)
    stored = vdv.calibrate(snapshot).to_bytes()
    rounds = [one_round(snapshot, table, stored) for _ in range(ROUNDS)]
    print("| Task | vdv, s | QuantLib's Heston, s | Ratio |\n|---|---|---|---|")
    for task in rounds[0]:
        ours, peer = (statistics.median(each[task][side] for each in rounds) for side in (0, 1))
        print(f"| {task} | {ours:.3f} | {peer:.3f} | {ours / peer:.3f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
