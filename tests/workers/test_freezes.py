"""A database or a broker that neither answers nor hangs up. `python -m benchmarks.outages` times the same."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from tests.app.proxy import Proxy
from tests.app.server import command, eventually
from tests.app.servers import Redis
from tests.app.service import QUICK, Service, bearer, problem, small_day
from tests.workers.deployment import Deployment, assert_one_result
from vdv_app.examples import examples
from vdv_storage.database import Database

IMPATIENT = {"VDV_DATABASE_SECONDS": "2"}
on_sqlite, on_postgres = (pytest.mark.parametrize("settings", [kind], indirect=True) for kind in ("sqlite", "postgres"))


@pytest.fixture
def deployment(tmp_path, postgres, gate):
    with Redis() as redis, Deployment(tmp_path, postgres, redis, gate) as deployment:
        deployment.pass_through_proxies()
        deployment.environment |= IMPATIENT
        yield deployment


def price(api):
    return api.http.get("/price", params={"symbol": examples().symbol})


def test_a_frozen_postgres_gives_every_request_a_503_and_all_recovers(deployment, gate):
    api, worker = deployment.api(), deployment.worker(VDV_LEASE_SECONDS="3600")
    job_id = api.submit(small_day(), **QUICK)
    gate.next_held()

    deployment.to_postgres.pause()
    gate.open()
    requests = [
        lambda: api.http.get("/readyz"),
        lambda: api.http.get("/jobs"),
        lambda: api.http.post("/snapshots", content=small_day(rate=0.04)),
        lambda: price(api),
    ]
    with ThreadPoolExecutor(60) as pool:  # More than the server has threads.
        answers = [pool.submit(request) for request in requests * 15]
        assert api.http.get("/healthz").status_code == 200
    for answer in answers:
        problem(answer.result(), 503)
    api.says("The database (failed) a request")
    worker.says("(cannot renew) its lease")

    deployment.to_postgres.resume()
    eventually(lambda: api.http.get("/readyz").is_success, "the service to be ready")
    assert_one_result(api, job_id)
    assert api.http.get("/jobs").json()["total"] == 1


def test_prices_go_on_when_only_the_shared_connection_stalls(deployment, gate):
    gate.open()
    api, _ = deployment.api(), deployment.worker()
    assert_one_result(api, api.submit(small_day(), **QUICK))
    before = price(api).json()

    def shared():
        assert price(api).json() == before
        return [link for link in deployment.to_postgres.links if b"lock_shared" in link.sent]

    stalled = shared()
    for link in stalled:
        link.is_paused = True
    eventually(lambda: len(shared()) > len(stalled), "another connection to take its place")
    api.says("shared connection was (silent)")


def test_a_frozen_redis_shows_and_recovers(deployment, gate):
    gate.open()
    api, worker = deployment.api(), deployment.worker(VDV_LEASE_SECONDS="3", VDV_LOG_LEVEL="debug")

    def broker_is(state):
        eventually(lambda: api.http.get("/readyz").raise_for_status().json()["broker"] == state, state)
        assert f"vdv_broker_up {float(state == 'up')}" in api.http.get("/metrics").text

    broker_is("up")
    deployment.to_redis.pause()
    assert_one_result(api, api.submit(small_day(), **QUICK))
    broker_is("down")
    deployment.to_redis.resume()
    broker_is("up")
    worker.says(f"(Woken) by the message of job '{api.submit(small_day(rate=0.04), **QUICK)}")


def test_a_command_gives_up_on_a_frozen_postgres(postgres):
    with Proxy(postgres.socket_file) as proxy:
        proxy.pause()
        url = f"postgresql://vdv@127.0.0.1:{proxy.port}/postgres"
        assert "timeout" in command("migrate", code=1, VDV_DATABASE_URL=url, **IMPATIENT).stderr


@pytest.fixture
def impatient(settings, database):
    with closing(Database(settings.model_copy(update={"database_seconds": 1}))) as own, Service(settings, own) as api:
        yield api


@on_postgres
def test_a_locked_table_gives_a_503_and_leaves_no_waiter_on_the_server(settings, impatient):
    with psycopg.connect(settings.database_url) as holder:
        holder.execute("LOCK jobs")
        problem(impatient.get("/readyz"), 503)
        ours = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        waiters = f"SELECT count(*) FROM pg_locks WHERE NOT granted AND {ours}"
        # The server's own background work may be waiting too, until its limit of a second.
        eventually(lambda: holder.execute(waiters).fetchone() == (0,), "the waiters to leave", within=5)
    impatient.read("/readyz")


@on_sqlite
def test_a_locked_file_gives_a_503_and_behind_a_proxy_healthz_does_not_ask(settings, database, impatient, monkeypatch):
    impatient.headers.update(bearer(database, "read") | {"Host": "desk.example"})
    impatient.read("/readyz")
    with closing(sqlite3.connect(settings.home / "vdv.sqlite")) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        problem(impatient.get("/readyz"), 503)
    impatient.read("/readyz")

    monkeypatch.setattr(impatient.app.state.context.memory, "recall", None)
    impatient.read("/healthz")
