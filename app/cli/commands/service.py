"""Commands that run and look after the service."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

cli = typer.Typer()
keys = typer.Typer(help="Create, list and revoke the service's keys.", no_args_is_help=True)


class Role(StrEnum):
    read = "read"
    write = "write"


@cli.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on. Any but loopback needs a key.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes any free one.")] = 8000,
    sample: Annotated[bool, typer.Option("--sample", help="Calibrate the bundled synthetic day at start.")] = False,
) -> None:
    """Run the service and, unless VDV_BROKER_URL is set, its workers. Data is kept under VDV_HOME."""
    from vdv_app.cli.serve import run

    run(host=host, port=port, sample=sample)


@cli.command()
def worker(
    concurrency: Annotated[
        int | None, typer.Option(min=1, max=64, help="How many jobs to run at once.  [default: VDV_WORKERS, or 1]")
    ] = None,
    pulse: Annotated[
        Path | None, typer.Option(help="A file to touch every few seconds while all is well, for a health check.")
    ] = None,
) -> None:
    """Run a Celery worker, on the Redis of VDV_BROKER_URL and the database of VDV_DATABASE_URL."""
    from vdv_app.cli.worker import run

    run(concurrency=concurrency, pulse=pulse)


@cli.command()
def migrate() -> None:
    """Upgrade the database's schema to this release. The service and its workers also do so as they start."""
    from vdv_app.cli.startup import run_migrations

    run_migrations()


@cli.command()
def prune(
    keep_days: Annotated[
        int | None,
        typer.Option(min=0, max=36500, help="Keep all that ended within so many days.  [default: VDV_KEEP_DAYS]"),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would go, and delete nothing.")] = False,
) -> None:
    """Permanently delete old calibrations, jobs and snapshots, keeping each day's last calibration."""
    from vdv_app.cli.startup import run_pruning

    run_pruning(keep_days=keep_days, dry_run=dry_run)


cli.add_typer(keys, name="keys")


@keys.command("create")
def create_key(
    name: Annotated[str, typer.Argument(help="Who or what will use it.")] = "unnamed",
    role: Annotated[Role, typer.Option(help="A write key can also post, cancel and withdraw.")] = Role.read,
) -> None:
    """Create an API key and print it. It cannot be shown again. From then on the service requires a key."""
    from vdv_app.cli.keys import create

    create(name, role)


@keys.command("list")
def list_keys(as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of a table.")] = False) -> None:
    """Show every key's id, name, role and state."""
    from vdv_app.cli.keys import show

    show(as_json=as_json)


@keys.command("revoke")
def revoke_key(which: Annotated[str, typer.Argument(metavar="ID_OR_NAME")]) -> None:
    """Revoke an API key. Every running server refuses it from now on."""
    from vdv_app.cli.keys import revoke

    revoke(which)
