import json
from dataclasses import asdict

from tests.app.risk.test_endpoints import positions, rows
from tests.app.service import places, problem
from vdv_app.examples import examples

MOVES = [{"spx": -0.03, "spx_vol": 0.01, "name": "=down"}, "2024-08-05"]


def test_profits_are_the_librarys_from_json_and_from_a_file(calibrated, from_library):
    asked = {"scenarios": MOVES, "smile": "sticky_strike", "spx_spot": 6020}
    answer = calibrated.post("/scenarios", json=asked | {"positions": examples().portfolio["positions"]}).json()
    at = from_library.at(spx_spot=6020, smile="sticky_strike")
    expected = asdict(at.run_scenarios(positions(), MOVES, smile="sticky_strike"))
    assert {name: answer[name] for name in expected} == expected

    book = f"Symbol,Qty\n{examples().symbol},-10\nSPX200117C03000000,1\n"
    query = {"scenarios": json.dumps(MOVES), "skip_unpriced": True, "format": "csv"}
    table = rows(calibrated.post("/scenarios", content=book, params=query))
    assert [float(row["profit"]) for row in table] == from_library.at().run_scenarios(positions()[:1], MOVES).profits
    assert (table[0]["name"], table[0]["unpriced"]) == ("'=down", "1")


def test_what_is_wrong_or_too_much_is_refused_at_once(calibrated):
    def ask(scenarios, held=examples().portfolio["positions"]):  # noqa: B008
        return calibrated.post("/scenarios", json={"positions": held, "scenarios": scenarios})

    assert places(ask([{}, {"spx": -5}])) == ["scenarios[1].spx"]
    assert places(ask([{"vix_skew": 0.01}])) == ["scenarios[0].vix_skew"]
    assert "2024-08-05" in problem(ask(["1929"]), 422)["detail"]
    problem(ask([{}] * 10_001), 413)
    barrier = examples().portfolio["positions"][0] | {"barrier": 5000, "barrier_type": "down-and-out"}
    assert "times the work" in problem(ask([{}] * 900, [barrier]), 413)["detail"]
