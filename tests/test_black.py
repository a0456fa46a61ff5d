import numpy as np
import py_lets_be_rational as oracle
import pytest
from hypothesis import given, settings, strategies as st

from vdv import black
from vdv.black_kernel import deviation_near, scaled_time_value

INVERSES = pytest.mark.parametrize("inverse", [black.implied_vol, black.searched_vol])


@st.composite
def options(draw):
    """Forward, strike, years and vol, from a minute to ten years and out to eight standard deviations."""
    forward = draw(st.sampled_from([15.0, 5000.0]))
    years, vol = 10 ** draw(st.floats(-5.7, 1)), draw(st.floats(0.03, 1.5))
    return forward, forward * float(np.exp(draw(st.floats(-8, 8)) * vol * years**0.5)), years, vol


def reference_value(forward, strike, years, vol):
    return oracle.black(forward, strike, vol, years, 1 if strike >= forward else -1)


@settings(max_examples=200)
@given(options())
def test_time_value_agrees_with_jaeckel(option):
    assert black.time_value(*option) == pytest.approx(reference_value(*option), rel=1e-7, abs=0)


@INVERSES
@settings(max_examples=200)
@given(options())
def test_implied_vol_inverts_jaeckels_price(inverse, option):
    assert inverse(*option[:3], reference_value(*option)) == pytest.approx(option[3], rel=1e-7)


@given(options())
def test_vega_is_the_slope_in_vol(option):
    *contract, vol = option
    step = 1e-5 * vol
    slope = (reference_value(*contract, vol + step) - reference_value(*contract, vol - step)) / (2 * step)
    assert black.vega(*option) == pytest.approx(slope, rel=1e-4, abs=0)


@INVERSES
@pytest.mark.parametrize(("strike", "value"), [(90, -1), (90, 90), (90, 95), (110, 100), (110, 105), (100, np.nan)])
def test_a_value_outside_the_bounds_has_no_vol(inverse, strike, value):
    assert np.isnan(inverse(100, strike, 1, value))


@INVERSES
def test_arguments_broadcast(inverse):
    strikes, vols = np.array([80, 100, 130]), np.array([[0.2], [0.5]])
    implied = inverse(100, strikes, 0.5, black.time_value(100, strikes, 0.5, vols))
    assert implied == pytest.approx(np.broadcast_to(vols, (2, 3)))


@pytest.mark.parametrize("error", [0.0, 1e-3, -0.02, 0.5, -1.0])
def test_a_deviation_is_found_from_any_guess(error):
    random = np.random.default_rng(0)
    for deviation, distance in zip(np.exp(random.uniform(-7, 0.5, 200)), random.uniform(-6, 6, 200), strict=True):
        terms = distance * deviation, np.exp(distance * deviation / 2)
        value = scaled_time_value(*terms, deviation)
        assert value * terms[1] == pytest.approx(black.time_value(1.0, terms[1] ** 2, 1.0, deviation), rel=1e-7)
        assert deviation_near(*terms, value, deviation * (1 + error)) == pytest.approx(deviation, rel=1e-7)
