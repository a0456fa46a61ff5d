"""How heavy requests are admitted, kept apart and stopped."""

import asyncio
import json
import threading
from datetime import date, timedelta

import httpx2
import pytest

from tests.app.oversized import stray_workbook
from tests.app.server import eventually
from tests.app.service import problem
from vdv.market import calendar
from vdv.products import conditional_option
from vdv.quoting import blotter
from vdv.threads import check_stop
from vdv_app.kit import lanes
from vdv_app.kit.transit import SMALL_BYTES
from vdv_app.positions import service as positions
from vdv_app.pricing import valuing

PUT = {"root": "SPX", "expiry": "2025-09-19", "strike": 5500, "type": "put"}
HEADER, LINE = b"symbol,quantity\n", b"SPX250919P05500000,1\n"
BOOK = HEADER + LINE
FAR_DAYS = sorted({str(calendar.following(date(2028, 6, 1) + timedelta(days))) for days in range(700)})


def test_work_stops_when_its_client_leaves_and_work_that_waits_never_begins(calibrated, monkeypatch):
    begun, leaving = [], threading.Event()

    def endless(*_, **__):
        begun.append(True)
        eventually(check_stop, "the client to leave", within=30)

    async def ask():
        messages = [{"type": "http.request", "body": json.dumps({"instruments": [PUT | {"vix_above": 20}]}).encode()}]
        scope = {"type": "http", "method": "POST", "path": "/price", "query_string": b"", "scheme": "http"}
        statuses = []

        async def receive():
            while not (messages or leaving.is_set()):
                await asyncio.sleep(0.01)
            return messages.pop() if messages else {"type": "http.disconnect"}

        async def send(message):
            statuses.append(message.get("status"))

        await calibrated.app(scope | {"headers": [(b"host", b"localhost")]}, receive, send)
        return statuses[0]

    async def crowd(count):
        asked = asyncio.gather(*(ask() for _ in range(count)))
        while lanes._queue_of(lanes.SLOW).admitted < count or len(begun) < lanes.SLOW.running:
            assert not asked.done()
            await asyncio.sleep(0.01)
        leaving.set()
        return await asked, lanes._queue_of(lanes.SLOW).admitted

    monkeypatch.setattr(conditional_option, "price_path_options", endless)
    assert calibrated.portal.call(crowd, 10) == ([400] * 10, 0)
    assert len(begun) == lanes.SLOW.running


@pytest.mark.parametrize("as_json", [True, False], ids=["JSON", "CSV"])
def test_a_large_book_is_not_parsed_until_its_lane_takes_it(calibrated, monkeypatch, as_json):
    parsed, sent = [], positions.SentPositions
    monkeypatch.setattr(positions, "SentPositions", lambda asked, rows: parsed.append(len(rows)) or sent(asked, rows))
    for lane in (lanes.QUICK, lanes.SLOW):
        monkeypatch.setattr(lane, "bytes", lanes.MB)

    def post(count):
        if as_json:
            return calibrated.post("/portfolio", json={"positions": [PUT | {"quantity": 1}] * count})
        return calibrated.post("/portfolio", content=HEADER + count * LINE)

    assert len(post(900).json()["positions"]) == 900
    monkeypatch.setattr(lanes.LARGE, "waiting", -lanes.LARGE.running)
    assert "Retry-After" in (refused := post(901)).headers
    assert (refused.status_code, post(10).status_code, parsed) == (429, 200, [900, 10])


def test_live_levels_and_surfaces_are_costed(calibrated, monkeypatch):
    monkeypatch.setattr(lanes.SLOW, "waiting", -lanes.SLOW.running)
    for count, status in ((2, 200), (len(FAR_DAYS), 429)):
        puts = [PUT | {"root": "SPXW", "expiry": day} for day in FAR_DAYS[:count]]
        asked = {"instruments": puts, "vix_spot": 21, "greeks": True}
        assert calibrated.post("/price", json=asked).status_code == status
        surface = {"expiries": ",".join(FAR_DAYS[:count]), "vix_spot": 21}
        assert calibrated.get("/calibrations/latest/surface/vix", params=surface).status_code == status


@pytest.mark.parametrize(("path", "name"), [("/price", "instruments"), ("/scenarios", "positions")])
def test_a_long_list_is_refused_on_a_sample_that_is_already_too_much(calibrated, monkeypatch, path, name):
    read, contract_of = [], blotter.contract_of
    monkeypatch.setattr(blotter, "contract_of", lambda each: read.append(each) or contract_of(each))
    monkeypatch.setattr(valuing, "SAMPLE", 50)
    barriers = [PUT | {"vix_above": 20, "expiry": day, "root": "SPXW"} for day in FAR_DAYS] * 2
    sent = barriers if name == "instruments" else [each | {"quantity": 1} for each in barriers]
    assert "times the work" in problem(calibrated.post(path, json={name: sent, "paths": 100_000}), 413)["detail"]
    assert 0 < len(read) < len(sent) / 4


@pytest.mark.parametrize("in_form", [True, False], ids=["form", "JSON"])
def test_too_many_scenarios_are_blamed_on_the_scenarios(calibrated, in_form):
    scenarios = [{"spx": 0.01}] * 200_000
    if in_form:
        answer = calibrated.post("/scenarios", files={"positions": BOOK}, data={"scenarios": json.dumps(scenarios)})
    else:
        answer = calibrated.post("/scenarios", json={"positions": [PUT | {"quantity": 1}], "scenarios": scenarios})
    assert problem(answer, 413)["detail"].startswith("scenarios: over the limit")


def test_a_lone_surrogate_in_a_scenarios_name_is_the_clients_fault(calibrated):
    scenarios = [{"name": "\ud83d", "spx": 0.01}]
    body = json.dumps({"positions": [PUT | {"quantity": 1}], "scenarios": scenarios})
    problem(calibrated.post("/scenarios", content=body), 422)
    problem(calibrated.post("/scenarios", files={"positions": BOOK}, data={"scenarios": json.dumps(scenarios)}), 422)


def test_a_workbook_with_a_far_stray_cell_is_refused_and_the_cell_is_named(calibrated):
    assert (
        "row 1,000 and column 16,384" in problem(calibrated.post("/portfolio", content=stray_workbook()), 413)["detail"]
    )


@pytest.mark.parametrize("allowance", ["bodies", "answers"])
def test_bytes_in_transit_are_bounded_and_given_back(calibrated, monkeypatch, allowance):
    counted, asked = getattr(calibrated.app.state.context, allowance), {"positions": [PUT | {"quantity": 1}] * 1000}
    request = httpx2.Request("POST", "/", json=asked)
    assert min(len(request.read()), len(calibrated.post("/portfolio", json=asked).content)) > SMALL_BYTES
    assert counted.taken == 0
    monkeypatch.setattr(counted, "taken", counted.most + 1)
    problem(calibrated.post("/portfolio", json=asked), 429)
    assert calibrated.post("/price", json={"instruments": [PUT]}).status_code == 200
