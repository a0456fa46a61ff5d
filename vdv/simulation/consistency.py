"""The nonparametric consistency analysis: Zaugg & Grzelak (2026), Procedure 1, made into a statistical test.

Paths are binned by X at a time t. If the VIX identity holds, each bin's mean of ∫ψ/Θ over (t, t + Θ) is X².
"""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field
from scipy.special import ndtr, ndtri

from vdv.arrays import Bools, Floats, Ints
from vdv.errors import SettingsError
from vdv.model.model import Model
from vdv.model.units import DAY, POINTS, WINDOW
from vdv.simulation.paths import pair_means
from vdv.simulation.realised import Realised

CONSISTENCY_DAYS, CONSISTENCY_PATHS, CONSISTENCY_BINS = (30, 90, 180), 50_000, 12
FALSE_ALARMS = 0.01
MOST_BINS = 50
OUTER_QUANTILE = 0.005
"""The bins are even in log X between this quantile and its opposite. Paths beyond join the end bins."""
FEWEST, FEWEST_WITH_LIFTS = 250, 1000
"""A bin with fewer paths is merged with a neighbour: its mean would be too far from normal to judge. Where VIX jumps,
a bin needs enough paths to meet the rare large jumps."""


class _Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class ConsistencyBin(_Result):
    """The paths whose VIX lies from `low` to `high`. Levels are in index points."""

    low: float
    high: float
    paths: int
    vix: float
    """The geometric mean of VIX."""
    realised: float
    """The root of the mean variance over the next 30 days, each path's being scaled to `vix`. It should be `vix`."""
    standard_error: float
    """The standard error of `realised`."""
    expected: float
    """The mean of `realised` by the backward equation. Its gap to `vix` is the model's own, as from a floor."""
    score: float
    """The gap from `realised` to `vix` in standard errors, corrected for skewness."""
    passed: bool


class ConsistencySlice(_Result):
    years: float
    bins: list[ConsistencyBin]


class ConsistencyAnalysis(_Result):
    """Whether simulated variance averages out to VIX², whatever VIX is."""

    passed: bool
    """Whether every bin's score is within `threshold`."""
    summary: str
    p_value: float = Field(ge=0, le=1)
    """The p-value of the worst score, times the number of bins."""
    false_alarm_rate: float
    """How often a consistent model is meant to fail. With few paths it does so a little more often."""
    threshold: float
    paths: int
    seed: int
    slices: list[ConsistencySlice]


def analyse_consistency(
    model: Model,
    times: ArrayLike | None = None,
    *,
    paths: int = CONSISTENCY_PATHS,
    bins: int = CONSISTENCY_BINS,
    seed: int = 0,
) -> ConsistencyAnalysis:
    """Test the VIX identity by simulation, with the paper's Procedure 1.

    `times` rise, in years. By default they are 30, 90 and 180 days, as far as the model reaches.
    """
    if not isinstance(bins, Integral) or not 1 <= bins <= MOST_BINS:
        raise SettingsError("bins", f"bins must be a whole number from 1 to {MOST_BINS}, not {bins!r}")
    if times is None:
        times = np.unique(np.minimum(DAY * np.array(CONSISTENCY_DAYS), model.vix.edges[-1] - WINDOW))
    sample = Realised.of(model, times, paths=paths, seed=seed)
    labels = [_labels(vix, bins, FEWEST_WITH_LIFTS if model.lifting else FEWEST) for vix in sample.vix]
    count = sum(int(each.max()) + 1 for each in labels)
    threshold = float(-ndtri(FALSE_ALARMS / (2 * count)))  # Bonferroni's bound holds however the bins are related.
    slices = [
        ConsistencySlice(years=years, bins=[_bin(sample, row, own == each, threshold) for each in range(own.max() + 1)])
        for row, (years, own) in enumerate(zip(sample.times, labels, strict=True))
    ]
    years, worst = max(((each.years, one) for each in slices for one in each.bins), key=lambda pair: abs(pair[1].score))
    return ConsistencyAnalysis(
        passed=worst.passed,
        summary=_summary(years, worst, count, threshold),
        p_value=min(1.0, 2 * count * ndtr(-abs(worst.score))),
        false_alarm_rate=FALSE_ALARMS,
        threshold=threshold,
        paths=paths,
        seed=seed,
        slices=slices,
    )


def _labels(vix: Floats, bins: int, fewest: int) -> Ints:
    """The number of the bin that each path falls in."""
    low, high = np.quantile(vix, [OUTER_QUANTILE, 1 - OUTER_QUANTILE])
    cuts = np.geomspace(low, high, bins + 1)[1:-1]
    kept, reached = [], 0
    for cut, below in zip(cuts, np.searchsorted(np.sort(vix), cuts, side="right"), strict=True):
        if min(below - reached, len(vix) - below) >= fewest:
            kept.append(cut)
            reached = below
    return np.searchsorted(kept, vix)


def _bin(sample: Realised, row: int, members: Bools, threshold: float) -> ConsistencyBin:
    """The test's result for one bin of paths.

    Each path is compared with its own X², since the bin's midpoint would show a gap that is only the bin's width.
    """
    vix, ratios = sample.vix[row, members], sample.variance[row] / sample.vix[row] ** 2
    level, ratio = POINTS * np.exp(np.log(vix).mean()), ratios[members].mean()
    pulls = 2 * pair_means(members * (ratios - ratio)) / len(vix)  # Antithetic pairs are independent; paths are not.
    error = max(np.sqrt(np.sum(pulls**2)), 1e-9)
    plain, skew = (ratio - 1) / error, np.sum((pulls / error) ** 3)
    # Hall (1992), "On the removal of skewness by transformation".
    score = plain + skew * plain**2 / 3 + skew**2 * plain**3 / 27 + skew / 6
    return ConsistencyBin(
        low=POINTS * vix.min(),
        high=POINTS * vix.max(),
        paths=len(vix),
        vix=level,
        realised=level * _root(ratio),
        standard_error=level * (_root(ratio + error) - _root(ratio - error)) / 2,
        expected=level * _root(float(np.mean(sample.expected[row, members] / vix**2))),
        score=score,
        passed=bool(abs(score) <= threshold),
    )


def _root(variance: float) -> float:
    """The square root, with the variance's sign. A ψ that goes negative can make the variance so."""
    return float(np.copysign(np.sqrt(abs(variance)), variance))


def _summary(years: float, worst: ConsistencyBin, count: int, threshold: float) -> str:
    gap, own = worst.realised - worst.vix, worst.expected - worst.vix
    place = f"VIX {worst.vix:.1f} after {years / DAY:.4g} days, is {gap:+.3f} points off, a score of {worst.score:+.1f}"
    if worst.passed:
        return f"Consistent: no bin of {count} scores over {threshold:.1f}. The furthest, at {place}."
    cause = (
        f"The backward equation finds {own:+.3f} there, so the gap is the model's own."
        if own / gap > 1 / 3
        else f"The backward equation finds only {own:+.3f} there, so it is chance or the simulation's steps."
    )
    return f"Not consistent: the furthest bin of {count}, at {place}, and the limit is {threshold:.1f}. {cause}"
