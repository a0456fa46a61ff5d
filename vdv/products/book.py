"""A list of instruments, sorted into batches that are priced together."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from vdv.arrays import Floats
from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market.contracts import underlying
from vdv.pricing.pricer import Pricer, sweep_together
from vdv.pricing.results import Price, Unpriced
from vdv.pricing.state import State
from vdv.products.batch import Sampling
from vdv.products.product import Product
from vdv.products.table import contract_of
from vdv.threads import check_stop

_PENDING = Unpriced("not priced yet")


class Book:
    """Instruments in batches. `contracts` holds each readable one by its index, and `leaders` each batch's first."""

    def __init__(self, instruments: Iterable[Instrument], sampling: Sampling) -> None:
        self.contracts: dict[int, Product] = {}
        self._results: list[Price | Unpriced] = []
        members: dict[tuple[type[Product], Hashable], list[int]] = defaultdict(list)
        for position, instrument in enumerate(instruments):
            try:
                contract = self.contracts[position] = contract_of(instrument)
                members[type(contract), contract.shared_terms()].append(position)
                self._results.append(_PENDING)
            except InstrumentError as error:
                self._results.append(Unpriced(str(error)))
        self.leaders = [self.contracts[positions[0]] for positions in members.values()]
        self._batches = [
            (positions, product.batch([self.contracts[i] for i in positions], sampling))
            for (product, _), positions in members.items()
        ]

    def price(self, state: State, *, greeks: bool) -> list[Price | Unpriced]:
        """One result for each instrument, in order. One that cannot be priced fails alone."""
        if greeks:  # The three levels of VIX share their sweeps.
            smiles = ((each.root, each.expiry) for each in self.leaders if each.METHOD == "smile" and each.expiry)
            pricers = [each.pricer for each in (state, *state.vix_bumped)]
            sweep_together(pricers, (each for each in smiles if underlying(each[0]) == "SPX"))
        results = self._results.copy()
        for leader, (positions, batch) in zip(self.leaders, self._batches, strict=True):
            check_stop()
            try:
                priced, warning = batch.prices_with_greeks(state) if greeks else batch.prices(state), leader.warning()
                prices: Sequence[Price | Unpriced] = (
                    [replace(each, warning=f"{warning} {each.warning or ''}".rstrip()) for each in priced]
                    if warning
                    else priced
                )
            except InstrumentError as error:
                prices = [Unpriced(str(error))] * len(positions)
            for position, price in zip(positions, prices, strict=True):
                results[position] = price
        return results

    def total(self, state: State, moves: Floats, *, units: Floats) -> Floats:
        """The worth of so many `units` of each, with SPX multiplied by each of `moves`. All must have a price."""
        totals = np.zeros(len(moves))
        for positions, batch in self._batches:
            check_stop()
            totals += batch.values(state, moves) @ units[positions]
        return totals


def is_solved(pricer: Pricer, instruments: Iterable[Instrument]) -> bool:
    """Whether these are all read off smiles that `pricer` has already solved."""
    try:
        return all(
            each.METHOD == "smile" and each.expiry and pricer.is_ready(each.root, each.expiry)
            for each in map(contract_of, instruments)
        )
    except InstrumentError:
        return False
