"""`Product`, the base class of every kind of contract."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar, Literal, Self

from vdv.instruments import Instrument
from vdv.market.contracts import Underlying
from vdv.market.listings import listing_doubt
from vdv.products.batch import Batch, Sampling
from vdv.products.period import Period


# Not frozen: that would triple the cost of making one, and a book makes one for each instrument.
@dataclass(slots=True)
class Product(ABC):
    """One contract, with its terms checked. The names in capitals describe the product."""

    root: str
    expiry: date | None

    NAME: ClassVar[str]
    """What a message calls the product, such as "a variance swap"."""
    TYPES: ClassVar[tuple[str, ...]]
    UNDERLYINGS: ClassVar[tuple[Underlying, ...]] = ("SPX",)
    NEEDS: ClassVar[tuple[str, ...]] = ("expiry", "strike")
    MAY_HAVE: ClassVar[tuple[str, ...]] = ()
    """The optional fields of `Instrument` for this product. `NEEDS` lists the required ones."""
    STRIKE: ClassVar[Literal["points", "share", "vol"]] = "points"
    MULTIPLIER: ClassVar[float] = 100.0
    """The currency paid for a point of its price."""
    IS_FUTURE: ClassVar[bool] = False
    """Whether the product is a future: its price is a level, and no premium is paid."""
    METHOD: ClassVar[Literal["smile", "mean", "own sweep", "simulation"]]
    """How it is priced: from its expiry's smile, as a mean over VIX at most, by its own transform, or by simulation."""

    @classmethod
    @abstractmethod
    def of(cls, instrument: Instrument) -> "Product":
        """The contract that `instrument` describes, with its terms checked. Raises InstrumentError.

        `product_of` has already checked the root and the type, and refused any field that this product does not take.
        """

    def warning(self) -> str | None:
        """A warning if the root lists no such expiry. It is still priced, but is more often a slip than a choice."""
        return listing_doubt(self.root, self.expiry, is_future=self.IS_FUTURE) if self.expiry else None

    def legs(self) -> list[tuple[float, int, float]]:
        """The strike, sign and number of each option that it is made of, if any. A sign of 0 is the level itself."""
        return []

    def strike_in_points(self) -> float | None:
        """For a contract with no legs, the level of SPX whose implied vol matters most to it, if it has one."""
        return None

    def has_vix_condition(self) -> bool:
        """Whether it is a contract on SPX whose payoff also depends on where VIX is."""
        return False

    def variance_period(self) -> Period | None:
        """The period whose variance the contract is exposed to, or None if its vega belongs to its expiry alone."""
        return None

    def observations(self, days: int) -> int:
        """The most SPX levels that the payoff reads in `days` days, for cost estimates. 0 unless it is a `Claim`."""
        return 0

    def shared_terms(self) -> Hashable:
        """What contracts of this product must have in common to be priced together."""
        return self.root, self.expiry

    @classmethod
    @abstractmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        """A `Batch` that prices these contracts together. Their `shared_terms` must be the same."""
