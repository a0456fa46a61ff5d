import shutil
from types import SimpleNamespace

import pytest
from psycopg.errors import DiskFull
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from tests.app.service import QUICK, Service, problem, small_day
from vdv_storage import database as connections
from vdv_storage.lookup import DISK_FULL, is_disk_full

pytestmark = pytest.mark.usefixtures("remembered")
on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def fill(database):
    """SQLite's limit on pages gives the very error that a full disk does."""
    pages = [2**30]

    @event.listens_for(database.engine, "checkout")
    def limit(connection, *_):
        connection.execute(f"PRAGMA max_page_count = {pages[-1]}")

    return lambda is_full=True: pages.append(1 if is_full else pages[0])


@on_sqlite
def test_a_post_and_the_probe_name_a_full_disk_until_there_is_room(service, fill, monkeypatch):
    fill()
    assert DISK_FULL in problem(service.post("/snapshots", content=small_day()), 503)["detail"]
    assert DISK_FULL in problem(service.get("/readyz"), 503)["detail"]
    assert service.read("/snapshots")["total"] == 0
    monkeypatch.setattr(connections, "FULL_SECONDS", 0)
    problem(service.post("/snapshots", content=small_day()), 503)
    fill(False)
    service.submit(small_day())
    service.read("/readyz")


@on_sqlite
def test_a_job_whose_result_has_no_room_fails_once_and_says_why(settings, database, fill):
    service = Service(settings, database, lease_seconds=1)
    accepted = service.submit(small_day(), **QUICK)
    fill()
    service.work()
    job = service.read(f"/jobs/{accepted['job_id']}")
    assert (job["status"], job["attempts"]) == ("failed", 1)
    assert job["error"].startswith(DISK_FULL)
    fill(False)
    assert service.calibrate(small_day(), **QUICK)["status"] == "succeeded"


@on_sqlite
def test_the_probe_sees_a_full_disk_before_any_write_does(service, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=2**20))
    assert DISK_FULL in problem(service.get("/readyz"), 503)["detail"]
    service.read("/healthz")


def test_postgress_full_disk_is_told_from_its_other_faults():
    assert is_disk_full(OperationalError("", {}, DiskFull()))
    assert not is_disk_full(OperationalError("", {}, ConnectionResetError()))
