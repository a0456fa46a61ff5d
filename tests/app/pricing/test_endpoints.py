import csv
import json
import math
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict, replace
from threading import Event
from uuid import UUID

import pytest

import vdv
from tests.app.service import places, problem
from vdv.products import conditional_option
from vdv_app.examples import examples
from vdv_app.kit.lanes import SLOW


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
        "valuation_time": examples().snapshot["as_of"],
        "spx_spot": from_library.at().spx_spot,
        "vix_spot": examples().snapshot["vix_spot"],
        "results": [dict(list(asdict(price).items())[:6], beyond_quotes=False, carried=False) for price in expected],
        "synthetic": True,
    }


def test_an_expiry_that_is_not_listed_is_priced_with_a_warning(calibrated):
    assert "2025-07-18 if that is" in calibrated.read("/price", symbol="SPX250717C06000000")["warning"]
    assert "warning" not in calibrated.read("/price", symbol="SPXW250717C06000000")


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
    monkeypatch.setattr(vdv.Valuation, "price", lambda *_, **__: [replace(price, price=math.nan), price])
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


def test_greeks_and_live_levels_are_the_librarys(calibrated, from_library, put):
    levels = {"spx_spot": 5900.0, "vix_spot": 21.0, "valuation_time": "2025-06-05T10:30:00-04:00"}
    barrier = put | {"barrier": 5500, "barrier_type": "down-and-in"}
    request = levels | {"greeks": True, "paths": 500, "seed": 3}
    answer = calibrated.post("/price", json=request | {"instruments": [put, barrier]}).json()

    instruments = [vdv.Instrument(**each) for each in (put, barrier)]
    expected = map(asdict, from_library.at(**levels).price(instruments, greeks=True, paths=500, seed=3))
    absent = ("greeks", "warning", "log_contract_vol", "market_vol", "edge", "instrument", "legs")
    flat = [{name: value for name, value in (each | each["greeks"]).items() if name not in absent} for each in expected]
    assert answer["results"] == [{name: value for name, value in flat[0].items() if value is not None}, flat[1]]
    assert answer.items() >= levels.items()
    assert (
        calibrated.read("/price", symbol=examples().symbol, greeks=True, **levels).items()
        >= answer["results"][0].items()
    )


@pytest.mark.parametrize(
    "levels", [{"vix_spot": 0.18}, {"spx_spot": -1}, {"valuation_time": "2020-01-02"}, {"paths": 101}]
)
def test_a_bad_level_is_named(calibrated, put, levels):
    assert places(calibrated.post("/price", json={"instruments": [put]} | levels)) == list(levels)


def test_too_much_simulation_is_refused_before_it_starts(calibrated, put):
    long = put | {"root": "SPX", "expiry": "2030-12-20", "vix_above": 30}
    answer = calibrated.post("/price", json={"instruments": [long], "paths": 2_000_000})
    assert "fewer paths" in problem(answer, 413)["detail"]


def test_a_simulation_does_not_hold_up_vanillas(calibrated, put, monkeypatch):
    """Every slow thread is held, and one request too many waits. A vanilla that needs a thread goes by."""
    release, simulate = Event(), conditional_option.price_path_options
    monkeypatch.setattr(
        conditional_option, "price_path_options", lambda *a, **k: release.wait(60) and simulate(*a, **k)
    )
    monkeypatch.setattr(SLOW, "waiting", 1)
    body = {"instruments": [put | {"vix_above": 20}], "paths": 100}
    with ThreadPoolExecutor(SLOW.running + 2) as pool:
        requests = [pool.submit(calibrated.post, "/price", json=body) for _ in range(SLOW.running + 2)]
        refused = next(as_completed(requests)).result()
        vanilla = calibrated.post("/price", json={"instruments": [put], "greeks": True})
        held = sum(not each.done() for each in requests)
        release.set()
    assert (refused.status_code, vanilla.status_code, held) == (429, 200, SLOW.running + 1)
    assert sorted(each.result().status_code for each in requests) == [200] * held + [429]


def test_csv_has_a_row_for_each_instrument_and_no_formula(calibrated, put):
    instruments = [put, put | {"root": "=1+1", "expiry": '@SUM(1,"2")'}, 7]
    answer = calibrated.post("/price?format=csv", json={"instruments": instruments, "greeks": True})
    good, bad, worse = csv.DictReader(answer.text.splitlines())
    [expected] = calibrated.post("/price", json={"instruments": [put], "greeks": True}).json()["results"]

    assert answer.headers["content-type"] == "text/csv; charset=utf-8"
    assert [float(good[name]) for name in ("price", "delta")] == [expected["price"], expected["delta"]]
    assert (bad["root"], bad["expiry"], bad["price"]) == ("'=1+1", '\'@SUM(1,"2")', "")
    assert all(row["error"] for row in (bad, worse))
    one = calibrated.get("/price", params={"symbol": examples().symbol, "format": "csv", "greeks": True})
    assert list(csv.DictReader(one.text.splitlines())) == [good | {"symbol": examples().symbol}]


def test_the_batch_limit(calibrated, put):
    for size in (0, 1000):
        assert len(calibrated.post("/price", json={"instruments": [put] * size}).json()["results"]) == size
    assert "1,000" in problem(calibrated.post("/price", json={"instruments": [put] * 1001}), 413)["detail"]


def test_before_any_calibration_the_answer_says_what_to_do(service):
    assert "/snapshots" in problem(service.post("/price", json=examples().batch), 404)["detail"]
