from datetime import datetime, timedelta

import pytest

from tests.app.service import QUICK, Service, contradictory_day, problem, small_day
from vdv_app.examples import examples

pytestmark = pytest.mark.usefixtures("remembered")

DAY_BEFORE = "2025-06-03T16:00:00-04:00"


def priced_off(service, **choice):
    """The calibration that both price routes choose."""
    batch = service.post("/price", json=examples().batch | choice).raise_for_status().json()
    single = service.read("/price", symbol=examples().symbol, **choice)
    report = service.read(f"/calibrations/{batch['calibration_id']}")
    for answer in (batch, single):
        assert answer["calibration_id"] == report["id"]
        assert (answer["model"], answer["verdict"]) == (report["model"], report["quality"]["verdict"])
    return report["id"]


def listed(service, path, **filters):
    page = service.read(path, **filters)
    assert page["total"] == len(page["items"])
    return [item["id"] for item in page["items"]]


def test_latest_is_the_newest_as_of_and_then_the_last_made(service):
    close = datetime.fromisoformat(examples().snapshot["as_of"])
    morning = close - timedelta(hours=5)
    first, second, earlier = (
        service.report(small_day(), as_of=as_of.isoformat(), force=True, **QUICK)["id"]
        for as_of in (close, close, morning)
    )

    assert service.read("/calibrations/latest")["id"] == priced_off(service) == second
    assert listed(service, "/calibrations") == [second, first, earlier]
    assert priced_off(service, calibration_id=first) == first
    assert priced_off(service, as_of=str(close.date())) == priced_off(service, as_of=close.isoformat()) == second
    assert priced_off(service, as_of=(close - timedelta(seconds=1)).isoformat()) == earlier
    too_early = service.post("/price", json=examples().batch | {"as_of": "2001-01-02"})
    assert morning.isoformat() in problem(too_early, 404)["detail"]


def test_lv_vix_displaces_a_joint_calibration_only_with_a_newer_as_of(service):
    joint = service.report(small_day(), as_of=DAY_BEFORE)["id"]
    service.report(small_day(), as_of=DAY_BEFORE, **QUICK)
    assert priced_off(service) == listed(service, "/calibrations")[0] == joint
    newer = service.report(small_day(), **QUICK)["id"]
    assert priced_off(service) == newer


def test_a_poor_calibration_is_used_only_when_asked_for(service):
    job = service.calibrate(contradictory_day())
    poor, day = job["calibration_id"], examples().snapshot["as_of"]
    assert (job["status"], job["verdict"]) == ("succeeded", "poor")

    for refusal in (
        service.get("/calibrations/latest"),
        service.get("/calibrations/latest/model"),
        service.post("/price", json=examples().batch),
        service.get("/price", params={"symbol": examples().symbol, "as_of": day}),
    ):
        detail = problem(refusal, 404)["detail"]
        assert poor in detail
        assert "allow_poor" in detail

    usable = service.report(small_day(), as_of=DAY_BEFORE, **QUICK)["id"]
    assert priced_off(service) == priced_off(service, as_of=day) == service.read("/calibrations/latest")["id"] == usable
    for choice in ({"calibration_id": poor}, {"allow_poor": True}, {"allow_poor": True, "as_of": day}):
        assert priced_off(service, **choice) == poor
    assert service.read("/calibrations/latest", allow_poor=True)["id"] == poor
    assert service.read("/calibrations/latest/model", allow_poor=True)["calibration_id"] == poor

    assert [item["verdict"] for item in service.read("/calibrations")["items"]] == ["poor", "fair"]
    assert listed(service, "/calibrations", verdict="poor") == [poor]
    assert listed(service, "/calibrations", verdict="fair") == [usable]
    assert listed(service, "/jobs", verdict="poor") == [job["id"]]


def test_another_process_prices_off_a_new_or_withdrawn_calibration_at_once(service, settings, database):
    with Service(settings, database) as other:
        earlier = service.report(small_day(), as_of=DAY_BEFORE, **QUICK)["id"]
        assert priced_off(other) == earlier
        newer = service.report(small_day(), **QUICK)["id"]
        assert priced_off(other) == newer

        withdrawn, again = (service.post(f"/calibrations/{newer}/withdraw").json() for _ in range(2))
        assert withdrawn == again
        assert (
            withdrawn["withdrawn_at"] == other.read(f"/calibrations/{newer}")["withdrawn_at"] > withdrawn["created_at"]
        )
        assert priced_off(other) == priced_off(other, allow_poor=True) == earlier
        assert priced_off(other, calibration_id=newer) == newer
        assert [listed(other, "/calibrations", withdrawn=state) for state in (True, False)] == [[newer], [earlier]]

        problem(service.post("/calibrations/latest/withdraw"), 404)
        service.post(f"/calibrations/{earlier}/withdraw")
        assert "withdrawn" in problem(other.post("/price", json=examples().batch), 404)["detail"]
        assert service.post(f"/calibrations/{newer}/restore").json()["withdrawn_at"] is None
        assert priced_off(other) == newer


@pytest.mark.parametrize(("hours_ahead", "warned"), [(23, False), (25, True)])
def test_a_valuation_time_in_the_future_is_flagged(service, monkeypatch, hours_ahead, warned):
    close = datetime.fromisoformat(examples().snapshot["as_of"])
    monkeypatch.setattr("vdv_workers.runner.utc_now", lambda: close - timedelta(hours=hours_ahead))
    assert any("withdraw" in warning for warning in service.report(small_day(), **QUICK)["warnings"]) == warned
