"""`vdv migrate`, `vdv prune`, and opening the database for any command. Other processes may be using the database."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import typer
from sqlalchemy.exc import OperationalError

from vdv_app.cli.console import Exit, console, read_settings, stop, table
from vdv_app.retention.service import Tally, prune
from vdv_storage.database import Database, StorageError
from vdv_storage.migrate import migrate
from vdv_storage.settings import Settings


def migrated_database(settings: Settings) -> Database:
    return _open(settings)[0]


@contextmanager
def using_database(settings: Settings) -> Iterator[Database]:
    """The migrated database, for a command that runs and ends. An outage ends the command early, with the cause."""
    with closing(migrated_database(settings)) as database:
        try:
            yield database
        except OperationalError as error:
            stop(" ".join(f"Cannot use the database {database}: {error.orig}".split()), Exit.FAILED)


def run_migrations() -> None:
    database, before, after = _open(read_settings())
    with closing(database):
        change = "was already" if before == after else "is now" if before is None else f"was at {before} and is now"
        typer.echo(f"The database {database} {change} at schema {after}.")


def _open(settings: Settings) -> tuple[Database, str | None, str | None]:
    try:
        database = Database(settings)
        return database, *migrate(database)
    except StorageError as error:
        stop(" ".join(str(error).split()), Exit.FAILED)


def run_pruning(*, keep_days: int | None, dry_run: bool) -> None:
    settings = read_settings()
    keep_days = settings.keep_days if keep_days is None else keep_days
    if keep_days is None:
        stop("Nothing was deleted. Say how long to keep everything, with --keep-days or VDV_KEEP_DAYS.", Exit.BAD_INPUT)
    with using_database(settings) as database:
        tallies = prune(database, keep_days=keep_days, dry_run=dry_run)
    if not tallies:
        typer.echo(
            f"There is nothing to delete from {database}: every job ended within the last {keep_days} days, "
            "is its day's last, or is still needed."
        )
        return
    listed = table("Day", "Calibrations", "Jobs", "Snapshots", "MB")
    for day, tally in tallies.items():
        counts = (f"{count:,}" for count in (tally.calibrations, tally.jobs, tally.snapshots))
        listed.add_row(str(day), *counts, f"{tally.size / 1e6:,.1f}")
    console().print(listed)
    typer.echo(f"{'Would delete' if dry_run else 'Deleted'} {sum(tallies.values(), Tally())} from {database}.")
