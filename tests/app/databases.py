"""Fixtures for empty databases: an SQLite file, and Postgres on a server that the tests start."""

from contextlib import closing
from functools import cache

import pytest

from tests.app.servers import Postgres
from vdv_storage.database import Database
from vdv_storage.migrate import migrate
from vdv_storage.settings import Settings


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@cache
def migrated_template(postgres):
    name = postgres.create()
    with closing(Database(Settings(database_url=postgres.url(name)))) as database:
        migrate(database)
    return name


@pytest.fixture(params=["sqlite", "postgres"])
def settings(request, tmp_path):
    """The database is blank, unless the test also takes `database`."""
    if request.param == "sqlite":
        return Settings(home=tmp_path)
    postgres = request.getfixturevalue("postgres")
    name = postgres.create(migrated_template(postgres)) if "database" in request.fixturenames else postgres.create()
    return Settings(home=tmp_path, database_url=postgres.url(name))


@pytest.fixture
def database(settings):
    with closing(Database(settings)) as database:
        migrate(database)
        yield database
