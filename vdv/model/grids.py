"""How finely the equations are solved."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True, kw_only=True)
class Grids:
    """The size of every grid between a model's parameters and its prices."""

    levels: int = 320
    """Nodes of the VIX lattice."""
    cells_per_window: int = 30
    """Time cells to 30 days. Coefficients and ψ are constant on a cell."""
    steps: int = 48
    """The fewest time steps that lead to any expiry."""
    frequencies: int = 12
    """Frequencies of SPX's transform to each factor of e."""
    strikes: int = 96
    """Strikes of an SPX smile to each factor of e in their distance from the forward."""

    def doubled(self) -> "Grids":
        return Grids(**{name: 2 * size for name, size in asdict(self).items()})
