"""Commands that work on files, with no server."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from vdv_app.cli.console import Exit, stop

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE", help="A snapshot or a vendor's download, in one file or several.")
]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="The valuation time, in place of the file's own or among its several."),
]
Underlying = Annotated[str | None, typer.Option(metavar="SPX|VIX", help="For files that name none.")]
HistoryFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A JSON file of your own responses for the joint fit to be held to.")
]
Events = Annotated[
    list[str] | None,
    typer.Option("--event", metavar="TIME[=NAME]", help="Scheduled news, such as 2026-07-29T14:00=FOMC. Repeat it."),
]
Expiry = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="For files of one expiry that name none.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]
cli = typer.Typer()


@cli.command()
def calibrate(
    files: Files,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="The model, in place of the default.")] = None,
    as_of: AsOf = None,
    underlying: Underlying = None,
    expiry: Expiry = None,
    k: Annotated[float | None, typer.Option("--k", help="Pin VIX's speed of mean reversion, a year.")] = None,
    rho: Annotated[float | None, typer.Option(help="Pin the correlation of SPX with VIX.")] = None,
    terminal: Annotated[
        str | None, typer.Option(metavar="NAME", help="lv-vix's terminal curve: stationary or projection.")
    ] = None,
    order: Annotated[int | None, typer.Option(metavar="M", help="The degree of that projection.")] = None,
    local_vol: Annotated[
        str | None, typer.Option(metavar="NAME", help="lv-vix's route to local vol: fit, dupire or dupire-iv.")
    ] = None,
    history: HistoryFile = None,
    events: Events = None,
    start: Annotated[Path | None, typer.Option(metavar="FILE", help="Begin with a saved joint calibration.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the calibration to a new file.")] = None,
    as_json: Json = False,
) -> None:
    """Calibrate with no server, and show the fit."""
    from vdv_app.cli.calibrate import run

    choices = {"model": model, "k": k, "rho": rho, "terminal": terminal, "order": order, "local_vol": local_vol}
    run(
        files,
        choices=choices | {"history": read_history_file(history), "events": read_events(events)},
        as_of=as_of,
        underlying=underlying,
        expiry=expiry,
        start=start,
        save=save,
        as_json=as_json,
    )


@cli.command()
def inspect(
    files: Files, as_of: AsOf = None, underlying: Underlying = None, expiry: Expiry = None, as_json: Json = False
) -> None:
    """Show the data report: what is read from the files, without calibrating."""
    from vdv_app.cli.inspect import run

    run(files, as_of=as_of, underlying=underlying, expiry=expiry, as_json=as_json)


@cli.command()
def sample(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A new file. Without one, standard output.")
    ] = None,
) -> None:
    """Write the bundled synthetic day, as a JSON snapshot."""
    from vdv_app.cli.files import write_sample

    write_sample(file)


@cli.command()
def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to. It is made if need be.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="A day's snapshot. Without one, the sample.")
    ] = None,
    as_of: AsOf = None,
    quick: Annotated[bool, typer.Option("--quick", help="Coarse grids, few paths and small figures.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace an earlier run's files in the folder.")] = False,
) -> None:
    """Draw every figure of the paper, and compare the paper's numbers with those that vdv computes."""
    from vdv_app.cli.reproduce import run

    run(files or [], out=out, as_of=as_of, quick=quick, force=force)


def read_events(written: list[str] | None) -> list[dict[str, str]] | None:
    return [dict(zip(("time", "name"), each.split("=", 1), strict=False)) for each in written] if written else None


def read_history_file(path: Path | None) -> dict[str, Any] | None:
    if path is None:
        return None
    try:
        figures = json.loads(path.read_bytes())
    except OSError as error:
        stop(f"--history: cannot read {path}: {error.strerror}", Exit.BAD_INPUT)
    except (ValueError, RecursionError) as error:
        stop(f"--history: {path} is not JSON: {error}", Exit.BAD_INPUT)
    if not isinstance(figures, dict):
        stop(f'--history: {path} must hold an object, such as {{"correlation": -0.8}}', Exit.BAD_INPUT)
    return figures
