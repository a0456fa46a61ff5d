"""How long each of a valuation's methods will take on one core, roughly, before it starts.

`python -m benchmarks.costs` sets these estimates beside the real times.
"""

from collections.abc import Sequence
from contextlib import suppress

from vdv.errors import InstrumentError
from vdv.pricing.pricer import Pricer
from vdv.products.product import Product
from vdv.products.vanilla import Vanilla
from vdv.products.workload import Workload
from vdv.risk.surface import surface_expiries
from vdv.risk.valuation import Valuation

TABLE_SECONDS, MOST_TABLES = 0.15, 100
"""The time to solve one listed expiry's table, and about the most expiries that a snapshot lists."""
GREEKS_SOLVES, GREEKS_RUNS = 3, 7
"""The cost of a price with Greeks, as a multiple of the price alone: for solving, and for simulating."""
WRITING_SECONDS = 5e-5
"""The time to check one contract and write its result."""
LEG_RUNS = 2
"""How often an explanation prices a contract that is made of legs. It prices any other as often as Greeks do."""
FUTURE_BUMPS = 18
"""The most times that buckets price a contract with a condition on VIX: twice for each monthly future."""
RUNGS, RUNG_SHARE = 14, 0.4
"""About how many VIX levels are solved for each scenario horizon, and each one's cost as a share of a lone solve.

The number does not grow with the scenarios, and the levels are cheaper because they are solved together.
"""
OVERLAY_SECONDS = 5e-4
"""The time to lay live futures or marks over one expiry."""
CELL_SECONDS = 5e-7
"""The time for one listed contract in one scenario, or for one strike of a surface."""


def price_seconds(at: Valuation, workload: Workload, *, greeks: bool, paths: int) -> float:
    state = at._state
    pricers = [each.pricer for each in (state, *(state.vix_bumped if greeks else ()))]
    unsolved = workload.without_solving([each for each in workload.leaders if _is_read(each, pricers)])
    pricing = unsolved.seconds(at.time.date(), paths=paths)
    if greeks:
        solving = unsolved.seconds(at.time.date(), paths=0)
        pricing = GREEKS_SOLVES * solving + GREEKS_RUNS * (pricing - solving)
    if state.moves_spx_vols or (state.overlay and state.overlay.curves):
        apart = state.moves_spx_vols * workload.seconds_apart(at.time.date(), paths=paths)
        pricing += (GREEKS_RUNS if greeks else 1) * apart + OVERLAY_SECONDS * len(workload.leaders)
    pricing += workload.seconds_searching(at.time.date(), paths=paths)
    return pricing + WRITING_SECONDS * len(workload.contracts) + _tabulating(workload, pricers[-1])


def portfolio_seconds(
    at: Valuation, workload: Workload, *, paths: int, buckets: bool, spx_shifts: int, vix_shifts: int
) -> float:
    """The estimated seconds to value a portfolio. `spx_shifts` and `vix_shifts` are its grid's axis lengths, or 0."""
    grid = vix_shifts * workload.seconds(at.time.date(), paths=paths, moves=spx_shifts)
    if at._state.moves_spx_vols or at._is_sticky:
        grid += spx_shifts * vix_shifts * workload.seconds_apart(at.time.date(), paths=paths)
    cells = CELL_SECONDS * spx_shifts * vix_shifts * len(workload.contracts)
    on_both = Workload.of([each for each in workload.contracts if buckets and each.has_vix_condition()])
    bumps = FUTURE_BUMPS * on_both.seconds_apart(at.time.date(), paths=paths)
    return (1 + buckets) * price_seconds(at, workload, greeks=True, paths=paths) + bumps + grid + cells


def scenario_seconds(at: Valuation, workload: Workload, days: Sequence[float], *, paths: int, twists: int) -> float:
    """The estimated seconds to run scenarios that last these `days`. Exotics are solved afresh in each.

    `twists` is the number of scenarios that move single VIX futures, in which every contract is solved afresh.
    """
    today, horizons = at.time.date(), set(days)
    ladders = RUNG_SHARE * min(len(days), RUNGS * len(horizons)) * workload.seconds(today, paths=0)
    # A later day has tables of its own.
    later = TABLE_SECONDS * min(len(workload.leaders), MOST_TABLES) * any(horizons)
    return (
        ladders
        + later
        + twists * (workload.seconds(today, paths=0) + OVERLAY_SECONDS * len(workload.leaders))
        + workload.seconds_searching(today, paths=paths)
        + _tabulating(workload, at._state.vix_bumped[0].pricer)
        + (WRITING_SECONDS + CELL_SECONDS * len(days)) * len(workload.contracts)
        + (len(days) + 1) * workload.seconds_apart(today, paths=paths)
    )


def explain_seconds(at: Valuation, workload: Workload, *, paths: int) -> float:
    today = at.time.date()
    with_legs = LEG_RUNS * (workload.seconds(today, paths=0) + WRITING_SECONDS * len(workload.contracts))
    return (
        with_legs
        + GREEKS_RUNS * workload.seconds_apart(today, paths=paths)
        + workload.seconds_searching(today, paths=paths)
    )


def surface_seconds(at: Valuation, underlying: str, expiries: Sequence[str] | None, *, strikes: int) -> float:
    """The time for a surface. It raises as `Valuation.surface` would for the same underlying and expiries."""
    slices = surface_expiries(at._state, at._report, underlying, expiries)
    workload = Workload.of([Vanilla(root, expiry, 1.0, 1) for root, expiry in slices])
    return price_seconds(at, workload, greeks=False, paths=0) + 10 * CELL_SECONDS * strikes * len(slices)


def _is_read(leader: Product, pricers: Sequence[Pricer]) -> bool:
    """Whether `leader`'s batch can be read from solved smiles or from tables, even tables that are not yet built."""
    with suppress(InstrumentError):
        if leader.METHOD == "smile" and (expiry := leader.expiry):
            return all(each.is_ready(leader.root, expiry) or each.has_table(leader.root, expiry) for each in pricers)
    return False


def _tabulating(workload: Workload, pricer: Pricer) -> float:
    """The time to solve the tables that the pricer lacks for this work."""
    lacking = set()
    for each in workload.leaders:
        with suppress(InstrumentError):
            if each.expiry and pricer.has_table(each.root, each.expiry) and not pricer.is_ready(each.root, each.expiry):
                lacking |= {(each.root, each.expiry)} if each.METHOD != "mean" else set()
    return TABLE_SECONDS * len(lacking)
