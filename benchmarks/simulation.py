"""A Monte Carlo simulation of the SDE that `Calibration.arrays` states. It shares no numerics with the pricer."""

from dataclasses import dataclass

import numba
import numpy as np
from scipy.special import ndtr

import vdv
from vdv.arrays import Floats

TABLES = ("times", "vix", "drift", "local_vol", "psi", "rho", "jump_share", "jump_mean", "jump_deviation")


@dataclass(frozen=True)
class Paths:
    """By date and path: VIX, and SPX over its forward, which given the rest of the path is lognormal.

    `centres` is SPX's conditional mean, and `variances` that of the part of log SPX that is independent of VIX.
    """

    vix: Floats
    centres: Floats
    variances: Floats

    def spx_option(self, date: int, strike: float, *, since: int | None = None) -> tuple[float, float]:
        """The out-of-the-money option on SPX over its forward, or over its level at `since`, and its standard error."""
        centres, variances = self.centres[date], self.variances[date]
        if since is not None:
            centres, variances = centres / self.centres[since], variances - self.variances[since]
        sign, deviations = (1 if strike >= 1 else -1), np.sqrt(variances) + 1e-12
        high = np.log(centres / strike) / deviations + deviations / 2
        values = sign * (centres * ndtr(sign * high) - strike * ndtr(sign * (high - deviations)))
        return float(values.mean()), float(values.std() / np.sqrt(len(values)))


def simulate(calibration: vdv.Calibration, dates: list[float], *, paths: int, steps_a_day: int) -> Paths:
    arrays, spot = calibration.arrays(), calibration.report.parameters.vix_spot
    tables = (arrays[name] for name in TABLES)
    return Paths(*_walk(*tables, spot, np.array(dates), paths, 1 / (365 * steps_a_day), np.random.default_rng(7)))


@numba.njit(nogil=True)
def _walk(times, levels, drift, local_vol, psi, rho, shares, means, deviations, spot, dates, paths, longest, random):
    """Log-Euler steps, shortened where VIX's vol is high. Jumps come when their summed intensity passes a draw."""
    found = np.empty((3, len(dates), paths))
    gains = np.exp(means + deviations**2 / 2) - 1
    for path in range(paths):
        time, row, node, vix, log_spx, variance = 0.0, 0, 0, spot, 0.0, 0.0
        clocks = random.standard_exponential(len(means))
        for date, end in enumerate(dates):
            while time < end:
                while times[row + 1] <= time:
                    row += 1
                while node > 0 and vix < levels[node]:
                    node -= 1
                while node < len(levels) - 2 and vix > levels[node + 1]:
                    node += 1
                along = min(max((vix - levels[node]) / (levels[node + 1] - levels[node]), 0.0), 1.0)
                vol, total = _at(local_vol, row, node, along), _at(psi, row, node, along)
                later = min(time + longest / max(1.0, vol**2 / 4), times[row + 1], end)
                step, diffusive = later - time, total

                for kind in range(len(means)):
                    part = total * ((1 - along) * shares[kind, row, node] + along * shares[kind, row, node + 1])
                    intensity = part / (2 * (gains[kind, row] - means[kind, row]))
                    diffusive -= part
                    log_spx -= intensity * gains[kind, row] * step
                    clocks[kind] -= intensity * step
                    while clocks[kind] < 0:
                        log_spx += random.normal(means[kind, row], deviations[kind, row])
                        clocks[kind] += random.standard_exponential()

                shock, linked = (
                    np.sqrt(step) * random.standard_normal(),
                    _at(rho, row, node, along) * np.sqrt(diffusive),
                )
                log_spx += linked * shock - linked**2 * step / 2
                variance += max(diffusive - linked**2, 0.0) * step
                vix *= np.exp(vol * shock + (_at(drift, row, node, along) / vix - vol**2 / 2) * step)
                time = later
            found[0, date, path], found[1, date, path], found[2, date, path] = vix, np.exp(log_spx), variance
    return found


@numba.njit(inline="always")
def _at(table, row, node, along):
    return (1 - along) * table[row, node] + along * table[row, node + 1]
