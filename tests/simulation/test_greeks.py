from collections import namedtuple

import numpy as np
import pytest

from tests.simulation.models import SPOT, black_scholes, curve, model_of, price, smile, with_jumps
from tests.simulation.quantlib import black_scholes_barrier
from vdv import Estimate, Greeks
from vdv.model.grids import Grids
from vdv.model.units import DAY
from vdv.pricing.hedge import vix_per_return
from vdv.simulation.options import path_greeks
from vdv.simulation.payoffs import PathOption

ByGreek = namedtuple("ByGreek", Greeks.__slots__)
DAYS, YEARS = 20, 20 * DAY
BARRIERS = [
    PathOption(SPOT, 1, 5350, "up-and-out"),
    PathOption(4950, -1, 4700, "down-and-in"),
    PathOption(4900, 1, 4990, "down-and-out"),
    PathOption(4600, -1, 4550, "down-and-in"),
]


def greeks_of(model, years, options, *, paths):
    return ByGreek(*map(Estimate, *path_greeks(model, curve(), years, options, grids=Grids(), paths=paths, seed=0)))


def assert_near(estimate, expected, *, bias, precision):
    """`bias` is what finite shifts may cost. Both it and `precision` are shares of the largest value."""
    scale = np.abs(expected).max()
    np.testing.assert_array_less(np.abs(estimate.value - expected), 3.5 * estimate.error + bias * scale)
    np.testing.assert_array_less(estimate.error, precision * scale)


def test_barriers_have_their_black_scholes_greeks():
    def exact(days=DAYS, spot=SPOT, vol=0.2, carry=0.03):
        return np.array([black_scholes_barrier(each, days, spot=spot, vol=vol, carry=carry) for each in BARRIERS])

    greeks, growth = greeks_of(black_scholes(), YEARS, BARRIERS, paths=80_000), np.exp(0.03 * YEARS)
    up, down = exact(spot=SPOT + 1), exact(spot=SPOT - 1)
    assert_near(greeks.delta, (up - down) / (2 * growth), bias=0.002, precision=0.02)
    assert_near(
        greeks.gamma, (up - 2 * exact() + down) / growth**2, bias=0.01, precision=np.array([0.07, 0.07, 0.5, 0.07])
    )
    assert_near(greeks.vega, (exact(vol=0.201) - exact(vol=0.199)) * 5, bias=0.01, precision=0.03)
    assert_near(greeks.theta, exact(DAYS - 1, SPOT * np.exp(0.03 * DAY)) - exact(), bias=0.002, precision=0.1)
    vegas = [(exact(spot=spot, vol=0.201) - exact(spot=spot, vol=0.199)) * 5 for spot in (SPOT + 1, SPOT - 1)]
    assert_near(greeks.vanna, (vegas[0] - vegas[1]) / (2 * growth), bias=0.02, precision=0.1)
    assert_near(
        greeks.volga, exact(vol=0.21) - 2 * exact() + exact(vol=0.19), bias=0.01, precision=np.array([1, 1, 0.1, 0.1])
    )
    assert_near(greeks.rho, (exact(carry=0.031) - exact(carry=0.029)) * 5, bias=0.002, precision=0.03)
    assert_near(greeks.minimum_variance_delta, (up - down) / 2, bias=0.002, precision=0.02)
    np.testing.assert_allclose(greeks.vix_delta.value, 0, atol=0.005)


def test_greeks_agree_with_repricing_the_joint_model(joint):
    model, options, paths = model_of(joint), [*BARRIERS[:2], PathOption(SPOT, -1, vix_above=18)], 40_000
    greeks, vix = greeks_of(model, YEARS, options, paths=paths), model.vix.spot

    forward, strikes = curve()(YEARS), np.array([each.strike for each in options])

    def value(own=model, spot=SPOT, carry=0.03):
        return price(own, curve(carry, spot), YEARS, options, paths=paths).value

    def vols(own=model, spot=SPOT, carry=0.03):
        return smile(own, YEARS, curve(carry, spot)(YEARS)).vols(strikes, YEARS)

    def at_fixed_vol(**market):
        """The value and its vega, with SPX's returns scaled until each vanilla has the vol that it had."""
        models = [model.with_scaled_returns(factor) for factor in (0.95, 1.05)]
        (low, high), (least, most) = ([each(own, **market) for own in models] for each in (value, vols))
        vega = (high - low) / (most - least)
        return value(**market) + vega * (vols() - vols(**market)), vega / 100

    (base, vega), (up, _), (down, _) = (at_fixed_vol(spot=SPOT + points) for points in (0, 30, -30))
    assert_near(greeks.delta, (up - down) / 60 * SPOT / forward, bias=0.01, precision=0.03)
    assert_near(greeks.gamma, (up - 2 * base + down) / (30 * forward / SPOT) ** 2, bias=0.02, precision=0.1)
    assert_near(greeks.vega, vega, bias=0.01, precision=0.06)
    by_spot = (value(spot=SPOT + 30) - value(spot=SPOT - 30)) / 60
    by_vix = value(model.restarted(0, vix + 0.005)) - value(model.restarted(0, vix - 0.005))
    assert_near(greeks.vix_delta, by_vix, bias=0.01, precision=0.06)
    # A later valuation has other steps, and so other random numbers: both prices bring their own error.
    tomorrow, left = model.restarted(DAY, vix), YEARS - DAY
    later, error = price(tomorrow, curve(spot=curve()(DAY)), left, options, paths=paths)
    later -= 100 * vega * (smile(tomorrow, left, forward).vols(strikes, left) - vols())
    noise = np.hypot(greeks.theta.error, np.sqrt(2) * error)
    np.testing.assert_array_less(np.abs(greeks.theta.value - (later - base)), 3.5 * noise)

    hedge = by_spot + vix_per_return(model) * by_vix / SPOT
    assert_near(greeks.minimum_variance_delta, hedge, bias=0.01, precision=0.03)
    assert np.abs(hedge - by_spot).max() > 0.05


def test_scaling_returns_scales_the_smile_and_keeps_the_jumps_rates():
    model = with_jumps(black_scholes(), (-0.05, 0.03, 0.5))
    scaled, logs = model.with_scaled_returns(1.1), np.array([-0.1, 0, 0.05])
    np.testing.assert_allclose(scaled.jumps.intensities(scaled.psi), model.jumps.intensities(model.psi))
    before, after = smile(model, 0.1).vols(np.exp(logs), 0.1), smile(scaled, 0.1).vols(np.exp(1.1 * logs), 0.1)
    np.testing.assert_allclose(after, 1.1 * before, rtol=0.002)


@pytest.mark.parametrize("years", [1e-7, 0.2 * DAY, DAY, DAY + 1e-9])
def test_greeks_are_finite_and_add_up_on_expiry_day(calibration, years):
    options = [
        PathOption(strike, sign, *barrier)
        for strike, sign, level in ((SPOT, 1, 4980), (9000, 1, 4000), (100, 1, 5001), (5100, -1, SPOT - 1e-6))
        for barrier in ((), (level, "down-and-in"), (level, "down-and-out"))
    ]
    greeks = greeks_of(model_of(calibration), years, options, paths=200)
    assert np.isfinite(greeks).all()
    for values, errors in greeks:
        # A barrier that is this near has shifts of its own, so the last pair is only finite.
        np.testing.assert_allclose(values[1:9:3] + values[2:9:3], values[0:9:3], atol=1e-7 * np.abs(values).max())
        assert not errors[0::3].any()
    # By expiry the call has lost all its time value.
    worth = price(model_of(calibration), curve(), years, options[:1], paths=100).value[0]
    assert greeks.theta.value[0] == pytest.approx(curve()(years) - SPOT - worth)
