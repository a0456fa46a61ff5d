"""The stream of events, and waiting for a job."""

import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from sqlalchemy import select

from tests.app.server import eventually
from tests.app.service import QUICK, Service, bearer, problem, small_day
from vdv_app.events import endpoints
from vdv_app.keys import service as keys
from vdv_storage import events
from vdv_storage.models import Event

pytestmark = pytest.mark.usefixtures("remembered")


def parsed(lines):
    """Each event's kind, id and data."""
    fields = {}
    for line in lines:
        name, _, value = line.partition(": ")
        fields[name] = value
        if name == "data":
            yield fields["event"], int(fields["id"]), json.loads(value)


def since(service, last_seen):
    response = service.get("/events?seconds=0", headers={"Last-Event-ID": str(last_seen)})
    assert response.headers["content-type"] == "text/event-stream"
    return list(parsed(response.text.splitlines()))


def listeners(service):
    return len(service.app.state.context.feed.listeners)


def test_each_change_of_a_job_and_of_the_latest_is_told_once_and_in_order(service):
    cancelled = service.submit(small_day(), force=True, **QUICK)["job_id"]
    for _ in range(2):
        service.post(f"/jobs/{cancelled}/cancel")
    done = service.calibrate(small_day(), **QUICK)
    service.submit(small_day(), **QUICK)  # The same job again.
    service.calibrate(small_day(as_of="2025-06-04T15:00-04:00"), **QUICK)  # It is not the latest.
    service.post(f"/calibrations/{done['calibration_id']}/withdraw")

    kinds, ids, data = zip(*since(service, 0), strict=True)
    told = [each.get("status", kind) for kind, each in zip(kinds, data, strict=True)]
    run = ["queued", "running"]
    assert told == ["queued", "cancelled", *run, "calibration", "succeeded", *run, "succeeded", "calibration"]
    assert ids == tuple(range(1, 11))
    assert data[5] == {
        name: done[name] for name in ("id", "status", "snapshot_id", "calibration_id", "verdict", "error")
    }
    assert (data[4]["id"], data[4]["as_of"], data[9]["id"]) == (
        done["calibration_id"],
        done["as_of"],
        data[8]["calibration_id"],
    )
    assert [each[1] for each in since(service, 8)] == [9, 10]
    assert since(service, 10) == list(parsed(service.get("/events?seconds=0").text.splitlines())) == []


def test_a_lost_workers_job_is_told_to_be_queued_again_and_then_to_have_failed(service, settings):
    service.submit(small_day())
    for _ in range(settings.max_attempts):
        service.queue.claim_next("lost")
        service.queue.recover_from("lost", "died")
    assert [data["status"] for *_, data in since(service, 0)] == ["queued", "running"] * 3 + ["failed"]


def test_a_place_that_is_no_longer_kept_or_never_was_gets_a_reset(service, monkeypatch):
    monkeypatch.setattr(events, "KEPT", 2)
    for _ in range(4):
        service.submit(small_day(), force=True)
    assert since(service, 1) == since(service, 99) == [("reset", 4, {})]
    assert [each[1] for each in since(service, 2)] == [3, 4]
    problem(service.get("/events", headers={"Last-Event-ID": "soon"}), 422)


def test_writers_that_race_leave_no_gap_for_a_listener_to_miss(database):
    together = Barrier(4)

    def write(writer):
        together.wait()
        for _ in range(10):
            with database.write() as session:
                events.record(session, "job", [{"id": writer}])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    with database.read() as session:
        assert session.scalars(select(Event.id).order_by(Event.id)).all() == list(range(1, 41))


def test_a_wait_on_one_server_ends_when_another_ends_the_job(service, settings, database):
    job_id = service.submit(small_day(), **QUICK)["job_id"]
    assert service.read(f"/jobs/{job_id}", wait=0.05)["status"] == "queued"
    with Service(settings, database) as other, ThreadPoolExecutor(2) as pool:
        waits = [pool.submit(other.read, f"/jobs/{job_id}", wait=3000) for _ in range(2)]
        eventually(lambda: listeners(other) == 2, "the waits")
        service.work()
        assert [each.result(60)["status"] for each in waits] == ["succeeded"] * 2
        assert listeners(other) == 0
    problem(service.get("/jobs/nothing?wait=3000"), 404)
    problem(service.get(f"/jobs/{job_id}?wait=-1"), 422)


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_listeners_are_limited_and_one_whose_key_is_revoked_is_cut_off(settings, database, monkeypatch):
    monkeypatch.setattr(endpoints, "QUIET_SECONDS", 0.05)
    with Service(settings, database, max_listeners=1) as service, ThreadPoolExecutor(1) as pool:
        ended, queued = service.calibrate(small_day(), **QUICK)["id"], service.submit(small_day())["job_id"]
        service.headers.update(bearer(database, "read"))
        stream = pool.submit(service.get, "/events?seconds=40")
        eventually(lambda: listeners(service), "the stream")
        for path in ("/events", f"/jobs/{queued}?wait=5"):
            assert "VDV_MAX_LISTENERS" in problem(service.get(path), 429)["detail"]
        assert service.read(f"/jobs/{ended}", wait=5)["status"] == "succeeded"
        assert "vdv_listeners 1" in service.get("/metrics").text
        with database.write() as session:
            keys.revoke(session, keys.every(session)[0])
        assert stream.result(30).status_code == 200


def test_a_real_server_streams_at_once_frees_a_listener_that_leaves_and_stops_without_waiting(serve):
    server = serve(VDV_WORKERS="0", VDV_MAX_LISTENERS="1")
    with server.http.stream("GET", "/events") as stream:
        job_id = server.submit(small_day())
        assert next(parsed(stream.iter_lines()))[2]["id"] == job_id
    eventually(lambda: "vdv_listeners 0" in server.http.get("/metrics").text, "the listener to go")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(server.http.get, f"/jobs/{job_id}?wait=3000")
        eventually(lambda: "vdv_listeners 1" in server.http.get("/metrics").text, "the wait")
        server.stop()
        assert waiting.result().json()["status"] == "queued"
