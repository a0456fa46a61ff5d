import signal
import socket
from contextlib import closing
from http.client import HTTPConnection

from app.examples import examples
from tests.app.cli.test_commands import run
from tests.app.service import small_day

CURL = r"curl '(\S+)'"


def test_the_sample_is_calibrated_once_and_the_printed_line_works(serve, tmp_path):
    for name in ("app", "workers", "migrations", "vdv"):
        (tmp_path / "project" / name).mkdir(parents=True)
        (tmp_path / "project" / name / "__init__.py").write_text("raise SystemExit('the package of a user')")

    first = serve("--sample", cwd=tmp_path / "project")
    assert first.http.base_url.host == "127.0.0.1"
    price = first.http.get(first.says(CURL)).json()
    assert price["price"] > 0
    first.stop(signal.SIGINT)
    assert "Traceback" not in first.log.read_text()

    second = serve("--sample")
    assert second.http.get(second.says(CURL)).json() == price
    assert second.http.get("/jobs").json()["total"] == 1


def test_no_request_or_job_has_to_compile_or_load_a_kernel(serve):
    server = serve(NUMBA_DEBUG_CACHE="1", PYTHONUNBUFFERED="1")
    server.says(r"Worker (\w+) is ready")
    warm = server.log.read_text().count("[cache]")

    assert server.ended(server.submit(small_day()))["status"] == "succeeded"
    results = server.http.post("/price", json=examples().batch).json()["results"]

    assert all(result["price"] > 0 for result in results)
    assert server.log.read_text().count("[cache]") == warm > 0


def test_a_client_that_reads_only_after_sending_still_gets_its_413(serve):
    url = serve(VDV_WORKERS="0", VDV_MAX_BODY_BYTES="20000000").http.base_url
    with closing(HTTPConnection(url.host, url.port)) as connection:
        connection.request("POST", "/snapshots", b" " * 60_000_000, {"Connection": "close"})
        assert connection.getresponse().status == 413


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}" in run("serve", "--port", port, code=1, VDV_HOME=str(tmp_path)).stderr


def test_bad_settings_are_named(tmp_path):
    assert "VDV_WORKERS" in run("serve", "--port", 0, code=2, VDV_HOME=str(tmp_path), VDV_WORKERS="many").stderr
    file = tmp_path / "vdv.sqlite"
    file.write_text("This is not a database, and it must be left as it is. " * 9)
    assert "VDV_HOME" in run("serve", "--port", 0, code=1, VDV_HOME=str(file)).stderr
    assert "not a database" in run("serve", "--port", 0, code=1, VDV_HOME=str(tmp_path)).stderr
    assert file.read_text().startswith("This is not")
