"""docker-compose.yml and the commands of docs/operations.md, run without Docker."""

import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import httpx2
import pytest
import yaml

from tests.app.server import Process, command, eventually
from tests.app.servers import Redis, installed
from tests.app.service import QUICK, Service, bearer, problem, small_day
from vdv_app.examples import examples
from vdv_storage.database import Database
from vdv_storage.migrate import migrate
from vdv_storage.settings import Settings

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "operations.md").read_text(encoding="utf-8")
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]


def documented(start, **replacements):
    """The one command on the page that holds `start`, from there on, with the test's own places in it."""
    [line] = re.findall(rf"^\$ .*?({re.escape(start)}.*)", PAGE, flags=re.MULTILINE)
    for old, new in replacements.items():
        assert old in line
        line = line.replace(old, str(new))
    return line


def test_compose_has_no_default_secret_and_publishes_only_the_api():
    secrets = [
        value
        for service in SERVICES.values()
        for name, value in service.get("environment", {}).items()
        if "PASSWORD" in name
    ]
    assert len(secrets) == 3
    assert all(secret.startswith("${POSTGRES_PASSWORD:?") for secret in secrets)
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert all("healthcheck" in service for service in SERVICES.values())
    assert {volume.split(":")[0] for volume in SERVICES["postgres"]["volumes"]} == set(COMPOSE["volumes"])


@pytest.mark.parametrize("service", ["api", "worker"])
def test_compose_sets_only_defaults_which_the_env_file_replaces(service, monkeypatch):
    monkeypatch.delenv("VDV_PREPARE")
    ours = {name: value for name, value in SERVICES[service]["environment"].items() if name.startswith("VDV_")}
    defaults = {name[4:].lower(): re.fullmatch(rf"\$\{{{name}:-(.+)\}}", value)[1] for name, value in ours.items()}
    assert Settings(**defaults).model_fields_set == {"database_url", "broker_url"}


def test_the_page_lists_every_setting():
    assert set(re.findall(r"^\| `(VDV_\w+)` \|", PAGE, flags=re.MULTILINE)) == set(Settings().as_environment())


def test_the_first_start_the_health_checks_and_the_cron_line(tmp_path, postgres, request):
    installed("curl")
    redis = Redis().__enter__()
    request.addfinalizer(redis.__exit__)
    environment = {"VDV_DATABASE_URL": postgres.url(postgres.create()), "VDV_BROKER_URL": redis.url}
    places = {"/tmp/pulse": str(tmp_path / "pulse"), "8000": "0"}

    def start(name):
        arguments = [places.get(word, word) for word in SERVICES[name]["command"][1:]]
        process = Process(arguments, tmp_path / f"{name}.log", environment, tmp_path)
        request.addfinalizer(lambda: process.stop(signal.SIGKILL))
        return process

    def is_healthy(name):
        kind, *words = SERVICES[name]["healthcheck"]["test"]
        words = [re.sub("/tmp/pulse|8000", lambda found: places[found[0]], word) for word in words]
        check = ["sh", "-c", *words] if kind == "CMD-SHELL" else [sys.executable, *words[1:]]
        return subprocess.run(check, capture_output=True).returncode == 0

    key = command(*shlex.split(documented("vdv keys create admin"))[1:], **environment).stdout.strip()
    assert not is_healthy("worker")
    api, _ = start("api"), start("worker")
    places["8000"] = api.says(r"serving at http://localhost:(\d+)")
    eventually(lambda: is_healthy("api") and is_healthy("worker"), "both to be healthy")

    (tmp_path / "header").write_text(f"Authorization: Bearer {key}\n")
    (tmp_path / "today.json").write_bytes(small_day())
    [cron] = re.findall(r"^(?:[\d*-]+ ){5}(curl .*)", PAGE, flags=re.MULTILINE)
    assert "%" not in cron  # cron would end the command there.
    url = f"http://localhost:{places['8000']}"
    cron = re.sub(r"/(etc|srv)/\w+", str(tmp_path), cron.replace("http://localhost:8000", url))
    assert url in cron
    for _ in range(2):
        subprocess.run(cron, shell=True, check=True, capture_output=True, env=os.environ | {"no_proxy": "*"})

    with httpx2.Client(base_url=url, trust_env=False) as http:
        problem(http.get("/jobs"), 401)
        http.headers["Authorization"] = f"Bearer {key}"
        eventually(lambda: http.get("/price", params={"symbol": examples().symbol}).is_success, "a price")
        assert http.get("/jobs").json()["total"] == 1


@pytest.mark.usefixtures("remembered")
def test_a_restored_backup_gives_the_same_prices_and_runs_the_jobs_that_were_left(
    settings, database, request, tmp_path
):
    service = Service(settings, database)
    service.calibrate(small_day(), **QUICK)
    left = service.submit(small_day(), force=True, **QUICK)["job_id"]
    service.headers.update(key := bearer(database, "read"))
    prices = service.post("/price", json=examples().batch).raise_for_status().json()

    if database.is_postgres:
        postgres = request.getfixturevalue("postgres")
        copy = Settings(database_url=postgres.url(postgres.create()))
        login = "--username vdv --dbname vdv"
        for start, target in (("pg_dump", settings), ("pg_restore", copy)):
            line = documented(start, **{login: f"--dbname {shlex.quote(target.database_url)}"})
            subprocess.run(f"{postgres.programs}/{line}", shell=True, check=True, cwd=tmp_path)
    else:
        installed("sqlite3")
        copy = Settings(database_url=f"sqlite:///{tmp_path}/backup.sqlite")
        subprocess.run(documented("sqlite3", **{"~/.local/share/vdv": "."}), shell=True, check=True, cwd=tmp_path)

    with closing(Database(copy)) as restored:
        migrate(restored)
        service = Service(copy, restored)
        service.headers.update(key)
        assert service.post("/price", json=examples().batch).json() == prices
        service.work()
        assert service.read(f"/jobs/{left}")["status"] == "succeeded"
