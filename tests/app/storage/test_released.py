"""Databases that released versions made, and the answers that they gave. Never make these files again.

Each holds a few synthetic quotes, with jobs that succeeded, one that failed, and one of two files that is still queued.
That of 0002 also has a warm start, a withdrawal, equal files, a key and an Idempotency-Key.
"""

import gzip
import json
from contextlib import closing, contextmanager
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

import pytest
from alembic import command
from sqlalchemy import MetaData, Uuid, create_engine, select, text

from tests.app.service import QUICK, Service, problem
from vdv.sample import sample_bytes
from vdv_app.retention.service import prune
from vdv_storage.database import Database
from vdv_storage.migrate import alembic_config, migrate
from vdv_storage.models import Snapshot, UtcDateTime
from vdv_storage.snapshots import digest
from vdv_storage.uploads import Upload


@contextmanager
def upgraded(settings, schema):
    """A service on the file itself, or on its rows in Postgres under that schema's tables; and what was recorded."""
    folder, file = Path(__file__).with_name(f"schema_{schema}"), settings.home / "vdv.sqlite"
    file.write_bytes(gzip.decompress((folder / "vdv.sqlite.gz").read_bytes()))
    recorded = json.loads((folder / "recorded.json").read_text())
    with closing(Database(settings)) as database:
        if database.is_postgres:
            copy_rows(file, database, schema)
        assert migrate(database)[0] == schema
        with Service(settings, database) as service:
            service.headers.update(recorded.get("headers", {}))
            for path, answer in recorded["answers"].items():
                assert holds(service.read(path), answer), path
            for listed in service.read("/calibrations")["items"]:
                assert (
                    listed["summary"]["market_vix_spot"]
                    == service.read(f"/calibrations/{listed['id']}")["market_vix_spot"]
                    > 0
                )
                month = service.read(f"/calibrations/{listed['id']}/tenors")["tenors"][1]
                assert (month["days"], month["spx_vol"]) == (30, pytest.approx(0.14, abs=0.025))
            for snapshot in service.read("/snapshots")["items"]:
                for listed in snapshot["files"]:
                    content = service.get(f"/snapshots/{snapshot['id']}/files/{listed['position']}").content
                    assert sha256(content).hexdigest() == listed["sha256"]
            yield service, recorded


def copy_rows(file, database, schema):
    engine = create_engine(f"sqlite:///{file}")
    with database.engine.begin() as target, engine.connect() as source:
        command.upgrade(alembic_config(target), schema)
        (tables := MetaData()).reflect(target)
        for table in tables.sorted_tables:
            if table.name in ("alembic_version", "stamp"):
                continue
            for column in table.columns:  # Types that read SQLite's form of each value and write Postgres's.
                column.type = {"UUID": Uuid(), "TIMESTAMP": UtcDateTime()}.get(
                    str(column.type), column.type.as_generic()
                )
            target.execute(table.insert(), [row._asdict() for row in source.execute(select(table))])
    engine.dispose()


def holds(now, then):
    """Fields may be added, but none may change or go."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then)


def test_a_sample_that_an_earlier_release_stored_is_flagged_as_synthetic(settings):
    with closing(Database(settings)) as database:
        with database.engine.begin() as connection:
            command.upgrade(alembic_config(connection), "0005")
            for content in (sample_bytes(), b"a real day"):
                row = {"id": uuid4().hex, "digest": digest([Upload(None, content)]), "time": "2025-06-04 20:00:00"}
                columns = "id, created_at, as_of, options, digest"
                connection.execute(
                    text(f"INSERT INTO snapshots ({columns}) VALUES (:id, :time, :time, {len(content)}, :digest)"), row
                )
        migrate(database)
        with database.read() as session:
            assert session.scalars(select(Snapshot.synthetic).order_by(Snapshot.options)).all() == [False, True]


def test_schema_0001_gives_its_recorded_prices_and_answers(settings):
    with upgraded(settings, "0001") as (service, recorded):
        prices = service.post("/price", json=recorded["batch"]).json()
        assert holds(prices, recorded["prices"]), prices

        queued, _, succeeded = recorded["answers"]["/jobs"]["items"]
        original = service.get(f"/snapshots/{succeeded['snapshot_id']}/files/0").content
        assert service.submit(original, **QUICK)["job_id"] == succeeded["id"]
        service.work()
        assert [queued["status"], service.read(f"/jobs/{queued['id']}")["status"]] == ["queued", "succeeded"]


def test_schema_0002_gives_its_recorded_prices_and_answers_and_can_be_pruned(settings):
    with upgraded(settings, "0002") as (service, recorded):
        for calibration_id, expected in recorded["prices"].items():
            prices = service.post("/price", json=recorded["batch"] | {"calibration_id": calibration_id}).json()
            assert holds(prices, expected), prices

        queued, _, withdrawn, warm, start = recorded["answers"]["/jobs"]["items"]
        original = service.get(f"/snapshots/{withdrawn['snapshot_id']}/files/0").content
        repeat = service.post("/snapshots", content=original, params=QUICK, headers={"Idempotency-Key": "monday"})
        assert repeat.json()["job_id"] == withdrawn["id"]
        problem(service.post("/snapshots", content=original, headers={"Idempotency-Key": "monday"}), 422)
        service.work()
        assert [queued["status"], service.read(f"/jobs/{queued['id']}")["status"]] == ["queued", "succeeded"]

        with service.queue.database.read() as session:
            counts = "SELECT (SELECT count(*) FROM snapshot_files), count(*) FROM file_contents"
            assert session.execute(text(counts)).all() == [(6, 4)]
        prune(service.queue.database, keep_days=0)
        problem(service.get(f"/calibrations/{start['calibration_id']}"), 410)
        assert holds(
            service.read("/calibrations/latest"), recorded["answers"][f"/calibrations/{warm['calibration_id']}"]
        )
