"""The snapshot that a command's FILE arguments name."""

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
