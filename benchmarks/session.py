"""A trading session: real snapshots are posted every ten seconds while a front-end asks for live prices.

usage: python -m benchmarks.session SNAPSHOT...

Each request is for one option with its Greeks, at new levels, on any of the expiries that were listed in the first
snapshot and outlive the last. Requests leave on a timetable and are timed from it, so a stall counts against every one
that it holds up. The peer is `/healthz`, asked on the same timetable. It is run off `ready` and then off `latest`.
It starts its own server, on SQLite.
"""

import asyncio
import contextlib
import sys
import tempfile
import threading
import time
from datetime import datetime, timedelta
from pathlib import Path

import httpx2
import numpy as np

import vdv
import vdv_client
from benchmarks.scoring import print_table
from benchmarks.service import start
from vdv_storage.settings import Settings

SNAPSHOT_SECONDS, REQUESTS_A_SECOND = 10, 50
QUANTILES = (0.5, 0.9, 0.99, 1)


def listen(client: vdv_client.Client, heard: dict[str, float]) -> None:
    with contextlib.suppress(vdv_client.ClientError):
        for event in client.events():
            if event.kind == "calibration":
                heard[event.data["id"]] = time.time()


async def trade(
    url: str, first: vdv_client.Calibration, later: dict[Path, datetime], name: str
) -> dict[str, list[float]]:
    """The seconds that each request took, by route."""
    expiries = [each for each in first.fit.expiries if each.expiry > max(later.values()).date()]
    random, waits, due = np.random.default_rng(0), {"/price": [], "/healthz": []}, time.perf_counter()

    async def ask(path: str, due: float, **query: object) -> None:
        (await http.get(path, params=query)).raise_for_status()
        waits[path].append(time.perf_counter() - due)

    def query(as_of: datetime) -> dict[str, object]:
        series = expiries[random.integers(len(expiries))]
        return {
            "symbol": f"{series.root}{series.expiry:%y%m%d}P{1000 * round(0.98 * series.forward):08d}",
            "greeks": True,
            "calibration_id": name,
            "spx_spot": first.market_spx_spot * random.uniform(0.99, 1.01),
            "vix_spot": first.market_vix_spot * random.uniform(0.95, 1.1),
            "valuation_time": (as_of + timedelta(seconds=random.uniform(0, 60))).isoformat(),
        }

    async with httpx2.AsyncClient(base_url=url, trust_env=False, timeout=60) as http, asyncio.TaskGroup() as tasks:
        for path, as_of in later.items():
            tasks.create_task(http.post("/snapshots", content=path.read_bytes()))
            for _ in range(SNAPSHOT_SECONDS * REQUESTS_A_SECOND):
                due += 1 / REQUESTS_A_SECOND
                await asyncio.sleep(due - time.perf_counter())
                tasks.create_task(ask("/price", due, **query(as_of)))
                tasks.create_task(ask("/healthz", due))
    return waits


def session(name: str, first: Path, later: tuple[Path, ...]) -> tuple[list[list], list[float]]:
    """The table's rows, and how long after its storing a listener heard of each calibration."""
    times, heard = {path: vdv.read_snapshot(path).as_of for path in later}, {}
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        server = start(stack, Path(folder), Settings(home=Path(folder)), VDV_PREPARE="true")
        client = vdv_client.Client(url := str(server.http.base_url), retry_seconds=0)
        opening = client.calibrate(first)
        server.says("(ready for live prices)")
        threading.Thread(target=listen, args=(client, heard), daemon=True).start()
        waits = asyncio.run(trade(url, opening, times, name))
        delays = [when - client.calibration(key).created_at.timestamp() for key, when in heard.items()]
    return [[name, path, len(own), *(1000 * np.quantile(own, QUANTILES))] for path, own in waits.items()], delays


def main(first: Path, *later: Path) -> None:
    runs = [session(name, first, later) for name in ("ready", "latest")]
    rows, delays = ([each for run in runs for each in run[part]] for part in (0, 1))
    print_table(["Calibration", "Route", "Requests", "Median, ms", "p90", "p99", "Slowest"], rows)
    print(f"\nA listener heard of {len(delays)} calibrations, each within {max(delays):.3f} s of its being stored.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
