import numpy as np
import pytest

from tests.references import constant_diffusion
from vdv.model.grids import Grids
from vdv.pricing.vix import vix_smile


@pytest.mark.parametrize("years", [3 / 525_600, 1 / 8760, 1 / 365, 7 / 365, 0.1, 1.0])
def test_geometric_brownian_motion_has_a_flat_smile(years):
    smile = vix_smile(constant_diffusion(speed=0, level=0, vol=0.7, size=320), years, Grids())
    strikes = 20 * np.exp(np.linspace(-2.5, 2.5, 41) * 0.7 * np.sqrt(years))
    assert smile.forward == pytest.approx(20, abs=1e-9)
    np.testing.assert_allclose(smile.vols(strikes, years), 0.7, atol=0.002)


@pytest.mark.parametrize("years", [1e-4, 0.005, 0.1, 0.6, 8.0])
def test_the_future_relaxes_to_the_mean_level(years):
    smile = vix_smile(constant_diffusion(speed=5, level=0.26, vol=1.0), years, Grids())
    assert smile.forward == pytest.approx(26 - 6 * np.exp(-5 * years), abs=1e-3)
