"""A desk's requests through the routes. The library's tests check the numbers."""

import json
from uuid import UUID

import pytest

import vdv
from tests.app.risk.test_endpoints import rows
from tests.app.service import QUICK, places, small_day
from vdv_app.examples import examples

COLLAR = {
    "root": "SPX",
    "expiry": "3M",
    "legs": [{"strike": "25d", "type": "put"}, {"strike": "solve", "type": "call", "ratio": -1}],
}
MARKS = [{"root": "SPX", "expiry": "1M", "atm": 0.01, "skew": 0.002}]


def test_an_answers_instrument_can_be_sent_again_and_a_bad_leg_fails_alone(calibrated):
    bad = COLLAR | {"legs": [{"strike": "25d", "type": "put", "ration": 2}]}
    fund = {"symbol": "VXX", "share_price": 41.2}
    solved, refused, share = calibrated.post("/price", json={"instruments": [COLLAR, bad, fund]}).json()["results"]
    [again] = calibrated.post("/price", json={"instruments": [solved["instrument"]]}).json()["results"]
    assert (solved["price"], again["price"]) == pytest.approx((0, 0), abs=1e-6)
    assert [leg["instrument"]["expiry"] for leg in solved["legs"]] == ["2025-09-04"] * 2
    assert (refused["error"], share["price"]) == ("legs[0].ration: Unknown name", 41.2)
    [row] = rows(calibrated.post("/price?format=csv", json={"instruments": [COLLAR | {"target_price": 5}]}))
    assert float(row["price"]) == pytest.approx(5)


def test_marks_reach_every_route_that_prices(calibrated, from_library):
    put, now = examples().batch["instruments"][0], from_library.at(marks=MARKS)
    [expected], text = now.price([vdv.Instrument(**put)]), json.dumps(MARKS)
    book = {"positions": [put | {"quantity": 1}], "marks": MARKS}
    assert calibrated.read("/price", symbol=examples().symbol, marks=text)["price"] == expected.price
    assert calibrated.post("/portfolio", json=book).json()["totals"]["market_value"] == 100 * expected.price
    file = calibrated.post("/portfolio", content=f"Symbol,Qty\n{examples().symbol},1\n", params={"marks": text})
    assert file.json()["totals"]["value"] == 100 * expected.price
    moves = [{"spx_vol": {"1M": 0.02, "1Y": 0.01}, "spx_skew": 0.01, "vix_futures": [{"expiry": "1M", "points": 1}]}]
    profits = now.run_scenarios([vdv.Position(vdv.Instrument(**put), 1)], moves).profits
    assert calibrated.post("/scenarios", json=book | {"scenarios": moves}).json()["profits"] == profits
    surface = calibrated.read("/calibrations/latest/surface/spx", expiries="3M", strikes="5800", marks=text)
    assert surface["slices"][0]["vols"] == now.surface("SPX", expiries=["3M"], strikes=[5800]).slices[0].vols
    assert places(calibrated.get("/price", params={"symbol": examples().symbol, "marks": "[{"})) == ["marks"]
    assert places(calibrated.post("/portfolio", json=book | {"marks": [{"root": "SPX", "atm": 1}]})) == ["marks[0]"]


@pytest.mark.usefixtures("remembered")
@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_a_front_only_snapshot_with_an_event_keeps_the_far_expiries(service):
    first, event = service.report(small_day()), {"time": "2025-06-10T14:00:00-04:00", "name": "news"}
    last = max(row["expiry"] for row in examples().snapshot["options"] if row["root"].startswith("SPX"))
    front = [row for row in examples().snapshot["options"] if row["expiry"] != last]
    report = service.report(small_day(as_of="2025-06-04T16:10-04:00", options=front), events=json.dumps([event]))
    assert [each["expiry"] for each in report["carried"]] == [last]
    assert report["events"][0].items() >= event.items()
    changes = service.read("/calibrations/latest/changes")
    [far] = (each for each in changes["expiries"] if each["expiry"] == last)
    assert (changes["from_calibration_id"], far["carried"]) == (first["id"], True)
    assert abs(far["atm_vol_change"]) < 0.003
    assert places(service.post("/snapshots", content=small_day(), params={"events": "FOMC"})) == ["events"]


@pytest.mark.usefixtures("remembered")
@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_ready_stays_on_the_calibration_that_is_prepared_unless_that_is_withdrawn(service):
    def used():
        return service.read("/price", symbol=examples().symbol, calibration_id="ready")["calibration_id"]

    old, new = (service.calibrate(small_day(as_of=f"2025-06-04T{hour}:00-04:00"), **QUICK) for hour in (15, 16))
    assert used() == new["calibration_id"]
    service.app.state.context.load_calibration.ready = UUID(old["calibration_id"])
    assert used() == old["calibration_id"]
    service.post(f"/calibrations/{old['calibration_id']}/withdraw")
    assert used() == new["calibration_id"]
