"""A new process loads only what its work needs, and finds every name all the same."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import vdv
from vdv import hosting

FILE = str(Path(__file__).parent / "market" / "readers" / "exports" / "orats.csv")
SERVER = {"alembic", "celery", "fastapi", "pydantic_settings", "sqlalchemy", "starlette", "uvicorn"}
NUMERICS = {"numba", "scipy.interpolate", "scipy.optimize", "vdv.calibration", "vdv.model"}
TABLES = {"exchange_calendars", "pandas", "pyarrow", "scipy"}


def python(script, given=b""):
    ended = subprocess.run([sys.executable, "-P", "-c", script], input=given, capture_output=True)
    assert ended.returncode == 0, ended.stderr.decode()
    return ended.stdout.decode()


def command(*arguments):
    return f"from vdv_app.cli import cli; assert not cli({list(arguments)}, standalone_mode=False)"


@pytest.mark.parametrize(
    ("script", "unwanted"),
    [
        pytest.param("import vdv; dir(vdv); vdv.__version__, vdv.VdvError", {*TABLES, "numpy"}, id="import"),
        pytest.param(command("--help"), {*TABLES, "numpy", "pydantic"}, id="help"),
        pytest.param("import vdv_app.cli.price, vdv_app.cli.submit", {*TABLES, "numpy", "vdv"}, id="client"),
        pytest.param(command("sample"), TABLES, id="sample"),
        pytest.param(f"import vdv; vdv.read_snapshot({FILE!r})", {"scipy"}, id="read"),
        pytest.param(command("inspect", FILE), set(), id="inspect"),
    ],
)
def test_light_work_loads_neither_the_numerics_nor_the_server(script, unwanted):
    loaded = python(f"{script}\nimport sys; print(); print(*sys.modules)").splitlines()[-1].split()
    assert set(loaded) & (SERVER | NUMERICS | unwanted) == set()


def test_the_public_subpackage_is_an_attribute_after_a_bare_import():
    assert python("import vdv; print(vdv.dynamics.couple.__name__)").strip() == "couple"


@pytest.mark.parametrize("module", [vdv, hosting])
def test_every_offered_name_is_listed_and_found(module):
    assert set(module.__all__) <= set(dir(module))
    assert all(hasattr(module, name) for name in module.__all__)
    assert not any(hasattr(module, name) for name in ("Calibrations", "__pycache__", "market.report", ""))


def test_a_pickle_opens_after_a_bare_import():
    script = "import pickle, sys, vdv; print(pickle.load(sys.stdin.buffer) == (vdv.Limits(rows=7), vdv.clean))"
    assert python(script, pickle.dumps((vdv.Limits(rows=7), vdv.clean))).strip() == "True"
