"""`vdv calibrate`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

import vdv
from app.cli.console import WARMING_UP, Exit, console, stop, table, tell, warn
from app.cli.files import read_files
from vdv.calibration.report import FitSummary, Report


def run(
    files: Sequence[Path], *, model: str | None, as_of: str | None, k: float | None, rho: float | None, as_json: bool
) -> None:
    try:
        settings = vdv.Settings(model=vdv.DEFAULT_MODEL if model is None else model, k=k, rho=rho)
    except vdv.SettingsError as error:
        stop(f"--{error.field}: {error}", Exit.BAD_INPUT)
    snapshot = read_files(files, as_of=as_of)
    tell(WARMING_UP)
    try:
        with _progress() as progress:
            vdv.warm_up()
            report = vdv.calibrate(snapshot, model=settings.model, k=k, rho=rho, progress=progress).report
    except vdv.VdvError as error:
        stop(str(error), Exit.FAILED)
    if as_json:
        typer.echo(report.model_dump_json(indent=2))
    else:
        _show(report)
    warn(report.warnings)


@contextmanager
def _progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal, and a line for each stage in a log."""
    errors = console(stderr=True)
    if errors.is_terminal:
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        with Progress(*columns, console=errors, transient=True) as bar:
            task = bar.add_task("kernels", total=1)
            yield lambda stage, fraction: bar.update(task, description=stage, completed=fraction)
        return

    seen = set()

    def log_stage(stage: str, fraction: float) -> None:
        if stage not in seen:
            seen.add(stage)
            tell(f"{fraction:4.0%} {stage}")

    yield log_stage


def _figures(fit: FitSummary) -> tuple[str, str, str]:
    return f"{fit.quotes:,}", f"{fit.rmse_vol_points:.2f}", f"{fit.inside_percent:.1f}%"


def _show(report: Report) -> None:
    parameters, fit, consistency = report.parameters, report.fit, report.consistency

    expiries = table("Root", "Expiry", "Forward", "Quotes", "RMSE, vol points", "In bid-ask")
    for row in fit.expiries:
        expiries.add_row(row.root + "*" * row.extrapolated, str(row.expiry), f"{row.forward:.2f}", *_figures(row))
    expiries.add_section()
    expiries.add_row("All SPX", f"to {report.horizon.spx}", "", *_figures(fit.spx), style="bold")
    expiries.add_row("All VIX", f"to {report.horizon.vix}", "", *_figures(fit.vix), style="bold")

    levels = {step.expiry: f"{step.level:.2f}" for step in parameters.theta}
    futures = table("VIX future", "Market", "Model", "Theta")
    for future in fit.futures:
        futures.add_row(str(future.expiry), f"{future.market:.2f}", f"{future.model:.2f}", levels.get(future.expiry))

    def parameter(name: str, value: float) -> str:
        return f"{name} = {value:.3f}" + (" (pinned)" if name in parameters.pinned else "")

    out = console()
    out.print(f"{report.model} as of {report.as_of.isoformat()}", style="bold")
    out.print("", expiries)
    if any(row.extrapolated for row in fit.expiries):
        out.print("* Past the calibrated horizon: priced, but not fitted.")
    out.print("", futures)
    out.print()
    out.print(f"{parameter('k', parameters.k)}, {parameter('rho', parameters.rho)}, VIX spot {parameters.vix_spot:.2f}")
    out.print(f"VIX identity: off by {consistency.identity_error_points:.3f} points at the worst time")
    out.print(f"Rows left out: {sum(report.dropped.values()):,} (`vdv inspect` gives the reasons)")
