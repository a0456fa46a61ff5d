"""A holding's profit in a list of scenarios, with the tail of those profits, and on a grid of moves in SPX and VIX."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.report import Report
from vdv.errors import InstrumentError, SettingsError
from vdv.market import calendar
from vdv.market.contracts import settlement_time, years_between
from vdv.market.tenors import is_tenor, trading_day_after
from vdv.pricing.marks import VolShift
from vdv.pricing.published import Spots
from vdv.pricing.state import State
from vdv.products.checks import as_date
from vdv.risk.portfolio import Holding
from vdv.risk.repricing import Moves, Repricing
from vdv.risk.stresses import STRESSES, Scenario, stress
from vdv.risk.vix_futures import read_moves, with_futures_moved

SMILES = ("model", "sticky_strike")
MOST_SCENARIOS, MOST_HORIZONS, FEWEST_FOR_A_TAIL = 10_000, 32, 100
RANGES = {
    "spx": (-0.9, 1.0),
    "vix": (-200.0, 200.0),
    "spx_vol": (-1.0, 1.0),
    "vix_vol": (-3.0, 3.0),
    "days": (0.0, 365.0),
    "spx_skew": (-1.0, 1.0),
}
UNITS = {
    "spx": "a share, such as -0.05",
    "vix": "in points",
    "spx_vol": "a decimal",
    "vix_vol": "a decimal",
    "days": "days",
    "spx_skew": "a decimal",
}
BY_TENOR, MOST_TENORS = ("spx_vol", "vix_vol", "spx_skew"), 100
RALLY_ROOM = 0.9
"""A rally is expected to take VIX at most this share of the way to its floor."""
SPX_SHIFTS = (-0.2, -0.15, -0.1, -0.05, -0.02, -0.01, 0.0, 0.01, 0.02, 0.05, 0.1)
VIX_SHIFTS = (-4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0)
MOST_SPX_SHIFTS, MOST_VIX_SHIFTS = 101, 25


@dataclass(frozen=True, slots=True)
class ScenarioProfits:
    """What a portfolio makes in each scenario, in currency."""

    scenarios: list[Scenario]
    """The scenarios as they were run, with every move of VIX stated."""
    profits: list[float | None]
    """Each scenario's profit. It is null where the model cannot reach that VIX, and `warnings` says so."""
    confidence: float
    value_at_risk: float | None
    """The smallest loss in the worst (1 − confidence) of scenarios, as a positive number. It needs 100 profits."""
    expected_shortfall: float | None
    """The mean loss in the worst (1 − confidence) of the scenarios. If that is 2.5 scenarios, the third counts half."""
    warnings: list[str]


def scenario_profits(
    holding: Holding,
    given: Iterable[Scenario | Mapping[str, Any] | str] | None,
    *,
    after: Callable[[float], State],
    spots: Spots,
    report: Report,
    is_sticky: bool,
    confidence: float,
) -> ScenarioProfits:
    """Run the scenarios. `after(days)` is the state that many days on, at today's published `spots`."""
    if not isinstance(confidence, Real) or not 0.5 <= confidence < 1:
        raise SettingsError(
            "confidence", f"confidence must be from 0.5 to under 1, such as 0.99, not {confidence!r:.40}"
        )
    scenarios, now = read_scenarios(given, vix_spot=spots.vix), after(0)
    states = {days: after(days) for days in {each.days for each in scenarios}}
    reach = {days: state.vix_shifts_allowed() for days, state in states.items()}
    scenarios = [_with_vix(each, now, lowest=reach[each.days][0]) for each in scenarios]
    moves, places = _moves(scenarios, now), enumerate(each.vix_futures for each in scenarios)
    futures = {i: read_moves(own, now, f"scenarios[{i}].vix_futures") for i, own in places if own}

    repricing, profits = Repricing(holding, now, spots, is_sticky=is_sticky), {}
    repricing.check([state for days, state in states.items() if reach[days][0] <= 0 <= reach[days][1]])
    for days, state in states.items():
        down, up = reach[days]
        own = [i for i, each in enumerate(scenarios) if each.days == days and min(down, 0) <= (each.vix or 0) <= up]
        if shared := [i for i in own if i not in futures]:
            profits |= dict(zip(shared, repricing.profits(state, moves.rows(shared)).tolist(), strict=True))
        for i in (i for i in own if i in futures):
            twisted = with_futures_moved(
                state, futures[i], report, vix=moves.vix[i], place=f"scenarios[{i}].vix_futures"
            )
            [profits[i]] = repricing.profits(twisted, moves.rows([i])).tolist()

    warnings = repricing.warnings(scenarios)
    if late := [
        i
        for i, own in futures.items()
        if any(settlement_time("VIX", day) <= states[scenarios[i].days].time for day in own)
    ]:
        warnings.append(
            f"In scenarios[{late[0]}], a future of vix_futures settles within the scenario's days. It is paid at that "
            "scenario's VIX spot, so its points have no effect."
        )
    if missing := [i for i in range(len(scenarios)) if i not in profits]:
        down, up = reach[scenarios[missing[0]].days]
        warnings.append(
            f"This calibration lets VIX move by {down:+.2f} to {up:+.0f} points. Scenarios past that have no profit, "
            f"and are in no tail: {len(missing)} of them, from scenarios[{missing[0]}]."
        )
    tail = _tail(list(profits.values()), confidence)
    return ScenarioProfits(scenarios, [profits.get(i) for i in range(len(scenarios))], confidence, *tail, warnings)


def is_sticky_strike(smile: str) -> bool:
    if smile not in SMILES:
        raise SettingsError("smile", f"smile must be {' or '.join(SMILES)}, not {smile!r:.40}")
    return smile == "sticky_strike"


def read_scenarios(given: Iterable[Scenario | Mapping[str, Any] | str] | None, *, vix_spot: float) -> list[Scenario]:
    """The checked scenarios, or the built-in stresses if none are given. Raises SettingsError."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable | None):
        raise SettingsError("scenarios", f"scenarios must be a list, not {given!r:.40}")
    items = list(STRESSES if given is None else given)
    if not 1 <= len(items) <= MOST_SCENARIOS:
        raise SettingsError("scenarios", f"give 1 to {MOST_SCENARIOS:,} scenarios, not {len(items):,}")
    scenarios = [_checked(f"scenarios[{i}]", each, vix_spot) for i, each in enumerate(items)]
    if len({each.days for each in scenarios}) > MOST_HORIZONS:
        raise SettingsError("scenarios", f"the scenarios may have at most {MOST_HORIZONS} different numbers of days")
    return scenarios


def _checked(place: str, item: object, vix_spot: float) -> Scenario:
    """`item` as a checked `Scenario`. A built-in stress is asked for by name, or by a scenario with only that name."""
    if isinstance(item, Mapping):
        if unknown := [name for name in item if name not in (*RANGES, "vix_futures", "name")]:
            names = ", ".join([*RANGES, "vix_futures"])
            raise SettingsError(place, f"{place} has {unknown[0]!r:.40}; the fields are {names} and name")
        item = Scenario(**item)
    if isinstance(item, Scenario) and item == Scenario(name=item.name) and item.name in STRESSES:
        item = item.name
    if isinstance(item, str) and item in STRESSES:
        return stress(item, vix_spot=vix_spot)
    if not isinstance(item, Scenario):
        raise SettingsError(place, f"{place} is a scenario or one of {', '.join(STRESSES)}, not {item!r:.40}")
    for name, (low, high) in RANGES.items():
        given = getattr(item, name)
        for value in given.values() if name in BY_TENOR and isinstance(given, Mapping) and given else (given,):
            is_number = isinstance(value, float | Real) and not isinstance(value, bool)
            if not (low <= value <= high if is_number else value is None and name == "vix"):
                raise SettingsError(
                    f"{place}.{name}", f"{place}.{name} is {UNITS[name]}, from {low:g} to {high:g}, not {value!r:.40}"
                )
    return item


def _moves(scenarios: list[Scenario], now: State) -> Moves:
    """The scenarios as columns. Shifts of vol are tabulated at every tenor that any of them names."""
    years: dict[object, float] = {}
    for number, name in product(range(len(scenarios)), BY_TENOR):
        place, given = f"scenarios[{number}].{name}", getattr(scenarios[number], name)
        if not isinstance(given, Mapping):
            continue
        for tenor in given.keys() - years.keys():
            years[tenor] = _years_to(tenor, now, place)
            if len(years) > MOST_TENORS:
                raise SettingsError(place, f"the scenarios may name at most {MOST_TENORS} different tenors")
        sizes = {years[tenor]: size for tenor, size in given.items()}
        if any(sizes[years[tenor]] != size for tenor, size in given.items()):
            raise SettingsError(place, f"{place} has two tenors that mean one day, with different sizes")
    knots = np.unique([0.0, *years.values()])

    def table(name: str) -> Floats:
        found = np.empty((len(scenarios), len(knots)))
        for row, given in enumerate(getattr(each, name) for each in scenarios):
            points = sorted((years[key], size) for key, size in given.items()) if isinstance(given, Mapping) else None
            found[row] = np.interp(knots, *np.array(points).T) if points else given
        return found

    spx, vix = (np.array([getattr(each, name) for each in scenarios], dtype=float) for name in ("spx", "vix"))
    of_vix = table("vix_vol")
    return Moves(
        spx,
        vix,
        VolShift("SPX", knots, table("spx_vol"), table("spx_skew")),
        VolShift("VIX", knots, of_vix, 0 * of_vix),
    )


def _years_to(tenor: object, now: State, place: str) -> float:
    """The years from the calibration to the close that a tenor or a date means."""
    try:
        day = trading_day_after(tenor, now.time) if is_tenor(tenor) else calendar.following(as_date("tenor", tenor))
    except InstrumentError:
        raise SettingsError(place, f"{place} has {tenor!r:.40}, which is no tenor, such as 3M, or date") from None
    return years_between(now.stored.context.as_of, calendar.closing_time(day))


def _with_vix(scenario: Scenario, now: State, *, lowest: float) -> Scenario:
    """The scenario with its VIX move filled in, if it gave none.

    VIX follows log SPX at the slope of the minimum-variance delta. A fall in VIX levels off above its floor.
    """
    if scenario.vix is not None:
        return scenario
    points, room = now.pricer.vix_per_return * math.log1p(scenario.spx), -RALLY_ROOM * lowest
    return replace(
        scenario, vix=(points if points >= 0 else room * math.tanh(points / room) if room > 0 else 0.0) + 0.0
    )


def _tail(profits: list[float], confidence: float) -> tuple[float | None, float | None]:
    if len(profits) < FEWEST_FOR_A_TAIL:
        return None, None
    size = max(round(len(profits) * (1 - confidence), 9), 1)
    *whole, last = sorted(profits)[: math.ceil(size)]
    return 0.0 - last, 0.0 - math.fsum([*whole, last * (size - len(whole))]) / size


@dataclass(frozen=True, slots=True)
class Scenarios:
    """A portfolio's profits on a grid of sudden moves in SPX and VIX."""

    spx_shifts: list[float]
    vix_shifts: list[float]
    profits: list[list[float | None]]
    """The profits in currency, by SPX shift and then VIX shift. One is null where the model cannot reach that VIX."""
    warnings: list[str]


def scenario_grid(repricing: Repricing, spx_shifts: Sequence[float], vix_shifts: Sequence[float]) -> Scenarios:
    """The profit in each cell of a grid, with no time passing. The model is solved at each of the shifts of VIX."""
    shares = _shifts("spx_shifts", spx_shifts, most=MOST_SPX_SHIFTS)
    if not np.all(np.abs(shares) < 1):
        raise SettingsError("spx_shifts", "spx_shifts are shares of SPX between -1 and 1, such as -0.05 for 5% down")
    points = _shifts("vix_shifts", vix_shifts, most=MOST_VIX_SHIFTS)

    down, up = repricing.now.vix_shifts_allowed()
    is_allowed = (points == 0) | ((down <= points) & (points <= up))
    spx, vix = (each.ravel() for each in np.meshgrid(shares, points[is_allowed], indexing="ij"))
    profits = np.full((len(shares), len(points)), None)
    if len(spx):
        found = repricing.profits(repricing.now, Moves.of_spots(spx, vix), is_exact=True)
        profits[:, is_allowed] = found.reshape(len(shares), -1)
    beyond = ", ".join(f"{shift:+g}" for shift in points[~is_allowed])
    warning = f"This calibration lets VIX move by {down:+.2f} to {up:+.0f} points, so it has no figure for {beyond}."
    return Scenarios(
        shares.tolist(), points.tolist(), profits.tolist(), [*repricing.warnings([]), *[warning] * bool(beyond)]
    )


def _shifts(name: str, given: Sequence[float], *, most: int) -> Floats:
    try:
        shifts = np.array(given, dtype=float)
    except (TypeError, ValueError):
        shifts = np.zeros(0)
    if shifts.ndim != 1 or not 1 <= len(shifts) <= most or not np.isfinite(shifts).all():
        raise SettingsError(name, f"{name} must be a list of 1 to {most} finite numbers")
    return shifts
