import numpy as np
from hypothesis import given, strategies as st

from vdv.model.lattice import Span
from vdv.model.timeline import SECOND, cell_edges, graded_steps, window_steps
from vdv.model.units import DAY, WINDOW

BREAKS = st.lists(st.integers(1, 400_000), min_size=1, max_size=8, unique=True).map(lambda m: np.sort(m) / 525_600)


@given(spot=st.floats(0.09, 0.9), speed=st.floats(0, 30), vol=st.floats(0.05, 4))
def test_rates_are_positive_and_match_the_moments(spot, speed, vol):
    lattice = Span(0.04, 6, 0.17, 0.3).lattice(spot, 120)
    levels = lattice.levels
    drift, variance = speed * (0.2 - levels), (vol * levels) ** 2
    rates = lattice.rates(drift, variance)
    found = (rates.apply(levels**2) - 2 * levels * drift)[1:-1]

    assert lattice.spot == spot
    assert np.all(np.diff(levels) > 0)
    assert min(rates.down.min(), rates.up.min()) >= 0
    np.testing.assert_allclose(rates.apply(levels), drift, atol=1e-9)
    np.testing.assert_allclose(found, np.maximum(variance, lattice.least_variance(drift))[1:-1], rtol=1e-6)


@given(breaks=BREAKS)
def test_cells_hold_every_break_and_its_echoes(breaks):
    edges = cell_edges(breaks, per_window=30)
    echoes = (breaks[:, None] - WINDOW * np.arange(12)).ravel()

    assert set(breaks) <= set(edges)
    assert (edges[0], edges[-1]) == (0, breaks[-1])
    assert SECOND < np.diff(edges).min() <= np.diff(edges).max() <= DAY + SECOND
    assert np.abs(echoes[echoes > 0, None] - edges).min(axis=1).max() < SECOND


@given(breaks=BREAKS)
def test_window_steps_reach_a_window_past_the_horizon(breaks):
    steps = window_steps(np.r_[cell_edges(breaks, per_window=30), 10])
    assert abs(steps.times[-1] - breaks[-1] - WINDOW) < SECOND
    assert 0 < np.diff(steps.times).min() <= np.diff(steps.times).max() <= DAY + 2 * SECOND


@given(breaks=BREAKS, first=st.floats(1e-6, 0.5), ratio=st.floats(1, 16))
def test_graded_steps_are_short_and_stay_in_their_cells(breaks, first, ratio):
    edges = np.r_[0, breaks, 10]
    times, cells = graded_steps(edges, first=first, last=first * ratio, count=20)

    assert times[-1] == first * ratio
    assert np.all((edges[cells] <= times[:-1]) & (times[1:] <= edges[cells + 1]))
    assert np.all(np.diff(times) <= 1.0001 * np.maximum(times[1:], first) / 20)
