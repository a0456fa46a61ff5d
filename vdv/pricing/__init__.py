"""Prices off a calibrated model."""
