"""The fit of both models and of Heston, and how far doubling every grid moves ours.

usage: python -m benchmarks.fit DAY.json...
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import vdv
from benchmarks.heston import Heston
from benchmarks.scoring import ScoreTable, print_table
from vdv.arrays import Bools, Floats
from vdv.calibration.joint.fit import GRIDS as JOINT_GRIDS
from vdv.calibration.joint.unknowns import Unknowns
from vdv.calibration.lv_vix.chain import GRIDS as CHAIN_GRIDS
from vdv.front.calibrate import calibrate_market
from vdv.model.joint.tabulation import tabulate
from vdv.pricing.pricer import Pricer


def on_doubled_grids(snapshot: vdv.Snapshot, calibration: vdv.Calibration) -> vdv.Calibration:
    """The whole calibration again, with every grid of the stored model doubled. lv-vix keeps its k and ρ."""
    market, found = vdv.clean(snapshot), calibration.report.parameters
    if calibration.report.model == "lv-vix":
        return calibrate_market(
            market, vdv.Settings(model="lv-vix", k=found.k, rho=found.rho), grids=CHAIN_GRIDS.doubled()
        )
    return calibrate_market(market, vdv.Settings(), grids=JOINT_GRIDS.doubled())


def regridded(snapshot: vdv.Snapshot, calibration: vdv.Calibration) -> vdv.Calibration:
    """The joint model's very parameters, on doubled grids."""
    contents, unknowns = calibration._contents, Unknowns(vdv.clean(snapshot), vdv.Settings())
    start, grids = contents.warm_start, JOINT_GRIDS.doubled()
    point = unknowns.point(forward_variances=start.forward_variances[1], departures=start.departures)
    model, _ = tabulate(unknowns.factor(point), grids)
    return vdv.Calibration(replace(contents, pricer=Pricer(model, contents.pricer.context, grids)))


def cell(table: ScoreTable, vols: Floats, rows: Bools) -> str:
    return f"{table.rmse(vols, rows):.3f}, {table.inside(vols, rows):.1f}%" if rows.any() else ""


def main(days: list[Path]) -> None:
    fits, checks = [], []
    for day in days:
        snapshot, table = vdv.read_snapshot(day), ScoreTable.beside(day)
        spx, vix, has_vix = table.is_core & ~table.is_vix, table.is_core & table.is_vix, table.is_vix.any()
        for model in vdv.MODELS if has_vix else [vdv.DEFAULT_MODEL]:
            calibration = vdv.calibrate(snapshot, model=model)
            vols = table.vols(calibration)
            cells = [cell(table, vols, rows) for rows in (spx, ~table.is_vix, vix, table.is_vix)]
            fits.append([day.stem, model, *cells, table.worst_future(calibration) if has_vix else ""])
            checks.append([day.stem, model, calibration.report.consistency.identity_error_points])
            for double in (on_doubled_grids, regridded) if model == vdv.DEFAULT_MODEL else [on_doubled_grids]:
                moves = 100 * np.abs(table.vols(double(snapshot, calibration)) - vols)
                checks[-1] += [moves[spx].max(), moves[vix].max() if has_vix else ""]

        heston, vols = Heston(table, spx), np.zeros(len(spx))
        heston.calibrate()
        vols[spx] = heston.vols()
        fits.append([day.stem, "Heston", cell(table, vols, spx), "", "", "", ""])
    print_table(["Day", "Model", "SPX core", "SPX all", "VIX core", "VIX all", "Worst future"], fits)
    print()
    print_table(
        ["Day", "Model", "Identity error", "Doubling: SPX", "Doubling: VIX", "No refit: SPX", "No refit: VIX"], checks
    )


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])))
