"""Keeping ψ positive, and measuring what that costs the VIX identity."""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.diagnostics import measure_consistency
from vdv.calibration.report import Consistency
from vdv.model.coupling import consistent_coupling
from vdv.model.diffusion import Diffusion
from vdv.model.model import Jumps, Model

LEAST_VOL_SHARE = 0.2
"""SPX's instantaneous vol is floored at this share of VIX. A floor at zero would let SPX stand still."""


@dataclass(frozen=True)
class Coupled:
    """A VIX diffusion with its floored ψ: a whole model but for ρ."""

    vix: Diffusion
    psi: Floats
    consistency: Consistency

    @classmethod
    def to(cls, vix: Diffusion) -> "Coupled":
        """The floor comes after the backward sweep, so that its error stays within the windows that it touches."""
        exact = consistent_coupling(vix)
        psi = np.maximum(exact, (LEAST_VOL_SHARE * vix.lattice.levels) ** 2)
        return cls(vix, psi, measure_consistency(vix, psi, floored=exact < psi))

    def model(self, rho: float) -> Model:
        return Model(self.vix, self.psi, np.full_like(self.psi, rho), Jumps.none(*self.psi.shape))
