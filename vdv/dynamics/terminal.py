"""Terminal curves: ψ on the window after the horizon, from which all earlier ψ follows."""

from dataclasses import asdict, dataclass, field
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from vdv.arrays import Floats
from vdv.calibration.settings import POLYNOMIAL_ORDERS
from vdv.dynamics.errors import DynamicsError, number, numbers
from vdv.dynamics.polynomial import PolynomialProcess
from vdv.dynamics.process import DECIMAL, Dynamics
from vdv.dynamics.tabulation import Tabulated, tabulate
from vdv.model.coupling import stationary_coupling
from vdv.model.grids import Grids
from vdv.model.terminal import projected_polynomial, values_of
from vdv.model.units import DAY
from vdv.threads import single_threaded_blas

TERMINALS = ("stationary", "projection", "exact")


@dataclass(frozen=True, eq=False)
class TerminalCurve:
    """ψ after the horizon, as a function of X. `coefficients` are a₀, a₁, …, or None for the stationary curve."""

    coefficients: tuple[float, ...] | None
    _values: Floats = field(repr=False)
    _table: Tabulated = field(repr=False)

    def __call__(self, x: ArrayLike) -> Floats:
        if self.coefficients is not None:
            return values_of(self.coefficients, numbers("x", x, 0, np.inf))
        return between_nodes(self._table, self._values, x)


def terminal_curve(
    dynamics: Dynamics, terminal: str = "stationary", *, horizon: float = 1.0, order: int | None = None
) -> TerminalCurve:
    """The terminal curve alone, which need not be positive. The arguments are as in `couple`."""
    with single_threaded_blas():
        table = checked_table(dynamics, horizon, Grids())
        return TerminalCurve(*solve_terminal(dynamics, table, terminal, order), table)


def refined(resolution: float) -> Grids:
    factor = number("resolution", resolution, 0.25, 8)
    return Grids(**{name: max(round(factor * size), 7) for name, size in asdict(Grids()).items()})


def checked_table(dynamics: Dynamics, horizon: float, grids: Grids) -> Tabulated:
    if not isinstance(dynamics, Dynamics):
        raise DynamicsError(f"dynamics must be a vdv.dynamics.Dynamics, not a {type(dynamics).__name__}.")
    return tabulate(dynamics, number("horizon", horizon, DAY, 10, hint="It is in years."), grids)


def solve_terminal(
    dynamics: Dynamics, table: Tabulated, terminal: str, order: int | None
) -> tuple[tuple[float, ...] | None, Floats]:
    """The terminal curve's polynomial coefficients (None for the stationary curve), and its value at each node."""
    vix, (low, high) = table.vix, POLYNOMIAL_ORDERS
    if terminal not in TERMINALS:
        raise DynamicsError(f"terminal must be one of {', '.join(TERMINALS)}, not {terminal!r}.")
    if order is not None and not (terminal == "projection" and isinstance(order, Integral) and low <= order <= high):
        raise DynamicsError(f'order goes with terminal="projection", and is from {low} to {high}, not {order!r}.')

    if terminal == "stationary":
        return None, stationary_coupling(vix)
    if terminal == "projection":
        coefficients = projected_polynomial(vix, table.horizon, order=int(order or low))
    elif isinstance(dynamics, PolynomialProcess):
        coefficients = dynamics.exact_polynomial(table.horizon / table.clock)
    else:
        raise DynamicsError('Only a polynomial process has an exact terminal curve: use "stationary" or "projection".')
    return tuple(coefficients.tolist()), values_of(coefficients, vix.lattice.levels)


def between_nodes(table: Tabulated, values: Floats, x: ArrayLike) -> Floats:
    """`values`, given by node, interpolated at `x`. A cubic spline is used, so that a quadratic comes back exactly."""
    levels = numbers("x", x, *table.levels, hint=f"X does not go further. {DECIMAL}")
    return np.asarray(CubicSpline(table.vix.lattice.levels, values)(levels))
