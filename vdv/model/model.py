"""A VIX-derived volatility model: a VIX diffusion, and the SPX that is coupled to it."""

from dataclasses import dataclass

from vdv.arrays import Floats
from vdv.model.diffusion import Diffusion


@dataclass(frozen=True)
class Model:
    """dS/S = √ψ·dZ for SPX over its forward, where Z has correlation ρ with the noise of `vix`.

    `psi` and `rho` are tabulated like the diffusion's own coefficients, by cell and node.
    """

    vix: Diffusion
    psi: Floats
    rho: Floats
