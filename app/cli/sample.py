"""`vdv sample`."""

from pathlib import Path

import typer

from app.cli.console import Exit, stop, tell
from vdv.sample import sample_bytes


def run(file: Path | None) -> None:
    content = sample_bytes()
    if file is None:
        typer.echo(content, nl=False)
        return
    try:
        with file.open("xb") as output:
            output.write(content)
    except OSError as error:
        stop(f"Cannot create {file}: {error.strerror}", Exit.BAD_INPUT)
    tell(f"Wrote the synthetic day to {file}.")
