"""`vdv calibrate`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

import vdv
from vdv_app.cli.console import WARMING_UP, Exit, console, stop, tell, warn
from vdv_app.cli.files import check_new, read_calibration, read_files, write_new
from vdv_app.cli.report import show


def run(
    files: Sequence[Path],
    *,
    choices: Mapping[str, Any],
    as_of: str | None,
    underlying: str | None,
    expiry: str | None,
    start: Path | None,
    save: Path | None,
    as_json: bool,
) -> None:
    """Calibrate and report. `choices` are the fields of `vdv.Settings`, with None for those left at their default."""
    try:
        settings = vdv.Settings(**{name: value for name, value in choices.items() if value is not None})
        snapshot = read_files(files, as_of=as_of, underlying=underlying, expiry=expiry)
        earlier = None if start is None else read_calibration(start)
        if save is not None:
            check_new(save)
        tell(WARMING_UP)
        with _progress() as progress:
            calibration = vdv.calibrate(snapshot, **asdict(settings), start=earlier, progress=progress)
    except vdv.SettingsError as error:
        stop(f"--{error.field.replace('_', '-').replace('events', 'event')}: {error}", Exit.BAD_INPUT)
    except vdv.VdvError as error:
        stop(str(error), Exit.FAILED)

    report = calibration.report
    if save is not None:
        write_new(save, calibration.to_bytes())
        tell(f"Wrote the calibration to {save}.")
    if as_json:
        typer.echo(report.model_dump_json(indent=2))
    else:
        show(report)
    warn(report.warnings)
    if as_json and report.quality.verdict == "poor":
        warn([" ".join(["The calibration is poor.", *report.quality.reasons])])


@contextmanager
def _progress() -> Iterator[Callable[[str, float], None]]:
    """Yield a progress callback that draws a bar on a terminal, and otherwise prints a line for each stage."""
    errors = console(stderr=True)
    if errors.is_terminal:
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        with Progress(*columns, console=errors, transient=True) as bar:
            task = bar.add_task("starting", total=1)
            yield lambda stage, fraction: bar.update(task, description=stage, completed=fraction)
        return

    seen = set()

    def log_stage(stage: str, fraction: float) -> None:
        if stage not in seen:
            seen.add(stage)
            tell(f"{fraction:4.0%} {stage}")

    yield log_stage
