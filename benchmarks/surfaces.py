"""Draw a calibration's surfaces from its arrays, over the levels that VIX is likely to reach.

usage: python -m benchmarks.surfaces OUT.png [DAY.json]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import vdv

DAYS = (2, 7, 30, 91, 182, 365)


def draw(calibration: vdv.Calibration, title: str, path: str) -> None:
    arrays, spot = calibration.arrays(), calibration.report.parameters.vix_spot
    days, vix = 365 * arrays["times"], arrays["vix"]
    shown = (vix > 0.65 * spot) & (vix < 5 * spot)
    surfaces = {
        "σ_LV": arrays["local_vol"],
        "√ψ over VIX": 100 * np.sqrt(arrays["psi"]) / vix,
        "ρ": arrays["rho"],
        "Jumps' share of ψ": arrays["jump_share"].sum(axis=0),
    }
    figure, axes = plt.subplots(2, 3, figsize=(14, 8), layout="constrained")
    for axis, (name, table) in zip(axes.flat, surfaces.items(), strict=False):
        for day in DAYS:
            # A whole week's mean, since the tables carry the weekend's slow clock.
            overlap = np.diff(np.clip(days, max(day - 3.5, 0), day + 3.5))
            axis.semilogx(vix[shown], np.average(table, axis=0, weights=overlap)[shown], label=f"{day} days")
        ticks = [level for level in (10, 15, 20, 30, 50, 80, 150, 250) if vix[shown][0] < level < vix[shown][-1]]
        axis.set(title=name, xlabel="VIX", xticks=ticks, xticklabels=ticks)
        axis.minorticks_off()
    axes[0, 0].legend()

    for means, name in zip(arrays["jump_mean"], ("crash", "fall", "rise"), strict=False):
        axes[1, 1].loglog(days[1:], np.abs(means), label=name)
    axes[1, 1].set(title="Size of the mean jump in log S", xlabel="Days", xlim=(1, 1000))
    axes[1, 1].legend()
    at_spot = np.sqrt(arrays["psi"][:, np.argmin(np.abs(vix - spot))])
    axes[1, 2].stairs(100 * at_spot, days, baseline=None)
    axes[1, 2].set(title="√ψ at today's VIX: weekends and events", xlabel="Days", xlim=(0, 200))
    figure.suptitle(title)
    figure.savefig(path, dpi=80)


if __name__ == "__main__":
    snapshot = vdv.read_snapshot(sys.argv[2]) if len(sys.argv) > 2 else vdv.sample_snapshot()
    draw(
        vdv.calibrate(snapshot),
        f"{snapshot.as_of:%Y-%m-%d}" + ("" if len(sys.argv) > 2 else ", synthetic"),
        sys.argv[1],
    )
