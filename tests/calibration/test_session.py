"""Through the day: expiries that a snapshot lacks, named events, and what changed between two fits."""

from datetime import timedelta

import numpy as np
import pytest

import vdv
from benchmarks.intraday import minutes_later
from tests.samples import is_short, is_spx, sample
from vdv import Instrument, black
from vdv.calibration.joint.events import size_events
from vdv.hosting import tenors

FAR = [Instrument("SPX", day, strike) for day in ("2025-09-19", "2026-06-18") for strike in (5400, 6000, 6400)]
EVENT, MOVE = {"time": "2025-06-10T14:00", "name": "news"}, 0.012


@pytest.fixture(scope="module")
def front(joint):
    """Five minutes after the sample, a snapshot whose SPX chain ends within three weeks."""
    later = minutes_later(sample(lambda row: not is_spx(row) or row["expiry"] < "2025-06-25"), spx_return=-0.005)
    return vdv.Calibration.from_bytes(vdv.calibrate(later, start=joint).to_bytes())


def test_what_a_snapshot_lacks_stays_where_live_prices_had_it(joint, front):
    levels = front.at()
    live = joint.at(spx_spot=levels.spx_spot, vix_spot=levels.vix_spot, valuation_time=levels.time).price(FAR)
    for carried, expected in zip(front.price(FAR), live, strict=True):
        assert (carried.carried, carried.extrapolated) == (True, False)
        assert carried.forward == pytest.approx(expected.forward, rel=1e-3)
        assert carried.implied_vol == pytest.approx(expected.implied_vol, abs=0.003)
    assert not front.price([Instrument("SPX", "2025-06-20", 6000)])[0].carried


def test_carried_expiries_are_listed_and_count_in_no_figure_of_the_fit(joint, front):
    def expiries(rows):
        return {(each.root, each.expiry) for each in rows}

    quoted, carried = expiries(front.report.fit.expiries), expiries(front.report.carried)
    assert (quoted & carried, quoted | carried) == (set(), expiries(joint.report.fit.expiries))
    assert {each.quoted_at for each in front.report.carried} == {joint.as_of}


def test_tenors_and_an_explained_profit_say_what_was_carried(joint, front):
    carried = {each.days: each.carried for each in tenors(front)}
    assert (carried[7], carried[91]) == ([], ["spx_vol", "spx_skew"])
    near, far = ([vdv.Position(each, 1)] for each in (Instrument("SPX", "2025-06-20", 6000), FAR[0]))
    assert joint.at().explain(near, front.at()).warnings == []
    [warning] = joint.at().explain(far, front.at()).warnings
    assert "lacked SPX 2025-09-19" in warning


def test_nothing_is_carried_from_a_calibration_over_a_week_old(joint):
    def is_kept(row):
        return is_short(row) and row["expiry"] > "2025-07"

    late = sample(is_kept, as_of=(joint.as_of + timedelta(days=8)).isoformat())
    assert vdv.calibrate(late, start=joint, k=8, rho=-0.8).report.carried == []


def test_with_no_vix_quotes_vols_past_a_short_chain_stay_near_the_last_quoted():
    short = vdv.calibrate(sample(lambda row: is_spx(row) and row["expiry"] < "2025-06-21", vix_futures=[]))
    last, year = (
        each.implied_vol for each in short.price([Instrument("SPX", day, "atm") for day in ("2025-06-20", "1Y")])
    )
    assert year == pytest.approx(last, rel=0.2)


def test_changes_are_the_differences_of_the_two_calibrations_prices(joint, front):
    changes = front.changes(joint)
    [row] = (each for each in changes.expiries if (each.root, str(each.expiry)) == ("SPX", "2025-06-20"))
    asked = [Instrument("SPX", row.expiry, *each) for each in (("atm", "call"), ("25d", "put"), ("25d", "call"))]
    (money, put, call), (old_money, old_put, old_call) = front.price(asked), joint.price(asked)
    assert row.forward_change == pytest.approx(money.forward - old_money.forward)
    assert row.atm_vol_change == pytest.approx(money.implied_vol - old_money.implied_vol)
    skews = put.implied_vol - call.implied_vol, old_put.implied_vol - old_call.implied_vol
    assert (row.skew, row.skew_change) == pytest.approx((skews[0], skews[0] - skews[1]), abs=2e-4)
    assert (row.carried, changes.expiries[-1].root, any(each.carried for each in changes.expiries)) == (
        False,
        "VIX",
        True,
    )
    assert (changes.spx_spot_change, changes.vix_spot_change) == pytest.approx((-30, 0.15))
    assert 0.05 < changes.futures[0].change < 0.15


def flat_day(*, move, days=("06-10",)):
    """SPX alone, at a vol of 15% in business time, with a normal move on each of these days."""
    as_of, rows = vdv.sample_snapshot().as_of, []
    for day, sessions in {
        "06-05": 1,
        "06-06": 2,
        "06-09": 3.6,
        "06-10": 4.6,
        "06-11": 5.6,
        "06-12": 6.6,
        "06-13": 7.6,
    }.items():
        years, variance = (
            (int(day[3:]) - 4) / 365,
            0.15**2 * 1.25 * sessions / 365 + move**2 * sum(day >= each for each in days),
        )
        for strike in 6000 * np.exp(np.sqrt(variance) * np.linspace(-1.5, 1.5, 13)):
            vol = np.sqrt(variance / years) * (1 - 0.05 * np.log(strike / 6000) / np.sqrt(variance))
            quote = {"strike": round(strike), "forward": 6000.0, "bid_iv": vol - 0.003, "ask_iv": vol + 0.003}
            rows.append({"root": "SPXW", "expiry": f"2025-{day}", **quote})
    return {"as_of": as_of.isoformat(), "spx_spot": 6000.0, "rate": 0.0, "options": rows}


def test_an_event_gets_its_size_and_its_variance_goes_as_it_passes():
    named = vdv.calibrate(vdv.read_snapshot(flat_day(move=MOVE) | {"events": [EVENT]}))
    [event] = vdv.Calibration.from_bytes(named.to_bytes()).report.events
    assert (event.name, event.implied_move) == ("news", pytest.approx(MOVE, rel=0.05))

    def variance(time):
        [price] = named.at(valuation_time=f"2025-06-10T{time}").price([Instrument("SPXW", "2025-06-10", 6000)])
        return float(black.implied_vol(6000, 6000, 1, price.price)) ** 2

    assert variance("13:55") - variance("15:00") == pytest.approx(MOVE**2, rel=0.3)
    assert variance("15:00") < 0.15 * MOVE**2


def test_unnamed_news_beside_an_event_does_not_hide_it_and_an_event_with_no_effect_is_named():
    market = vdv.clean(vdv.read_snapshot(flat_day(move=MOVE, days=("06-10", "06-11", "06-12"))))
    names = {"2025-06-10T14:00": "news", "2024-06-10T14:00": "mistyped", "2025-06-03T14:00": "yesterday"}
    sized = size_events(market, [vdv.Event(time=time, name=name) for time, name in names.items()])
    [news] = sized.implied
    assert 0.7 * MOVE < news.implied_move < MOVE
    assert [each.partition(": ")[2] for each in sized.warnings] == ["mistyped 2024-06-10 14:00."]

    quiet = size_events(
        vdv.clean(vdv.read_snapshot(flat_day(move=0.003, days=("06-05", "06-06", "06-09", "06-11")))),
        [vdv.Event(**EVENT)],
    )
    assert "no more variance than ordinary days" in quiet.warnings[0]


def test_an_event_between_far_expiries_gets_no_size():
    sized = size_events(vdv.clean(vdv.sample_snapshot()), [vdv.Event(time="2025-12-10T14:00")])
    assert (sized.implied[0].implied_move, "too far apart" in sized.warnings[0]) == (0, True)


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([{"time": "2025-06-10"}], r"events\[0\].time"),
        ([{"time": "2025-06-10 2 pm"}], "such as"),
        ([{"when": "now"}], "time"),
        ([EVENT] * 31, "at most 30"),
    ],
)
def test_bad_events_are_refused_by_name(events, words):
    with pytest.raises(vdv.SettingsError, match=words):
        vdv.Settings(events=events)
