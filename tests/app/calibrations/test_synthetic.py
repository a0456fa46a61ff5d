"""A synthetic day is labelled, and never passes for a real one."""

import json

import pytest

from tests.app.service import QUICK, problem, small_day
from vdv.sample import is_synthetic, sample_bytes
from vdv_app.examples import examples
from vdv_storage.uploads import Upload, read_uploads

pytestmark = pytest.mark.usefixtures("remembered")


def test_the_sample_is_known_however_it_is_saved_or_dated():
    def judged(content, as_of=None):
        return is_synthetic(read_uploads([Upload(None, content)], as_of=as_of))

    assert judged(json.dumps(json.loads(sample_bytes()), indent=1).encode(), as_of="2025-06-03")
    assert (judged(small_day(synthetic=True)), judged(small_day())) == (True, False)


def test_any_real_day_outranks_it_and_it_is_compared_with_only_by_name(service):
    def calibrated(hour, **fields):
        return service.calibrate(small_day(as_of=f"2025-06-04T{hour}:00-04:00", **fields), **QUICK)

    made_up = calibrated(15, synthetic=True)
    latest, book = made_up["calibration_id"], {"positions": examples().portfolio["positions"]}
    paths = ("/calibrations/latest", f"/snapshots/{made_up['snapshot_id']}", f"/price?symbol={examples().symbol}")
    assert [service.read(path)["synthetic"] for path in paths] == [made_up["synthetic"]] * 3 == [True] * 3

    later = calibrated(16)["calibration_id"]
    for refused in (service.post("/explain", json=book), service.get("/calibrations/latest/changes")):
        assert latest in problem(refused, 404)["detail"]
    named = service.post("/explain", json=book | {"from_calibration_id": latest}).json()
    assert "synthetic" in named["warnings"][0]

    earlier = calibrated(14)["calibration_id"]
    assert service.post("/explain", json=book).json()["from_calibration_id"] == earlier
    assert "must be named" in problem(service.get(f"/calibrations/{latest}/changes"), 404)["detail"]
    service.post(f"/calibrations/{later}/withdraw")
    assert service.read("/calibrations/latest")["id"] == earlier
    assert [each["id"] for each in service.read("/calibrations", synthetic=True)["items"]] == [latest]
