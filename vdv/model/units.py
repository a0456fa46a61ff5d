"""Inside the model, time is in years and VIX is a decimal, as in the paper."""

DAY = 1 / 365
WINDOW = 30 * DAY
"""Θ, the period over which VIX averages variance."""

POINTS = 100.0
"""Index points to one unit of X."""
