"""The published arrays, simulated as a plain SDE, give the pricer's prices."""

import numpy as np

from vdv import Instrument

PATHS, STEPS_A_DAY = 60_000, 12


def simulate(arrays, spot, years):
    """Log-Euler paths of VIX. Returns VIX and SPX over its forward."""
    random = np.random.default_rng(5)
    marks = np.linspace(0, years, round(365 * years * STEPS_A_DAY))
    times = np.union1d(marks, arrays["times"][arrays["times"] < years])
    vix, log_spx = np.full(PATHS, spot), np.zeros(PATHS)
    for time, step in zip(times, np.diff(times), strict=False):
        row = np.searchsorted(arrays["times"], time, side="right") - 1
        node = np.interp(vix, arrays["vix"], np.arange(len(arrays["vix"])))
        low = np.minimum(node.astype(int), len(arrays["vix"]) - 2)
        drift, vol, psi, rho = (
            arrays[name][row][low] + (node - low) * np.diff(arrays[name][row])[low]
            for name in ("drift", "local_vol", "psi", "rho")
        )
        own, other = np.sqrt(step) * random.standard_normal((2, PATHS))
        log_spx += np.sqrt(psi) * (rho * own + np.sqrt(1 - rho**2) * other) - psi * step / 2
        vix = vix * np.exp(vol * own + (drift / vix - vol**2 / 2) * step)
    return vix, np.exp(log_spx)


def test_simulated_payoffs_match_the_prices(calibration):
    (probe,) = calibration.price([Instrument("SPX", "2025-07-16", 6000)])
    vix, spx = simulate(calibration.arrays(), calibration.report.parameters.vix_spot, probe.years)
    for root, levels, strikes in (
        ("VIX", vix, [14, 18, 30]),
        ("SPX", probe.forward * spx, probe.forward * np.array([0.85, 0.95, 1, 1.03])),
    ):
        for strike in strikes:
            kind, sign = ("put", -1) if strike < levels.mean() else ("call", 1)
            (price,) = calibration.price([Instrument(root, "2025-07-16", strike, kind)])
            payoffs = price.discount * np.maximum(sign * (levels - strike), 0)
            assert abs(payoffs.mean() - price.price) < 3.5 * payoffs.std() / np.sqrt(PATHS)
