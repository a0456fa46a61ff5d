"""VIX beside the variance that is realised over the next Θ, whose mean the VIX identity says is VIX²."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.model.generator.sweeps import sweep_integrals
from vdv.model.model import Model
from vdv.model.units import WINDOW
from vdv.simulation.noise import Noise, over_blocks
from vdv.simulation.paths import LEAST_STEPS, checked_times
from vdv.simulation.schedule import Schedule
from vdv.simulation.scheme import Scheme

POWER = 1.0
"""Importance sampling uses the numeraire X^POWER.

Rare spikes of VIX carry much of ∫ψ, whose skewness is 10 to 30. With X as the numeraire it is under 5.
"""


@dataclass(frozen=True)
class Realised:
    """Simulated VIX and the variance realised over the next 30 days, each [time, path].

    `vix` is X, `variance` is an unbiased sample of E[∫ψ/Θ | X], and `expected` is that mean by the backward equation.
    """

    times: Floats
    vix: Floats
    variance: Floats
    expected: Floats

    @classmethod
    def of(cls, model: Model, times: ArrayLike, *, paths: int, seed: int = 0, fineness: float = 1.0) -> "Realised":
        """Simulate X up to each of `times` under the model's own law, and the next 30 days with importance sampling."""
        times = checked_times(times, last=float(model.vix.edges[-1]) - WINDOW, paths=paths)
        ends = times + WINDOW
        schedule = Schedule.of(model, np.union1d(times[times > 0], ends), least=LEAST_STEPS, fineness=fineness)
        scheme, opens, closes = Scheme.of(model, schedule), schedule.rows(times), schedule.rows(ends)
        favoured = scheme.favouring_lifts()

        def observe(noise: Noise) -> Floats:
            places = scheme.walk_vix(noise.vix[: opens[-1]], noise.keys).places[opens]
            windows = (
                favoured.walk_vix(noise.vix[first:last], noise.keys, first=first, starts=starts, power=POWER)
                for first, last, starts in zip(opens, closes, places, strict=True)
            )
            averages = [each.integrals[-1] / WINDOW for each in windows]
            return np.array([scheme.vix(places), averages])

        vix, variance = np.concatenate([*over_blocks(observe, steps=closes[-1], paths=paths, seed=seed)], axis=-1)
        integrals = sweep_integrals(
            model.vix.generator, schedule.steps, model.psi, origins=opens, opens=times, closes=ends
        )
        ratios = integrals / (WINDOW * scheme.levels**2)
        expected = vix**2 * [np.interp(each, scheme.levels, ratio) for each, ratio in zip(vix, ratios, strict=True)]
        return cls(times, vix, variance, expected)

    def regressed_vix(self, degree: int = 3) -> Floats:
        """VIX by least-squares Monte Carlo, [time, path]: the root of realised variance, regressed on powers of X.

        Longstaff & Schwartz (2001). The noise grows as X², so each path's residual is divided by that.
        Where the polynomial is negative, VIX is 0.
        """
        fitted = np.empty_like(self.vix)
        for row, (vix, variance) in enumerate(zip(self.vix, self.variance, strict=True)):
            basis, weights = np.vander(vix / vix.mean(), degree + 1), vix**-2.0
            fitted[row] = basis @ np.linalg.lstsq(basis * weights[:, None], variance * weights)[0]
        return np.sqrt(np.maximum(fitted, 0))
