"""Helpers that the API's routes share."""
