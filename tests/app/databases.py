"""Fixtures for empty databases: an SQLite file, and Postgres on a server that the tests start."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest

from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import migrate


@pytest.fixture(scope="session", autouse=True)
def no_outside_settings():
    """A developer's own VDV_DATABASE_URL must never receive test data."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.upper().startswith("VDV_")]:
            patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def postgres_socket():
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    initdb = shutil.which("initdb", path=os.pathsep.join([*debian, os.environ["PATH"]]))
    if initdb is None:
        pytest.skip("Postgres (initdb) is not installed")
    user = "nobody" if os.geteuid() == 0 else None  # Postgres refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [Path(initdb).with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--username=vdv", "--auth=trust", "--no-sync", "--encoding=UTF8", "--no-locale")
        options = f"-k {folder} -p 5432 -c listen_addresses= -c fsync=off -c timezone=Asia/Tokyo"
        run("pg_ctl", "start", "--wait", "--log=log", "-o", options)
        yield folder
        run("pg_ctl", "stop", "--mode=immediate")


@pytest.fixture(params=["sqlite", "postgres"])
def settings(request, tmp_path):
    if request.param == "sqlite":
        return Settings(home=tmp_path)
    socket, name = request.getfixturevalue("postgres_socket"), f"test_{uuid4().hex}"
    with psycopg.connect(host=socket, port=5432, user="vdv", dbname="postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return Settings(home=tmp_path, database_url=f"postgresql://vdv@/{name}?host={socket}&port=5432")


@pytest.fixture
def database(settings):
    database = Database(settings)
    migrate(database)
    yield database
    database.close()
