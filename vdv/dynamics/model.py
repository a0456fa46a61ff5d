"""A VIX diffusion with its SPX: ψ, prices and paths, from the engine that prices calibrations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.report import Consistency
from vdv.dynamics.errors import DynamicsError, number, numbers
from vdv.dynamics.process import DECIMAL
from vdv.dynamics.tabulation import Tabulated
from vdv.dynamics.terminal import TerminalCurve, between_nodes
from vdv.errors import SettingsError
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.model.timeline import SECOND
from vdv.model.units import POINTS
from vdv.pricing.smile import Smile
from vdv.pricing.spx import Transform
from vdv.pricing.vix import vix_smile
from vdv.simulation.paths import Paths, simulate
from vdv.threads import single_threaded_blas

MINUTE = 60 * SECOND
HIGHEST_VIX_STRIKE = 10.0


@dataclass(frozen=True)
class Options:
    """Undiscounted prices at one expiry, in the strikes' shape and unit. `vols` are Black's: 0 with no time value."""

    forward: float
    calls: Floats
    puts: Floats
    vols: Floats


class CoupledModel:
    """A VIX diffusion with its consistent SPX, as `couple` returns. Times are in years up to `end`. VIX is a decimal.

    `terminal` is the terminal curve. `consistency` measures the VIX identity up to the horizon, in index points.
    """

    def __init__(
        self,
        model: Model,
        grids: Grids,
        table: Tabulated,
        *,
        unfloored: Floats,
        floor: float,
        terminal: TerminalCurve,
        consistency: Consistency,
    ) -> None:
        self._model, self._grids, self._table, self._unfloored, self._floor = model, grids, table, unfloored, floor
        self.terminal, self.consistency, self.end = terminal, consistency, model.vix.horizon

    def psi(self, t: float, x: ArrayLike) -> Floats:
        """SPX's instantaneous variance when VIX is x, after any floor. It is constant for about a day at a time."""
        row = self._unfloored[self._model.vix.cell_at(self._time("t", t, least=0))]
        return np.asarray(np.maximum(between_nodes(self._table, row, x), (self._floor * np.asarray(x, float)) ** 2))

    def vix_future(self, years: float) -> float:
        return self.vix_options(years, []).forward

    def vix_options(self, years: float, strikes: ArrayLike) -> Options:
        years = self._time("years", years, least=MINUTE)
        levels = numbers("A VIX strike", strikes, 1e-6, HIGHEST_VIX_STRIKE, hint=DECIMAL)
        return _options(vix_smile(self._model.vix, years, self._grids), levels, years, unit=POINTS)

    def spx_options(self, years: float, strikes: ArrayLike, *, forward: float = 1.0) -> Options:
        years, forward = self._time("years", years, least=MINUTE), number("forward", forward, 1e-6)
        levels = numbers("An SPX strike", strikes, 1e-4 * forward, 100 * forward, hint="Give `forward` in its unit.")
        with single_threaded_blas():
            smile = Transform.solve(self._model, self._grids, first=years, last=years).smile(years, forward=forward)
        return _options(smile, levels, years, unit=1.0)

    def simulate(self, times: ArrayLike, *, paths: int = 10_000, seed: int = 0) -> Paths:
        """SPX over its forward, VIX and ∫ψ at rising `times`, each [time, path]."""
        self._time("The last time", numbers("A time", times, 0, np.inf).max(initial=0), least=0)
        try:
            return simulate(self._model, times, paths=paths, seed=seed)
        except SettingsError as error:
            raise DynamicsError(f"{error}.") from error

    def _time(self, name: str, years: float, *, least: float) -> float:
        return number(name, years, least, self.end + SECOND, hint="The model ends a window after its `horizon`.")


def _options(smile: Smile, strikes: Floats, years: float, *, unit: float) -> Options:
    forward, values = smile.forward / unit, smile.time_value(unit * strikes.ravel()).reshape(strikes.shape) / unit
    vols = np.nan_to_num(black.implied_vol(forward, strikes, years, values))
    return Options(forward, values + np.maximum(forward - strikes, 0), values + np.maximum(strikes - forward, 0), vols)
