"""How finely the equations are solved."""

from dataclasses import asdict, dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Grids:
    """The size of every grid between a model's parameters and its prices."""

    levels: int = 320
    """Nodes of the VIX lattice."""
    cells_per_window: int = 30
    """The number of time cells per 30 days. A cell is a period over which the coefficients and ψ are constant."""
    steps: int = 48
    """The fewest time steps that lead to any expiry."""
    refinement: int = 0
    """The fewest time steps per unit of log time, and per unit of log VIX's variance where that is highest."""
    frequencies: int = 12
    """The number of frequencies in SPX's Fourier transform, per factor of e in frequency."""
    strikes: int = 96
    """The number of strikes in an SPX smile, per factor of e in their distance from the forward."""

    def for_vix(self) -> "Grids":
        """These grids with 8 times the `refinement`.

        VIX options depend directly on VIX's vol, and their steps are cheap.
        """
        return replace(self, refinement=8 * self.refinement)

    def doubled(self) -> "Grids":
        return Grids(**{name: 2 * size for name, size in asdict(self).items()})
