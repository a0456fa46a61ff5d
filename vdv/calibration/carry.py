"""Filling in the expiries that a snapshot lacks, from the calibration before it.

That calibration is moved to the snapshot's time, SPX and VIX, and its prices there join the fit as quotes. So a
snapshot of the front expiries renews those, and leaves the rest where live prices would have had them.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from vdv import black
from vdv.arrays import Floats
from vdv.calibration.archive import Contents
from vdv.calibration.report import CarriedExpiry, ExpiryFit
from vdv.market.contracts import settlement_time, underlying, years_between
from vdv.market.curves import LogLinearCurve
from vdv.market.market import Future, Market, Slice
from vdv.model.units import DAY
from vdv.pricing.live_futures import on_live_future
from vdv.pricing.marks import AnySmile, atm_vol
from vdv.pricing.pricer import Pricer
from vdv.pricing.published import Spots, state_at
from vdv.pricing.smile import Smile
from vdv.pricing.state import State

OLDEST = timedelta(days=7)
"""An expiry that has not been quoted for this long is dropped."""
WIDE_GAP = 45 * DAY
"""A gap between quoted expiries is filled only if it is at least this long and time to expiry doubles across it."""
FLOOR_ROOM = 0.5
"""A VIX that the earlier model cannot reach is taken as this many points over its floor."""
STRIKES, LEAST_PRICE = 25, 0.05
HALF_SPREADS = {"SPX": (0.0005, 0.05), "VIX": (0.005, 0.025)}
"""The half-spread of a carried quote: a vol, and on top of it a price in index points."""


def with_carried(market: Market, earlier: Contents) -> tuple[Market, list[CarriedExpiry]]:
    """The market with its missing expiries filled in from `earlier`, and a list of those expiries.

    The market must have some SPX options.
    """
    options, futures = _lacking(market, earlier)
    if not options and not futures:
        return market, []
    state = _moved(earlier, market)
    of_spx, of_vix = ([each for each in options if underlying(each.root) == name] for name in ("SPX", "VIX"))
    discounts = _discounts(market, state) if of_spx else market.discounts
    spx, (vix, levels) = _spx(market, state, of_spx, discounts), _vix(market, state, of_vix, futures, discounts)
    assert market.spx_forwards is not None
    points = sorted(
        {0.0: market.spx_forwards.at(0), **{each.years: each.forward for each in (*market.spx, *spx)}}.items()
    )
    whole = replace(
        market,
        spx=tuple(sorted([*market.spx, *spx], key=lambda each: each.years)),
        vix=tuple(sorted([*market.vix, *vix], key=lambda each: each.years)),
        futures=tuple(sorted([*market.futures, *levels], key=lambda each: each.years)),
        discounts=discounts,
        spx_forwards=LogLinearCurve(*np.array(points).T),
    )
    ranges = {
        (each.root, each.expiry): {"lowest_strike": each.strikes[0], "highest_strike": each.strikes[-1]}
        for each in (*spx, *vix)
    }
    carried = [each.model_copy(update=ranges[key]) for each in options if (key := (each.root, each.expiry)) in ranges]
    return whole, carried + [each for each in futures if each.expiry not in {own.expiry for own in vix}]


def _lacking(market: Market, earlier: Contents) -> tuple[list[CarriedExpiry], list[CarriedExpiry]]:
    """The earlier calibration's option expiries, and its futures expiries, that the market's quotes do not cover."""
    report = earlier.report
    quoted_at = {(underlying(each.root), each.expiry): each.quoted_at for each in report.carried}

    def lacking(
        root: str, listed: ExpiryFit | CarriedExpiry | None, expiry: date, own: Sequence[Slice | Future]
    ) -> list[CarriedExpiry]:
        years, time = (
            years_between(market.as_of, settlement_time(root, expiry)),
            quoted_at.get((underlying(root), expiry), report.as_of),
        )
        before = max((each.years for each in own if each.years < years), default=0.0)
        after = min((each.years for each in own if each.years > years), default=np.inf)
        is_held = after - before < max(WIDE_GAP, before) or any(each.expiry == expiry for each in own)
        if (
            is_held
            or years < DAY / 24
            or not timedelta() < market.as_of - time <= OLDEST
            or report.as_of > market.as_of
        ):
            return []
        lowest, highest = (listed.lowest_strike, listed.highest_strike) if listed else (None, None)
        return [
            CarriedExpiry(
                root=root, expiry=expiry, years=years, quoted_at=time, lowest_strike=lowest, highest_strike=highest
            )
        ]

    chains = {"SPX": market.spx, "VIX": market.vix}
    options = [
        found
        for each in report.option_expiries
        if each.lowest_strike is not None
        for found in lacking(each.root, each, each.expiry, chains[underlying(each.root)])
    ]
    return options, [
        found for expiry in report.future_expiries for found in lacking("VIX", None, expiry, market.futures)
    ]


def _moved(earlier: Contents, market: Market) -> State:
    """The earlier calibration moved to the market's time, SPX and VIX. It is solved in full, as this happens once."""
    assert market.spx_forwards is not None
    stored, was = earlier.pricer, earlier.spots
    now = Spots(market.spx_spot or market.spx_forwards.at(0), market.vix_spot or was.vix)
    state = state_at(Pricer(stored.model, stored.context, stored.grids), market.as_of, snapshot=was, live=now)
    down, up = state.vix_shifts_allowed()
    return state.with_vix_moved(float(np.clip(0, down + FLOOR_ROOM, up)))


def _discounts(market: Market, state: State) -> LogLinearCurve:
    """The discount curve: the market's up to its last SPX expiry, then the earlier calibration's forward rates."""
    context, last = state.pricer.context, market.spx[-1].years
    own, later = market.discounts.years, context.discounts.years - context.elapsed
    own, later = np.r_[own[own < last], last], later[later > last + DAY]
    factors = market.discounts.at(last) / context.discount(last) * np.array([context.discount(each) for each in later])
    return LogLinearCurve(np.r_[own, later], np.r_[market.discounts(own), factors]) if len(later) else market.discounts


def _spx(market: Market, state: State, expiries: list[CarriedExpiry], discounts: LogLinearCurve) -> list[Slice]:
    """Synthetic SPX quotes for the carried expiries, with forwards and vols shifted to join the market's.

    Past the market's last expiry, the shift in vol fades as 1 / time².
    """
    if not expiries:
        return []
    own = [each for each in market.spx if each.years < state.pricer.model.vix.edges[-1]]
    smiles, times = [state.series(each.root, each.expiry).smile for each in own], [each.years for each in own]
    growths = [each.forward / smile.forward for each, smile in zip(own, smiles, strict=True)]
    steps = [each.money_vol - atm_vol(smile, each.years) for each, smile in zip(own, smiles, strict=True)]
    slices = []
    for each in expiries:
        step = float(np.interp(each.years, times, steps)) * min(times[-1] / each.years, 1) ** 2
        smile, growth = state.series(each.root, each.expiry).smile, float(np.interp(each.years, times, growths))
        slices += _slice(each, smile, discounts, scale=growth, step=step)
    return slices


def _vix(
    market: Market, state: State, options: list[CarriedExpiry], futures: list[CarriedExpiry], discounts: LogLinearCurve
) -> tuple[list[Slice], list[Future]]:
    """Synthetic VIX option quotes and futures for the carried expiries.

    Each future is the earlier model's price, scaled by the ratio of market to model at the quoted futures around it.
    """
    if not options and not futures:
        return [], []
    known = [
        (0.0, 1.0),
        *((each.years, each.price / state.series("VIX", each.expiry).smile.forward) for each in market.futures),
    ]

    def smile_of(listed: CarriedExpiry) -> Smile:
        smile = state.series("VIX", listed.expiry).smile
        assert isinstance(smile, Smile)
        return on_live_future(smile, float(np.interp(listed.years, *np.array(known).T)), years=listed.years)

    slices = [found for each in options for found in _slice(each, smile_of(each), discounts, scale=1.0, step=0.0)]
    quoted = {each.expiry for each in market.futures}
    listed = {each.expiry: each for each in (*options, *futures) if each.expiry not in quoted}
    return slices, [Future(each.expiry, each.years, smile_of(each).forward) for each in listed.values()]


def _slice(
    listed: CarriedExpiry, smile: AnySmile, discounts: LogLinearCurve, *, scale: float, step: float
) -> list[Slice]:
    """A list of one slice of synthetic quotes around `smile`, over the range of strikes that was last quoted.

    The list is empty if the smile has too little time value at those strikes.
    """
    years, forward = listed.years, scale * smile.forward
    deviation = atm_vol(smile, years) * np.sqrt(years)
    ends = np.arcsinh(
        np.log(np.array([listed.lowest_strike, listed.highest_strike], dtype=float) / forward) / deviation
    )
    strikes = forward * np.exp(deviation * np.sinh(np.linspace(ends[0], ends[1], STRIKES)))
    strikes = np.unique(strikes[scale * smile.time_value(strikes / scale) > LEAST_PRICE].round(6))
    vols: Floats = np.maximum(smile.vols(strikes / scale, years) + step, 0.01)
    in_vol, in_price = HALF_SPREADS[underlying(listed.root)]
    halves = np.minimum(in_vol + in_price / black.vega(forward, strikes, years, vols), vols / 4)
    found = Slice(
        listed.root, listed.expiry, years, forward, discounts.at(years), strikes, vols - halves, vols + halves
    )
    return [found] if len(strikes) > 2 else []
