import numpy as np
import pytest
from scipy.integrate import quad

from tests.references import WINDOW, constant_diffusion
from vdv.model.coupling import consistent_coupling, identity_gaps


def brennan_schwartz_quadratic(k, theta, sigma):
    """a₀, a₁, a₂ from the conditional moments in the paper's Brennan–Schwartz example."""
    fast = 2 * k - sigma**2
    slow_mean, fast_mean = (quad(lambda tau, r=rate: np.exp(-r * tau), 0, WINDOW)[0] for rate in (k, fast))
    b12 = 2 * k * theta / (k - sigma**2) * (slow_mean - fast_mean)
    b02 = theta**2 * 2 * k * (WINDOW / fast - slow_mean / (k - sigma**2) + k * fast_mean / ((k - sigma**2) * fast))
    a2 = WINDOW / fast_mean
    a1 = -a2 * b12 / slow_mean
    return -(a2 * b02 + a1 * theta * (WINDOW - slow_mean)) / WINDOW, a1, a2


@pytest.mark.parametrize(("k", "theta", "sigma"), [(4, 0.2, 0.9), (8, 0.23, 1.2), (1, 0.15, 0.6)])
def test_brennan_schwartz_gives_its_quadratic_at_every_time(k, theta, sigma):
    vix = constant_diffusion(speed=k, level=theta, vol=sigma)
    levels = vix.lattice.levels
    usual = (levels > 0.1) & (levels < 0.8)
    expected = np.polynomial.polynomial.polyval(levels[usual], brennan_schwartz_quadratic(k, theta, sigma))
    errors = np.abs(consistent_coupling(vix)[:, usual] - expected) / levels[usual] ** 2
    assert errors[-1].max() < 1e-6  # the terminal curve
    assert errors.max() < 1e-4  # the sweep, in daily steps


def test_geometric_brownian_motion_gives_its_constant():
    vix = constant_diffusion(speed=0, level=0, vol=0.7)
    ratio = consistent_coupling(vix)[:, 40:180] / vix.lattice.levels[40:180] ** 2
    np.testing.assert_allclose(ratio, 0.49 * WINDOW / np.expm1(0.49 * WINDOW), rtol=1e-6)


def test_the_identity_check_sees_a_wrong_coupling():
    vix = constant_diffusion(speed=2, level=0.2, vol=0.9)
    psi, usual = consistent_coupling(vix), slice(60, 180)
    levels = vix.lattice.levels[usual]
    assert np.abs(identity_gaps(vix, psi)[0][:, usual] / levels).max() < 1e-5
    np.testing.assert_allclose(identity_gaps(vix, 1.21 * psi)[0][:, usual] / levels, 0.1, atol=2e-5)
