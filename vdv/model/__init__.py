"""The dynamics of VIX, its lattice, and the coupling to SPX variance."""
