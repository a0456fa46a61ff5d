"""Which futures are questioned. The curves are synthetic."""

from dataclasses import replace

import numpy as np
import pytest

import vdv
from vdv.calibration.futures import kinked_futures, main_expiries


@pytest.fixture(scope="module")
def market():
    whole = vdv.clean(vdv.sample_snapshot())
    return replace(whole, futures=tuple(each for each in whole.futures if each.expiry in main_expiries(whole)))


def with_prices(market, prices):
    futures = (replace(each, price=price) for each, price in zip(market.futures, prices, strict=True))
    return replace(market, futures=tuple(futures))


@pytest.mark.parametrize(("spot", "far"), [(11, 19), (18, 18), (45, 24), (80, 27)])
def test_a_steep_curve_with_decembers_dip_is_not_questioned(market, spot, far):
    prices = [far + (spot - far) / np.sqrt(1 + 365 * each.years / 10) for each in market.futures]
    dips = [0.97 if each.expiry.month == 12 else 1 for each in market.futures]
    assert kinked_futures(with_prices(market, np.multiply(prices, dips))) == {}


@pytest.mark.parametrize("factor", [0.85, 1.15, 10])
@pytest.mark.parametrize("place", [-1, -2, -3, -4])
def test_one_wrong_far_future_is_named_alone(market, place, factor):
    prices, wrong = np.array([each.price for each in market.futures]), market.futures[place]
    prices[place] *= factor
    assert kinked_futures(with_prices(market, prices)) == {wrong.expiry: pytest.approx(wrong.price, rel=0.02)}
