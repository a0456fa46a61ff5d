import threading
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

import vdv
from tests.app.service import places, problem
from vdv_app.kit.lanes import SLOW

LATEST = "/calibrations/latest/consistency"


def test_a_stored_calibration_is_analysed_as_the_library_does_it(calibrated, joint):
    answer = calibrated.read(LATEST, days=[20, 0, 20], paths=2000, bins=5, seed=3)
    assert answer.pop("calibration_id") == calibrated.job["calibration_id"]
    expected = joint.analyse_consistency([0, 20 / 365], paths=2000, bins=5, seed=3)
    assert (answer["passed"], answer["paths"], answer["seed"]) == (True, 2000, 3)
    for own, other in zip(answer["slices"], expected.slices, strict=True):
        assert own["years"] == pytest.approx(other.years)
        assert own["bins"] == [pytest.approx(each.model_dump(), abs=1e-4) for each in other.bins]


def test_the_default_is_three_times(calibrated):
    answer = calibrated.read(f"/calibrations/{calibrated.job['calibration_id']}/consistency", paths=1000)
    assert [365 * each["years"] for each in answer["slices"]] == pytest.approx([30, 90, 180])


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("days=-1", "days[0]"),
        ("days=30&days=nan", "days[1]"),
        ("days=4000", "days[0]"),
        ("&".join(f"days={day}" for day in range(9)), "days"),
        ("paths=1001", "paths"),
        ("paths=2000000", "paths"),
        ("bins=0", "bins"),
        ("seed=-1", "seed"),
        ("path=2000", "path"),
    ],
)
def test_bad_parameters_are_named(calibrated, query, place):
    assert places(calibrated.get(f"{LATEST}?{query}")) == [place]


def test_a_long_run_is_refused_with_what_would_fit(calibrated):
    assert "at most 120000 paths" in problem(calibrated.get(f"{LATEST}?days=970&paths=120002"), 422)["detail"]


def test_an_unknown_calibration_is_not_found(calibrated):
    assert problem(calibrated.get(f"/calibrations/{uuid4()}/consistency"), 404)["detail"]


def test_prices_are_served_while_analyses_run_and_more_are_turned_away(calibrated, monkeypatch):
    started, release, analyse = threading.Semaphore(0), threading.Event(), vdv.Calibration.analyse_consistency

    def held(*arguments, **options):
        started.release()
        assert release.wait(60)
        return analyse(*arguments, **options)

    monkeypatch.setattr(vdv.Calibration, "analyse_consistency", held)
    with ThreadPoolExecutor(SLOW.running) as pool:
        try:
            runs = [pool.submit(calibrated.read, LATEST, days=0, paths=1000) for _ in range(SLOW.running)]
            assert all(started.acquire(timeout=60) for _ in runs)
            option = {"root": "SPX", "expiry": "2025-07-16", "strike": 6000, "type": "call"}
            assert calibrated.post("/price", json={"instruments": [option]}).json()["results"][0]["price"] > 0
            monkeypatch.setattr(SLOW, "waiting", 0)
            assert "Try again" in problem(calibrated.get(LATEST), 429)["detail"]
        finally:
            release.set()
    assert all(run.result()["slices"] for run in runs)
