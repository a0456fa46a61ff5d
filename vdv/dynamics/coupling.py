"""From VIX dynamics to the SPX model that is consistent with them."""

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.diagnostics import measure_consistency
from vdv.dynamics.errors import DynamicsError, number
from vdv.dynamics.model import CoupledModel
from vdv.dynamics.process import Dynamics
from vdv.dynamics.tabulation import Tabulated
from vdv.dynamics.terminal import TerminalCurve, checked_table, refined, solve_terminal
from vdv.model.coupling import consistent_coupling
from vdv.model.jumps import Jumps
from vdv.model.model import Model
from vdv.model.terminal import blended_curve, sliced_coupling
from vdv.model.timeline import window_steps
from vdv.model.units import DAY
from vdv.threads import single_threaded_blas

FLOOR_TOLERANCE = 1e-4
"""ψ counts as under its floor once it is short by this share of x². Heston's touches zero, and must not count."""
NEGLIGIBLE_PROBABILITY = 1e-4
"""A negative ψ that X is less likely than this to meet is set to zero unasked, and shows in `consistency`."""


def couple(
    dynamics: Dynamics,
    *,
    rho: float,
    horizon: float = 1.0,
    terminal: str = "stationary",
    order: int | None = None,
    blend: float = DAY,
    slices: bool = False,
    floor: float | None = None,
    resolution: float = 1.0,
) -> CoupledModel:
    """The SPX whose VIX is X: dS/S = √ψ_t(X)·dB, with B and X's noise correlated by `rho`.

    ψ is swept back from a terminal curve on the window after `horizon` (T_F, in years), where the model ends.
    `terminal` is "stationary", which is exact for any dynamics; "projection", the paper's polynomial of degree `order`
    (2 unless given); or "exact", for a polynomial process. A polynomial joins the ψ before it over `blend` years (δ).
    `slices` steps a whole window at a time and joins the slices linearly, as the paper's Algorithm 1 does.

    Nothing keeps ψ positive. Where it is not, this raises DynamicsError, unless `floor` says to hold √ψ at that share
    of X. `resolution` scales every grid.
    """
    rho, least = number("rho", rho, -1, 1), 0.0 if floor is None else number("floor", floor, 0, 1)
    with single_threaded_blas():
        table = checked_table(dynamics, horizon, grids := refined(resolution))
        vix, squares = table.vix, table.vix.lattice.levels**2
        blend = table.clock * number("blend", blend, 0, dynamics.window, hint="It is in years.")
        coefficients, curve = solve_terminal(dynamics, table, terminal, order)

        if coefficients is None and not slices:
            exact = consistent_coupling(vix)
        else:
            rows = blended_curve(vix, curve, table.horizon, blend=0 if slices else blend)
            exact = sliced_coupling(vix, rows, table.horizon) if slices else consistent_coupling(vix, rows)
        if not np.isfinite(exact).all():
            raise DynamicsError("ψ is not finite: the drift or the volatility is too large.")

        psi, floored = np.maximum(exact, least**2 * squares), exact < (least**2 - FLOOR_TOLERANCE) * squares
        consistency = measure_consistency(vix, psi, floored=floored, until=table.horizon)
        if floor is None and consistency.floored_probability > NEGLIGIBLE_PROBABILITY:
            raise DynamicsError(_negative(table, exact, consistency.floored_probability))

    return CoupledModel(
        Model(table.in_real_time(), psi, np.full_like(psi, rho), Jumps.none(*psi.shape)),
        grids,
        table,
        unfloored=exact,
        floor=least,
        terminal=TerminalCurve(coefficients, curve, table),
        consistency=consistency.model_copy(update={"worst_years": consistency.worst_years / table.clock}),
    )


def _negative(table: Tabulated, psi: Floats, chance: float) -> str:
    vix, steps = table.vix, window_steps(table.vix.edges)
    laws = np.maximum(vix.laws(steps)[np.searchsorted(steps.times, vix.edges[:-1])], 0)
    cell, node = np.unravel_index(np.argmin(laws * psi / vix.lattice.levels**2), psi.shape)
    return (
        f"ψ is negative with a probability of up to {chance:.2%}: it is {psi[cell, node]:.3g} at "
        f"t = {vix.edges[cell] / table.clock:.4g}, x = {vix.lattice.levels[node]:.4g}. There Θ(2xμ + σ²) exceeds the "
        "variance expected a window later. Lower the drift or the volatility, or pass `floor` and read `consistency`."
    )
