from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import multivariate_normal

import vdv
from tests.pricing.test_spx import heston_as_vdv
from tests.simulation.models import SPOT, black_scholes, curve, model_of, price, vanillas, with_jumps
from tests.simulation.quantlib import black_scholes_barrier, heston_barrier
from vdv.simulation.options import OPTIONS_AT_ONCE, price_path_options
from vdv.simulation.paths import Paths, simulate_in_points
from vdv.simulation.payoffs import BARRIER_TYPES, PathOption

DAYS, YEARS, ERRORS = 73, 0.2, 3.5


def test_every_barrier_has_its_black_scholes_price():
    options = [
        PathOption(strike, sign, SPOT * (1 + distance * (1 if kind.startswith("up") else -1)), kind)
        for kind in BARRIER_TYPES
        for sign in (1, -1)
        for strike in (4700, 5200)
        for distance in (0.001, 0.08)
    ]
    values, errors = price(black_scholes(), curve(0.1), YEARS, options, paths=60_000)
    expected = [black_scholes_barrier(each, DAYS, spot=SPOT, vol=0.2, carry=0.1) for each in options]
    np.testing.assert_array_less(np.abs(values - expected), ERRORS * errors + 0.02)
    assert errors.max() < 1


def test_heston_barriers_have_quantlibs_finite_difference_prices():
    parameters = (0.04, 3, 0.05, 0.6, -0.9)
    options = [PathOption(SPOT, 1, 5500, "up-and-out"), PathOption(SPOT, -1, 4400, "down-and-out")]
    values, errors = price(heston_as_vdv(*parameters), curve(), YEARS, options, paths=150_000)
    expected = [heston_barrier(each, DAYS, parameters, spot=SPOT, carry=0.03) for each in options]
    np.testing.assert_array_less(np.abs(values - expected), ERRORS * errors)
    np.testing.assert_array_less(errors, 0.007 * values)


def test_jumps_through_a_barrier_agree_with_watching_closely():
    """Watching at intervals is watching always, with the barrier moved by 0.5826 deviations of the diffusion."""
    model, years, looks = with_jumps(black_scholes(), (-0.03, 0.02, 0.5), (0.03, 0.01, 0.4)), 0.05, 200
    [value], [error] = price(model, curve(), years, [PathOption(4900, 1, 4900, "down-and-out")], paths=60_000)
    spx = simulate_in_points(model, curve(), years * np.arange(1, looks + 1) / looks, paths=30_000, seed=1).spx
    moved = 4900 * np.exp(0.5826 * np.sqrt(0.1 * 0.04 * years / looks))
    watched = Paths.mean((spx[-1] - 4900) * (spx.min(axis=0) > moved), control=spx[-1] - curve()(years))
    assert abs(value - watched.value) < ERRORS * np.hypot(error, watched.error) < 0.03 * value


def test_a_vix_condition_has_the_two_asset_closed_form():
    """Zhang's correlation option: SPX and VIX are jointly lognormal here."""
    forward, spx_deviation, vix_deviation, rho = curve()(YEARS), 0.2 * YEARS**0.5, 0.7 * YEARS**0.5, -0.7
    spx, vix = (
        np.log(forward / 4900) / spx_deviation - spx_deviation / 2,
        np.log(20 / 25) / vix_deviation - vix_deviation / 2,
    )
    both = multivariate_normal(cov=[[1, -rho], [-rho, 1]], seed=0).cdf
    expected = 4900 * both([-spx, vix]) - forward * both([-spx - spx_deviation, vix + rho * spx_deviation])
    [value], [error] = price(black_scholes(), curve(), YEARS, [PathOption(4900, -1, vix_above=25)], paths=60_000)
    assert abs(value - expected) < ERRORS * error < 0.03 * expected


@settings(max_examples=20)
@given(
    strike=st.floats(500, 12_000),
    sign=st.sampled_from([1, -1]),
    barrier=st.floats(3000, 7000),
    side=st.sampled_from(["up", "down"]),
    vix=st.floats(5, 60),
    years=st.sampled_from([1e-7, 1e-3, 0.05]),
)
def test_opposite_conditions_share_out_the_vanilla(joint, strike, sign, barrier, side, vix, years):
    options = [PathOption(strike, sign, barrier, f"{side}-and-{knock}") for knock in ("in", "out")]
    options += [PathOption(strike, sign, vix_above=vix), PathOption(strike, sign, vix_below=vix)]
    controls = vanillas(model_of(joint), curve(), years, options)
    values, errors = price_path_options(model_of(joint), curve(), years, options, controls, paths=200, seed=0)
    np.testing.assert_allclose(values[0::2] + values[1::2], controls[0], rtol=1e-12)
    assert np.all((values >= 0) & (values <= controls) & (errors >= 0) & np.isfinite(errors))


def test_a_price_does_not_depend_on_its_batch(joint):
    own = PathOption(SPOT, -1, 4800, "down-and-in", vix_above=18)
    others = [PathOption(SPOT, 1, barrier, "down-and-out") for barrier in np.linspace(4000, 5100, OPTIONS_AT_ONCE + 5)]
    alone, among = (price(model_of(joint), curve(), 0.05, batch, paths=4000) for batch in ([own], [*others, own]))
    assert alone.value[0] > 0
    assert (alone.value[0], alone.error[0]) == (among.value[-1], among.error[-1])


def test_what_is_already_decided_has_no_error():
    knocked = [PathOption(SPOT, -1, SPOT, "down-and-out"), PathOption(SPOT, 1, 4000, "up-and-out")]
    knocked += [PathOption(9000, 1, 8000, "up-and-out"), PathOption(4000, -1, 4000, "down-and-out")]
    options = knocked + [replace(each, barrier_type=each.barrier_type.replace("out", "in")) for each in knocked]
    values, errors = price(black_scholes(), curve(), YEARS, options, paths=100)
    np.testing.assert_array_equal(values, np.r_[0, 0, 0, 0, vanillas(black_scholes(), curve(), YEARS, knocked)])
    assert not errors.any()


def test_an_option_that_no_path_pays_owns_up_to_it():
    options = [PathOption(8000, 1, 2000, "down-and-out")]
    [value], [error] = price(black_scholes(), curve(), YEARS, options, paths=100)
    assert value == vanillas(black_scholes(), curve(), YEARS, options)[0] == pytest.approx(2 * error)
    assert error > 0


def test_errors_are_the_spread_between_seeds():
    model, options = black_scholes(), [PathOption(SPOT, 1, 5200, "up-and-out"), PathOption(SPOT, -1, vix_above=21)]
    controls = vanillas(model, curve(), 0.02, options)
    runs = np.array(
        [price_path_options(model, curve(), 0.02, options, controls, paths=500, seed=i) for i in range(100)]
    )
    np.testing.assert_allclose(runs[:, 0].std(axis=0), runs[:, 1].mean(axis=0), rtol=0.2)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"strike": 0}, "strike must be a positive"),
        ({"sign": 0}, "sign"),
        ({"barrier": np.nan, "barrier_type": "up-and-in"}, "barrier must be a positive"),
        ({"barrier": 5000}, "up-and-out, up-and-in"),
        ({"barrier_type": "up-and-in"}, "needs a barrier"),
        ({"vix_above": np.inf}, "vix_above"),
        ({"vix_above": 30, "vix_below": 20}, "never pay"),
    ],
)
def test_bad_terms_are_refused(terms, words):
    with pytest.raises(vdv.InstrumentError, match=words):
        PathOption(**{"strike": SPOT, "sign": 1} | terms)


@pytest.mark.parametrize("years", [0, 11])
def test_an_expiry_outside_the_model_is_refused(years):
    with pytest.raises(vdv.InstrumentError, match="years away"):
        price_path_options(black_scholes(), curve(), years, [], [], paths=100, seed=0)
