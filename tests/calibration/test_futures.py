import numpy as np
import pytest

from vdv.calibration.futures import bootstrap_mean_levels

# The paper's table for 2026-04-27.
TIMES = np.array([0, 22, 51, 86, 114, 142, 177]) / 365
PRICES = np.array([18.02, 20.05, 21.09, 21.95, 22.20, 22.57, 23.00])


@pytest.mark.parametrize(
    ("speed", "levels"),
    [(8, [23.326, 22.261, 22.696, 22.495, 23.007, 23.373]), (12, [21.963, 21.742, 22.348, 22.365, 22.815, 23.199])],
)
def test_the_papers_mean_levels(speed, levels):
    """The paper prints the first row, rounded, and says k = 12."""
    np.testing.assert_allclose(bootstrap_mean_levels(TIMES, PRICES, speed=speed), levels, atol=5e-4)
