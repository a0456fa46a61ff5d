"""Barrier options on SPX, and SPX options that are conditional on VIX.

The vanilla is their control variate: the lattice reveals its simulated error, which is regressed out of each option's.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.simulation.greeks import Bumps, ReferenceVols, Stencil
from vdv.simulation.noise import Noise, over_blocks
from vdv.simulation.paths import Estimate
from vdv.simulation.payoffs import Forwards, OptionColumns, PathOption, Samples
from vdv.simulation.schedule import Schedule
from vdv.simulation.scheme import Scheme, Walk

LEAST_STEPS = 48
SPOT_BUMP_DEVIATIONS = 0.2
"""The bump of SPX, in its standard deviations at expiry. Gamma's noise falls as its power 1.5; the bias rises as 2."""
OPTIONS_AT_ONCE = 128
"""The number of options whose payoffs are computed at once. It bounds memory."""


def price_path_options(
    model: Model,
    forwards: Forwards,
    years: float,
    options: Sequence[PathOption],
    vanillas: ArrayLike,
    *,
    paths: int,
    seed: int,
    fineness: float = 1.0,
) -> Estimate:
    """Undiscounted values in index points, and their standard errors, for options that expire after `years`.

    `vanillas` are the lattice's undiscounted prices of the same calls and puts. A value lies between 0 and its vanilla,
    and does not depend on the other options.
    """
    schedule = Schedule.of(model, expiry(model, years), least=LEAST_STEPS, fineness=fineness)
    scheme, curve = Scheme.of(model, schedule), forwards(schedule.steps.times)
    columns, vanillas = OptionColumns.of(options, curve[0]), np.asarray(vanillas, dtype=float)

    def observe(noise: Noise) -> Floats:
        walk = scheme.walk(noise)
        paid = (columns.part(rows).pay(walk, curve, scheme.levels, 1.0)[0] for rows in batches(columns))
        return np.hstack([tally(each.payoffs, each) for each in paid])

    sums = np.asarray(sum(over_blocks(observe, steps=len(scheme.pieces), paths=paths, seed=seed)))
    values, errors = controlled(sums, vanillas, paths=paths, is_certain=columns.is_certain)
    return Estimate(values.clip(0, vanillas), errors)


def path_greeks(
    model: Model,
    forwards: Forwards,
    years: float,
    options: Sequence[PathOption],
    *,
    grids: Grids,
    paths: int,
    seed: int,
    vanillas: Floats | None = None,
) -> Estimate:
    """The Greeks of undiscounted values, [Greek, option], on the same paths as `price_path_options`.

    `vanillas` are the same Greeks of the plain options, by default from the lattice. Options that share out a vanilla
    add up to them exactly. A barrier that is already breached stays so under every bump.
    """
    schedule = Schedule.of(model, expiry(model, years), least=LEAST_STEPS)
    bumps = Bumps.of(model, forwards, schedule, grids)
    columns = OptionColumns.of(options, bumps.base.forwards[0])
    parts = [(part := columns.part(rows), *_stencil(part, bumps)) for rows in batches(columns)]

    def simulated(walks: list[Walk], part: OptionColumns, stencil: Stencil, vols: ReferenceVols) -> Floats:
        levels = bumps.base.scheme.levels
        paid = [part.pay(walks[i], bumps[i].grown(rate), levels, *scales) for i, rate, scales in stencil.cases]
        greeks = stencil.greeks([[each.payoffs for each in case] for case in paid], vols)
        return np.array([tally(each, paid[0][0]) for each in greeks])

    def on_lattice(part: OptionColumns, stencil: Stencil, vols: ReferenceVols) -> Floats:
        values = [[bumps[i].vanillas(part, x * np.exp(rate * years)) for x in xs] for i, rate, xs in stencil.cases]
        return np.array(stencil.greeks(values, vols))[..., 0]

    def observe(noise: Noise) -> Floats:
        walks = [each.scheme.walk(noise) for each in bumps]
        return np.concatenate([simulated(walks, *each) for each in parts], axis=-1)

    sums = np.asarray(sum(over_blocks(observe, steps=int(schedule.counts.sum()), paths=paths, seed=seed)))
    plain = np.hstack([on_lattice(*each) for each in parts]) if vanillas is None else vanillas
    return controlled(sums.swapaxes(0, 1), plain, paths=paths, is_certain=columns.is_certain)


def _stencil(columns: OptionColumns, bumps: Bumps) -> tuple[Stencil, ReferenceVols]:
    """The finite-difference stencil for these options' Greeks, and the reference vols that the Greeks hold fixed.

    A value has a kink at its barrier, so SPX's shift toward a barrier stops there, or reverses if there is no room.
    """
    base, smile = bumps.base, bumps.base.smile
    bump = SPOT_BUMP_DEVIATIONS * np.sqrt(2 * np.pi) * smile.values.max() / smile.forward
    toward = np.where(columns.sides == 0, 1.0, columns.sides)[:, None]
    room = np.where(columns.sides == 0, bump, np.abs(columns.barriers / base.forwards[0] - 1))[:, None]
    shifts = toward * np.where(room > bump / 100, np.minimum(room, bump), -bump / 100), -toward * bump
    stencil = Stencil(bumps, shifts, rate_shift=bump / 2 / base.years)
    return stencil, bumps.vanilla_vols(columns.strikes[:, None], shifts, stencil.rate_shift)


def expiry(model: Model, years: float) -> Floats:
    """`years` as an array of one date, for `Schedule.of`. Raises InstrumentError if it is outside the model's life."""
    if not 0 < years <= model.vix.edges[-1]:
        raise InstrumentError(f"The expiry is {years:g} years away, and the model lasts for {model.vix.edges[-1]:.1f}")
    return np.array([years])


def batches(columns: OptionColumns) -> list[slice]:
    return [slice(first, first + OPTIONS_AT_ONCE) for first in range(0, max(len(columns.strikes), 1), OPTIONS_AT_ONCE)]


def tally(payoffs: Floats, base: Samples) -> Floats:
    """The sums over antithetic pairs that `controlled` needs, [sum, option]. `payoffs` are `base`'s, or differences."""
    own, plain = payoffs
    paying = base.payoffs[1] > 0
    columns = own, plain, own**2, own * plain, plain**2, base.chances / 2, paying
    return np.array([column.sum(axis=-1) for column in columns])


def controlled(sums: Floats, vanillas: Floats, *, paths: int, is_certain: Floats) -> Estimate:
    """Estimates with the vanilla as a control variate. `vanillas` is its mean, from the lattice.

    The estimate is linear in the chances, so options that share out a vanilla add up to it. The slope is kept from 0
    to 1, which preserves that for any two. Where no path pays, it is the chance that the conditions hold.
    """
    pairs = paths // 2
    own, plain, own_square, product, plain_square, chance, paying = sums / pairs
    variance, covariance = plain_square - plain**2, product - own * plain
    slope = np.divide(covariance, variance, out=chance.copy(), where=variance > 1e-10 * plain_square).clip(0, 1)
    residual = np.maximum(own_square - own**2 - 2 * slope * covariance + slope**2 * variance, 0)
    # The sample's own error is blind to what no path has met, which could be a path's worth of the vanilla.
    unmet = vanillas / (2 + pairs * paying)
    value = np.where(is_certain, chance * vanillas, own + slope * (vanillas - plain))
    return Estimate(value, np.where(is_certain, 0, np.sqrt(residual / (pairs - 1) + unmet**2)))
