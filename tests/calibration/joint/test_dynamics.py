"""How the joint model moves, on the synthetic sample day. Its quotes come from a model that moves otherwise."""

import json
from pathlib import Path

import numpy as np
import pytest

import vdv
from benchmarks import responses
from benchmarks.responses import Probe
from tests.samples import is_short, is_spx, sample
from vdv.calibration.joint.targets import TARGETS
from vdv.calibration.quality import judge
from vdv.calibration.responses import measure_responses
from vdv.pricing.spx import share_paid_below
from vdv.sample import sample_bytes


def assert_between(figures, low, high):
    np.testing.assert_array_less(low, figures)
    np.testing.assert_array_less(figures, high)


def test_futures_and_smiles_answer_a_move_as_they_have_in_history(joint):
    probe = Probe(joint)
    assert_between(responses.futures_over_history(probe), 0.7, 1.35)
    assert_between([responses.stickiness(probe, days) for days in (30, 91)], 1, 2.2)
    assert 0 < responses.swap_gap(probe) < 1.5
    assert responses.lowest_vix(probe) <= 0.64


def test_a_shock_reaches_the_futures_and_long_vols(joint):
    *shares, least_rise = responses.after_shocks(Probe(joint))
    assert_between(shares, [0.43, 0.26, 0.18], [0.86, 0.73, 0.54])
    assert least_rise > 0


def test_the_reports_responses_are_those_of_live_prices_and_of_paths(calibration):
    stated, probe = calibration.report.responses, Probe(calibration)
    for each in stated.futures[1::4]:
        [per_vix] = probe.future_moves([vdv.Instrument("VIXW", probe.day(each.days), type="future")], 0.1)
        assert (each.per_vix_point, each.per_spx_fall) == pytest.approx((per_vix, per_vix * probe.vix_per_fall()), 0.06)
    paths = calibration.simulate(np.arange(31) / 365, paths=20_000)
    returns, moves = paths.spx[1:] / paths.spx[:-1], np.diff(paths.vix, axis=0)
    assert stated.correlation == pytest.approx(np.corrcoef(returns.ravel(), moves.ravel())[0, 1], abs=0.06)


def test_vixs_smile_stays_with_its_strikes_and_the_report_says_so(joint):
    probe, stated = Probe(joint), joint.report.responses.vix_smile
    live = [responses.vix_call(probe, each.days, each.strike_share) for each in stated.calls[2:]]
    np.testing.assert_allclose(live, [(each.slope, each.hedge_over_black) for each in stated.calls[2:]], atol=0.1)
    assert_between([slope for slope, _ in live], -0.4, 0.4)
    assert stated.vol_power == pytest.approx(responses.vix_vol_power(probe, 2), abs=0.05)
    assert 0.3 < stated.vol_power < 0.8


def test_the_reports_crashes_are_those_of_paths(calibration):
    stated = calibration.report.responses.crashes
    paths = calibration.simulate([each.days / 365 for each in stated.puts], paths=200_000)
    for put, spx, vix, forward in zip(stated.puts, paths.spx, paths.vix, paths.forwards, strict=True):
        paid = np.maximum(put.strike_share - spx / forward, 0)
        assert put.paid_share == pytest.approx(paid[vix < put.vix_below].sum() / paid.sum(), abs=0.03)
    squares = np.diff(np.log(calibration.simulate(np.arange(366) / 365, paths=10_000).spx), axis=0)
    deep = np.sum(squares[squares < np.log(0.8)] ** 2) / np.sum(squares**2)
    assert stated.deep_fall_share == pytest.approx(deep, abs=0.06)


def test_a_share_paid_with_vix_low_is_that_of_paths_where_it_is_large(joint):
    pricer, paths = joint._contents.pricer, joint.simulate([0.1], paths=100_000)
    paid = np.maximum(0.95 - paths.spx[0] / paths.forwards[0], 0)
    share = share_paid_below(pricer.model, 0.1, pricer.grids, strike=0.95, vix=0.3)
    assert 0.2 < share == pytest.approx(paid[paths.vix[0] < 30].sum() / paid.sum(), abs=0.02)


def test_the_families_costs_name_every_row(joint, lv_vix):
    costs, fit = {each.family: each for each in joint.report.costs}, joint.report.fit
    assert list(costs) == ["spx_options", "vix_options", "vix_spot", "vix_futures", *TARGETS, "prior"]
    assert (costs["spx_options"].rows, costs["vix_options"].rows) == (fit.spx.quotes, fit.vix.quotes)
    assert lv_vix.report.costs is None


def test_the_manual_has_each_family_with_its_tolerance():
    lines = (Path(__file__).parents[3] / "docs" / "model.md").read_text(encoding="utf-8").splitlines()
    for name, target in TARGETS.items():
        [row] = (line for line in lines if line.startswith(f"| `{name}` |") and line.count("|") == 6)
        assert (f"{100 * target.tolerance:g}%" if target.is_relative else f"{target.tolerance:g}") in row


def test_a_desks_own_vix_smile_is_followed():
    own = vdv.History(vix_smile_slope=0.8, vix_vol_power=0.9)
    stated = vdv.calibrate(sample(is_short), history=own).report.responses.vix_smile
    assert [each.slope for each in stated.calls] == pytest.approx([0.8] * 6, abs=0.35)
    assert (stated.vol_power, stated.history_slope) == pytest.approx((0.9, 0.8), abs=0.2)


def test_the_verdict_sees_vixs_smile_and_the_crashes_of_a_model_with_no_lifts():
    stored = vdv.Calibration.load(Path(__file__).parents[1] / "format_2" / "short-day.npz")
    contents, market, settings = stored._contents, vdv.clean(sample(is_short)), vdv.Settings()
    quality = judge(stored.report, market, settings, [], measure_responses(contents.pricer, settings.held_to))
    assert (stored.report.quality.verdict, quality.verdict) == ("good", "fair")
    assert "times Black's delta" in " ".join(quality.reasons)
    assert "is paid with VIX under 30" in " ".join(quality.reasons)


def test_futures_past_the_last_listed_one_stay_near_it(joint):
    last = joint.report.fit.futures[-1]
    later = [
        vdv.Instrument("VIXW", Probe(joint).day(days), type="future") for days in range(int(365 * last.years), 1800, 29)
    ]
    assert_between([each.price / last.market for each in joint.price(later)], 0.93, 1.1)


def test_a_wrong_far_future_is_questioned():
    *futures, last = json.loads(sample_bytes())["vix_futures"]
    wrong = last | {"price": 1.25 * last["price"]}
    report = vdv.calibrate(sample(is_short, vix_futures=[*futures, wrong])).report
    assert report.quality.verdict != "good"
    assert f"The VIX future of {last['expiry']} is at {wrong['price']:.2f}" in " ".join(report.quality.reasons)


def test_with_no_vix_quotes_the_responses_are_still_historys():
    calibration = vdv.calibrate(sample(lambda row: is_short(row) and is_spx(row), vix_futures=[], vix_spot=None))
    assert_between(responses.futures_over_history(Probe(calibration)), 0.7, 1.35)


def test_a_desks_own_figures_are_followed_and_recorded():
    own = vdv.History(days=(30, 90), per_vix_point=(0.35, 0.15), per_spx_fall=(0.45, 0.2), correlation=-0.6)
    snapshot = sample(is_short)
    calibration = vdv.Calibration.from_bytes(vdv.calibrate(snapshot, history=own).to_bytes())
    stated = calibration.report.responses.futures
    assert calibration.report.history == own
    assert [each.per_vix_point for each in stated] == pytest.approx(own.per_vix_point, rel=0.2)
    assert [each.per_spx_fall for each in stated] == pytest.approx(own.per_spx_fall, rel=0.2)

    book = [vdv.Position(vdv.Instrument("VIX", "2025-07-16", type="future"), 1)]
    deltas = calibration.at().buckets(book, calibration.quote_risk(snapshot)).vix_futures_delta
    assert max(each.value for each in deltas) == pytest.approx(1000, rel=0.02)


def test_a_model_that_moves_otherwise_is_not_called_good():
    quality = vdv.calibrate(sample(is_short), k=12.0).report.quality
    assert quality.verdict == "fair"
    assert "For a point of VIX the model moves" in " ".join(quality.reasons)
    assert quality.reasons[-1] == "Pinning k may be the cause."
