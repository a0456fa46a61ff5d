"""How finely the equations are solved."""

from dataclasses import asdict, dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Grids:
    """The size of every grid between a model's parameters and its prices."""

    levels: int = 320
    """Nodes of the VIX lattice."""
    cells_per_window: int = 30
    """Time cells to 30 days. Coefficients and ψ are constant on a cell."""
    steps: int = 48
    """The fewest time steps that lead to any expiry."""
    refinement: int = 0
    """The fewest to a unit of log time, and of the variance of log VIX at the level where that is highest."""
    frequencies: int = 12
    """Frequencies of SPX's transform to each factor of e."""
    strikes: int = 96
    """Strikes of an SPX smile to each factor of e in their distance from the forward."""

    def for_vix(self) -> "Grids":
        """VIX's options feel its vol at first hand, and their steps cost little."""
        return replace(self, refinement=8 * self.refinement)

    def doubled(self) -> "Grids":
        return Grids(**{name: 2 * size for name, size in asdict(self).items()})
