import numpy as np
from hypothesis import given, strategies as st

from vdv import black
from vdv.pricing.smile import Smile

NODES = 100 * np.exp(np.linspace(-2, 2, 400))


def test_it_interpolates_black_between_nodes():
    smile = Smile.through(NODES, black.time_value(100, NODES, 1, 0.2), forward=100.0, noise=1e-12)
    np.testing.assert_allclose(smile.vols(np.linspace(50, 200, 777), 1.0), 0.2, atol=2e-6)


@given(seed=st.integers(0, 10_000), error=st.sampled_from([0, 1e-9, 1e-6, 1e-3]))
def test_prices_are_convex_whatever_the_solvers_error(seed, error):
    values = black.time_value(100, NODES, 1, 0.2) + np.random.default_rng(seed).normal(0, error, len(NODES))
    smile = Smile.through(NODES, values, forward=100.0, noise=1e-12)
    strikes = np.linspace(1, 900, 5000)
    slopes = np.diff(smile.time_value(strikes) + np.maximum(strikes - 100, 0)) / np.diff(strikes)

    assert -1e-12 <= slopes.min() <= slopes.max() <= 1 + 1e-12
    assert np.diff(slopes).min() > -1e-11
    assert np.abs(smile.time_value(strikes) - black.time_value(100, strikes, 1, 0.2)).max() < 1e-4 + 6 * error
