"""Risk by expiry against the totals, and against bumping the quotes and calibrating again. The day is synthetic."""

from datetime import date

import numpy as np
import pytest

import vdv
from tests.bumps import refitted_slopes
from tests.samples import is_short, sample
from vdv import Instrument, Position

LISTED = [
    Position(Instrument("SPX", "2025-07-18", 5750, "put"), -3),
    Position(Instrument("SPX", "2025-08-15", 6050, "call"), 5),
    Position(Instrument("VIX", "2025-07-16", 21, "call"), 150),
    Position(Instrument("VIX", "2025-08-20", type="future"), -4),
]
SWAP = Position(Instrument("SPX", "2025-08-15", type="variance_swap", start="2025-07-18"), 10)
OTHERS = [
    Position(Instrument("SPXW", "2025-07-09", 6000), 2),
    Position(Instrument("VIX", "2025-07-16", 150), -900),
    Position(Instrument("SPXW", "2025-08-06", type="variance_swap"), -5),
    Position(Instrument("SPX", "2025-09-19", 1.0, "forward_start_put", start="2025-07-18"), 2),
    Position(Instrument("SPX", "2025-06-20", 5900, "put", barrier=5700, barrier_type="down-and-in"), 4),
    Position(Instrument("SPX", "2025-09-19", type="future"), 3),
    Position(Instrument("SPX", type="spot"), 30),
]


def by_date(buckets):
    return {str(each.expiry): each.value for each in buckets if each.value}


@pytest.mark.parametrize(
    ("risk", "position"), [("spx_vega", LISTED[1]), ("vix_vega", LISTED[2]), ("vix_futures_delta", LISTED[3])]
)
def test_a_listed_contracts_bucket_is_a_bump_and_a_refit(joint, risk, position):
    """Within 15%, as on real days. A variance swap's is not: a refit also holds it to VIX's unmoved quotes."""
    now, expiry = joint.at(), position.instrument.expiry
    (slope,) = refitted_slopes(
        vdv.clean(vdv.sample_snapshot()), risk, date.fromisoformat(expiry), [position.instrument]
    )
    expected = slope * position.quantity * now.portfolio([position]).positions[0].multiplier
    assert by_date(getattr(now.buckets([position]), risk))[expiry] == pytest.approx(expected, rel=0.15)


def test_buckets_sum_to_the_totals_whatever_the_book_holds(calibration):
    now, book = calibration.at(spx_spot=5950, vix_spot=17, valuation_time="2025-06-05T10:00"), [*LISTED, SWAP, *OTHERS]
    buckets, totals = now.buckets(book, paths=400), now.portfolio(book, paths=400)
    sums = [sum(by_date(each).values()) for each in (buckets.spx_vega, buckets.vix_vega, buckets.vix_futures_delta)]
    assert sums == pytest.approx([totals.spx.greeks.vega, totals.vix.greeks.vega, totals.vix.greeks.delta])
    assert ["simulated" in each for each in buckets.warnings] == [True]


def test_buckets_sum_to_the_response_to_a_parallel_shift(joint):
    now, book = joint.at(), [*LISTED, SWAP, *OTHERS[:3]]
    buckets, shifts = now.buckets(book), [{name: way * 1e-4} for name in ("spx_vol", "vix_vol") for way in (1, -1)]
    profits = now.run_scenarios(book, shifts).profits
    sums = [sum(by_date(each).values()) for each in (buckets.spx_vega, buckets.vix_vega)]
    assert sums == pytest.approx([50 * (profits[0] - profits[1]), 50 * (profits[2] - profits[3])], rel=0.02)


def test_a_vanilla_lies_at_its_own_expiry_and_a_swap_on_the_quoted_ones_around_its_dates(joint):
    def dates(position):
        return {day: np.sign(value) for day, value in by_date(joint.at().buckets([position]).spx_vega).items()}

    quoted = [str(each.expiry) for each in joint.report.fit.expiries if each.root.startswith("SPX")]
    after = int(np.searchsorted(quoted, "2025-08-06"))
    assert dates(OTHERS[0]) == {"2025-07-09": 1}
    assert dates(SWAP) == {"2025-07-18": -1, "2025-08-15": 1}
    assert dates(OTHERS[2]) == {quoted[after - 1]: -1, quoted[after]: -1}


def test_only_the_snapshot_that_was_fitted_gives_a_quote_risk(joint, lv_vix):
    def dearer(row):
        return row | {"ask": row["ask"] + 0.05} if (row["root"], row["expiry"]) == ("VIX", "2025-07-16") else row

    for other, cause in (
        (sample(as_of="2025-06-03T16:00:00-04:00"), "as of 2025-06-03"),
        (sample(is_short), "other contracts"),
        (sample(edit=dearer), "quotes of VIX 2025-07-16"),
        (sample(vix_spot=19.0), "VIX spot"),
    ):
        with pytest.raises(vdv.SnapshotError, match=cause):
            joint.quote_risk(other)
    own = joint.quote_risk(sample())
    assert joint.at().buckets(LISTED, own) == joint.at().buckets(LISTED)
    with pytest.raises(vdv.SettingsError, match="another calibration"):
        lv_vix.at().buckets(LISTED, own)
