import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import vdv
from app.cli import cli
from tests.app.service import day_of, small_day
from vdv.sample import sample_bytes


def run(*arguments, code=0, **environment):
    result = CliRunner().invoke(cli, [str(argument) for argument in arguments], env=environment, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


@pytest.fixture
def day(tmp_path):
    path = tmp_path / "day.json"
    path.write_bytes(small_day())
    return path


def test_version():
    assert run("--version").stdout == f"vdv {vdv.__version__}\n"


def test_help_imports_nothing_heavy():
    script = "import sys; from app.cli import cli; cli(['--help'], standalone_mode=False); print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "calibrate" in output
    assert not {"vdv", "numpy", "fastapi", "sqlalchemy"} & set(output.split())


def test_sample_writes_the_day_and_overwrites_nothing(tmp_path, day):
    run("sample", tmp_path / "new.json")
    assert (tmp_path / "new.json").read_bytes() == run("sample").stdout_bytes == sample_bytes()
    assert "exists" in run("sample", day, code=2).stderr
    assert day.read_bytes() == small_day()


def test_inspect_accounts_for_every_row(day):
    found = json.loads(run("inspect", day, "--json").stdout)
    assert set(found["slices"][0]) == {"root", "expiry", "years", "forward", "discount", "quotes"}
    kept = sum(part["quotes"] for part in found["slices"])
    assert kept + sum(found["dropped"].values()) == len(json.loads(small_day())["options"])

    shown = run("inspect", day).stdout
    assert all(f"{part['forward']:.2f}" in shown for part in found["slices"])
    assert all(reason in shown for reason in found["dropped"])


def test_inspect_takes_another_valuation_time(day):
    as_of = "2023-01-04T11:00:00-05:00"
    assert json.loads(run("inspect", day, "--json", "--as-of", as_of).stdout)["as_of"] == as_of


@pytest.mark.parametrize("terminal", ["0", "1"])
def test_calibrate_keeps_progress_off_standard_output(tmp_path, terminal):
    for underlying in ("SPX", "VIX"):
        (tmp_path / underlying).write_bytes(day_of(underlying))
    files = tmp_path / "SPX", tmp_path / "VIX"
    result = run("calibrate", *files, "--k", 7.5, "--rho", -0.8, "--json", TTY_COMPATIBLE=terminal, TERM="xterm")
    parameters = json.loads(result.stdout)["parameters"]
    assert (parameters["k"], parameters["rho"]) == (7.5, -0.8)
    assert "%" in result.stderr


def test_calibrate_shows_the_fit_of_each_expiry(day):
    report = vdv.calibrate(vdv.read_snapshot(day), k=8).report
    rows = [line.split() for line in run("calibrate", day, "--k", 8).stdout.splitlines()]
    for fit in report.fit.expiries:
        [row] = [row for row in rows if row[:2] == [fit.root, str(fit.expiry)]]
        assert row[-2:] == [f"{fit.rmse_vol_points:.2f}", f"{fit.inside_percent:.1f}%"]


def test_a_day_that_cannot_be_calibrated_exits_with_1(day):
    day.write_bytes(day_of("SPX"))
    result = run("calibrate", day, code=1)
    assert "VIX options" in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize(("option", "value"), [("--model", "[/bold]"), ("--k", "-3"), ("--rho", "nan")])
def test_a_bad_option_exits_with_2(day, option, value):
    assert option in run("calibrate", day, option, value, code=2).stderr


@pytest.mark.parametrize("command", ["calibrate", "inspect"])
def test_a_bad_file_is_named_in_plain_text(tmp_path, command):
    path = tmp_path / "[red]day.json"
    assert f"{path}: No such file" in run(command, path, code=2).stderr
    path.write_bytes(small_day(**{"[/bold]\x1b[2J": 1}))
    assert rf"{path}: [/bold]\x1b[2J" in run(command, path, code=2).stderr
