"""What a list of instruments will cost to price, known before it starts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from vdv.market.contracts import underlying
from vdv.model.units import DAY
from vdv.pricing.pricer import band_of
from vdv.products.product import Product
from vdv.simulation.claim_values import CLAIMS_AT_ONCE

BATCH_SECONDS = {"smile": 0.005, "mean": 0.01, "own sweep": 0.1, "simulation": 0.15}
PATH_DAY_SECONDS, PAYOFF_SECONDS = 1e-7, 4e-8
"""Rough times on one core: to solve for a batch by each method, for a day of one path, and for a payoff on it."""
EXTRA_DAYS, MOST_DAYS = 100, 3700
"""The extra days that a path's short early steps cost, and the longest life in days that is counted as simulated."""
CLAIM_DAY_SECONDS, OBSERVATION_SECONDS, CALL_SECONDS = 7e-4, 2e-8, 1e-9
"""The cost of path claims, in seconds: a day of their controls' means, a level read on a path, and that read's overhead
for each day of the path, since longer paths come in smaller blocks."""
SWEEP_SECONDS, MODEL_SECONDS = 0.06, 0.01
"""The time for the sweep that a band of SPX expiries shares, and the time to make a model at another vol."""
READ_SECONDS, CONTRACT_SECONDS = 1.5e-4, 3e-6
"""The time to read a batch off its solution, and to read one contract off that."""
SEARCH_TRIES = 16
"""About how often a contract is priced to solve for one of its terms."""


@dataclass(frozen=True)
class Workload:
    """A request's estimated cost. `leaders` has one contract from each batch. Unreadable instruments cost nothing."""

    leaders: list[Product]
    contracts: list[Product]
    solved: int = 0
    """The number of further batches that are already solved, and only have to be read."""
    searched: Sequence[Product] = ()
    """The contracts that have a term to solve."""

    @classmethod
    def of(cls, contracts: list[Product], searched: Sequence[Product] = ()) -> Self:
        leaders = {(type(each), each.shared_terms()): each for each in contracts}
        return cls(list(leaders.values()), contracts, searched=searched)

    @property
    def is_simulated(self) -> bool:
        return any(each.METHOD == "simulation" for each in self.leaders)

    def without_solving(self, leaders: Sequence[Product]) -> "Workload":
        known = set(map(id, leaders))
        return Workload([each for each in self.leaders if id(each) not in known], self.contracts, len(known))

    def seconds(self, today: date, *, paths: int, moves: int = 1) -> float:
        """The seconds to price the contracts once, at `moves` levels of SPX. Expiries past any model cost no paths."""
        seconds = self._solving(today) + READ_SECONDS * self.solved + CONTRACT_SECONDS * len(self.contracts)
        for contract, days in _simulated(self.leaders, today):
            seconds += paths * _walk_seconds(contract, days) + CLAIM_DAY_SECONDS * days * bool(
                contract.observations(days)
            )
        for contract, days in _simulated(self.contracts, today):
            seconds += paths * PAYOFF_SECONDS * moves
            if reads := contract.observations(days):
                # The paths are run again for every so many rows, and with Greeks a claim has a dozen.
                again = _walk_seconds(contract, days) * (moves + 12) / CLAIMS_AT_ONCE
                seconds += paths * (again + reads * OBSERVATION_SECONDS * moves + (reads + 2) * CALL_SECONDS * days)
        return seconds

    def seconds_apart(self, today: date, *, paths: int) -> float:
        """The time to price the contracts that have no legs once, each on a model of its own."""
        alone = (Workload([each], [each]) for each in self.contracts if not each.legs())
        return sum(each.seconds(today, paths=paths) + MODEL_SECONDS for each in alone)

    def seconds_searching(self, today: date, *, paths: int) -> float:
        """The time to find the terms that are to be solved."""
        one_try = (
            Workload([], [each], 1) if each.METHOD != "simulation" else Workload([each], [each])
            for each in self.searched
        )
        return SEARCH_TRIES * sum(each.seconds(today, paths=paths) for each in one_try)

    def _solving(self, today: date) -> float:
        smiles = (each.expiry for each in self.leaders if each.METHOD == "smile" and underlying(each.root) == "SPX")
        bands = {band_of(DAY * max((expiry - today).days, 0.2)) for expiry in smiles if expiry}
        return SWEEP_SECONDS * len(bands) + sum(BATCH_SECONDS[each.METHOD] for each in self.leaders)


def _simulated(contracts: Iterable[Product], today: date) -> list[tuple[Product, int]]:
    """The simulated contracts, each with the number of days that its paths cost."""
    lives = ((each, (each.expiry - today).days) for each in contracts if each.METHOD == "simulation" and each.expiry)
    return [(each, max(days, 0) + EXTRA_DAYS) for each, days in lives if days <= MOST_DAYS]


def _walk_seconds(contract: Product, days: int) -> float:
    """The time to simulate one path. A claim's control variates double it."""
    return PATH_DAY_SECONDS * days * (2 if contract.observations(days) else 1)
