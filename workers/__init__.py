"""Claiming and running calibration jobs."""
