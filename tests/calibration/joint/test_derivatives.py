"""The adjoint, the tangents and the closed forms against finite differences and quadrature."""

from datetime import datetime

import numpy as np
import pytest
from scipy.interpolate import BSpline

import vdv
from tests.references import WINDOW
from tests.samples import sample
from vdv.calibration.joint.dynamics.rows import DynamicsRows
from vdv.calibration.joint.equations import CoarseLattice
from vdv.calibration.joint.objective import Objective
from vdv.calibration.joint.spx import ROUGH_GRIDS, SpxPrices
from vdv.calibration.joint.starts import first_point
from vdv.calibration.joint.unknowns import Unknowns
from vdv.model.joint.clock import BusinessClock
from vdv.model.joint.factor import BY_TENOR
from vdv.model.joint.kernels import cubic_splines


def objective_and_point(**pins):
    market = vdv.clean(sample(lambda row: row["expiry"] < "2025-10"))
    objective = Objective(market, Unknowns(market, vdv.Settings(**pins)), None)
    point = first_point(objective, np.zeros((1, BY_TENOR)))
    return objective, point + np.random.default_rng(0).normal(0, 0.1, len(point))


def slope(objective, point, direction):
    """At a shorter step, rounding in the far wings is larger than the error that is looked for."""
    return (objective.misses(point + 1e-3 * direction) - objective.misses(point - 1e-3 * direction)) / 2e-3


@pytest.mark.parametrize("pins", [{}, {"k": 6.0, "rho": -0.7}])
def test_the_gradient_in_each_kind_of_coefficient(pins):
    objective, point = objective_and_point(**pins)
    random, unknowns = np.random.default_rng(1), objective.unknowns
    pulls = objective.weights * objective.misses(point)
    gradient = objective.linearise(point, objective.weights).pull_back(pulls)
    for places in (*unknowns.departures.T, unknowns.levels):
        direction = np.zeros(len(point))
        direction[places] = random.normal(size=len(places))
        moves = slope(objective, point, direction)
        assert abs(gradient @ direction - pulls @ moves) <= 1e-4 * np.abs(pulls) @ np.abs(moves) + 1e-3


@pytest.mark.parametrize("pins", [{}, {"rho": -0.7}])
def test_each_row_that_holds_the_dynamics_has_its_slope(pins):
    market, settings = vdv.clean(sample()), vdv.Settings(**pins)
    unknowns, random = Unknowns(market, settings), np.random.default_rng(3)
    point = first_point(Objective(market, unknowns, None), np.zeros((1, BY_TENOR))) + random.normal(
        0, 0.1, unknowns.size
    )
    rows = DynamicsRows(market, unknowns, settings)
    rows.settle(unknowns.factor(point))
    jacobian = rows.misses(unknowns.factor(point)).jacobian
    for direction in random.normal(size=(3, unknowns.size)):
        up, down = (rows.misses(unknowns.factor(point + step * direction)).values for step in (1e-5, -1e-5))
        expected, scale = (up - down) / 2e-5, np.linalg.norm(jacobian, axis=1)
        np.testing.assert_array_less(np.abs(jacobian @ direction - expected), 0.01 * scale + 1e-4)


def test_the_rough_jacobian_that_the_fit_uses_is_close_to_finite_differences():
    """It is in single precision and on a coarser lattice, so each kind of coefficient is right to a few percent."""
    exact, point = objective_and_point()
    rough, unknowns, random = (
        Objective(exact.market, exact.unknowns, None, rough=True),
        exact.unknowns,
        np.random.default_rng(5),
    )
    linear, errors = rough.linearise(point, rough.weights), []
    for places in (*unknowns.departures.T, unknowns.levels):
        direction = np.zeros(len(point))
        direction[places] = random.normal(size=len(places))
        moves = slope(rough, point, direction)
        size, along = rough.weights @ moves**2, linear.pull_back(rough.weights * moves) @ direction
        errors.append(np.sqrt(abs(direction @ linear.hessian @ direction - 2 * along + size) / size))
    assert np.median(errors) < 0.05
    assert max(errors) < 0.2


def test_the_folded_hessian_is_nearly_the_whole_one():
    objective, point = objective_and_point()
    hessian = objective.linearise(point, objective.weights).hessian
    for direction in np.random.default_rng(2).normal(size=(5, len(point))):
        whole = objective.weights @ slope(objective, point, direction) ** 2
        assert direction @ hessian @ direction == pytest.approx(whole, rel=2e-3)


def test_single_precision_gives_the_same_derivatives():
    objective, point = objective_and_point()
    factor, slices = objective.unknowns.factor(point), objective.market.spx[::4]
    single, double = (
        SpxPrices(CoarseLattice(objective.unknowns, nodes=30), slices, ROUGH_GRIDS[1], exact=exact)
        .dual(factor)
        .jacobian
        for exact in (False, True)
    )
    assert np.linalg.norm(single - double) < 1e-3 * np.linalg.norm(double)


def test_the_splines_are_scipys():
    positions = np.linspace(0, 7, 50)
    expected = BSpline.design_matrix(positions, np.arange(-3.0, 11), 3).toarray()
    np.testing.assert_allclose(cubic_splines(positions, 10), expected, atol=1e-14)


def test_the_window_has_its_slopes():
    objective, point = objective_and_point()
    unknowns, times = objective.unknowns, np.array([0, 0.013, 0.11, 3.0])
    direction = np.random.default_rng(4).normal(size=len(point))
    up, down = (unknowns.factor(point + step * direction).window(times) for step in (1e-5, -1e-5))
    by_mean, by_slope = unknowns.window_jacobians(unknowns.factor(point).window(times))
    np.testing.assert_allclose(by_mean @ direction, (up.mean - down.mean) / 2e-5, rtol=1e-6)
    np.testing.assert_allclose(by_slope @ direction, (up.slope - down.slope) / 2e-5, rtol=1e-6)


def test_vix_squared_is_the_integral_of_expected_variance():
    objective, point = objective_and_point()
    factor = objective.unknowns.factor(point)
    for start in (0, 0.013, 0.11, 3.0):
        times = start + np.linspace(0, WINDOW, 100_001)
        steps, cells = np.diff(factor.clock(times)), np.searchsorted(factor.edges, times[1:]) - 1
        variances = factor.forward_variances[cells] * steps / WINDOW
        memory = np.exp(-np.cumsum(factor.speeds[cells] * steps))
        window = factor.window(np.array([start]))
        np.testing.assert_allclose([window.mean[0], window.slope[0]], [variances.sum(), variances @ memory], rtol=1e-4)


def test_the_clock_is_slow_on_weekends_and_holidays():
    clock = BusinessClock.starting(datetime.fromisoformat("2025-06-12T16:00-04:00"))
    days = 365 * np.diff(clock(np.arange(15) / 365))  # from Friday; the next Thursday is Juneteenth
    np.testing.assert_allclose(days[:7], [1.25, 0.375, 0.375, 1.25, 1.25, 1.25, 0.375])
    assert days[7:].sum() == pytest.approx(7)
    assert clock(3.0) - clock(2.0) == pytest.approx(1)


def test_a_session_holds_over_half_of_its_days_variance(joint):
    """So an option keeps more of its value overnight than the calendar would leave it."""
    clock = BusinessClock.starting(joint.as_of)
    assert clock(17.5 / 24 / 365) / clock(1 / 365) == pytest.approx(0.45)
    option = [vdv.Instrument("SPXW", "2025-06-05", joint.at().spx_spot)]
    [close], [opening] = joint.price(option), joint.at(valuation_time="2025-06-05T09:30").price(option)
    assert (opening.price / close.price) ** 2 == pytest.approx(0.55, abs=0.08)
