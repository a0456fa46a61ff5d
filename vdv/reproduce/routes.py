"""The routes to σ_LV and the terminal curves side by side, with Procedure 1 and the paper's fitted numbers."""

import time
from dataclasses import replace

import numpy as np

from vdv.model.coupling import consistent_coupling
from vdv.model.model import Model
from vdv.model.terminal import projected_polynomial, values_of
from vdv.model.units import DAY, POINTS
from vdv.reproduce import printed
from vdv.reproduce.drawing import BLUE, GREEN, GREY, ORANGE, legend_below, logarithmic, panels
from vdv.reproduce.findings import Cell, Findings, Number, Picture, Table
from vdv.reproduce.fits import name
from vdv.reproduce.study import OURS, PAPERS, Study, Variant
from vdv.simulation.consistency import ConsistencyAnalysis, analyse_consistency

VARIANTS = (
    OURS,
    Variant("fit", order=2),
    Variant("fit", order=3),
    Variant("fit", order=4),
    Variant("fit", order=2, slices=True),
    Variant("dupire"),
    Variant("dupire-iv"),
    PAPERS,
    Variant("dupire-iv", order=2, slices=True),
    Variant("dupire-iv", order=2, k=printed.SPEED),
)
TIMES = (30 * DAY, 90 * DAY)
WRONG = 1.1


def comparison(study: Study) -> Findings:
    rows: list[list[Cell]] = []
    for variant in VARIANTS:
        built = study.built(variant)
        (error, inside), consistency = study.vix_fit(built.vix), built.coupled.consistency
        rows.append(
            [
                *(variant.local_vol, variant.terminal, round(built.vix.speed, 1), round(inside, 1), round(error, 2)),
                *(round(study.spx_error(built.model), 2), round(consistency.identity_error_points, 3)),
                _outcome(_analysis(study, built.model)),
                *(round(seconds, 2) for seconds in built.seconds),
            ]
        )
    header = ["σ_LV", "Terminal curve", "k", "VIX inside, %", "VIX RMSE", "SPX RMSE", "Identity error", "Procedure 1"]
    caption = (
        "k and ρ are fitted for each route, but for the last row's k, which is the paper's. RMSE is in vol points. "
        "The identity's error is in index points, as an RMS under VIX's law at the worst time. "
        "Procedure 1 is at 30 days, 90 days and the last future, and the score is its worst bin's. "
        "Seconds are the processor's, at one k."
    )
    return Findings(tables=[Table("routes", "Routes and terminal curves", caption, [*header, "σ_LV, s", "ψ, s"], rows)])


def procedure_1(study: Study) -> Findings:
    ours = study.built(OURS).model
    models = {
        name(study, PAPERS): study.built(PAPERS).model,
        "The same, stationary curve": study.built(Variant(PAPERS.local_vol)).model,
        name(study, OURS): ours,
        f"The same, with ψ × {WRONG:g}": replace(ours, psi=WRONG * ours.psi),
    }
    analyses = [_analysis(study, model) for model in models.values()]
    figure, axes = panels(8, columns=4, height=3.3, share_y="row")
    for top, bottom, title, analysis in zip(axes[:4], axes[4:], models, analyses, strict=True):
        for each, colour in zip(analysis.slices, (BLUE, ORANGE, GREEN), strict=False):
            vix, realised, error, expected = np.transpose(
                [(one.vix, one.realised, one.standard_error, one.expected) for one in each.bins]
            )
            days = f"{each.years / DAY:.0f} days"
            top.plot(vix**2, realised**2, "o", color=colour, ms=5, alpha=0.8)
            bottom.errorbar(vix, 100 * (realised / vix - 1), 200 * error / vix, fmt="o", color=colour, ms=4, label=days)
            bottom.plot(vix, 100 * (expected / vix - 1), color=colour, lw=1)
        top.plot(ends := top.dataLim.intervalx.copy(), ends, color=GREY, lw=1, zorder=0)
        logarithmic(top, "x", (1, 3))
        logarithmic(top, "y", (1, 3))
        logarithmic(bottom, "x")
        top.set(title=f"{title}\n{_outcome(analysis).capitalize()}", xlabel="VIX²")
        bottom.axhline(0, color=GREY, lw=1, zorder=0)
        bottom.set_xlabel("VIX")
    axes[0].set_ylabel("Mean variance over 30 days, points²")
    axes[4].set_ylabel("Its root over VIX, less 1, %")
    legend_below(figure, axes[4])

    caption = (
        "Paths are binned by VIX. Each bin's mean variance should lie on the diagonal; the lower row magnifies the "
        f"gap, with two standard errors, and its lines are the backward equation's own. "
        f"A model fails when a bin scores over {analyses[0].threshold:.1f}."
    )
    rows: list[list[Cell]] = [[title, each.summary] for title, each in zip(models, analyses, strict=True)]
    return Findings(
        tables=[Table("procedure_1", "Procedure 1", f"{study.effort.paths:,} paths.", ["Model", "Result"], rows)],
        pictures=[Picture(8, "consistency", "Nonparametric consistency analysis", caption, figure)],
    )


def fitted_numbers(study: Study) -> Findings:
    """The paper's fitted numbers beside ours. They depend on the quotes or the machine, so they get no verdict."""
    built, (vix, both) = study.built(PAPERS), study.vix(PAPERS.local_vol, printed.SPEED)
    diffusion, smiles, began = vix.diffusion, study.route(PAPERS.local_vol)[1], time.process_time()
    polynomial = projected_polynomial(diffusion, diffusion.horizon, order=2)
    projected = time.process_time()
    consistent_coupling(diffusion, values_of(polynomial, diffusion.lattice.levels)[None])
    seconds = {
        "ν": (smiles, "Ours is the smiles; ν itself is in the next line."),
        "σ_LV": (both - smiles, ""),
        "the terminal curve": (projected - began, ""),
        "ψ": (time.process_time() - projected, ""),
    }
    in_points = (polynomial * POINTS ** np.array([2, 1, 0])).tolist()
    day = "Another day's quotes."
    numbers = [
        Number("k", printed.SPEED, built.vix.speed, note=f"{day} The paper chooses k, and we fit it."),
        Number("ρ", printed.RHO, built.rho, note=day),
        *(
            Number(f"Terminal curve at k = 12: {term}, in points", paper, ours, note=day)
            for term, paper, ours in zip(("a₀", "a₁", "a₂"), printed.TERMINAL_POLYNOMIAL, in_points, strict=True)
        ),
        *(
            Number(f"Seconds for {stage}", bound, ours, note=f"The paper's is an upper bound. {note}".strip())
            for bound, (stage, (ours, note)) in zip(printed.STAGE_SECONDS, seconds.items(), strict=True)
        ),
    ]
    return Findings(numbers)


def _analysis(study: Study, model: Model) -> ConsistencyAnalysis:
    """Procedure 1's analysis of a model at TIMES and at the last future, where a terminal curve's error is greatest."""
    times = np.union1d(TIMES, study.targets.frame.times[-1])
    return analyse_consistency(model, times, paths=study.effort.paths)


def _outcome(analysis: ConsistencyAnalysis) -> str:
    worst = max(abs(one.score) for each in analysis.slices for one in each.bins)
    return f"{'passes' if analysis.passed else 'fails'} (score {worst:.1f})"
