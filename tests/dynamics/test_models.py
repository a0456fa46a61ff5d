import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import ncx2

import vdv
from tests.pricing.test_spx import quantlib_time_values
from tests.references import WINDOW
from vdv import black, dynamics
from vdv.simulation.paths import implied_vols


@pytest.mark.parametrize("terminal", ["stationary", "projection", "exact"])
def test_geometric_brownian_motion_has_its_constant_and_a_flat_smile(terminal):
    model = dynamics.couple(dynamics.geometric_brownian(spot=0.2, sigma=0.7), rho=-0.7, horizon=0.25, terminal=terminal)
    levels = np.array([0.12, 0.2, 0.35])
    for years in (0, 0.1, 0.3):
        np.testing.assert_allclose(model.psi(years, levels) / levels**2, 0.49 * WINDOW / np.expm1(0.49 * WINDOW), 1e-6)
    np.testing.assert_allclose(model.vix_options(0.25, levels).vols, 0.7, atol=2e-4)


@pytest.mark.parametrize("parameters", [(0.04, 2, 0.04, 0.5, -0.7), (0.09, 1, 0.04, 1.0, 0.3)])
def test_heston_gives_quantlibs_spx_prices_and_the_vix_future_of_its_chi_squared_law(parameters):
    v0, kappa, theta, xi, rho = parameters
    process = dynamics.heston(v0=v0, kappa=kappa, theta=theta, xi=xi, window=1 / 12)
    model = dynamics.couple(process, rho=rho, terminal="projection")
    for days in (7, 91, 365):
        strikes = np.exp(np.linspace(-0.7, 0.3, 12) * np.sqrt(days / 365))
        values = np.fromiter(quantlib_time_values(parameters, days, strikes), float)
        options = model.spx_options(days / 365, 5000 * strikes, forward=5000)
        np.testing.assert_allclose(options.vols, black.implied_vol(1, strikes, days / 365, values), atol=1e-4)
        np.testing.assert_allclose(np.minimum(options.calls, options.puts), 5000 * values, atol=0.03)

    share, scale = -np.expm1(-kappa / 12) * 12 / kappa, -np.expm1(-kappa / 2) * xi**2 / (4 * kappa)
    law = ncx2(4 * kappa * theta / xi**2, v0 * np.exp(-kappa / 2) / scale, scale=scale)
    vix = np.sqrt(share * law.ppf((np.arange(4000) + 0.5) / 4000) + theta * (1 - share))
    assert model.vix_future(0.5) == pytest.approx(vix.mean(), abs=1e-4)


def test_a_users_own_process_gives_its_closed_form_and_paths_that_agree_with_its_prices():
    """log X is Ornstein–Uhlenbeck, so VIX is lognormal."""
    own = dynamics.Dynamics(spot=0.2, drift=lambda t, x: x * (4 * np.log(0.2 / x) + 0.5), volatility=lambda t, x: x)
    model, variance = dynamics.couple(own, rho=-0.8, horizon=0.25), -np.expm1(-2) / 8
    vix = model.vix_options(0.25, [0.15, 0.2, 0.4])
    assert vix.forward == pytest.approx(0.2 * np.exp(variance / 2), rel=1e-4)
    np.testing.assert_allclose(vix.vols, np.sqrt(variance / 0.25), atol=2e-4)

    paths, strikes = model.simulate([WINDOW, 0.25], paths=40_000, seed=1), [0.85, 1, 1.08]
    simulated, variance = implied_vols(paths.spx[1], strikes, 0.25, forward=1.0), paths.mean(paths.variance[0])
    assert np.abs((simulated.value - model.spx_options(0.25, strikes).vols) / simulated.error).max() < 4
    assert variance.value == pytest.approx(WINDOW * 0.2**2, abs=4 * variance.error)


def test_a_jacobi_process_stays_between_the_roots_of_its_variance():
    jacobi = dynamics.polynomial_process(spot=0.2, drift=(0.5, -2), variance=(-0.08, 1, -2))
    model = dynamics.couple(jacobi, rho=-0.8, horizon=0.25, terminal="exact")
    assert jacobi.bounds == pytest.approx((0.1, 0.4))
    assert model.vix_future(0.25) == pytest.approx(0.25 - 0.05 * np.exp(-0.5))
    assert model.vix_options(0.25, 0.41).calls < 1e-12
    assert model.consistency.identity_error_points < 1e-4


def test_lv_vix_meets_its_futures():
    futures = {0.21: 0.2, 0.1: 0.19}
    process = dynamics.lv_vix(spot=0.18, k=3, futures=futures, local_vol=lambda t, x: 0.9 * (x / 0.2) ** 0.3 / (1 + x))
    model = dynamics.couple(process, rho=-0.9, horizon=0.2)
    assert {years: model.vix_future(years) for years in futures} == pytest.approx(futures, abs=1e-6)


def test_a_calibrations_dynamics_give_its_prices(lv_vix):
    process, rho = dynamics.from_calibration(lv_vix), lv_vix.report.parameters.rho
    model = dynamics.couple(process, rho=rho, horizon=0.65, floor=0.2)
    spx, vix = lv_vix.price([vdv.Instrument("SPX", "2025-09-19", 5800), vdv.Instrument("VIX", "2025-09-17", 25)])
    assert model.spx_options(spx.years, 5800, forward=spx.forward).vols == pytest.approx(spx.implied_vol, abs=2e-4)
    assert model.vix_options(vix.years, 0.25).vols == pytest.approx(vix.implied_vol, abs=5e-4)


@settings(max_examples=8)
@given(
    spot=st.floats(0.1, 0.8),
    k=st.floats(0, 6),
    ratio=st.floats(0.7, 1.3),
    sigma=st.floats(0.3, 1.0),
    window=st.floats(9 / 365, 0.12),
)
def test_any_brennan_schwartz_process_gets_its_exact_quadratic_at_all_times(spot, k, ratio, sigma, window):
    process = dynamics.brennan_schwartz(spot=spot, k=k, theta=ratio * spot, sigma=sigma, window=window)
    model, levels = dynamics.couple(process, rho=0, horizon=0.1, floor=0, resolution=0.4), spot * np.array([1, 1.5])
    np.testing.assert_allclose(model.psi(0.03, levels), process.exact_polynomial(0) @ levels ** np.c_[:3], rtol=1e-3)
