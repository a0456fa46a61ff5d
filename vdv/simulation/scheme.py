"""One step of (S, X), to second order in the weak sense, as tables by piece of time and lattice node.

The state is X's place u on the lattice, a real number of nodes. With Z and Z′ standard normal, a step is

    Δu     = move + spread·Z + bend·(Z² − 1)
    Δlog S = offset + loading·Z + curvature·(Z² − 1) + √orthogonal·Z′ − compensator + jumps

Δu has the mean, variance and skewness that the backward equation gives it over the whole step. So a steep σ_LV or a
stiff drift at X's lower edge cannot make the step unstable. The terms in Z are the part of SPX's diffusion that VIX's
noise explains, and `offset` makes their exponential a martingale. `orthogonal` is the rest of its variance.
That, the jumps' intensities and ∫ψ follow the trapezoid rule, and `compensator` is their exact compensator.

The jumps that lift X are simulated exactly, for half a step before all this and half a step after. That is Strang's
splitting, which keeps the second order.
"""

from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats, Ints
from vdv.model.generator.sweeps import step_back
from vdv.model.generator.tables import Generator
from vdv.model.model import Model
from vdv.simulation import kernels
from vdv.simulation.noise import Noise
from vdv.simulation.schedule import Schedule

MOST_SKEW = 2.5
"""The cap on a step's skewness. A quadratic in a normal Z cannot reach a skewness of √8."""
MOST_FAVOUR = 1.0
"""The cap on importance sampling's relative increase of VIX's jumps, which at most doubles them.

With more, the likelihood ratio would have the longer tail.
"""
MOST_CURVATURE = 0.2
"""The cap on a step's `curvature`. e^{curvature·Z²} has an infinite mean from ½, and an infinite variance from ¼."""


class Walk(NamedTuple):
    """A block of simulated paths of SPX and VIX. `logs` is log S, [time, path].

    `kernels.walk_spx` describes `bridges`, and `kernels.VixWalk` the other fields.
    """

    places: Floats
    integrals: Floats
    drops: Floats
    lifts: Floats
    logs: Floats
    bridges: Floats


@dataclass(frozen=True)
class Scheme:
    """The tables from which paths of SPX and VIX are simulated, for each piece of time of a `Schedule`.

    Tables are [piece, node, column], and sizes are [piece, type of jump, mean or deviation or fall]. `sizes` and
    `spx_tables` describe the jumps that do not move VIX, and `lift_sizes` and `lift_tables` those that do.
    """

    pieces: Ints
    levels: Floats
    spot: float
    vix_tables: Floats
    spx_tables: Floats
    sizes: Floats
    lift_tables: Floats
    lift_sizes: Floats

    @classmethod
    def of(cls, model: Model, schedule: Schedule) -> "Scheme":
        """The scheme on these steps. Where ψ is negative, as the paper's can be, SPX stands still and ∫ψ falls."""
        vix, jumps, cells = model.vix, model.jumps, schedule.cells
        steps, levels = (np.diff(schedule.marks) / schedule.counts)[:, None], vix.lattice.levels
        positive, rho = np.maximum(model.psi, 0), model.rho[cells]
        diffusive = (positive * jumps.parts[0])[cells]
        intensities = np.concatenate([vix.lifts.intensities, jumps.intensities(positive)[model.lifting :]])[:, cells]

        between_lifts = Generator.of(vix.generator.down[cells], vix.generator.up[cells])
        move, spread, bend, loading, curvature, offset = _moves(between_lifts, steps, rho * np.sqrt(diffusive))
        orthogonal, gains = diffusive * (1 - rho**2), jumps.gains[:, cells, None]
        compensator = orthogonal / 2 + np.sum(gains * intensities, axis=0)
        vol_slope = loading * spread * np.gradient(diffusive, axis=1) / np.maximum(2 * steps * diffusive**2, 1e-30)
        (of_lifts, alone), sizes = (
            np.split(intensities, [model.lifting]),
            _columns(jumps.means, jumps.deviations, jumps.falls),
        )
        halves = [rate * steps / 2 for rate in (compensator, orthogonal, diffusive, alone.sum(axis=0), *alone)]
        of_lifts, sizes = of_lifts * steps / 2, sizes[:, cells].swapaxes(0, 1)
        by_class = chain(*zip(of_lifts, vix.lifts.scales[:, cells], strict=True))
        return cls(
            pieces=np.repeat(np.arange(len(cells)), schedule.counts),
            levels=levels,
            spot=vix.spot,
            vix_tables=_columns(move, spread, bend, spread * np.gradient(np.log(levels)), model.psi[cells] * steps / 2),
            spx_tables=_columns(loading, curvature, offset - halves[0], vol_slope, *halves),
            sizes=sizes[:, model.lifting :].copy(),
            lift_tables=_columns(of_lifts.sum(axis=0), np.sum(gains[: model.lifting] * of_lifts, axis=0), *by_class),
            lift_sizes=sizes[:, : model.lifting].copy(),
        )

    def walk(self, noise: Noise) -> Walk:
        """Simulate a block of paths of SPX and VIX.

        If `noise` has more steps than the scheme, its last steps are used.
        """
        normals, own = (each[len(each) - len(self.pieces) :] for each in (noise.vix, noise.spx))
        vix = self.walk_vix(normals, noise.keys)
        spx = kernels.walk_spx(
            self.spx_tables,
            self.pieces,
            jump_sizes=self.sizes,
            vix=vix,
            vix_normals=normals,
            own_normals=own,
            jump_keys=noise.keys,
        )
        return Walk(vix.places, vix.integrals, vix.drops, vix.lifts, *spx)

    def walk_vix(
        self, normals: Floats, keys: Ints, *, first: int = 0, starts: Floats | None = None, power: float = 0.0
    ) -> kernels.VixWalk:
        """Simulate VIX alone, from step `first` for as long as `normals` last. `kernels.walk_vix` explains `power`."""
        starts = np.full(2 * normals.shape[1], self.place(self.spot)) if starts is None else starts
        tables = self.vix_tables, self.lift_tables, self.lift_sizes
        return kernels.walk_vix(*tables, self.pieces[first:], starts=starts, normals=normals, keys=keys, power=power)

    def favouring_lifts(self) -> "Scheme":
        """An importance-sampling scheme for X alone: the more a jump raises X, the more often it is drawn.

        Their likelihood ratio has the form of SPX's jumps, and takes its place: a fall for each, and a compensator.
        """
        tables, node = self.lift_tables.copy(), int(self.place(self.spot))
        intensities, scales = (tables[..., kernels.LIFT_CLASSES + column :: 2] for column in range(2))
        slopes = (scales[:, node + 1] - scales[:, node]) / np.log(self.levels[node + 1] / self.levels[node])
        extra = 1 / np.maximum(slopes, 1 / MOST_FAVOUR)
        tables[..., kernels.LIFT_COMPENSATOR] = -np.sum(intensities * extra[:, None], axis=-1)
        intensities *= 1 + extra[:, None]
        scales /= 1 + extra[:, None]
        tables[..., kernels.LIFT_INTENSITY] = intensities.sum(axis=-1)
        return replace(self, lift_tables=tables, lift_sizes=_columns(0 * extra, 0 * extra, extra))

    def place(self, vix: Floats | float) -> Floats:
        return np.asarray(np.interp(vix, self.levels, np.arange(len(self.levels))))

    def vix(self, places: Floats) -> Floats:
        return np.asarray(np.interp(places, np.arange(len(self.levels)), self.levels))


def _columns(*columns: Floats) -> Floats:
    return np.ascontiguousarray(np.stack(columns, axis=-1))


def _moves(generator: Generator, steps: Floats, rho_vol: Floats) -> tuple[Floats, ...]:
    """The step's move, spread, bend, loading, curvature and offset, as the module defines them, each [piece, node].

    `rho_vol` is the part of SPX's vol that VIX's noise explains.
    """
    node = np.broadcast_to(np.arange(rho_vol.shape[1]) - rho_vol.shape[1] / 2, rho_vol.shape)
    payoffs = np.stack([node, node**2, node**3, rho_vol, rho_vol * node, rho_vol**2], axis=1).copy()
    mean, second, third, later, product, later_squared = step_back(generator, steps[:, 0].copy(), payoffs).swapaxes(
        0, 1
    )

    move, deviation = mean - node, np.sqrt(np.maximum(second - mean**2, 1e-12))
    # Hops of one node add the mean to the third cumulant. A diffusion does not.
    skew = ((third - 3 * mean * second + 2 * mean**3 - move) / deviation**3).clip(-MOST_SKEW, MOST_SKEW)
    bend = np.sqrt(2) * np.sin(np.arcsin(skew / np.sqrt(8)) / 3)  # The root of 6·bend − 4·bend³ = skew.

    variance = steps * np.maximum(rho_vol**2 + later_squared, 0) / 2
    most = np.minimum(np.sqrt(variance) / 2, MOST_CURVATURE)
    curvature = (np.sqrt(steps) * (product - later * mean) / (2 * deviation)).clip(-most, most)
    # The last factor is the part of Itô's −½∫linked² dt that moves with Z.
    loading = np.copysign(np.sqrt(variance - 2 * curvature**2), rho_vol + later) * (1 - curvature)
    offset = curvature + np.log1p(-2 * curvature) / 2 - loading**2 / (2 - 4 * curvature)
    return move, deviation * np.sqrt(1 - 2 * bend**2), deviation * bend, loading, curvature, offset
