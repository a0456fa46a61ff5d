import csv
import gzip

import pytest

from tests.app.service import places, problem
from vdv_app.examples import examples

BOOK = f"Symbol,Qty\nVXK5,7\n{examples().symbol},-10\nMESU5,many\nMESU5,3\n".encode()
GOOD = [{"symbol": examples().symbol, "quantity": -10}, {"symbol": "MESU5", "quantity": 3}]
AS_CURL_SENDS = {"content-type": "application/x-www-form-urlencoded"}


def test_a_file_is_valued_as_its_json_is_however_it_comes(calibrated):
    fields = {"skip_unpriced": True, "spx_spot": 6020, "spx_shifts": "-0.05,0.05", "vix_shifts": [0]}
    answer, *others = (
        calibrated.post("/portfolio", **request).json()
        for request in (
            {"params": fields, "content": BOOK, "headers": AS_CURL_SENDS},
            {"params": fields, "content": gzip.compress(BOOK), "headers": {"content-encoding": "gzip"}},
            {"params": fields, "files": {"file": BOOK}},
            {"data": fields, "files": {"positions": BOOK}},
        )
    )
    assert others == [answer] * 3
    body = {"positions": GOOD, "spx_spot": 6020, "spx_shifts": [-0.05, 0.05], "vix_shifts": [0]}
    plain = calibrated.post("/portfolio", json=body).json()
    assert (answer["totals"], answer["scenarios"]) == (plain["totals"], plain["scenarios"])
    assert "unpriced" not in plain
    assert [(each["position"], each["line"]) for each in answer["unpriced"]] == [(0, 2), (2, 4)]
    assert [(each["position"], each["line"]) for each in answer["positions"]] == [(1, 3), (3, 5)]
    assert plain["positions"][1]["instrument"] == {"root": "MES", "expiry": "2025-09-19", "type": "future"}


def test_bad_rows_refuse_a_file_by_their_lines(calibrated):
    assert places(calibrated.post("/portfolio", content=BOOK)) == ["line 2", "line 4"]


def test_malformed_json_positions_can_be_skipped(calibrated):
    positions = [{"symbol": "SPY"}, 3, GOOD[0] | {"type": "call"}, *GOOD]
    assert places(calibrated.post("/portfolio", json={"positions": positions})) == [
        "positions[0].quantity",
        "positions[1]",
    ]
    answer = calibrated.post("/portfolio?skip_unpriced=true", json={"positions": positions}).json()
    assert [each["position"] for each in (*answer["unpriced"], *answer["positions"])] == [0, 1, 2, 3, 4]
    assert answer["totals"]["value"] == pytest.approx(sum(each["value"] for each in answer["positions"]))


@pytest.mark.parametrize(
    ("request_", "place"),
    [
        ({"params": {"spot": 1}, "content": BOOK}, "spot"),
        ({"params": {"vix_shifts": "up"}, "content": BOOK}, "vix_shifts[0]"),
        ({"params": {"spx_spot": 6000}, "json": {"positions": GOOD}}, "spx_spot"),
        ({"files": [("a", BOOK), ("b", BOOK)]}, "positions"),
        ({"content": BOOK.replace(b"\n", b"")}, "positions"),
    ],
)
def test_a_field_is_never_passed_over(calibrated, request_, place):
    assert places(calibrated.post("/portfolio", **request_)) == [place]


@pytest.mark.parametrize("rows", [1001, 100_000])
def test_a_file_is_held_to_the_limit(calibrated, rows):
    answer = calibrated.post("/portfolio", content=b"Symbol,Qty\n" + b"SPY,1\n" * rows)
    assert "VDV_MAX_INSTRUMENTS" in problem(answer, 413)["detail"]


def test_csv_keeps_its_released_columns_and_a_row_for_what_was_skipped(calibrated):
    barrier = GOOD[0] | {"barrier": 5500, "barrier_type": "down-and-in"}
    body = {"positions": [{"symbol": "=1+1", "quantity": 1}, barrier], "skip_unpriced": True, "paths": 200}
    text = calibrated.post("/portfolio?format=csv", json=body).text
    assert text.startswith(
        "root,expiry,strike,type,start,barrier,barrier_type,vix_above,vix_below,price,implied_vol,forward,discount,"
        "years,extrapolated,standard_error,delta,gamma,vega,theta,vix_delta,minimum_variance_delta,quantity,"
        "multiplier,value,calibration_id,valuation_time,verdict,"
    )
    skipped, row = csv.DictReader(text.splitlines())
    assert (skipped["symbol"], skipped["value"], bool(skipped["error"])) == ("'=1+1", "", True)

    [line] = calibrated.post("/portfolio", json=body).json()["positions"]
    [unit] = calibrated.post("/price", json={"instruments": [line["instrument"]], "greeks": True, "paths": 200}).json()[
        "results"
    ]
    assert float(row["greek_errors.delta"]) == line["greek_errors"]["delta"] > 0
    assert line["greek_errors"]["delta"] == pytest.approx(1000 * unit["greek_errors"]["delta"])


@pytest.mark.parametrize("route", ["/portfolio", "/scenarios"])
def test_a_files_other_rows_are_listed_with_their_reasons(calibrated, route):
    content = b"Positions\nSymbol,Qty\nMESU5,3\nCASH,\nTotal,3\n"
    assert calibrated.post(route, content=content).json()["passed_over"] == [
        {"line": 1, "reason": "a title or a note"},
        {"line": 4, "reason": "a title or a note"},
        {"line": 5, "reason": "a total"},
    ]
    header, row, *_ = csv.reader(calibrated.post(f"{route}?format=csv", content=content).text.splitlines())
    assert row[header.index("passed_over")] == "3"
    assert "passed_over" not in calibrated.post(route, json={"positions": GOOD}).json()


def test_a_position_with_no_value_at_a_later_time_is_skipped_alone(calibrated):
    swap = {"root": "SPXW", "expiry": "2025-06-06", "type": "variance_swap", "quantity": 1}
    body = {
        "positions": [{"symbol": "?", "quantity": 1}, swap | {"start": "2025-06-05"}, swap],
        "scenarios": [{"days": 5}],
    }
    answer = calibrated.post("/scenarios?skip_unpriced=true", json=body).json()
    assert [(each["position"], "not known" in each["error"]) for each in answer["unpriced"]] == [(0, False), (1, True)]
    assert answer["profits"] == calibrated.post("/scenarios", json=body | {"positions": [swap]}).json()["profits"]
    refused = calibrated.post("/scenarios", json=body | {"positions": body["positions"][1:]})
    assert problem(refused, 422)["detail"].startswith("positions[0]: after a scenario's days")
