import os
from types import SimpleNamespace

import pytest

from vdv_app import cli


@pytest.mark.parametrize(
    ("writable", "given", "expected"), [(True, "", ""), (False, "", "{home}/kernels"), (False, "own", "own")]
)
def test_only_a_read_only_install_moves_the_cache(tmp_path, monkeypatch, writable, given, expected):
    if not writable:
        (tmp_path / "__pycache__").touch()  # Unlike permissions, a file in the folder's place stops root too.
    monkeypatch.setattr(cli, "find_spec", lambda _: SimpleNamespace(origin=tmp_path / "__init__.py"))
    monkeypatch.setenv("VDV_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", given)
    cli.ensure_kernel_cache()
    assert os.environ["NUMBA_CACHE_DIR"] == expected.format(home=tmp_path / "home")
