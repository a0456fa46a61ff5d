"""Smiles at a live VIX and time, with no equation to solve.

The model has one state variable, so a backward sweep from an expiry gives its smile from every VIX at every earlier
time. A table keeps that for one trading day, and a tick is interpolated in it.
"""
