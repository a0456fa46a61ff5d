import json
from uuid import uuid4

from typer.testing import CliRunner

from tests.app.service import places, problem
from tests.market.readers import writers as w
from vdv_app.cli import cli


def test_the_route_reports_what_the_command_does(service, tmp_path, monkeypatch):
    files = {"spx.xlsx": w.xlsx(w.vol_table(w.SPX, forward=5010)), "vix.zip": w.zipped(day=w.text(w.plain(w.VIX)))}
    parts = [("files", item) for item in files.items()]
    assert places(service.post("/snapshots", files=parts)) == ["spx.xlsx: sheet Sheet: underlying"]
    accepted = service.post("/snapshots", files=parts, params={"underlying": "SPX"}).json()
    report = service.read(f"/snapshots/{accepted['snapshot_id']}/report")
    assert [(file["name"], file["format"]) for file in report["files"]] == [
        ("spx.xlsx: sheet Sheet", "vol table"),
        ("vix.zip: day", "plain table"),
    ]

    monkeypatch.chdir(tmp_path)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert json.loads(CliRunner().invoke(cli, ["inspect", *files, "--underlying", "SPX", "--json"]).stdout) == report
    problem(service.get(f"/snapshots/{uuid4()}/report"), 404)
