import pytest
import typer

from vdv_app.cli.price import read_instruments


def test_a_symbol_with_a_dot_or_a_slash_is_no_file(tmp_path):
    symbols = [".SPXW250919P5500", "VX/Q5", "/ESU5", "SPX US 09/19/25 P5500 Index", "$SPX.X"]
    (path := tmp_path / "list").write_text("symbol\nVXQ5\n")
    assert read_instruments([*symbols, str(path)]) == [{"symbol": each} for each in (*symbols, "VXQ5")]
    with pytest.raises(typer.Exit):
        read_instruments(["missing.csv"])
