"""The paper's parameter study: k changes the paths of VIX, its local vol and SPX's smile, but not VIX's smiles."""

import numpy as np

from vdv.model.model import Model
from vdv.model.timeline import graded_steps
from vdv.model.units import DAY, POINTS
from vdv.reproduce import printed
from vdv.reproduce.drawing import GREY, ROUTES, logarithmic, panels, shades, signed, usual_table
from vdv.reproduce.findings import Cell, Findings, Picture, Table
from vdv.reproduce.study import MONEYNESS_RANGE, Study, Variant
from vdv.simulation.paths import simulate

START, LAG = 60 * DAY, 30 * DAY
CORRELATIONS = (-0.95, -0.7, -0.4, 0.0, 0.4)


def persistence(study: Study) -> Findings:
    rows: list[list[Cell]] = []
    for local_vol in ("fit", "dupire-iv"):
        for speed in printed.SPEEDS:
            built = study.built(Variant(local_vol, k=speed))
            error, inside = study.vix_fit(built.vix)
            paths = simulate(built.model, [START, START + LAG], paths=study.effort.paths).vix
            correlations = _autocorrelation(built.model, speed), float(np.corrcoef(paths[0], paths[1])[0, 1])
            identity = built.coupled.consistency.identity_error_points
            rows.append(
                [
                    local_vol,
                    round(speed),
                    round(inside, 1),
                    round(error, 2),
                    *np.round([*correlations, identity], 3).tolist(),
                ]
            )
    header = ["σ_LV", "k", "VIX inside, %", "VIX RMSE", "Autocorrelation", "Simulated", "Identity error"]
    caption = (
        "σ_LV is found again for each k. The autocorrelation is that of VIX on days 60 and 90, from the lattice and "
        "from paths, whose heavy tails make it noisy. "
        "RMSE is in vol points, and the identity's error in index points, with the stationary curve."
    )
    return Findings(tables=[Table("speeds", "k against VIX's fit and memory", caption, header, rows)])


def sample_paths(study: Study) -> Findings:
    figure, axes = panels(2, columns=2, height=4, share_y=True)
    times = np.linspace(0, study.targets.frame.times[-1], 250)
    for each, speed in zip(axes, (1.0, 12.0), strict=True):
        paths = POINTS * simulate(_model(study, speed), times, paths=min(study.effort.paths, 20_000)).vix
        low, high = np.quantile(paths, [0.05, 0.95], axis=1)
        each.fill_between(times / DAY, low, high, color=GREY, alpha=0.2, lw=0, label="5% to 95% of paths")
        for path, shade in zip(paths.T[:8:2], shades(4), strict=True):
            each.plot(times / DAY, path, color=shade, lw=0.9)
        each.set(title=f"k = {speed:g}", xlabel="Days")
    axes[0].set_ylabel("VIX")
    logarithmic(axes[0], "y", (1, 1.5, 2, 3, 4, 6))
    axes[0].legend(frameon=False, loc="upper left")
    caption = "Both fit the same VIX options, so their bands are alike. At k = 12 an excursion is soon over."
    return Findings(pictures=[Picture(3, "paths", "Paths of VIX for two values of k", caption, figure)])


def local_vols(study: Study) -> Findings:
    figure, axes = panels(12, columns=6, height=3.0, share_y=True)
    until = study.targets.vix[-1].years
    tables = [
        usual_table(vix := study.vix(local_vol, speed)[0].diffusion, vix.local_vol, until=until)
        for local_vol in ROUTES
        for speed in printed.SPEEDS
    ]
    top = float(np.quantile(np.concatenate([values for _, _, values in tables]), 0.99))
    for each, speed, (days, levels, values) in zip(axes, 2 * printed.SPEEDS, tables, strict=True):
        mesh = each.pcolormesh(days, levels, values.T, vmin=0, vmax=top, shading="nearest")
        each.set(title=f"k = {speed:g}", xlabel="Days")
        each.grid(visible=False)
    axes[0].set_ylim(max(levels[0] for _, levels, _ in tables), min(levels[-1] for _, levels, _ in tables))
    for first, route in zip(axes[::6], ROUTES.values(), strict=True):
        first.set_ylabel(f"{route}\nVIX")
    figure.colorbar(mesh, ax=axes, label="σ_LV", extend="max", aspect=35, pad=0.015, fraction=0.05)
    caption = (
        "Faster reversion needs more vol to reach the same laws. On the paper's route σ_LV starts high after each "
        "expiry and decays, the more so the higher k is: that is the Drimus–Farkas step, not the market."
    )
    return Findings(pictures=[Picture(4, "local-vol-by-k", "σ_LV for six values of k", caption, figure)])


def spx_shapes(study: Study) -> Findings:
    quotes = min(study.spx, key=lambda each: abs(each.years - 0.25))
    strikes = quotes.forward * np.exp(
        np.linspace(0.7 * MONEYNESS_RANGE[0], 0.7 * MONEYNESS_RANGE[1], 60) * np.sqrt(quotes.years)
    )
    coupled = study.built(Variant("fit", k=printed.SPEED)).coupled
    sides = {
        f"ρ = {signed(printed.RHO)}": {f"k = {speed:g}": _model(study, speed) for speed in printed.SPEEDS},
        f"k = {printed.SPEED:g}": {f"ρ = {signed(rho)}": coupled.model(rho) for rho in CORRELATIONS},
    }
    figure, axes = panels(2, columns=2, height=4, share_y=True)
    for each, (title, models) in zip(axes, sides.items(), strict=True):
        for (label, model), shade in zip(models.items(), shades(len(models)), strict=True):
            vols = study.spx_smiles(model, [quotes])[0].vols(strikes, quotes.years)
            each.plot(strikes / quotes.forward, 100 * np.where(vols > 0, vols, np.nan), color=shade, label=label)
        each.set(title=f"{title}, {quotes.years / DAY:.0f} days", xlabel="Strike over forward")
        each.legend(frameon=False)
    axes[0].set_ylabel("SPX implied vol, %")
    caption = "Every one of these models prices VIX options alike. σ_LV is by vdv's default route."
    return Findings(pictures=[Picture(5, "spx-by-k-and-rho", "SPX smiles as k and ρ vary", caption, figure)])


def _model(study: Study, speed: float) -> Model:
    return study.built(Variant("fit", k=speed)).coupled.model(printed.RHO)


def _autocorrelation(model: Model, speed: float) -> float:
    """VIX's autocorrelation. Under a linear drift, the covariance is the earlier variance times e^{−k·lag}."""
    vix, levels = model.vix, model.vix.lattice.levels
    laws = (vix.laws(graded_steps(vix.edges, first=end, last=end, count=48))[-1] for end in (START, START + LAG))
    early, late = (law @ levels**2 - (law @ levels) ** 2 for law in laws)
    return float(np.exp(-speed * LAG) * np.sqrt(early / late))
