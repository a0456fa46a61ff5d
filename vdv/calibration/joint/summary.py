"""A joint model in the paper's terms: k, θ and ρ."""

from collections.abc import Sequence

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.choices import Choices
from vdv.calibration.futures import bootstrap_mean_levels
from vdv.calibration.joint.dynamics.cells import whole_moments
from vdv.calibration.report import Fit, FutureFit, MeanLevel, Parameters, Term
from vdv.model.diffusion import Diffusion
from vdv.model.joint.factor import Factor, Shapes, Surfaces
from vdv.model.model import Model
from vdv.model.timeline import Steps
from vdv.model.units import DAY, POINTS, WINDOW

SUMMARY_YEARS = DAY * np.array([7, 30, 91, 182, 365, 730, 1825])


def mean_levels(vix: Diffusion, speeds: Floats) -> Floats:
    """θ = F + F′/k on each cell, where F = E[X]. The drift is not linear in X, but k(θ − X) has the same mean."""
    laws = vix.laws(Steps(vix.edges, np.arange(len(speeds))))
    middle = (laws[:-1] + laws[1:]) / 2
    return np.asarray(middle @ vix.lattice.levels + np.sum(middle * vix.drift, axis=1) / speeds)


def parameters(factor: Factor, model: Model, fit: Fit, choices: Choices) -> Parameters:
    month, spot = _term(factor, WINDOW), POINTS * model.vix.lattice.spot
    speed = choices.k or month.k
    return Parameters(
        k=speed,
        rho=month.rho if choices.rho is None else choices.rho,
        vix_spot=spot,
        theta=_theta_steps(spot, fit.futures, speed=speed),
        pinned=choices.pinned,
        terms=[_term(factor, years) for years in SUMMARY_YEARS if years <= max(factor.edges[-2], WINDOW)],
    )


def _term(factor: Factor, years: float) -> Term:
    cell = int(np.searchsorted(factor.edges, years)) - 1
    coefficients = factor.coefficients[[cell]]
    surfaces = Surfaces.of(coefficients, Shapes(np.ones(1), factor.ceiling))
    covariance, of_vix, of_spx = whole_moments(coefficients, surfaces, np.ones(1))
    return Term(
        years=years,
        k=factor.speeds[cell],
        rho=surfaces.rho.item(),
        forward_vol=np.sqrt(factor.window(np.array([max(years - WINDOW / 2, 0)])).mean.item()),
        correlation=(covariance / np.sqrt(of_vix * of_spx)).item(),
        jump_share=surfaces.jumps.shares.sum(),
    )


def _theta_steps(spot: float, futures: Sequence[FutureFit], *, speed: float) -> list[MeanLevel]:
    """The steps of θ that lead from `spot` through the model's `futures` at a constant speed."""
    times, prices = np.array([(0, spot), *((future.years, future.model) for future in futures)]).T
    levels = bootstrap_mean_levels(times, prices, speed=speed)
    return [
        MeanLevel(expiry=each.expiry, years=each.years, level=level)
        for each, level in zip(futures, levels, strict=True)
    ]
