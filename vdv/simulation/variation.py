"""exp(−λQ), where Q is the quadratic variation of log SPX: on paths, and its mean on the lattice.

Realised variance has so long a tail that it is a poor control variate for anything capped or concave. These are
bounded, and a few of them together follow any such payoff. By Feynman–Kac the mean is the chance that X survives a
killing rate of λ·(diffusive variance) + Σ intensity·(1 − E[exp(−λJ²)]), over the classes of jump.

A lift's fall f also says how far X jumps, and the lattice can weigh that only by exponentials of f. So in place of
exp(−λf²) a lift counts 1 − (1 − e^{−sf})², with s about √λ. That is close, and as a control it need be no more.
"""

import numpy as np

from vdv.arrays import Floats
from vdv.model.generator.sweeps import sweep_forward, sweep_laws
from vdv.model.generator.tables import Generator
from vdv.model.model import Model
from vdv.model.timeline import Steps
from vdv.simulation import kernels
from vdv.simulation.greeks import BumpedMarket
from vdv.simulation.scheme import Scheme, Walk

EXPONENT_RATIO = 1.15
"""The ratio s / √λ. At 1 the stand-in matches exp(−λf²) on small falls, and at 1.3 on what large ones add to √Q."""


def decays(walk: Walk, first: int, rates: Floats) -> Floats:
    """exp(−rate·Q), [rate, path], with Q counted from step `first` on."""
    bridges, lifts = walk.bridges[first:], walk.lifts[walk.lifts[:, kernels.STEP] >= first]
    jumps = walk.logs[first + 1 :] - bridges[..., kernels.BEFORE_JUMPS] - walk.drops[first:, 1]
    variation = bridges[..., kernels.VARIANCE].sum(axis=0) + np.einsum("ij,ij->j", jumps, jumps)
    found, rates = np.exp(-np.outer(variation, rates)), rates[None]
    falls = np.expm1(-EXPONENT_RATIO * np.sqrt(rates) * lifts[:, [kernels.FALL]])
    np.multiply.at(
        found, lifts[:, kernels.PATH].astype(int), np.exp(-rates * lifts[:, [kernels.NORMAL]] ** 2) * (1 - falls**2)
    )
    return np.asarray(found.T)


def mean_decay(market: BumpedMarket, first: int, rate: float) -> float:
    """E[exp(−rate·Q)], with half of each step's killing at either end, as the paths have it."""
    vix, times, kept = market.model.vix, market.times, np.exp(-_half_killing(market.scheme, rate))
    cells = np.minimum(np.searchsorted(vix.edges, (times[:-1] + times[1:]) / 2) - 1, len(vix.drift) - 1).clip(0)
    law = sweep_laws(vix.generator, Steps(times[: first + 1], cells[:first]), vix.initial_law)[-1]
    generator, exponents = _with_lifts_weighed(market.model, rate, cells=cells[-1] + 1 if len(cells) else 1)
    for step, piece in enumerate(market.scheme.pieces[first:].tolist(), first):
        one = Steps(times[step : step + 2], cells[step : step + 1])
        law = kept[piece] * sweep_forward(generator, exponents, one, kept[piece] * law)[-1]
    return float(law.sum())


def _with_lifts_weighed(model: Model, rate: float, *, cells: int) -> tuple[Generator, Floats]:
    """X's generator and its exponents, with each lift counted twice at e^{−sf}, and taken away once at e^{−2sf}."""
    generator, jumps, own = model.vix.generator.on(slice(cells)), model.jumps.on(slice(cells)), slice(model.lifting)
    stretches = 1 + EXPONENT_RATIO * np.sqrt(rate) * jumps.falls[own] * np.array([1, 2])[:, None, None]
    moments = _decay(jumps.means[own], jumps.deviations[own] ** 2, rate) * np.array([2, -1])[:, None, None] / stretches
    killing = np.sum(model.vix.lifts.intensities[:, :cells] * (1 - moments.sum(axis=0))[..., None], axis=0)
    of_lifts = np.stack([moments, stretches], axis=-1).transpose(2, 0, 1, 3).reshape(cells, 4 * model.lifting)
    exponents = np.column_stack([np.zeros(cells), -np.ones(cells), of_lifts]).ravel()
    return generator._replace(variances=killing[:, None].copy(), lifts=np.hstack([generator.lifts] * 2)), exponents


def _decay(means: Floats, variances: Floats, rate: float) -> Floats:
    """E[exp(−rate·J²)] for a normal J."""
    widening = 1 + 2 * rate * variances
    return np.asarray(np.exp(-rate * means**2 / widening) / np.sqrt(widening))


def _half_killing(scheme: Scheme, rate: float) -> Floats:
    """The killing rate times half a step, [piece, node], leaving out the jumps that move VIX.

    A path shows only the sum of a step's other jumps, so two in one step are squared as one.
    """
    expected, means, variances = (
        scheme.spx_tables[..., kernels.CLASSES :],
        scheme.sizes[..., 0],
        scheme.sizes[..., 1] ** 2,
    )
    alone = _decay(means, variances, rate)
    together = _decay(means[:, None] + means[..., None], variances[:, None] + variances[..., None], rate)
    pairs = np.sum(expected @ (together - alone[:, None] * alone[..., None]) * expected, axis=-1)
    jumps = np.sum(expected * (1 - alone[:, None]), axis=-1) - pairs
    return np.asarray(rate * scheme.spx_tables[..., kernels.DIFFUSIVE] + np.maximum(jumps, 0))
