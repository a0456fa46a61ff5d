"""The `vdv` command. Each command imports its own work when it runs, so that `--help` is quick."""

from importlib import metadata
from pathlib import Path
from typing import Annotated

import typer

from app.cli.kernel_cache import ensure_kernel_cache

cli = typer.Typer(
    help="Calibrate one model to SPX options, VIX options and VIX futures, and price off it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Files = Annotated[list[Path], typer.Argument(metavar="FILE", help="A snapshot, in one file or several.")]
AsOf = Annotated[str | None, typer.Option(metavar="TIME", help="The valuation time, in place of the snapshot's own.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"vdv {metadata.version('vdv')}")
        raise typer.Exit


@cli.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    ensure_kernel_cache()


@cli.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes any free one.")] = 8000,
    sample: Annotated[bool, typer.Option("--sample", help="Calibrate the bundled synthetic day at start.")] = False,
) -> None:
    """Run the service and its workers. Data is kept under VDV_HOME."""
    from app.cli.serve import run

    run(host=host, port=port, sample=sample)


@cli.command()
def calibrate(
    files: Files,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="The model, in place of the default.")] = None,
    as_of: AsOf = None,
    k: Annotated[float | None, typer.Option("--k", help="Pin VIX's speed of mean reversion, a year.")] = None,
    rho: Annotated[float | None, typer.Option(help="Pin the correlation of SPX with VIX.")] = None,
    start: Annotated[Path | None, typer.Option(metavar="FILE", help="Begin with a saved joint calibration.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the calibration to a new file.")] = None,
    as_json: Json = False,
) -> None:
    """Calibrate with no server, and show the fit."""
    from app.cli.calibrate import run

    run(files, model=model, as_of=as_of, k=k, rho=rho, start=start, save=save, as_json=as_json)


@cli.command()
def inspect(files: Files, as_of: AsOf = None, as_json: Json = False) -> None:
    """Show what is read from a snapshot, without calibrating."""
    from app.cli.inspect import run

    run(files, as_of=as_of, as_json=as_json)


@cli.command()
def sample(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A new file. Without one, standard output.")
    ] = None,
) -> None:
    """Write the bundled synthetic day, as a JSON snapshot."""
    from app.cli.sample import run

    run(file)


def main() -> None:
    cli(prog_name="vdv")
