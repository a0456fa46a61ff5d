"""A list of instruments, sorted into batches that are priced together."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market.contracts import underlying
from vdv.pricing.pricer import Pricer, sweep_together
from vdv.pricing.results import Price, Unpriced
from vdv.pricing.state import State
from vdv.products.batch import Batch, Sampling
from vdv.products.exotic import Exotic
from vdv.products.product import Product
from vdv.products.table import contract_of
from vdv.products.vanilla import Vanilla
from vdv.threads import check_stop

_PENDING = Unpriced("not priced yet")
_UNMARKED = "Marks on VIX move VIX options only, so this contract's condition on VIX does not follow them."


class Book:
    """Instruments in batches. `contracts` holds each readable one by its index, and `leaders` each batch's first."""

    def __init__(self, instruments: Iterable[Instrument | Vanilla], sampling: Sampling) -> None:
        contracts: dict[int, Product] = {}
        self.contracts, given = contracts, list(instruments)
        self._results: list[Price | Unpriced] = [_PENDING] * len(given)
        members: dict[tuple[type[Product], Hashable], list[int]] = defaultdict(list)
        for position, each in enumerate(given):
            try:
                contract = contracts[position] = contract_of(each) if isinstance(each, Instrument) else each
                members[type(contract), contract.shared_terms()].append(position)
            except InstrumentError as error:
                self._results[position] = Unpriced(str(error))
        self.leaders, self._sampling = [self.contracts[positions[0]] for positions in members.values()], sampling
        self._batches = [
            (positions, product.batch([self.contracts[i] for i in positions], sampling))
            for (product, _), positions in members.items()
        ]

    def price(self, state: State, *, greeks: bool) -> list[Price | Unpriced]:
        """A `Price` for each instrument, in order, or an `Unpriced` for any that cannot be priced."""
        if greeks:  # The three levels of VIX share their sweeps.
            smiles = ((each.root, each.expiry) for each in self.leaders if each.METHOD == "smile" and each.expiry)
            pricers = [each.pricer for each in (state, *state.vix_bumped)]
            sweep_together(pricers, (each for each in smiles if underlying(each[0]) == "SPX"))
        results = self._results.copy()
        for positions, batch, exotic in self._runs(state):
            try:
                own = exotic.following(state) if exotic else state
                priced = batch.prices_with_greeks(own) if greeks else batch.prices(own)
                prices: Sequence[Price | Unpriced] = _annotated(priced, self.contracts[positions[0]], state)
            except InstrumentError as error:
                prices = [Unpriced(str(error))] * len(positions)
            for position, price in zip(positions, prices, strict=True):
                results[position] = price
        if state.overlay and any(each.market == "VIX" for each in state.overlay.marks):
            for position, contract in self.contracts.items():
                if contract.has_vix_condition() and isinstance(price := results[position], Price):
                    price.warning = f"{price.warning or ''} {_UNMARKED}".lstrip()
        return results

    def total(self, state: State, moves: Floats, *, units: Floats) -> Floats:
        """The total value of `units` of each contract, with SPX times each of `moves`. All must have a price."""
        totals = np.zeros(len(moves))
        for positions, batch, exotic in self._runs(state):
            totals += batch.values(exotic.following(state) if exotic else state, moves) @ units[positions]
        return totals

    def _runs(self, state: State) -> Iterator[tuple[list[int], Batch, Exotic | None]]:
        """Each batch with its contracts' indices, and its `Exotic` if it is priced alone.

        Where SPX's vols are marked or sticky, each exotic is a batch of its own, since it needs its own model.
        """
        is_marked = state.moves_spx_vols
        for leader, (positions, batch) in zip(self.leaders, self._batches, strict=True):
            if is_marked and not leader.legs():
                for position in positions:
                    check_stop()
                    exotic = Exotic(self.contracts[position], self._sampling)
                    yield [position], exotic.batch, exotic
            else:
                check_stop()
                yield positions, batch, None


def _annotated(prices: list[Price], leader: Product, state: State) -> list[Price]:
    """A batch's prices, with the warnings and the `carried` flag that apply to the whole batch."""
    of_marks = state.overlay.warnings.get(underlying(leader.root)) if state.overlay and not leader.IS_FUTURE else None
    if warning := " ".join(filter(None, (leader.warning(), of_marks))):
        for each in prices:
            each.warning = f"{warning} {each.warning or ''}".rstrip()
    if leader.expiry and state.stored.context.is_carried(leader.root, leader.expiry, is_future=leader.IS_FUTURE):
        for each in prices:
            each.carried = True
    return prices


def is_solved(pricer: Pricer, instruments: Iterable[Instrument]) -> bool:
    """Whether every instrument can be priced from a smile that `pricer` has already solved."""
    try:
        return all(
            each.METHOD == "smile" and each.expiry and pricer.is_ready(each.root, each.expiry)
            for each in map(contract_of, instruments)
        )
    except InstrumentError:
        return False
