"""schemathesis, on every route of the OpenAPI document, against a server of the test's own.

VDV_TEST_FUZZING=200 makes a longer search, with that many requests a route and every boundary value as well.
"""

import os
import subprocess
from contextlib import closing

import pytest

from tests.app.server import VDV
from tests.app.service import QUICK, Service, bearer, small_day
from vdv_storage.database import Database
from vdv_storage.migrate import migrate
from vdv_storage.settings import Settings

LONGER = os.environ.get("VDV_TEST_FUZZING")
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)
CONFIG = """
[parameters]
"path.snapshot_id" = "{snapshot_id}"
"path.job_id" = "{id}"
"path.calibration_id" = "{calibration_id}"
"query.wait" = 0
"query.seconds" = 0

[[operations]]
include-path-regex = "/(withdraw|restore)$"
parameters = {{ "path.calibration_id" = "{spare}" }}
"""


@pytest.mark.usefixtures("remembered")
@pytest.mark.parametrize("kind", ["postgres", "sqlite"] if LONGER else ["postgres"])  # Postgres is the fussier.
def test_no_request_gets_a_5xx_or_an_answer_outside_the_schema(kind, request, serve, tmp_path):
    postgres = request.getfixturevalue(kind) if kind == "postgres" else None
    settings = Settings(home=tmp_path / "home", database_url=postgres and postgres.url(postgres.create()))
    with closing(Database(settings)) as database:
        migrate(database)
        service = Service(settings, database)
        spare, job = (service.calibrate(small_day(), force=True, **QUICK) for _ in range(2))
        key = bearer(database, "write")["Authorization"]
    server = serve(VDV_WORKERS="0", VDV_DATABASE_URL=settings.database_url or "")
    url = str(server.http.base_url).rstrip("/")
    (tmp_path / "schemathesis.toml").write_text(CONFIG.format(spare=spare["calibration_id"], **job))

    options = {
        "--url": url,
        "--header": f"Authorization: {key}",
        "--checks": ",".join(CHECKS),
        "--phases": "examples,coverage,fuzzing" if LONGER else "examples,fuzzing",
        "--max-examples": LONGER or "5",
        "--request-timeout": "120",
        "--suppress-health-check": "all",
    }
    words = [f"{name}={value}" for name, value in options.items()]
    ended = subprocess.run(
        [VDV.with_name("schemathesis"), "run", f"{url}/openapi.json", "--generation-deterministic", *words],
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "*"},
        capture_output=True,
        text=True,
    )
    print(ended.stdout)
    assert ended.returncode == 0, ended.stdout + ended.stderr

    paths = server.http.get("/openapi.json").json()["paths"]
    assert f"Tested: {sum(map(len, paths.values()))}\n" in ended.stdout
    assert not [line for line in server.logged() if line["level"] == "error"]
