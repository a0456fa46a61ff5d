"""Keeping ψ positive, and measuring what that costs the VIX identity."""

from dataclasses import dataclass

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.report import Consistency
from vdv.model.coupling import consistent_coupling, implied_vix
from vdv.model.diffusion import Diffusion
from vdv.model.model import Model
from vdv.model.timeline import window_steps
from vdv.model.units import POINTS

LEAST_VOL_SHARE = 0.2
"""SPX's instantaneous vol is floored at this share of VIX. A floor at zero would let SPX stand still."""
UNREACHED = 1e-6
"""A floor that VIX is less likely than this to meet, at every time, is not reported as one."""


@dataclass(frozen=True)
class Coupled:
    """A VIX diffusion with its floored ψ: a whole model but for ρ."""

    vix: Diffusion
    psi: Floats
    consistency: Consistency

    @classmethod
    def to(cls, vix: Diffusion) -> "Coupled":
        """The floor comes after the backward sweep, so that its error stays within the windows that it touches."""
        levels = vix.lattice.levels
        exact = consistent_coupling(vix)
        psi = np.maximum(exact, (LEAST_VOL_SHARE * levels) ** 2)
        laws = np.maximum(vix.laws(window_steps(vix.edges))[: len(psi)], 0)
        gaps = POINTS * (implied_vix(vix, psi) - levels)
        errors = np.sqrt(np.sum(laws * gaps**2, axis=1))
        chance = min(float(np.sum(laws * (exact < psi), axis=1).max()), 1.0)
        consistency = Consistency(
            floored=chance > UNREACHED,
            floored_probability=chance,
            identity_error_points=errors.max(),
            worst_years=vix.edges[errors.argmax()],
            identity_error_today_points=gaps[0, vix.lattice.start],
        )
        return cls(vix, psi, consistency)

    def model(self, rho: float) -> Model:
        return Model(self.vix, self.psi, np.full_like(self.psi, rho))
