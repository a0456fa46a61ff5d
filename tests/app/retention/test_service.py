from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from uuid import UUID

import pytest
from sqlalchemy import func, select, update

from tests.app.server import command
from tests.app.service import QUICK, problem, small_day
from vdv_app.examples import examples
from vdv_app.retention import service as retention
from vdv_app.retention.service import Tally, prune
from vdv_storage.calibrations import load
from vdv_storage.lookup import PrunedError
from vdv_storage.models import CalibrationArchive, FileContent, Job, utc_now

on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


def stored_bytes(database, table):
    with database.read() as session:
        return session.scalar(select(func.sum(func.length(table.content))))


def test_a_pruned_id_answers_410_on_every_route_that_takes_it(history, service):
    job, _ = history.add("2025-06-04T10:00"), history.add("2025-06-04T16:00")
    chosen = {"calibration_id": job["calibration_id"]}
    service.read("/price", symbol=examples().symbol, **chosen)  # The server now remembers it.
    prune(history.database, keep_days=0)

    names = chosen | {"job_id": job["id"], "snapshot_id": job["snapshot_id"], "position": 0, "underlying": "SPX"}
    paths = {path: methods for path, methods in service.read("/openapi.json")["paths"].items() if "_id}" in path}
    assert len(paths) > 10
    for path, methods in paths.items():
        for method, operation in methods.items():
            assert "was pruned on" in problem(service.request(method, path.format(**names)), 410)["detail"], path
            assert "410" in operation["responses"]
    problem(service.get("/price", params=chosen | {"symbol": examples().symbol}), 410)
    problem(service.post("/portfolio", json=examples().portfolio | chosen), 410)
    problem(service.get(f"/calibrations/{job['id']}"), 404)
    with pytest.raises(PrunedError):  # As for a request that chose it a moment before.
        load(history.database, UUID(job["calibration_id"]))


@pytest.mark.usefixtures("remembered")
@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "noon"}], ids=["plain", "keyed"])
def test_a_repeat_of_a_pruned_snapshot_is_calibrated_again_and_once(history, service, headers):
    def post():
        content = small_day(as_of="2025-06-04T12:00")
        return service.post("/snapshots", content=content, params=QUICK, headers=headers).raise_for_status().json()

    first = post()
    service.work()
    assert history.leaves(history.add("2025-06-04T16:00"))
    again = post()
    assert again["created"]
    assert again["job_id"] != first["job_id"]
    service.work()
    assert post() == again | {"created": False, "status": "succeeded"}


def test_a_repeated_backfill_gives_the_jobs_that_are_left(history, service):
    _, last = history.add("2025-06-04T10:00"), history.add("2025-06-04T16:00")
    backfill = "/snapshots/backfill?as_of_from=2025-06-04&as_of_to=2025-06-04", {"Idempotency-Key": "june"}
    assert len(service.post(backfill[0], headers=backfill[1]).json()["jobs"]) == 2
    assert history.leaves(last)
    assert [job["job_id"] for job in service.post(backfill[0], headers=backfill[1]).json()["jobs"]] == [last["id"]]


def test_equal_files_are_stored_once_and_go_with_their_last_snapshot_as_a_dry_run_says(history, service, monkeypatch):
    monkeypatch.setattr(retention, "JOBS_AT_ONCE", 1)
    database, kept, spare = history.database, small_day(), small_day(rate=0.04)
    for day in (2, 3):
        for hour, content in ((10, spare), (11, kept), (16, kept)):
            last = history.add(f"2025-06-0{day}T{hour}:00", content=content)
    assert stored_bytes(database, FileContent) == len(kept) + len(spare)

    jobs, arrays = history.jobs(), stored_bytes(database, CalibrationArchive) // 6
    expected = {date(2025, 6, 2): Tally(2, 2, 2, 2 * arrays), date(2025, 6, 3): Tally(2, 2, 2, 2 * arrays + len(spare))}
    assert prune(database, keep_days=0, dry_run=True) == expected
    assert history.jobs() == jobs
    assert prune(database, keep_days=0) == expected
    assert (stored_bytes(database, FileContent), stored_bytes(database, CalibrationArchive)) == (len(kept), 2 * arrays)
    assert service.get(f"/snapshots/{last['snapshot_id']}/files/0").content == kept
    assert prune(database, keep_days=0) == {}


def test_one_upload_may_hold_the_same_file_twice(history, service):
    accepted = service.post("/snapshots", files=[("files", small_day())] * 2).raise_for_status().json()
    assert service.get(f"/snapshots/{accepted['snapshot_id']}/files/1").content == small_day()
    assert stored_bytes(history.database, FileContent) == len(small_day())


def test_two_prunes_and_recalibrations_at_once_leave_every_accepted_job_its_snapshot(history, service, monkeypatch):
    monkeypatch.setattr(retention, "JOBS_AT_ONCE", 1)
    monkeypatch.setattr(retention, "PAUSE_SECONDS", 0)
    *jobs, _ = (history.add(f"2025-06-02T10:{minute}") for minute in range(10, 22))
    with ThreadPoolExecutor(2) as pool:
        prunes = [pool.submit(prune, history.database, keep_days=0) for _ in range(2)]
        answers = [service.post(f"/snapshots/{job['snapshot_id']}/recalibrate?k=5") for job in jobs[::-1]]
    tally = sum((tally for each in prunes for tally in each.result().values()), Tally())
    assert (tally.jobs, tally.snapshots) == (len(jobs), sum(answer.status_code == 410 for answer in answers))
    for job, answer in zip(jobs[::-1], answers, strict=True):
        file = service.get(f"/snapshots/{job['snapshot_id']}/files/0")
        assert (answer.status_code, file.status_code) in ((202, 200), (410, 410))


def test_the_command_deletes_nothing_until_it_is_told_how_much(history, settings):
    _, last = history.add("2025-06-04T10:00"), history.add("2025-06-04T16:00")
    jobs, environment = history.jobs(), settings.as_environment()
    assert "--keep-days" in command("prune", code=2, **environment).stderr
    assert "nothing to delete" in command("prune", **environment | {"VDV_KEEP_DAYS": "1"}).stdout
    rehearsal = command("prune", "--keep-days", "0", "--dry-run", **environment).stdout
    assert "Would delete 1 calibration, 1 job and 1 snapshot" in rehearsal
    assert history.jobs() == jobs
    assert command("prune", "--keep-days", "0", **environment).stdout == rehearsal.replace("Would delete", "Deleted")
    assert history.jobs() == {last["id"]}


@on_sqlite
def test_a_server_prunes_under_the_setting(history, settings, serve):
    _, last = history.add("2025-06-04T10:00"), history.add("2025-06-04T16:00")
    with history.database.write() as session:
        session.execute(update(Job).values(finished_at=utc_now() - timedelta(days=8)))
    serve(VDV_HOME=str(settings.home), VDV_KEEP_DAYS="7", VDV_WORKERS="0").says("(Pruned) 1 calibration")
    assert history.jobs() == {last["id"]}
