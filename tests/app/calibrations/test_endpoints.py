from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import event, update

import vdv
from app.calibrations.schemas import ModelArrays
from app.examples import examples
from app.storage.models import CalibrationArchive
from tests.app.service import problem, small_day


def test_the_report_and_arrays_are_the_librarys(calibrated):
    expected = vdv.calibrate(vdv.sample_snapshot())
    path = f"/calibrations/{calibrated.job['calibration_id']}"

    report = calibrated.read(path)
    assert (report["job_id"], report["snapshot_id"]) == (calibrated.job["id"], calibrated.job["snapshot_id"])
    assert report["timings"].keys() == expected.report.timings.keys()
    for name, value in expected.report.model_dump(mode="json", exclude={"timings"}).items():
        assert report[name] == value

    arrays = calibrated.read(f"{path}/model")
    assert arrays.keys() == ModelArrays.model_fields.keys()
    for name, value in expected.arrays().items():
        np.testing.assert_array_equal(arrays[name], value)


def test_latest_is_the_newest_as_of_and_then_the_last_made(service):
    close = datetime.fromisoformat(examples().snapshot["as_of"])
    morning = close - timedelta(hours=5)
    first, second, earlier = (
        service.calibrate(small_day(), as_of=as_of.isoformat(), k=8, rho=-0.8)["calibration_id"]
        for as_of in (close, close, morning)
    )

    def priced_off(**choice):
        response = service.post("/price", json=examples().batch | choice)
        return response.raise_for_status().json()["calibration_id"]

    assert service.read("/calibrations/latest")["id"] == priced_off() == second
    assert [item["id"] for item in service.read("/calibrations")["items"]] == [second, first, earlier]
    assert priced_off(calibration_id=first) == first
    assert priced_off(as_of=str(close.date())) == priced_off(as_of=close.isoformat()) == second
    assert priced_off(as_of=(close - timedelta(seconds=1)).isoformat()) == earlier
    too_early = service.post("/price", json=examples().batch | {"as_of": "2001-01-02"})
    assert morning.isoformat() in problem(too_early, 404)["detail"]


def test_the_list_filters_and_summarises(calibrated):
    report = calibrated.read("/calibrations/latest")
    [item] = calibrated.read("/calibrations", model=report["model"], snapshot_id=report["snapshot_id"])["items"]
    assert (item["as_of"], item["summary"]["spx"]) == (report["as_of"], report["fit"]["spx"])
    for unmatched in ({"model": "other"}, {"snapshot_id": report["id"]}, {"as_of_to": "2001-01-02"}):
        assert calibrated.read("/calibrations", **unmatched)["total"] == 0


def test_lists_and_repeated_prices_read_nothing_large(calibrated):
    calibrated.post("/price", json=examples().batch)
    engine, statements = calibrated.queue.database.engine, []

    def note(connection, cursor, statement, *_):
        statements.append(statement)

    event.listen(engine, "before_cursor_execute", note)
    for path in ("/calibrations", "/jobs", "/snapshots", f"/price?symbol={examples().symbol}"):
        calibrated.read(path)
    event.remove(engine, "before_cursor_execute", note)

    assert statements
    assert not [statement for statement in statements if ".content" in statement or ".report" in statement]


def test_a_damaged_archive_is_named(service, database):
    calibration_id = service.calibrate(small_day(), k=8, rho=-0.8)["calibration_id"]
    with database.write() as session:
        session.execute(update(CalibrationArchive).values(content=b"damaged"))
    assert calibration_id in problem(service.post("/price", json=examples().batch), 500)["detail"]
