"""Finding the row that a client names, and the reasons why a record cannot be had or stored."""

import errno
import sqlite3
from typing import TypeVar
from uuid import UUID

from psycopg.errors import DiskFull
from sqlalchemy.orm import Session
from sqlalchemy.orm.interfaces import ORMOption

from vdv_storage.models import Pruned, Record

DISK_FULL = "The database's disk is full. Free some space, as `vdv prune` does, or add some."
Row = TypeVar("Row", bound=Record)


def is_disk_full(error: BaseException) -> bool:
    cause = getattr(error, "orig", error)
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
    return isinstance(cause, DiskFull) or (isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT))


class MissingError(Exception):
    """No record has the id that was asked for."""


class PrunedError(Exception):
    """The record was deleted by pruning, which remembers its id."""


class UnreadableError(Exception):
    """A stored calibration's arrays are missing, damaged, or from a later release."""


def find(session: Session, table: type[Row], name: str, *options: ORMOption) -> Row:
    """Ids are opaque to clients, so text that is no id at all is simply not found."""
    try:
        key = UUID(name)
    except ValueError:
        pass
    else:
        if row := session.get(table, key, options=options):
            return row
        refuse_if_pruned(session, table, key)
    raise MissingError(f"There is no {table.__name__.lower()} with the id {name[:100]!r}.")


def refuse_if_pruned(session: Session, table: type[Record], key: UUID) -> None:
    pruned = session.get(Pruned, key)
    if pruned and pruned.kind == table.__tablename__:
        raise PrunedError(
            f"The {table.__name__.lower()} {key} was pruned on {pruned.pruned_at:%Y-%m-%d}. "
            "Of older days, only each one's last is kept."
        )
