from uuid import uuid4

import pytest

import vdv
from tests.app.service import QUICK, day_of, problem, small_day
from vdv_app.examples import examples

pytestmark = pytest.mark.usefixtures("remembered")

USUAL_METHOD = {"terminal": "stationary", "order": None, "local_vol": "fit", "history": None, "events": None}


def test_a_job_goes_from_queued_to_its_calibration(service):
    job_id = service.submit(small_day(), k=7.5, rho=-0.8)["job_id"]
    queued = service.read(f"/jobs/{job_id}")
    assert (queued["status"], queued["progress"], queued["calibration_id"]) == ("queued", 0, None)
    assert queued["verdict"] is None

    service.work()

    job = service.read(f"/jobs/{job_id}")
    assert (job["status"], job["progress"], job["error"], job["attempts"]) == ("succeeded", 1, None, 1)
    assert job["settings"] == {"k": 7.5, "rho": -0.8, "start": "previous"} | USUAL_METHOD
    assert job["as_of"] == examples().snapshot["as_of"]
    assert job["created_at"] < job["started_at"] < job["finished_at"]
    parameters = service.read(f"/calibrations/{job['calibration_id']}")["parameters"]
    assert (parameters["k"], parameters["rho"]) == (7.5, -0.8)


def test_a_day_without_vix_options_is_calibrated_and_flagged(service):
    job = service.calibrate(day_of("SPX"))
    assert (job["status"], job["verdict"]) == ("succeeded", "fair")
    report = service.read("/calibrations/latest")
    [item] = service.read("/calibrations")["items"]
    assert report["fit"]["vix"] is report["horizon"]["vix"] is item["summary"]["vix"] is None
    assert any("no VIX options" in reason for reason in report["quality"]["reasons"])


def test_a_day_without_vix_options_fails_an_lv_vix_job_with_that_reason(service):
    job = service.calibrate(day_of("SPX"), model="lv-vix")
    assert (job["status"], job["calibration_id"], job["attempts"]) == ("failed", None, 1)
    assert "VIX options" in job["error"]


def test_the_list_is_newest_first_and_filtered(service):
    failed = service.calibrate(day_of("VIX"))
    queued = service.submit(small_day())

    def listed(**params):
        page = service.read("/jobs", **params)
        assert page["total"] == len(page["items"])
        return [item["id"] for item in page["items"]]

    assert listed() == [queued["job_id"], failed["id"]]
    assert listed(status="failed") == [failed["id"]]
    assert listed(snapshot_id=queued["snapshot_id"]) == [queued["job_id"]]


@pytest.mark.parametrize("resource", ["job", "snapshot", "calibration"])
def test_an_unknown_id_is_not_found(service, resource):
    for name in (uuid4(), "nope", "%00", "1' OR '1'='1"):
        assert f"no {resource} with" in problem(service.get(f"/{resource}s/{name}"), 404)["detail"]


def test_the_papers_options_reach_the_library(service):
    method = {"terminal": "projection", "order": 2, "local_vol": "dupire"}
    job = service.calibrate(small_day(), **QUICK, **method)
    report = service.read(f"/calibrations/{job['calibration_id']}")
    assert method.items() <= job["settings"].items()
    assert method.items() <= report["method"].items()


def test_a_queued_job_that_is_cancelled_never_runs(service):
    job_id = service.submit(small_day(), **QUICK)["job_id"]
    first, again = (service.post(f"/jobs/{job_id}/cancel").json() for _ in range(2))
    service.work()
    assert first == again == service.read(f"/jobs/{job_id}")
    assert (first["status"], first["attempts"], first["calibration_id"]) == ("cancelled", 0, None)
    assert first["finished_at"] > first["created_at"]


def test_a_job_that_has_ended_cannot_be_cancelled(service):
    for job in (service.calibrate(small_day(), **QUICK), service.calibrate(day_of("VIX"))):
        assert job["status"] in problem(service.post(f"/jobs/{job['id']}/cancel"), 409)["detail"]
        assert service.read(f"/jobs/{job['id']}") == job


def test_a_reason_that_quotes_odd_text_is_stored(service, monkeypatch):
    def refuse(*_, **__):
        raise vdv.CalibrationError("the root '\0\ud800é' is unknown")

    monkeypatch.setattr(vdv, "calibrate", refuse)
    assert service.calibrate(small_day())["error"] == "the root '\\0\\ud800é' is unknown"
