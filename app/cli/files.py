"""Reading and writing files for commands. A bad file ends the command, and no file is ever overwritten."""

from collections.abc import Sequence
from pathlib import Path

import typer

import vdv
from vdv.hosting import sample_bytes
from vdv_app.cli.console import Exit, stop, tell
from vdv_storage.uploads import Upload, read_uploads

FLAGS = {"as_of": "--as-of", "underlying": "--underlying"}


def read_files(
    paths: Sequence[Path], *, as_of: str | None, underlying: str | None = None, expiry: str | None = None
) -> vdv.Snapshot:
    try:
        return read_uploads([_upload(path) for path in paths], as_of=as_of, underlying=underlying, expiry=expiry)
    except vdv.SnapshotError as error:
        fields = {problem.location.rpartition(": ")[2] for problem in error.problems if "pass " in problem.message}
        hints = [f" (the option is {flag})" for field, flag in FLAGS.items() if field in fields]
        stop(str(error) + "".join(hints), Exit.BAD_INPUT)


def _upload(path: Path) -> Upload:
    try:
        with path.open("rb") as stream:
            # One byte past the limit is enough for the reader to refuse it.
            return Upload(str(path), stream.read(vdv.Limits().unpacked_bytes + 1))
    except OSError as error:
        stop(f"Cannot read {path}: {error.strerror}", Exit.BAD_INPUT)


def read_calibration(path: Path) -> "vdv.Calibration":
    try:
        return vdv.Calibration.load(path)
    except OSError as error:
        stop(f"Cannot read {path}: {error.strerror}", Exit.BAD_INPUT)
    except vdv.FormatError as error:
        stop(f"{path}: {error}", Exit.BAD_INPUT)


def check_new(path: Path) -> None:
    """End the command unless a new file can be created at `path`. Call it before slow work whose result goes there."""
    write_new(path, b"")
    path.unlink()


def write_new(path: Path, content: bytes) -> None:
    try:
        with path.open("xb") as output:
            output.write(content)
    except OSError as error:
        stop(f"Cannot create {path}: {error.strerror}", Exit.BAD_INPUT)


def write_sample(file: Path | None) -> None:
    content = sample_bytes()
    if file is None:
        typer.echo(content, nl=False)
        return
    write_new(file, content)
    tell(f"Wrote the synthetic day to {file}.")
