"""Paying for compilation ahead of time."""

from functools import cache

from vdv.calibration.chain import calibrate
from vdv.sample import sample_snapshot


@cache
def warm_up() -> None:
    """Compile every kernel, or load it from the disk cache, and build the exchange calendar.

    It calibrates the synthetic sample with k and ρ pinned, which takes every path that a real request takes.
    """
    calibrate(sample_snapshot(), k=5.0, rho=-0.9)
