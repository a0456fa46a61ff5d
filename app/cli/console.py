"""Printing for commands. Results go to standard output, all else to standard error. No text is read as markup."""

from collections.abc import Iterable
from enum import IntEnum
from typing import TYPE_CHECKING, NoReturn

import typer
from rich import box
from rich.console import Console
from rich.table import Table

if TYPE_CHECKING:
    from vdv_storage.settings import Settings

WARMING_UP = "Loading the numerical kernels. The first run after an install compiles them, in about a minute."


class Exit(IntEnum):
    FAILED = 1
    BAD_INPUT = 2


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def tell(message: str) -> None:
    """Print a message on standard error, escaping control characters, which may have come from a file."""
    typer.echo("".join(c if c.isprintable() else ascii(c)[1:-1] for c in message), err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def stop(message: str, code: Exit) -> NoReturn:
    tell(f"Error: {message}")
    raise typer.Exit(code)


def table(first: str, *others: str) -> Table:
    """An empty table with these headings: a first column for names, then right-aligned columns for numbers."""
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    result.add_column(first, overflow="fold")
    for heading in others:
        result.add_column(heading, justify="right", overflow="fold")
    return result


def read_settings() -> "Settings":
    # Imported here because only the service's own commands have settings.
    from pydantic import ValidationError

    from vdv_storage.settings import Settings

    try:
        return Settings()
    except ValidationError as error:
        faults = (f"VDV_{str(fault['loc'][0]).upper()}: {fault['msg']}" for fault in error.errors())
        stop("; ".join(faults), Exit.BAD_INPUT)
