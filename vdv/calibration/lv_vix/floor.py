"""Keeping ψ positive, and measuring what that costs the VIX identity."""

from dataclasses import dataclass, replace

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.diagnostics import measure_consistency
from vdv.calibration.report import Consistency
from vdv.model.coupling import consistent_coupling
from vdv.model.diffusion import Diffusion
from vdv.model.jumps import Jumps
from vdv.model.model import Model
from vdv.model.terminal import blended_curve, projected_polynomial, values_of
from vdv.model.units import DAY

LEAST_VOL_SHARE = 0.2
"""SPX's instantaneous vol is floored at this share of VIX. A floor at zero would let SPX stand still."""
BLEND = DAY
"""δ, the time in years over which the projected terminal curve is blended with the ψ before it."""


@dataclass(frozen=True)
class Coupled:
    """A VIX diffusion with its floored ψ: a whole model but for ρ. `polynomial` is the projection, if any."""

    vix: Diffusion
    psi: Floats
    consistency: Consistency
    polynomial: Floats | None = None

    @classmethod
    def to(cls, vix: Diffusion, *, order: int | None = None) -> "Coupled":
        """Couple SPX to this VIX, from the stationary terminal curve or from the projection of this order."""
        if order is None:
            return cls.floored(vix, consistent_coupling(vix))
        horizon, polynomial = vix.horizon, projected_polynomial(vix, vix.horizon, order=order)
        rows = np.r_[np.arange(len(vix.drift)), -1]  # The frozen cell is cut in two, to give the blend its own.
        vix = Diffusion.without_lifts(
            np.insert(vix.edges, -1, horizon + BLEND), vix.lattice, vix.drift[rows], vix.local_vol[rows]
        )
        terminal = blended_curve(vix, values_of(polynomial, vix.lattice.levels), horizon, blend=BLEND)
        return replace(cls.floored(vix, consistent_coupling(vix, terminal)), polynomial=polynomial)

    @classmethod
    def floored(cls, vix: Diffusion, exact: Floats) -> "Coupled":
        """The coupling with the `exact` ψ floored.

        The floor is applied after the backward sweep, so that its error stays within the 30-day windows that it
        touches.
        """
        psi = np.maximum(exact, (LEAST_VOL_SHARE * vix.lattice.levels) ** 2)
        return cls(vix, psi, measure_consistency(vix, psi, floored=exact < psi))

    def model(self, rho: float) -> Model:
        return Model(self.vix, self.psi, np.full_like(self.psi, rho), Jumps.none(*self.psi.shape))
