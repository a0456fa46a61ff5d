"""`vdv reproduce`."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import typer

import vdv
from vdv.hosting import sample_bytes
from vdv.reproduce.run import reproduce
from vdv_app.cli.console import WARMING_UP, Exit, stop, tell, warn
from vdv_app.cli.files import read_files

OURS = ("index.html", "results.json", "figure-[0-9][0-9]-*.png")


def run(files: Sequence[Path], *, out: Path, as_of: str | None, quick: bool, force: bool) -> None:
    if as_of is not None and not files:
        stop("--as-of: it goes with a FILE, and the sample has its own time.", Exit.BAD_INPUT)
    snapshot = read_files(files, as_of=as_of) if files else vdv.sample_snapshot()
    _check_folder(out, force=force)
    synthetic = all(path.is_file() and path.read_bytes() == sample_bytes() for path in files)
    tell(WARMING_UP)
    try:
        market = vdv.clean(snapshot)
        warn(market.warnings)
        contents = reproduce(market, synthetic=synthetic, quick=quick, progress=tell)
    except vdv.VdvError as error:
        stop(str(error), Exit.FAILED)
    for name, content in contents.items():
        try:
            (out / name).write_bytes(content)
        except OSError as error:
            stop(f"Cannot write {out / name}: {error.strerror}", Exit.FAILED)
    tell(f"Wrote {len(contents)} files" + ", from the synthetic sample." * synthetic + "." * (not synthetic))
    typer.echo(out / "index.html")


def _check_folder(out: Path, *, force: bool) -> None:
    """Create the output folder before the slow work, and end the command if the folder cannot be written to.

    The command also ends if the folder holds an earlier run's files, unless `force` is set.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        stop(f"Cannot write to the folder {out}: {error.strerror}", Exit.BAD_INPUT)
    if not force and (taken := [path.name for pattern in OURS for path in out.glob(pattern)]):
        stop(f"{out} already holds {taken[0]}. Choose another folder, or pass --force to replace it.", Exit.BAD_INPUT)
