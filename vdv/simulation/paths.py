"""Paths of SPX and VIX at chosen times, and the means and implied vols that they give."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from vdv import black
from vdv.arrays import Floats
from vdv.errors import SettingsError
from vdv.model.model import Model
from vdv.model.timeline import SECOND
from vdv.model.units import POINTS
from vdv.simulation.noise import Noise, check_paths, over_blocks
from vdv.simulation.schedule import Schedule
from vdv.simulation.scheme import Scheme

LEAST_STEPS = 16
MOST_TIMES, MOST_VALUES = 4_000, 20_000_000


class Estimate(NamedTuple):
    """A Monte Carlo mean and its standard error."""

    value: Floats
    error: Floats


@dataclass(frozen=True)
class Paths:
    """Simulated paths. `spx`, `vix` and `variance` (∫ψ dt so far) are [time, path], and `forwards` is SPX's mean.

    Paths 2i and 2i + 1 are antithetic, so they are not independent: `mean` gives the right standard error.
    """

    times: Floats
    forwards: Floats
    spx: Floats
    vix: Floats
    variance: Floats

    @staticmethod
    def mean(samples: ArrayLike, *, control: ArrayLike | None = None) -> Estimate:
        """The mean over the last axis, which is the paths'. A `control` whose true mean is 0 is regressed out."""
        pairs = pair_means(np.asarray(samples, dtype=float))
        if control is not None:
            controls = pair_means(np.asarray(control, dtype=float))
            centred = controls - controls.mean(axis=-1, keepdims=True)
            spread = np.maximum(np.sum(centred**2, axis=-1, keepdims=True), np.finfo(float).tiny)
            pairs = pairs - controls * (np.sum(pairs * centred, axis=-1, keepdims=True) / spread)
        return Estimate(pairs.mean(axis=-1), pairs.std(axis=-1, ddof=1) / np.sqrt(pairs.shape[-1]))


def pair_means(samples: Floats) -> Floats:
    return (samples[..., 0::2] + samples[..., 1::2]) / 2


def simulate(model: Model, times: ArrayLike, *, paths: int, seed: int = 0, fineness: float = 1.0) -> Paths:
    """SPX over its forward, VIX as a decimal and ∫ψ, at rising `times` in years. `fineness` multiplies the steps."""
    stops = checked_times(times, last=float(model.vix.edges[-1]), paths=paths)
    schedule = Schedule.of(
        model, stops[stops > 0] if stops[-1] else stops + SECOND, least=LEAST_STEPS, fineness=fineness
    )
    scheme, rows = Scheme.of(model, schedule), schedule.rows(stops)

    def observe(noise: Noise) -> Floats:
        walk = scheme.walk(noise)
        return np.array([np.exp(walk.logs[rows]), scheme.vix(walk.places[rows]), walk.integrals[rows]])

    blocks = over_blocks(observe, steps=len(scheme.pieces), paths=paths, seed=seed)
    return Paths(stops, np.ones(len(stops)), *np.concatenate([*blocks], axis=-1))


def simulate_in_points(
    model: Model, forwards: Callable[[Floats], Floats], times: ArrayLike, *, paths: int, seed: int = 0
) -> Paths:
    """Simulate as `simulate` does, with SPX and VIX in index points."""
    found = simulate(model, times, paths=paths, seed=seed)
    means = forwards(found.times)
    return Paths(found.times, means, means[:, None] * found.spx, POINTS * found.vix, found.variance)


def checked_times(times: ArrayLike, *, last: float, paths: int) -> Floats:
    check_paths(paths)
    try:
        stops = np.array(times, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise SettingsError("times", f"times must be numbers of years: {error}") from error
    if stops.ndim > 1 or not 0 < len(stops) <= MOST_TIMES:
        raise SettingsError("times", f"times must be a flat list of 1 to {MOST_TIMES:,} numbers of years")
    if len(outside := stops[~((stops >= 0) & (stops <= last))]):
        raise SettingsError("times", f"times must be from 0 to {last:.4g} years for this model, not {outside[0]:g}")
    if np.any(np.diff(stops) <= 0):
        raise SettingsError("times", "times must rise, with none repeated")
    if len(stops) * paths > MOST_VALUES:
        raise SettingsError(
            "paths",
            f"{paths:,} paths at {len(stops):,} times are over {MOST_VALUES:,} values. Take fewer, with several seeds",
        )
    return stops


def implied_vols(levels: Floats, strikes: ArrayLike, years: float, *, forward: float | None = None) -> Estimate:
    """Black vols and their standard errors, from the level at expiry on each path. NaN where no path pays.

    A known `forward` is the control variate. Without one the levels' own mean stands in, and its error counts.
    """
    strikes, mean = np.array(strikes, dtype=float, ndmin=1), float(levels.mean()) if forward is None else forward
    return Estimate(
        *np.array([_vol(levels, strike, years, mean, is_known=forward is not None) for strike in strikes]).T
    )


def _vol(levels: Floats, strike: float, years: float, forward: float, *, is_known: bool) -> tuple[float, float]:
    sign = 1 if strike >= forward else -1
    payoffs = np.maximum(sign * (levels - strike), 0)
    value, error = Paths.mean(payoffs, control=levels - forward if is_known else None)
    vol = float(black.implied_vol(forward, strike, years, value)) if value > 0 else np.nan
    if not is_known:
        deviation = vol * np.sqrt(years)
        delta = sign * ndtr(sign * (np.log(forward / strike) / deviation + deviation / 2))
        error = Paths.mean(payoffs - delta * levels).error
    return vol, float(error / black.vega(forward, strike, years, vol))
