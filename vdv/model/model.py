"""A VIX-derived volatility model: VIX's own dynamics, and the SPX that is coupled to them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from vdv.arrays import Floats
from vdv.model.diffusion import Diffusion
from vdv.model.generator.lanes import packed
from vdv.model.generator.tables import Generator
from vdv.model.jumps import Jumps
from vdv.model.lattice import Lattice
from vdv.model.lifts import Lifts


@dataclass(frozen=True)
class Model:
    """The joint dynamics of VIX and SPX, as tables by time cell and lattice node.

    SPX over its forward has the variance rate `psi`. `jumps` carry part of it, and the rest is a diffusion whose
    correlation with VIX's is `rho`. VIX's upward jumps happen together with the first types of `jumps`, and have their
    intensities.
    """

    vix: Diffusion
    psi: Floats
    rho: Floats
    jumps: Jumps

    def arrays(self) -> dict[str, Floats]:
        """The arrays that define the model, by the names under which they are stored.

        VIX's starting level is not included.
        """
        vix, jumps = self.vix, self.jumps
        return {
            "times": vix.edges,
            "levels": vix.lattice.levels,
            "drift": vix.drift,
            "local_vol": vix.local_vol,
            "psi": self.psi,
            "rho": self.rho,
            "jump_means": jumps.means,
            "jump_deviations": jumps.deviations,
            "jump_shares": jumps.shares,
            "jump_falls": jumps.falls[: self.lifting],
            "lift_scales": vix.lifts.scales,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats], *, spot_index: int) -> "Model":
        """Rebuild a stored model. With no `lift_scales`, VIX does not jump. Raises ValueError if a shape is wrong."""
        cells, nodes, classes = len(arrays["times"]) - 1, len(arrays["levels"]), len(arrays["jump_means"])
        arrays = {"jump_falls": np.zeros((0, cells)), "lift_scales": np.zeros((0, cells, nodes)), **arrays}
        scales, lifting = arrays["lift_scales"], min(len(arrays["lift_scales"]), classes)
        shapes = {
            **dict.fromkeys(("drift", "local_vol", "psi", "rho"), (cells, nodes)),
            **dict.fromkeys(("jump_means", "jump_deviations"), (classes, cells)),
            "jump_shares": (classes, cells, nodes),
            "jump_falls": (lifting, cells),
            "lift_scales": (lifting, cells, nodes),
        }
        if any(arrays[name].shape != shape or not np.isfinite(arrays[name]).all() for name, shape in shapes.items()):
            raise ValueError("its tables are not finite, or do not match its times and levels")
        if not 0 <= spot_index < nodes:
            raise ValueError("spot is not on its lattice")

        falls = np.pad(arrays["jump_falls"], ((0, classes - lifting), (0, 0)))
        jumps = Jumps(arrays["jump_means"], arrays["jump_deviations"], falls, arrays["jump_shares"])
        lattice, lifts = (
            Lattice(arrays["levels"], spot_index),
            Lifts(scales, jumps.intensities(arrays["psi"])[:lifting]),
        )
        vix = Diffusion(arrays["times"], lattice, arrays["drift"], arrays["local_vol"], lifts)
        return cls(vix, arrays["psi"], arrays["rho"], jumps)

    @property
    def lifting(self) -> int:
        """The number of types of SPX jump that also make VIX jump up."""
        return len(self.vix.lifts.scales)

    def generator(self, cells: int) -> Generator:
        """The generator of SPX and VIX together, in the first `cells` time cells."""
        variances = self.psi[:cells] * self.jumps.on(slice(cells)).parts
        tilts = self.vix.lattice.tilts(self.diffusive_covariances(cells))
        return self.vix.generator.on(slice(cells)).with_spx(tilts, variances.swapaxes(0, 1))

    def exponents(self, frequencies: Floats, cells: int) -> Floats:
        """The terms of `generator` that depend on z, at z = ½ + iu, packed for one block of frequencies u."""
        return packed(self.jumps.on(slice(cells)).exponents(0.5 + 1j * frequencies, lifting=self.lifting))

    def diffusive_covariances(self, cells: int) -> Floats:
        """The covariance rate of log S with X between jumps, in the first `cells` time cells."""
        diffusive = self.psi[:cells] * self.jumps.on(slice(cells)).parts[0]
        return np.asarray(self.rho[:cells] * self.vix.local_vol[:cells] * self.vix.lattice.levels * np.sqrt(diffusive))

    def covariances(self, cells: int) -> Floats:
        """The covariance rate of SPX's return with X, jumps included, in the first `cells` time cells."""
        jumps, lifts, levels = self.jumps.on(slice(cells)), self.vix.lifts.on(slice(cells)), self.vix.lattice.levels
        of_jumps = lifts.in_spx_measure(jumps.falls, jumps.gains).drifts(levels) - lifts.drifts(levels)
        return np.asarray(self.diffusive_covariances(cells) * self.vix.lattice.diffuses + of_jumps.sum(axis=0))

    def vix_in_spx_measure(self) -> Diffusion:
        """VIX's dynamics with SPX as numeraire. The drift gains the covariance, and the jumps are fewer and smaller."""
        vix, jumps = self.vix, self.jumps
        lifts = vix.lifts.in_spx_measure(jumps.falls, jumps.gains)
        return replace(vix, drift=vix.drift + self.covariances(len(vix.drift)), lifts=lifts)

    def with_scaled_returns(self, factors: Floats | float) -> "Model":
        """The model with SPX's diffusion and jumps scaled by one factor, or by one per time cell.

        VIX moves as before.
        """
        jumps = self.jumps
        larger = Jumps(factors * jumps.means, factors * jumps.deviations, factors * jumps.falls, jumps.shares)
        growth, diffusive = larger.log_contracts / jumps.log_contracts, np.square(factors)[..., None] * jumps.parts[:1]
        parts = np.concatenate([diffusive, jumps.shares * growth[..., None]])
        total = parts.sum(axis=0)
        return replace(self, psi=self.psi * total, jumps=replace(larger, shares=parts[1:] / total))

    def starting_range(self, cell: int) -> tuple[float, float]:
        """The lowest and the highest X at which the model may be restarted.

        The joint model's VIX is at least what it would be with no variance now. Below that its tables are flat,
        and so prices would be.
        """
        levels, psi = self.vix.lattice.levels, self.psi[cell]
        return float(levels[max(int(np.argmax(psi != psi[0])), 2)]), float(levels[-1] / 3)

    def later(self, years: float, law: Floats) -> "Model":
        """The same model seen from a later time, at which X is distributed as `law`."""
        cells = slice(self.vix.cell_at(years), None)
        return Model(self.vix.later(years, law), self.psi[cells], self.rho[cells], self.jumps.on(cells))

    def restarted(self, years: float, spot: float) -> "Model":
        """The same model seen from a later time, at which X is `spot`."""
        return self.later(years, self.vix.lattice.weights(spot))
