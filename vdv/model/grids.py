"""How finely the equations are solved."""

from dataclasses import astuple, dataclass


@dataclass(frozen=True, kw_only=True)
class Grids:
    """The size of every grid between a model's parameters and its prices."""

    levels: int = 320
    """Nodes of the VIX lattice."""
    cells_per_window: int = 30
    """Time cells to 30 days. Coefficients and ψ are constant on a cell."""
    steps: int = 48
    """The fewest time steps that lead to any expiry."""
    frequencies: int = 96
    """Frequencies at which SPX's transform is solved."""
    strikes_per_deviation: int = 40
    """Strikes of an SPX smile to one standard deviation of its log return."""

    def doubled(self) -> "Grids":
        levels, cells, steps, frequencies, strikes = (2 * size for size in astuple(self))
        return Grids(
            levels=levels, cells_per_window=cells, steps=steps, frequencies=frequencies, strikes_per_deviation=strikes
        )
