"""What every product says of itself."""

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
    """`NEEDS` lists the fields of `Instrument` that it must be given, and this lists those that it may be."""
    STRIKE: ClassVar[Literal["points", "share", "vol"]] = "points"
    MULTIPLIER: ClassVar[float] = 100.0
    """The currency paid for a point of its price."""
    IS_FUTURE: ClassVar[bool] = False
    """Whether its price is a level, for which nothing is paid."""
    METHOD: ClassVar[Literal["smile", "mean", "own sweep", "simulation"]]
    """What its price takes: its expiry's smile, at most a mean under VIX's law, a transform of its own, or paths."""

    @classmethod
    @abstractmethod
    def of(cls, instrument: Instrument) -> "Product":
        """Raises InstrumentError. The table has seen to the root, the type, and any field that it does not take."""

    def warning(self) -> str | None:
        """A warning if the root lists no such expiry. It is still priced, but is more often a slip than a choice."""
        return listing_doubt(self.root, self.expiry, is_future=self.IS_FUTURE) if self.expiry else None

    def legs(self) -> list[tuple[float, int, float]]:
        """The strike, sign and number of each option that it is made of, if any. A sign of 0 is the level itself."""
        return []

    def strike_in_points(self) -> float | None:
        """For a contract with no legs, the level of SPX whose implied vol matters most to it, if it has one."""
        return None

    def variance_period(self) -> Period | None:
        """The period whose variance it is a bet on, if its vega is not simply that of its expiry."""
        return None

    def observations(self, days: int) -> int:
        """At most how many levels its payoff reads in so many days, if it is a claim on SPX at a list of dates."""
        return 0

    def shared_terms(self) -> Hashable:
        """What contracts of this product must have in common to be priced together."""
        return self.root, self.expiry

    @classmethod
    @abstractmethod
    def batch(cls, contracts: Sequence[Self], sampling: Sampling) -> Batch:
        """The pricing of contracts whose `shared_terms` are the same."""
