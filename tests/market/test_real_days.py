"""Cleaning against the reference tables that come with the real days."""

import csv

import numpy as np
import pytest

from vdv.market import calendar
from vdv.market.cleaning import clean
from vdv.market.snapshot import read_snapshot

DAYS = ["2019-12-20", "2020-03-20", "2023-02-15", "2023-08-18", "2026-07-27", "2026-07-28", "2026-07-29"]


@pytest.mark.parametrize("day", DAYS)
def test_a_real_day(real_market, day):
    snapshot = read_snapshot(real_market / "days" / f"{day}.json")
    market = clean(snapshot)
    slices = {(each.root, str(each.expiry)): each for each in market.spx + market.vix}
    assert sum(len(each.strikes) for each in slices.values()) + sum(market.dropped.values()) == len(snapshot)
    assert market.warnings == ()
    assert market.implied_vix == pytest.approx(snapshot.vix_spot, rel=0.015)

    with (real_market / "days" / f"{day}.score.csv").open() as file:
        reference = {(row["root"], row["expiry"]): row for row in csv.DictReader(file)}
    spx_gaps = []
    for key, row in reference.items():
        ours = slices[key]
        if calendar.closing_time(ours.expiry).hour == 16:  # One table runs a half day to 16:00.
            assert ours.years == pytest.approx(float(row["years"]), abs=1e-7)
        # The tables discount at one flat rate, where we fit a curve.
        assert np.log(ours.discount / float(row["discount"])) / ours.years == pytest.approx(0, abs=0.005)
        if ours.root.startswith("VIX"):
            assert ours.forward == pytest.approx(float(row["forward"]), abs=0.05)
        else:
            spx_gaps.append(abs(ours.forward - float(row["forward"])))
    assert np.median(spx_gaps) < 0.1
    assert max(spx_gaps) < 1.5
