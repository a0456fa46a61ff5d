"""Inside the model, time is in years and VIX is a decimal, as in the paper."""

DAY = 1 / 365
WINDOW = 30 * DAY
"""Θ, the period over which VIX averages variance."""

POINTS = 100.0
"""Index points to one unit of X."""


def model_life(last_expiry: float) -> float:
    """When a model ends: after ten years, or safely past the longest listed expiry if that is later."""
    return max(10.0, last_expiry + 2 * WINDOW)
