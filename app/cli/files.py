"""The files that commands read and write. A fault in one ends the command, and none is ever overwritten."""

from collections.abc import Sequence
from pathlib import Path

import vdv
from app.cli.console import Exit, stop
from app.uploads import Upload, read_uploads


def read_files(paths: Sequence[Path], *, as_of: str | None) -> vdv.Snapshot:
    try:
        return read_uploads([Upload(str(path), path.read_bytes()) for path in paths], as_of=as_of)
    except OSError as error:
        stop(f"Cannot read {error.filename}: {error.strerror}", Exit.BAD_INPUT)
    except vdv.SnapshotError as error:
        stop(str(error), Exit.BAD_INPUT)


def read_calibration(path: Path) -> vdv.Calibration:
    try:
        return vdv.Calibration.load(path)
    except OSError as error:
        stop(f"Cannot read {path}: {error.strerror}", Exit.BAD_INPUT)
    except vdv.FormatError as error:
        stop(f"{path}: {error}", Exit.BAD_INPUT)


def check_new(path: Path) -> None:
    """Find out before slow work that its result could not be written."""
    write_new(path, b"")
    path.unlink()


def write_new(path: Path, content: bytes) -> None:
    try:
        with path.open("xb") as output:
            output.write(content)
    except OSError as error:
        stop(f"Cannot create {path}: {error.strerror}", Exit.BAD_INPUT)
