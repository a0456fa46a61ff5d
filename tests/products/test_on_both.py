"""Digitals on SPX and VIX, options that VIX knocks out, and corridor variance, where both indices are lognormal."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from tests.products.test_claims import CARRY, RATE, SPOT, VOL, flat, priced  # noqa: F401
from vdv import Instrument
from vdv.market import calendar
from vdv.market.contracts import years_between

VIX, VIX_VOL, RHO = 20.0, 0.7, -0.7
EXPIRY = date(2025, 7, 2)


@pytest.fixture(scope="module")
def closes(flat):  # noqa: F811
    """The times of the closes from the calibration's on, and SPX and VIX at each, by plain NumPy."""
    days = filter(calendar.is_trading_day, (EXPIRY - timedelta(days=back) for back in range(28, -1, -1)))
    times = np.array([years_between(flat.time, calendar.closing_time(day)) for day in days])
    own, shared = (
        np.random.default_rng(0).normal(size=(2, len(times), 200_000)) * np.sqrt(np.diff(times, prepend=0))[:, None]
    )
    spx = SPOT * np.exp(
        VOL * np.cumsum(RHO * shared + np.sqrt(1 - RHO**2) * own, 0) + (CARRY - VOL**2 / 2) * times[:, None]
    )
    return times, spx, VIX * np.exp(VIX_VOL * np.cumsum(shared, 0) - VIX_VOL**2 / 2 * times[:, None])


def agrees(price, payoffs, years):
    mean, error = (np.exp(-RATE * years) * each for each in (payoffs.mean(), stats.sem(payoffs)))
    return abs(price.price - mean) < 3.5 * np.hypot(error, price.standard_error) < 0.1 * mean


@pytest.mark.parametrize(("sign", "condition"), [(-1, "vix_above"), (-1, "vix_below"), (1, "vix_below")])
def test_a_digital_on_both_is_a_bivariate_normal(flat, sign, condition):  # noqa: F811
    kind, side = "digital_call" if sign > 0 else "digital_put", 1 if condition == "vix_above" else -1
    [price] = priced(flat, [Instrument("SPXW", EXPIRY, 5900, kind, **{condition: 22})], paths=40_000)
    years = price.years
    of_spx = (np.log(SPOT / 5900) + (CARRY - VOL**2 / 2) * years) / (VOL * np.sqrt(years))
    of_vix = (np.log(VIX / 22) - VIX_VOL**2 / 2 * years) / (VIX_VOL * np.sqrt(years))
    law = stats.multivariate_normal(cov=[[1, sign * side * RHO], [sign * side * RHO, 1]])
    expected = np.exp(-RATE * years) * law.cdf([sign * of_spx, side * of_vix])
    assert price.price == pytest.approx(expected, abs=3.5 * price.standard_error)
    assert price.standard_error < 0.003


def test_an_option_that_vix_knocks_out_is_its_mean_over_plain_paths(flat, closes):  # noqa: F811
    (times, spx, vix), terms = closes, ("SPXW", EXPIRY, 6000, "put")
    options = [Instrument(*terms, vix_knock_out=24), Instrument(*terms, vix_knock_out=24, touched=True)]
    alive, lost = priced(flat, options, paths=40_000)
    assert agrees(alive, np.maximum(6000 - spx[-1], 0) * (vix[1:].max(axis=0) < 24), times[-1])
    assert lost.price == 0


@pytest.mark.parametrize(("low", "high"), [(5900, 6150), (None, 5950), (6050, None)])
def test_corridor_variance_is_its_mean_over_plain_paths(flat, closes, low, high):  # noqa: F811
    times, spx, _ = closes
    [price] = priced(flat, [Instrument("SPXW", EXPIRY, type="variance_swap", corridor_low=low, corridor_high=high)])
    counted = np.diff(np.log(spx), axis=0) ** 2 * (((low or 0) <= spx[:-1]) & (spx[:-1] <= (high or np.inf)))
    assert agrees(price, 1e4 * 252 * counted.mean(axis=0), times[-1])


def test_corridors_that_meet_add_up_to_the_plain_swap_in_the_fitted_model(joint):
    sides = [{"corridor_high": 5900}, {"corridor_low": 5900}, {}]
    down, up, whole = joint.price(
        [Instrument("SPXW", EXPIRY, type="variance_swap", **each) for each in sides], paths=20_000
    )
    assert down.price + up.price == pytest.approx(whole.price, abs=3.5 * (down.standard_error + up.standard_error))


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"type": "variance_swap", "corridor_low": 6100, "corridor_high": 5900}, "corridor_low must be under"),
        ({"type": "variance_swap", "corridor_low": 0.9}, "corridor_low is a level of SPX"),
        ({"strike": 6000, "vix_knock_out": 0.3}, "vix_knock_out is in index points"),
        ({"strike": 6000, "corridor_low": 5000}, "corridor_low is for a variance swap"),
    ],
)
def test_bad_terms_are_named(joint, terms, words):
    assert words in joint.price([Instrument("SPXW", EXPIRY, **terms)])[0].error
