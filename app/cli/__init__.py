"""The `vdv` command. Each command imports its own work when it runs, so that `--help` is quick."""

import os
import tempfile
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from vdv_app.cli.commands import local, remote, service

cli = typer.Typer(
    help="Calibrate one model to SPX options, VIX options and VIX futures, and price off it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (service, local, remote):
    cli.add_typer(commands.cli)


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


def main() -> None:
    cli(prog_name="vdv")


def ensure_kernel_cache() -> None:
    """On a read-only install, point numba and the workers at a folder under VDV_HOME.

    Numba reads the variable on import, so this runs before anything imports a kernel.
    """
    spec = find_spec("vdv")
    if os.environ.get("NUMBA_CACHE_DIR") or spec is None or spec.origin is None:
        return
    if not _is_writable(Path(spec.origin).parent / "__pycache__"):
        from vdv_app.cli.console import read_settings

        os.environ["NUMBA_CACHE_DIR"] = str(read_settings().home / "kernels")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
