"""Events, changes and a desk's terms, through the client."""

import pytest

import vdv
from tests.app.pricing.test_desk import COLLAR, MARKS
from tests.app.service import QUICK, small_day
from vdv_client import AccessError, Client


def test_events_go_on_across_a_restart_with_none_missed(empty):
    empty.is_working = False
    with Client(empty.url) as client:
        events = client.events()
        first = client.submit(small_day(), **QUICK).job_id
        assert next(events).data["id"] == first
        empty.stop()
        empty.work()
        empty.start()
        seen = [next(events) for _ in range(3)]
        assert [each.data.get("status", each.kind) for each in seen] == ["running", "calibration", "succeeded"]
        assert next(client.events(after=seen[0].id)) == seen[1]
        events.close()
        empty.key("read")
        with pytest.raises(AccessError):
            client.events()


def test_changes_come_as_a_table(client, stocked):
    changes = client.changes(stocked.quick.id, since=stocked.report.id)
    frame = changes.to_frame()
    assert (changes.spx_spot_change, len(frame)) == (0, len(changes.expiries))
    asked = [{"root": row.root, "expiry": row.expiry, "strike": "atm", "type": "call"} for row in changes.expiries]
    new, old = (client.price(asked, calibration_id=each.id).to_frame() for each in (stocked.quick, stocked.report))
    assert frame.atm_vol_change.tolist() == pytest.approx((new.implied_vol - old.implied_vol).tolist())


def test_a_structure_and_a_delta_are_priced_under_marks(client):
    put = {"root": "SPX", "expiry": "1M", "strike": "25d", "type": "put", "market_price": 40}
    plain, marked = (client.price([put, COLLAR], marks=marks).to_frame() for marks in (None, MARKS))
    assert marked.price[0] > plain.price[0]
    assert (marked.price[1], marked.edge[0]) == pytest.approx((0, marked.price[0] - 40), abs=1e-6)
    assert 5000 < marked.strike_used[0] < plain.strike_used[0] < 6000


def test_a_book_may_hold_funds_and_structures(client):
    book = client.portfolio([{"symbol": "VXX", "share_price": 40, "quantity": 10}, COLLAR | {"quantity": 2}])
    fund, collar = book.positions
    assert (fund.value, len(collar.legs)) == (pytest.approx(400), len(COLLAR["legs"]))
    assert all(leg.price > 0 for leg in (*fund.legs, *collar.legs))
    assert len(book.to_frame()) == 2


def test_the_librarys_events_can_be_sent(empty):
    empty.is_working = False
    with Client(empty.url) as client:
        sent = client.submit(small_day(), events=[vdv.Event(time="2025-06-18T14:00", name="FOMC")])
        assert client.job(sent.job_id).settings["events"] == [{"time": "2025-06-18T14:00:00-04:00", "name": "FOMC"}]


def test_a_scenario_may_move_single_futures(client):
    moves = [{"expiry": "2025-07-16", "points": 1.5}]
    run = client.run_scenarios([{"symbol": "VXN5", "quantity": 2}], [{"vix_futures": moves}])
    assert (run.profits, run.scenarios[0].vix_futures) == (pytest.approx([3000]), moves)
