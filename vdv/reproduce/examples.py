"""The paper's worked examples, which need no market: geometric Brownian motion, Brennan–Schwartz and Heston."""

import math

import numpy as np
from matplotlib.axes import Axes
from numpy.polynomial.polynomial import polyval

from vdv.arrays import Floats
from vdv.dynamics import CoupledModel, brennan_schwartz, couple, geometric_brownian, heston, terminal_curve
from vdv.model.grids import Grids
from vdv.model.units import POINTS, WINDOW
from vdv.reproduce import printed
from vdv.reproduce.drawing import BLUE, GREY, ORANGE, panels, shades, signed
from vdv.reproduce.findings import Cell, Findings, Number, Picture, Table
from vdv.reproduce.study import Study
from vdv.simulation.paths import implied_vols
from vdv.simulation.realised import Realised

SPOT = 0.2
MONTHS = (3, 6, 11)
CORRELATIONS = (-0.9, -0.5, 0.0, 0.5)


def geometric_brownian_motion(study: Study) -> Findings:
    sigma, times = printed.GBM_SIGMA, np.array(MONTHS) / 12
    dynamics, resolution = geometric_brownian(spot=SPOT, sigma=sigma), study.effort.grids.levels / Grids().levels
    models = [couple(dynamics, rho=rho, horizon=printed.GBM_HORIZON, resolution=resolution) for rho in CORRELATIONS]
    sample = Realised.of(models[0]._model, times, paths=2 * study.effort.paths)
    regressed = sample.regressed_vix()

    figure, axes = panels(6, columns=3)
    smiles = [
        _vix_smiles(each, models[0], *at) for each, *at in zip(axes[:3], times, sample.vix, regressed, strict=True)
    ]
    for each, years in zip(axes[3:], times, strict=True):
        strikes = np.exp(np.linspace(-2, 1.5, 40) * SPOT * np.sqrt(years))
        for model, rho, shade in zip(models, CORRELATIONS, shades(len(models)), strict=True):
            each.plot(strikes, 100 * model.spx_options(years, strikes).vols, color=shade, label=f"ρ = {signed(rho)}")
        each.set(title=f"SPX options, {12 * years:.0f} months", xlabel="Strike over forward")
    for first in axes[::3]:
        first.set_ylabel("Implied vol, %")
        first.legend(frameon=False)

    constant, coarseness = float(models[0].psi(0, SPOT)) / SPOT**2, resolution**-2
    numbers = [
        Number("GBM: c as printed", printed.GBM_CONSTANT, constant, 0.005),
        Number(
            "GBM: c = σ²Θ/(e^{σ²Θ} − 1)", sigma**2 * WINDOW / math.expm1(sigma**2 * WINDOW), constant, 1e-6 * coarseness
        ),
    ]
    hows = ("on the lattice", "on paths of X", "by least-squares Monte Carlo")
    for how, (vols, errors) in zip(hows, np.concatenate(smiles, axis=-1), strict=True):
        worst = np.abs(vols - sigma).argmax()
        tolerance, note = float(4 * errors[worst] + 0.0005 * coarseness), f"The furthest of {len(vols)} options."
        numbers.append(Number(f"GBM: VIX's implied vol {how}", sigma, float(vols[worst]), tolerance, note))
    level = float(np.mean(regressed / sample.vix))
    numbers.append(Number("GBM: least-squares VIX over X, on average", 1, level, 1 / math.sqrt(regressed.shape[1])))
    caption = (
        "VIX's smile is flat at σ = 0.7, whether X is simulated or recovered from SPX's variance by regression. Bars "
        "are two standard errors, and all options share their paths. ρ turns SPX's skew and leaves VIX alone."
    )
    picture = Picture(1, "gbm", "VIX as geometric Brownian motion", caption, figure, of_the_day=False)
    return Findings(numbers, pictures=[picture])


def _vix_smiles(axes: Axes, model: CoupledModel, years: float, direct: Floats, regressed: Floats) -> Floats:
    """Draw one expiry's smile by the lattice, by paths and by regression. Returns [way, vol or error, strike]."""
    strikes = SPOT * np.exp(np.linspace(-1.5, 1.5, 13) * printed.GBM_SIGMA * np.sqrt(years))
    exact = model.vix_options(years, strikes).vols
    plain, fitted = (implied_vols(levels, strikes, years, forward=SPOT) for levels in (direct, regressed))
    axes.plot(POINTS * strikes, 100 * exact, color=GREY, label="Lattice")
    axes.errorbar(POINTS * strikes, 100 * plain.value, 200 * plain.error, fmt="o", color=ORANGE, label="Paths of X")
    axes.plot(POINTS * strikes, 100 * fitted.value, "x", color=BLUE, zorder=3, label="Least squares on ∫v")
    axes.set(title=f"VIX options, {12 * years:.0f} months", xlabel="Strike", ylim=(65, 75))
    return np.array([(exact, 0 * exact), plain, fitted])


def brennan_schwartz_quadratic(k: float, theta: float, sigma: float) -> tuple[float, float, float]:
    """a₀, a₁ and a₂ from the paper's closed-form moments, which exclude k = σ² and 2k = σ²."""
    fast, gap = 2 * k - sigma**2, k - sigma**2
    b11, b22 = (-math.expm1(-rate * WINDOW) / rate for rate in (k, fast))
    b12 = 2 * k * theta / gap * (b11 - b22)
    b02 = 2 * k * theta**2 * (WINDOW / fast - b11 / gap + k * b22 / (gap * fast))
    a2 = WINDOW / b22
    a1 = -a2 * b12 / b11
    return -(a2 * b02 + a1 * theta * (WINDOW - b11)) / WINDOW, a1, a2


def brennan_schwartz_curves(_: Study) -> Findings:
    levels, theta, sigma = np.linspace(0.08, 0.8, 50), 0.2, 0.9
    rows: list[list[Cell]] = []
    for name, k in (("4", 4.0), ("σ²", sigma**2), ("σ²/2", sigma**2 / 2)):
        dynamics = brennan_schwartz(spot=SPOT, k=k, theta=theta, sigma=sigma)
        closed = np.mean([brennan_schwartz_quadratic(k + side, theta, sigma) for side in (-1e-4, 1e-4)], axis=0)
        curves = [terminal_curve(dynamics, kind, horizon=0.25) for kind in ("exact", "projection", "stationary")]
        gaps = [np.abs((curve(levels) - polyval(levels, closed)) / levels**2).max() for curve in curves]
        rows.append([name, *closed[::-1].round(7).tolist(), *(float(f"{gap:.1e}") for gap in gaps)])
    caption = (
        "θ = 0.2 and σ = 0.9. The closed form is the mean of its values at k ± 0.0001, since it divides by zero in the "
        "last two rows. Then each curve's largest gap to it, over x², for VIX from 8 to 80."
    )
    header = ["k", "a₂", "a₁", "a₀", "Exact", "Projection", "Stationary"]
    return Findings(tables=[Table("brennan_schwartz", "Brennan–Schwartz: terminal curves", caption, header, rows)])


def heston_coefficients(_: Study) -> Findings:
    kappa, theta, window = printed.HESTON["kappa"], printed.HESTON["theta"], 1 / 12
    ours = terminal_curve(heston(v0=theta, window=window, **printed.HESTON), "projection").coefficients or ()
    scale = kappa * window / -math.expm1(-kappa * window)
    slip = "A misprint: the paper has Θ(1 − 1/B) for θ(1 − 1/B). Its projection is the right one."
    numbers = []
    for power, name in enumerate(("a₀", "a₁", "a₂")):
        exact, note = (theta * (1 - scale), 0.0, scale)[power], slip if power == 0 else ""
        numbers.append(Number(f"Heston: {name}, projected", printed.HESTON_PROJECTED[power], ours[power], 5e-7))
        numbers.append(Number(f"Heston: {name}, exact", printed.HESTON_EXACT[power], exact, 5e-7, note))
    return Findings(numbers)
