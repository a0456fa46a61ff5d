"""The Monte Carlo engine's bias, the consistency analysis and its false alarms, and what paths cost.

usage: python -m benchmarks.monte_carlo vanillas|barriers|consistency|alarms|speed [DAY.json]

Without a day it takes the synthetic sample.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import QuantLib as ql

import vdv
from benchmarks import simulation
from benchmarks.scoring import print_table
from tests.pricing.test_spx import heston_as_vdv
from tests.simulation import models
from tests.simulation.quantlib import heston_barrier
from vdv.model.grids import Grids
from vdv.model.units import DAY, POINTS
from vdv.pricing.vix import vix_smile
from vdv.simulation.consistency import analyse_consistency
from vdv.simulation.options import path_greeks, price_path_options
from vdv.simulation.paths import implied_vols, simulate
from vdv.simulation.payoffs import PathOption
from vdv.simulation.schedule import Schedule

PATHS, USUAL_PATHS, SEEDS, ROUNDS = 1_000_000, 50_000, 500, 2
HESTON = (0.04, 3, 0.05, 0.6, -0.9)
SPOT, FORWARDS, DAYS = models.SPOT, models.curve(), 60
BARRIERS = [
    PathOption(SPOT, 1, 1.08 * SPOT, "up-and-out"),
    PathOption(SPOT, -1, 0.9 * SPOT, "down-and-out"),
    PathOption(SPOT, 1, 0.97 * SPOT, "down-and-out"),
    PathOption(SPOT, -1, 1.01 * SPOT, "up-and-out"),
]
Fits = dict[str, vdv.Calibration]


def vanillas(fits: Fits) -> None:
    """Simulated vols against the lattice's, in vol points, at five strikes of four expiries."""
    rows = []
    for name, fit in fits.items():
        model = models.model_of(fit)
        paths, found = simulate(model, DAY * np.array([2, 10, 30, 120]), paths=PATHS), {"SPX": [], "VIX": []}
        for years, spx, vix in zip(paths.times, paths.spx, POINTS * paths.vix, strict=True):
            for index, levels, smile, spread, forward in (
                ("SPX", spx, models.smile(model, years), [-0.5, -0.25, -0.1, 0, 0.15], 1.0),
                ("VIX", vix, vix_smile(model.vix, years, Grids()), [-0.5, 0, 0.5, 1, 2], None),
            ):
                strikes = smile.forward * np.exp(np.array(spread) * np.sqrt(years))
                vols, errors = implied_vols(levels, strikes, years, forward=forward)
                found[index] += zip(100 * np.abs(vols - smile.vols(strikes, years)), 100 * errors, strict=True)
        for index, pairs in found.items():
            gaps, errors = np.transpose(pairs)
            rows.append([name, index, np.median(errors), np.median(gaps), max(gaps / errors)])
    print_table(["Model", "Options", "Median standard error", "Median gap", "Worst gap, in errors"], rows)


def barriers(fits: Fits) -> None:
    """Four barriers against QuantLib on Heston's model, and against steps a quarter as long on the fitted ones."""
    rows, years = [], DAYS * DAY
    for name, model in {"Heston": heston_as_vdv(*HESTON), **{k: models.model_of(v) for k, v in fits.items()}}.items():
        terms = model, FORWARDS, years, BARRIERS, models.vanillas(model, FORWARDS, years, BARRIERS)
        values, errors = price_path_options(*terms, paths=PATHS, seed=0)
        if name == "Heston":
            others = [
                heston_barrier(each, DAYS, HESTON, spot=SPOT, carry=0.03, grid=(600, 200, 400)) for each in BARRIERS
            ]
        else:
            others = price_path_options(*terms, paths=PATHS, seed=1, fineness=4).value
        for option, *figures in zip(BARRIERS, values, errors, others, strict=True):
            rows.append([name, f"{option.barrier / SPOT:.0%} {option.barrier_type}", *figures])
    print_table(["Model", "Barrier", "Value", "Standard error", "Reference"], rows, digits=2)


def consistency(fits: Fits) -> None:
    for name, fit in fits.items():
        model = models.model_of(fit)
        for scale, paths in ((1, USUAL_PATHS), (1.1, USUAL_PATHS), (1.01, USUAL_PATHS), (1, PATHS)):
            analysis = analyse_consistency(replace(model, psi=scale * model.psi), paths=paths)
            bins = [one for each in analysis.slices for one in each.bins]
            scheme = max(abs(one.realised - one.expected) / one.standard_error for one in bins)
            print(f"{name}, ψ × {scale}, {paths:,} paths. {analysis.summary}")
            print(f"    Against the backward equation, the furthest bin is {scheme:.1f} errors off.")


def alarms(fits: Fits) -> None:
    """How often each model fails. Few paths are the hard case, as small bins are the furthest from normal."""
    rows = []
    for name, fit in fits.items():
        runs = [fit.analyse_consistency(paths=4000, seed=seed) for seed in range(SEEDS)]
        scores = [one.score for run in runs for each in run.slices for one in each.bins]
        rows.append([name, SEEDS, sum(not run.passed for run in runs), np.mean(scores), np.std(scores)])
    print_table(["Model", "Seeds", "Failures", "Mean score", "Deviation of scores"], rows)


def speed(fits: Fits) -> None:
    """CPU time at 60 days, over that of one barrier's price on the joint model."""
    fit, years, paths = fits[vdv.DEFAULT_MODEL], DAYS * DAY, USUAL_PATHS
    model, one, many = models.model_of(fit), BARRIERS[:1], [replace(BARRIERS[0], barrier=5100 + i) for i in range(500)]
    steps = int(Schedule.of(model, np.array([years]), least=48).counts.sum())
    works: dict[str, Callable[[], object]] = {
        "One barrier": lambda: price_path_options(model, FORWARDS, years, one, [150], paths=paths, seed=0),
        "Its Greeks": lambda: path_greeks(model, FORWARDS, years, one, grids=Grids(), paths=paths, seed=0),
        "500 barriers": lambda: price_path_options(model, FORWARDS, years, many, [150], paths=paths, seed=0),
        "Their Greeks": lambda: path_greeks(model, FORWARDS, years, many, grids=Grids(), paths=paths, seed=0),
        "Log-Euler paths, 8 steps a day": lambda: simulation.simulate(fit, [years], paths=paths, steps_a_day=8),
        f"QuantLib's Heston paths, the same {steps} steps": lambda: _quantlib_monte_carlo(steps, paths),
    }
    seconds = np.min([[_cpu_seconds(work) for work in works.values()] for _ in range(ROUNDS)], axis=0)
    print_table(["Work", "CPU seconds", "Ratio"], [[k, v, v / seconds[0]] for k, v in zip(works, seconds, strict=True)])


def _cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def _quantlib_monte_carlo(steps: int, paths: int) -> float:
    flat = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual365Fixed()))
    process = ql.HestonProcess(flat, flat, ql.QuoteHandle(ql.SimpleQuote(SPOT)), *HESTON)
    exercise = ql.EuropeanExercise(ql.Settings.instance().evaluationDate + DAYS)
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, SPOT), exercise)
    option.setPricingEngine(
        ql.MCEuropeanHestonEngine(process, "pr", steps, antitheticVariate=True, requiredSamples=paths // 2, seed=1)
    )
    return option.NPV()


if __name__ == "__main__":
    checks = {check.__name__: check for check in (vanillas, barriers, consistency, alarms, speed)}
    snapshot = vdv.read_snapshot(sys.argv[2]) if sys.argv[2:] else vdv.sample_snapshot()
    checks[sys.argv[1]]({model: vdv.calibrate(snapshot, model=model) for model in vdv.MODELS})
