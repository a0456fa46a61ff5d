from dataclasses import asdict

import pytest

import vdv
from tests.app.risk.test_endpoints import positions, rows
from tests.app.service import QUICK, places, problem, small_day
from vdv_app.examples import examples

TIMES = ("2025-06-04T16:00:00-04:00", "2025-06-05T16:00:00-04:00")


@pytest.mark.usefixtures("remembered")
def test_the_last_days_profit_is_the_librarys(service):
    asked = {"positions": examples().portfolio["positions"], "allow_poor": True}
    first = service.calibrate(small_day(), as_of=TIMES[0], **QUICK)["calibration_id"]
    assert "no earlier calibration" in problem(service.post("/explain", json=asked), 404)["detail"]
    second = service.calibrate(small_day(), as_of=TIMES[1], **QUICK)["calibration_id"]

    answer = service.post("/explain", json=asked).json()
    before, after = (vdv.calibrate(vdv.read_snapshot(small_day(), as_of=each), **QUICK).at() for each in TIMES)
    expected = asdict(before.explain(positions(), after))
    assert (answer["from_calibration_id"], answer["to_calibration_id"]) == (first, second)
    assert (answer["parts"], answer["positions"]) == (expected["parts"], expected["positions"])
    table = rows(service.post("/explain?format=csv", json=asked))
    assert [float(row["time"]) for row in table] == [line["parts"]["time"] for line in expected["positions"]]

    backward = asked | {"from_calibration_id": second, "to_calibration_id": first}
    assert places(service.post("/explain", json=backward)) == ["to_calibration_id"]
