"""Polynomial processes, whose conditional moments are polynomials, and so have an exact terminal curve."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial.polynomial import polyroots, polyval
from scipy.integrate import solve_ivp

from vdv.arrays import Floats
from vdv.dynamics.errors import DynamicsError, number
from vdv.dynamics.process import DECIMAL, VIX_RANGE, Dynamics
from vdv.model.terminal import consistent_polynomial
from vdv.model.units import WINDOW

Coefficient = float | Callable[[float], float]
"""A constant, or a function of time in years."""


@dataclass(frozen=True, kw_only=True)
class PolynomialProcess(Dynamics):
    generator: Callable[[float], Floats]
    """The generator L at a given time, as a matrix that acts on the coefficients of quadratics."""

    def exact_polynomial(self, horizon: float) -> Floats:
        """The coefficients of the exact terminal curve at `horizon`, a quadratic, with the constant first.

        By the paper's theorem the moments' coefficients follow Φ′ = Φ·L, and their integrals give a linear system.
        Unlike the closed forms, this equation has no trouble where two of L's eigenvalues meet.
        """

        def rates(years: float, state: Floats) -> Floats:
            return np.append(state[:9].reshape(3, 3) @ self.generator(years), state[:9] / self.window)

        end, state = horizon + self.window, np.append(np.eye(3), np.zeros(9))
        for span in pairwise(sorted({horizon, end, *(time for time in self.breaks if horizon < time < end)})):
            state = solve_ivp(rates, span, state, method="DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
        return consistent_polynomial(WINDOW * state[9:].reshape(3, 3))


def polynomial_process(
    *,
    spot: float,
    drift: Sequence[Coefficient],
    variance: Sequence[Coefficient],
    bounds: tuple[float, float] | None = None,
    breaks: Sequence[float] = (),
    window: float = WINDOW,
) -> Dynamics:
    """VIX dynamics with the drift μ = m₀ + m₁x and the variance σ² = s₀ + s₁x + s₂x².

    `drift` is (m₀, m₁) and `variance` is (s₀, s₁, s₂). Each term is a number or a function of time. `bounds` are by
    default the roots of today's σ² around spot.
    """
    means, variances = _terms("drift", drift, 2), _terms("variance", variance, 3)
    if polyval(number("spot", spot, *VIX_RANGE, hint=DECIMAL), variances(0.0)) <= 0:
        raise DynamicsError("variance must be positive at spot.")

    def generator(years: float) -> Floats:
        (m0, m1), (s0, s1, s2) = means(years), variances(years)
        return np.array([[0, m0, s0], [0, m1, 2 * m0 + s1], [0, 0, 2 * m1 + s2]])

    def volatility(years: float, levels: Floats) -> Floats:
        terms = variances(years)
        values = polyval(levels, terms)
        if (negative := values < -1e-12 * polyval(levels, np.abs(terms))).any():  # More than rounding next to a root.
            raise DynamicsError(
                f"variance is negative at t = {years:.4g}, x = {levels[negative][0]:.4g}: see `bounds`."
            )
        return np.asarray(np.sqrt(np.maximum(values, 0)))

    roots = [float(root.real) for root in polyroots(variances(0.0)) if abs(root.imag) < 1e-7]
    low, high = max([0.0, *(x for x in roots if x < spot)]), min([math.inf, *(x for x in roots if x > spot)])
    return PolynomialProcess(
        spot=spot,
        drift=lambda years, levels: polyval(levels, means(years)),
        volatility=volatility,
        bounds=(low, high) if bounds is None else bounds,
        breaks=breaks,
        window=window,
        generator=generator,
    )


def _terms(name: str, terms: Sequence[Coefficient], count: int) -> Callable[[float], Floats]:
    if not isinstance(terms, Sequence | np.ndarray) or len(terms) != count:
        raise DynamicsError(f"{name} must be {count} coefficients, the constant first, not {terms!r}.")
    terms = tuple(terms)

    def at(years: float) -> Floats:
        return np.array(
            [number(f"{name}[{i}]", term(years) if callable(term) else term) for i, term in enumerate(terms)]
        )

    at(0.0)
    return at
