"""`vdv sample`."""

from pathlib import Path

import typer

from app.cli.console import tell
from app.cli.files import write_new
from vdv.sample import sample_bytes


def run(file: Path | None) -> None:
    content = sample_bytes()
    if file is None:
        typer.echo(content, nl=False)
        return
    write_new(file, content)
    tell(f"Wrote the synthetic day to {file}.")
