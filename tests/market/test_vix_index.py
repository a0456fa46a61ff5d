from datetime import date

import numpy as np
import pytest

from tests.market.builders import find, market_of, prices, vols, warns, years_to
from vdv.market.chains import Chain, Ledger, split_into_chains
from vdv.market.curves import LogLinearCurve
from vdv.market.snapshot import read_snapshot
from vdv.market.vix_index import strip, vix_index

STRIKES = range(3000, 7500, 10)
NEAR, FAR = "2024-03-28", "2024-04-05"


def chain_of(rows, years):
    snapshot = read_snapshot({"as_of": "2000-01-03", "options": rows})
    [chain] = split_into_chains(snapshot, Ledger())["SPX"]
    return Chain(chain.root, chain.expiry, years, chain.quotes)


def white_paper_rows(path, root, expiry):
    return [
        {"root": root, "expiry": expiry, "strike": line[0], "type": kind, "bid": line[column], "ask": line[column + 1]}
        for line in np.loadtxt(path)
        for kind, column in (("call", 1), ("put", 3))
    ]


def test_cboes_worked_example(real_market):
    folder = real_market / "vix-white-paper"
    near_rows = white_paper_rows(folder / "near-term.tsv", "SPX", date(2014, 10, 17))
    far_rows = white_paper_rows(folder / "next-term.tsv", "SPXW", date(2014, 10, 24))
    years = np.array([0, 35_924, 46_394]) / 525_600
    discounts = LogLinearCurve(years, np.exp(-years * [0, 0.000305, 0.000286]))
    index = vix_index({chain_of(near_rows, years[1]): 1963, chain_of(far_rows, years[2]): 1963}, discounts)
    assert [each.forward for each in index.strips] == pytest.approx([1962.89996, 1962.40006], abs=1e-5)
    assert [each.variance for each in index.strips] == pytest.approx([0.01846292, 0.01882101], abs=1e-8)
    assert index.level == pytest.approx(13.685821, abs=1e-6)

    # The same quotes as a snapshot, at the moment that leaves those minutes.
    market = market_of(near_rows + far_rows, as_of="2014-09-22T10:46:00-04:00", rate=0.0003, vix_spot=None)
    assert market.vix_spot == pytest.approx(13.685821, abs=1e-4)


@pytest.mark.parametrize("chain", [prices, vols])
def test_total_variance_is_interpolated_to_30_days(chain):
    rows = chain("SPXW", NEAR, vol=0.15, strikes=STRIKES) + chain("SPXW", FAR, vol=0.25, strikes=STRIKES)
    times = np.array([years_to("SPXW", NEAR), years_to("SPXW", FAR)])
    expected = 100 * np.sqrt(np.interp(30 / 365, times, times * [0.15**2, 0.25**2]) * 365 / 30)
    market = market_of(rows, vix_spot=None)
    assert market.vix_spot == market.implied_vix == pytest.approx(expected, abs=0.02)
    assert warns(market, "Cboe's formula on SPXW 2024-03-28 and SPXW 2024-04-05")


def test_only_two_zero_bids_in_a_row_end_the_strip():
    def variance(bids):
        wing = [
            {"root": "SPX", "expiry": "2024-06-21", "strike": 5600 + 100 * step, "type": "call", "bid": bid, "ask": 0.1}
            for step, bid in enumerate(bids)
        ]
        return strip(chain_of(prices() + wing, 0.3), forward=5010, discount=1).variance

    assert variance([0.06, 0, 0.04, 0, 0.02]) > variance([0.06, 0, 0.04]) > variance([0.06])
    assert variance([0.06, 0, 0, 0.04, 0.02]) == variance([0.06])


@pytest.mark.parametrize(
    ("expiries", "side"), [((FAR, "2024-04-12"), "within 30 days"), (("2024-03-22", NEAR), "beyond 30 days")]
)
def test_30_days_must_be_bracketed(expiries, side):
    rows = vols("SPXW", expiries[0], vol=0.1) + vols("SPXW", expiries[1], vol=0.3)
    market = market_of(rows, vix_spot=None)
    assert (market.vix_spot, market.implied_vix) == (None, None)
    assert "30 days is not bracketed" in market.vix_spot_problem
    assert side in market.vix_spot_problem
    assert market_of(rows).vix_spot_problem is None


def test_end_of_week_expiries_come_before_nearer_dailies():
    def chains(expiries, vol):
        return [row for expiry in expiries for row in vols("SPXW", expiry, vol=vol, strikes=STRIKES)]

    dailies = chains(["2024-04-01"], 0.21)
    assert market_of(chains([NEAR, FAR], 0.2) + dailies).implied_vix == pytest.approx(20, abs=0.02)
    assert market_of(chains([NEAR], 0.2) + dailies).implied_vix > 20.5


def test_a_stale_pair_does_not_set_the_strips_forward():
    rows = prices()
    find(rows, 5300, "put").update({side: find(rows, 5300, "call")[side] for side in ("bid", "ask")})
    assert strip(chain_of(rows, 0.3), forward=5010, discount=1).forward == 5010


def test_a_given_spot_is_kept_and_compared():
    rows = vols("SPXW", NEAR, strikes=STRIKES) + vols("SPXW", FAR, strikes=STRIKES)
    assert not warns(market_of(rows, vix_spot=20.3), "Cboe")
    market = market_of(rows, vix_spot=25)
    assert market.vix_spot == 25
    assert warns(market, "vix_spot is 25.00", "gives 20.0")


def test_a_truncated_chain_says_that_its_level_is_too_low():
    assert warns(market_of(vols("SPXW", NEAR) + vols("SPXW", FAR), vix_spot=None), "too low")
