"""Prices off a stored calibration."""
