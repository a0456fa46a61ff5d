from datetime import datetime
from uuid import UUID

import pytest
from sqlalchemy import delete, update

import vdv
from tests.app.service import QUICK, contradictory_day, places, small_day
from vdv.sample import sample_bytes
from vdv_app.examples import examples
from vdv_storage import starts
from vdv_storage.models import CalibrationArchive

MONDAY, TUESDAY, WEDNESDAY = (f"2025-06-0{day}T16:00:00-04:00" for day in (2, 3, 4))


def chosen(database, as_of, **pins):
    with database.read() as session:
        found = starts.previous(starts.week_before(session, datetime.fromisoformat(as_of)), vdv.Settings(**pins))
    return found and str(found)


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_a_day_starts_from_the_one_before_and_gives_the_same_result_when_posted_again(service):
    first = service.report(small_day(), as_of=TUESDAY)
    warm, again = service.report(small_day()), service.report(small_day(), force=True)
    cold = service.report(small_day(), start="cold")

    assert first["started_from_id"] is cold["started_from_id"] is cold["started_from"] is None
    assert warm["started_from_id"] == again["started_from_id"] == first["id"]
    assert warm["started_from"] == {"as_of": TUESDAY, "fingerprint": first["fingerprint"]}
    assert warm["id"] != again["id"]
    assert warm["fingerprint"] == again["fingerprint"] != cold["fingerprint"]
    assert cold["fingerprint"] == vdv.calibrate(vdv.read_snapshot(small_day())).report.fingerprint
    assert service.read(f"/jobs/{cold['job_id']}")["settings"]["start"] == "cold"


@pytest.mark.usefixtures("remembered")
def test_the_start_is_the_newest_of_the_week_before(service, database):
    tuesday, monday = (service.report(small_day(), as_of=as_of)["id"] for as_of in (TUESDAY, MONDAY))
    assert chosen(database, MONDAY) is None
    assert chosen(database, TUESDAY) == monday
    assert chosen(database, "2025-06-03T16:00:01-04:00") == chosen(database, WEDNESDAY) == tuesday
    assert chosen(database, "2025-06-10T23:59:00-04:00") == tuesday
    assert chosen(database, "2025-06-11T00:00:00-04:00") is None
    service.post(f"/calibrations/{tuesday}/withdraw")
    assert chosen(database, WEDNESDAY) == monday


@pytest.mark.usefixtures("remembered")
def test_a_start_is_a_joint_calibration_with_the_same_pins(service, database):
    pinned = service.report(small_day(), as_of=MONDAY, k=QUICK["k"], rho=QUICK["rho"])["id"]
    service.report(small_day(), as_of=TUESDAY, **QUICK)
    assert chosen(database, WEDNESDAY, k=QUICK["k"], rho=QUICK["rho"]) == pinned
    for pins in ({}, {"k": QUICK["k"]}, {"rho": QUICK["rho"]}, {"k": QUICK["k"] + 1, "rho": QUICK["rho"]}):
        assert chosen(database, WEDNESDAY, **pins) is None


@pytest.mark.usefixtures("remembered")
def test_a_poor_fit_gives_up_its_start_and_is_not_one_itself(service, database):
    monday = service.report(small_day(), as_of=MONDAY)["id"]
    poor = service.report(contradictory_day(), as_of=TUESDAY)
    assert (poor["quality"]["verdict"], poor["started_from_id"]) == ("poor", None)
    assert any("cold start" in warning for warning in poor["warnings"])
    assert chosen(database, WEDNESDAY) == monday


@pytest.mark.usefixtures("remembered")
@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_a_cold_fit_of_the_front_expiries_says_what_it_lost_and_is_passed_over_as_a_start(service, database):
    whole = service.report(small_day(), as_of=TUESDAY)
    front = [
        row for row in examples().snapshot["options"] if row["root"].startswith("VIX") or row["expiry"] < "2025-08"
    ]
    cold = service.report(small_day(options=front), start="cold")
    lost = [[each for each in report["warnings"] if "only SPX's front" in each] for report in (whole, cold)]
    assert (lost[0], [TUESDAY in each for each in lost[1]]) == ([], [True])
    assert chosen(database, "2025-06-05T16:00:00-04:00") == whole["id"]
    assert chosen(database, "2025-06-11T10:00:00-04:00") == cold["id"]


def test_the_synthetic_sample_is_never_a_start(service, database, joint, monkeypatch):
    monkeypatch.setattr(vdv, "calibrate", lambda *_, **__: joint)
    sample = service.report(sample_bytes())
    assert (sample["as_of"], sample["quality"]["verdict"] == "poor") == (WEDNESDAY, False)
    assert chosen(database, "2025-06-05T16:00:00-04:00") is None


@pytest.mark.parametrize(
    "harm", [update(CalibrationArchive).values(content=b"damaged"), delete(CalibrationArchive)], ids=["damaged", "lost"]
)
@pytest.mark.usefixtures("remembered")
def test_a_start_that_cannot_be_opened_is_named_in_a_warning(service, database, harm):
    earlier = service.report(small_day(), as_of=TUESDAY)["id"]
    with database.write() as session:
        session.execute(harm.where(CalibrationArchive.calibration_id == UUID(earlier)))
    report = service.report(small_day())
    assert report["started_from_id"] is None
    assert earlier in report["warnings"][0]


def test_lv_vix_cannot_be_asked_for_a_warm_start(service):
    assert places(service.post("/snapshots?model=lv-vix&start=previous", content=small_day())) == ["start"]
    assert service.read("/jobs")["total"] == 0
