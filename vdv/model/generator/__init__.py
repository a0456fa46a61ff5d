"""The generator of (X, log S) on a lattice, and the one time step that solves its equations.

`tables` says what a generator is, and `step` takes a step with it, forward or backward and at any frequency. `sweeps`
and `derivatives` are loops of that step. The fits, the pricer, the tick tables and the simulation all go through them.
"""
