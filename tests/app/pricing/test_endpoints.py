import json
import math
from dataclasses import asdict, replace
from uuid import UUID

import pytest

import vdv
from app.examples import examples
from tests.app.service import places, problem


@pytest.fixture
def put():
    return examples().batch["instruments"][0]


def test_prices_are_the_librarys_in_order(calibrated, from_library):
    instruments = examples().batch["instruments"]
    answer = calibrated.post("/price", content=json.dumps({"instruments": instruments})).json()

    expected = from_library.price([vdv.Instrument(**item) for item in instruments])
    assert answer == {
        "calibration_id": calibrated.job["calibration_id"],
        "as_of": examples().snapshot["as_of"],
        "model": "lv-vix-joint",
        "verdict": from_library.report.quality.verdict,
        "results": [asdict(price) for price in expected],
    }


def test_a_symbol_gets_the_price_of_its_instrument(calibrated, put):
    batch = calibrated.post("/price", json={"instruments": [put]}).json()
    [result] = batch.pop("results")
    assert calibrated.read("/price", symbol=examples().symbol) == batch | result


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"root": "RUT"}, "RUT"),
        ({"root": None}, "root"),
        ({"expiry": "2001-01-19"}, "2001-01-19"),
        ({"expiry": "soon"}, "soon"),
        ({"expiry": 5}, "expiry"),
        ({"strike": -1}, "strike"),
        ({"strike": None}, "strike"),
        ({"strike": "high"}, "strike"),
        ({"strike": True}, "strike"),
        ({"strike": math.nan}, "strike"),
        ({"strike": 10**400}, "strike"),
        ({"type": "swap"}, "swap"),
        ({"type": ["put"]}, "type"),
        ({"strik": 1}, "strik"),
    ],
)
def test_a_bad_instrument_fails_alone(calibrated, put, change, cause):
    response = calibrated.post("/price", content=json.dumps({"instruments": [put, put | change, put]}))
    before, bad, after = response.json()["results"]
    assert before == after
    assert before["price"] > 0
    assert list(bad) == ["error"]
    assert cause in bad["error"]


def test_what_is_no_instrument_fails_alone(calibrated, put):
    untyped = {name: value for name, value in put.items() if name != "type"}
    *bad, good = calibrated.post("/price", json={"instruments": [untyped, None, 3, [], {}, put]}).json()["results"]
    assert [list(result) for result in bad] == [["error"]] * 5
    assert bad[0]["error"].startswith("type")
    assert good["price"] > 0


def test_a_price_that_is_not_finite_becomes_an_error(calibrated, put, monkeypatch):
    loaded = calibrated.app.state.context.load_calibration(UUID(calibrated.job["calibration_id"]))
    [price] = loaded.price([vdv.Instrument(**put)])
    monkeypatch.setattr(vdv.Calibration, "price", lambda *_: [replace(price, price=math.nan), price])
    bad, good = calibrated.post("/price", json={"instruments": [put, put]}).json()["results"]
    assert "no finite price" in bad["error"]
    assert good["price"] == price.price


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ("", "body"),
        ("[]", "body"),
        ("{}", "instruments"),
        ('{"instruments": {}}', "instruments"),
        ('{"instruments": [], "as_of": 20240301}', "as_of"),
        ('{"instruments": [], "allow_poor": "perhaps"}', "allow_poor"),
        ('{"instruments": [], "calibration": "x"}', "calibration"),
        ('{"instruments": [], "calibration_id": "x", "as_of": "2024-03-01"}', "body"),
    ],
)
def test_a_malformed_request_names_its_field(calibrated, body, place):
    assert places(calibrated.post("/price", content=body)) == [place]


def test_a_choice_in_the_query_of_a_post_is_not_silently_ignored(calibrated):
    assert places(calibrated.post("/price?as_of=2001-01-02", json=examples().batch)) == ["as_of"]


@pytest.mark.parametrize("symbol", ["SPX", "SPXW010119P01000000"])
def test_a_symbol_without_a_price_is_refused(calibrated, symbol):
    assert places(calibrated.get("/price", params={"symbol": symbol})) == ["symbol"]


def test_the_batch_limit(calibrated, put):
    for size in (0, 1000):
        assert len(calibrated.post("/price", json={"instruments": [put] * size}).json()["results"]) == size
    assert "1,000" in problem(calibrated.post("/price", json={"instruments": [put] * 1001}), 413)["detail"]


def test_before_any_calibration_the_answer_says_what_to_do(service):
    assert "/snapshots" in problem(service.post("/price", json=examples().batch), 404)["detail"]
