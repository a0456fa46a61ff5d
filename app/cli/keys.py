"""`vdv keys`. It works on the database, not through the service, so making the first API key needs no key."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer
from pydantic_core import to_json
from sqlalchemy.orm import Session

from vdv_app.cli.console import Exit, console, read_settings, stop, table, tell
from vdv_app.cli.startup import using_database
from vdv_app.keys import service
from vdv_storage.models import Role

LONGEST_NAME = 100
SHOWN = ("id", "name", "role", "created_at", "revoked_at")
SHORT_ID = 8


def create(name: str, role: str) -> None:
    if not (name.strip() and name.isprintable() and len(name) <= LONGEST_NAME):
        stop(f"A key's name is 1 to {LONGEST_NAME} printable characters.", Exit.BAD_INPUT)
    with using_database(read_settings()) as database, database.write() as session:
        row, key = service.create(session, name, Role(role))
    # With the wrong VDV_HOME the key goes to a new database, and the service stays open.
    tell(f"Made the {role} key {name!r}, with the id {row.id}, in {database}. Keep it now: it cannot be shown again.")
    typer.echo(key)


def show(*, as_json: bool) -> None:
    with _keys() as session:
        rows = service.every(session)
    if as_json:
        typer.echo(to_json([{field: getattr(row, field) for field in SHOWN} for row in rows], indent=2))
    elif not rows:
        tell(f"There are no keys. Make one with `{service.HOW_TO_CREATE}`.")
    else:
        listed = table("Name", "Id", "Role", "Created", "Revoked")
        for row in rows:
            created, revoked = (f"{time:%Y-%m-%d}" if time else "" for time in (row.created_at, row.revoked_at))
            listed.add_row(row.name, str(row.id)[:SHORT_ID], row.role, created, revoked)
        console().print(listed)


def revoke(which: str) -> None:
    with _keys() as session:
        rows = service.every(session)
        named = [row for row in rows if which in (row.name, str(row.id), str(row.id)[:SHORT_ID])]
        live = [row for row in named if not row.revoked_at]
        if not named:
            stop(f"No key has the id or name {which!r}. `vdv keys list` shows them.", Exit.BAD_INPUT)
        if len(live) > 1:
            stop(f"{len(live)} keys are named {which!r}. Give an id, from `vdv keys list`.", Exit.BAD_INPUT)
        [row] = live or named[-1:]
        service.revoke(session, row)
    typer.echo(f"The {row.role} key {row.name!r} is revoked.")
    if all(row.revoked_at for row in rows):
        tell(f"No key is left, and the service refuses everyone until you make one with `{service.HOW_TO_CREATE}`.")


@contextmanager
def _keys() -> Iterator[Session]:
    with using_database(read_settings()) as database, database.write() as session:
        yield session
