import codecs
import csv
import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from tests.app.service import contradictory_day, day_of, small_day
from vdv_app.cli import cli
from vdv_app.examples import examples
from vdv_client import Client

pytestmark = pytest.mark.xdist_group("client")

QUICK = ("--model", "lv-vix", "--k", "8", "--rho", "-0.8")


@pytest.fixture
def run(stocked, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.json").write_bytes(small_day())

    def run(*arguments, code=0, url=stocked.url, stdin=None, **environment):
        result = CliRunner().invoke(cli, [*arguments, "--url", url], stdin, environment, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


def test_submit_prints_the_job_and_with_wait_the_result(run, client):
    job = client.wait(run("submit", "day.json", *QUICK, "--force").stdout.strip())
    again = run("submit", "day.json", *QUICK, "--wait")
    assert job.calibration_id in again.stdout
    assert "--force" in again.stderr
    assert json.loads(run("submit", "day.json", *QUICK, "--wait", "--json").stdout)["id"] == job.calibration_id


@pytest.mark.parametrize(
    ("content", "code", "said"),
    [(day_of("VIX"), 1, "no SPX options"), (contradictory_day(), 1, "is poor"), (b'{"options": 3}', 2, "other.json")],
    ids=["failed", "poor", "malformed"],
)
def test_submit_tells_cron_of_a_bad_day(run, tmp_path, content, code, said):
    (tmp_path / "other.json").write_bytes(content)
    assert said in run("submit", "other.json", "--wait", *QUICK, code=code).stderr


def test_own_responses_reach_the_fit_from_a_file_and_a_repeat_is_known(run, empty, tmp_path):
    (tmp_path / "own.json").write_text('{"correlation": -0.8}')
    run("submit", "day.json", "--history", "own.json", "--wait", url=empty.url)
    with Client(empty.url) as client:
        assert client.calibration().responses.history_correlation == -0.8
        assert not client.submit(tmp_path / "day.json", history={"correlation": -0.8}).created
    for content, said in (("[1]", "must hold an object"), ("{", "is not JSON"), ('{"k": 1}', "history.k")):
        (tmp_path / "own.json").write_text(content)
        assert said in run("submit", "day.json", "--history", "own.json", code=2).stderr


def test_submit_fails_on_a_late_or_cancelled_job(run, empty, monkeypatch):
    empty.is_working = False
    assert "still queued" in run("submit", "day.json", "--wait", "--timeout", "0", url=empty.url, code=1).stderr
    with Client(empty.url) as operator:
        monkeypatch.setattr("vdv_client.client.sleep", lambda _: operator.cancel(operator.jobs()[0].id))
        assert "was cancelled" in run("submit", "day.json", "--wait", url=empty.url, code=1).stderr


def test_a_key_is_used_and_never_printed(run, empty):
    empty.is_working, key = False, empty.key("write")
    refused = run("submit", "day.json", url=empty.url, code=2, VDV_API_KEY=key[:-1])
    accepted = run("submit", "day.json", url=empty.url, VDV_API_KEY=key)
    assert "VDV_API_KEY" in refused.stderr
    assert key[:20] not in refused.output + accepted.output


def test_price_shows_one_price_in_each_form(run, client):
    symbol = examples().symbol
    [expected] = client.price(symbol, greeks=True).results
    table = run("price", symbol, "--greeks", COLUMNS="40").stdout
    assert all(part in table for part in (symbol, f"{expected.price:.4f}", f"{expected.delta:.4f}"))
    [row] = csv.DictReader(run("price", symbol, "--csv").stdout.splitlines())
    assert (row["symbol"], float(row["price"])) == (symbol, expected.price)
    assert json.loads(run("price", symbol, "--json").stdout)["results"][0]["price"] == expected.price
    moved = json.loads(run("price", symbol, "--json", "--spx-spot", "5500").stdout)
    assert moved["results"][0]["price"] > expected.price


def test_price_reads_a_spreadsheets_csv_and_fails_only_the_bad_row(run, client):
    put, _, future = examples().batch["instruments"]
    lines = [
        "Root;Expiry;Strike;Type;Note;price",
        f"{put['root'].lower()};{put['expiry']};{put['strike']};Put;=1+1;-2.5",
        f"VIX;{future['expiry']};;future;café;",
        ";;;;;",
        f"SPX;{put['expiry']};high;put;;",
    ]
    result = run("price", "-", "--csv", stdin=codecs.BOM_UTF8 + "\r\n".join(lines).encode(), code=1)
    first, second, third = csv.DictReader(result.stdout.splitlines())
    assert [float(first["price"]), float(second["price"])] == [
        each.price for each in client.price([put, future]).results
    ]
    assert (first["Note"], first["price_given"], second["Note"]) == ("'=1+1", "-2.5", "café")
    assert "strike" in third["error"]
    assert "No price for 1 of 3" in result.stderr


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "must name the columns"),
        ("symbol\n", "no instrument"),
        ("symbol,Symbol\na,b", "two columns"),
        ("root,expiry,strike,type\nSPX,2025-07-18,5,900,put", "line 2 has more cells"),
        ("symbol,barier\nSPX250718P05900000,5000", "Rename it 'barrier'"),
        ('symbol,a,b,c\n"SPX,1,2,3\nVIX,1,2,3', "a quotation mark is not closed"),
    ],
)
def test_price_refuses_a_csv_that_it_could_misread(run, tmp_path, content, said):
    (tmp_path / "book.csv").write_text(content)
    assert said in run("price", "book.csv", code=2).stderr


def test_price_starts_without_the_library(stocked):
    arguments = ["price", examples().symbol, "--url", stocked.url]
    script = f"import sys; from vdv_app.cli import cli; cli({arguments}, standalone_mode=False); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert examples().symbol in words
    assert not {"vdv", "numpy", "pandas", "sqlalchemy"} & set(words)
