"""Smiles read from tables, against those of a full solve."""

from contextvars import copy_context
from dataclasses import replace
from datetime import date, timedelta
from threading import Event

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import norm

import vdv
from tests.references import dense
from vdv import Instrument
from vdv.calibration.joint.fit import GRIDS
from vdv.model.diffusion import Diffusion
from vdv.model.lattice import Span
from vdv.model.units import DAY, POINTS
from vdv.pricing import pricer as pricers
from vdv.pricing.pricer import Pricer
from vdv.pricing.ticks import shapes, tables
from vdv.pricing.ticks.knots import Knots, interpolate
from vdv.pricing.ticks.vix import VixTable
from vdv.pricing.vix import smile_of_law, vix_smile
from vdv.threads import StoppedError, stop_signal

TOMORROW, SPX, VIX = ("SPXW", date(2025, 6, 5)), ("SPX", date(2025, 7, 18)), ("VIX", date(2025, 7, 16))
OPTIONS = [Instrument(*SPX, 5700, "put"), Instrument(*SPX, 6150), Instrument(*VIX, 22), Instrument(*VIX, type="future")]


def fresh(calibration):
    return vdv.Calibration.from_bytes(calibration.to_bytes())


@pytest.mark.parametrize("contract", [TOMORROW, SPX, VIX], ids=["tomorrow", "SPX", "VIX"])
def test_a_tick_has_the_vols_of_a_full_solve_and_no_arbitrage(calibration, contract):
    pricer, random = calibration._contents.pricer, np.random.default_rng(0)
    full = Pricer(pricer.model, pricer.context, pricer.grids)
    for hours, factor in zip(random.uniform(0, 23.5, 5), (0.85, 1.001, 1.2, 2, 3), strict=True):
        tick = calibration.as_of + timedelta(hours=hours), (factor - 1) * POINTS * pricer.model.vix.spot
        ours, exact = (each.restarted(*tick).series(*contract) for each in (pricer, full))
        forward, years = exact.smile.forward, exact.years
        deviation = exact.smile.vols(np.array([forward]), years)[0] * np.sqrt(years)
        strikes = forward * np.exp(deviation * np.linspace(*((-1, 3) if contract == VIX else (-4, 1.5)), 25))
        assert ours.smile.forward == pytest.approx(forward, rel=1e-5)
        np.testing.assert_allclose(
            ours.smile.vols(strikes, years), exact.smile.vols(strikes, years), atol=5e-4 if contract == VIX else 1e-4
        )
        strikes = forward * np.linspace(0.05, 3, 3000)
        slopes = np.diff(ours.smile.value(strikes, np.ones(1))) / np.diff(strikes)
        assert -1 - 1e-9 <= slopes.min() <= slopes.max() <= 1e-12
        assert np.diff(slopes).min() > -1e-9


def test_a_smile_that_a_table_cannot_resolve_is_solved_in_full_and_spoils_no_other(joint):
    pricer = joint._contents.pricer
    model, shares = pricer.model, pricer.model.jumps.shares.copy()
    # Well below spot, crashes take all but a trace of the variance.
    is_low = model.vix.lattice.levels < 0.85 * model.vix.spot
    shares[..., is_low] = np.array([1 - 1e-9, 0, 0])[:, None, None]
    jumpy = replace(model, jumps=replace(model.jumps, shares=shares))
    ours, full = (Pricer(jumpy, pricer.context, pricer.grids) for _ in range(2))
    ours.tables.cover([TOMORROW])
    ours.prepare(*TOMORROW)

    time, strikes = joint.as_of + timedelta(hours=23.95), np.array([5995.0, 6000.0])
    table = ours.tables.days[0].table(*TOMORROW)
    for shift, is_resolved in ((-6.3, False), (1.0, True)):
        read, solved = (each.restarted(time, shift).series(*TOMORROW) for each in (ours, full))
        assert (table.smile(read.years, model.vix.spot + shift / POINTS, forward=1.0) is not None) == is_resolved
        np.testing.assert_allclose(read.smile.time_value(strikes), solved.smile.time_value(strikes), rtol=5e-3)
    lower, higher = (ours.restarted(time, shift) for shift in (-6.4, -6.3))
    assert higher.change_from(lower, *TOMORROW, np.ones(1)) is None


def test_a_tick_does_not_depend_on_its_batch_or_on_what_was_asked_or_kept_before(joint):
    levels = {"vix_spot": 19.3, "valuation_time": "2025-06-05T11:07"}
    alone = [fresh(joint).at(**levels).price([each], greeks=True)[0] for each in OPTIONS[1:3]]
    joint.at(vix_spot=30).price(OPTIONS)
    assert joint.at(**levels).price(OPTIONS, greeks=True)[1:3] == alone


def test_prices_meet_at_the_stored_levels_and_where_the_tables_end(joint):
    def prices(**levels):
        return [each.price for each in joint.at(**levels).price(OPTIONS)]

    assert prices(vix_spot=joint.at().vix_spot + 1e-9) == pytest.approx(prices(), rel=2e-4)
    for close in ("2025-06-05T16:00:00", "2025-06-06T16:00:00"):
        assert prices(valuation_time=close + ".001") == pytest.approx(prices(valuation_time=close), rel=2e-4)


def test_preparing_leaves_nothing_to_solve_up_to_the_next_close(joint):
    calibration, asked = fresh(joint), iter(range(2))
    option, levels = [Instrument(*TOMORROW, 6000)], {"vix_spot": 25, "valuation_time": "2025-06-05T15:55"}
    assert not calibration.at(**levels).is_ready(option)
    calibration.prepare(stop=lambda: next(asked, None) is None)
    assert calibration.is_ready(option)
    assert calibration.at(**levels).is_ready(option)
    assert not calibration.at(**levels).is_ready(OPTIONS[:1])


def test_more_levels_take_no_more_tables(joint):
    joint.at(vix_spot=20).price(OPTIONS)
    before = set(tables._kept)
    for minutes in range(200):
        joint.at(vix_spot=15 + minutes / 5, valuation_time=joint.as_of + timedelta(minutes=7 * minutes)).price(OPTIONS)
    assert set(tables._kept) == before
    assert tables._kept.currsize <= tables.MOST_BYTES


def test_tables_that_would_crowd_each_other_are_made_smaller_and_price_the_same(joint, monkeypatch):
    def priced():
        tables._kept.clear()
        return fresh(joint).at(vix_spot=20).price(OPTIONS[:2], greeks=True), tables._kept.currsize

    prices, size = priced()
    monkeypatch.setattr(tables, "MOST_BYTES", 1)
    crowded_prices, crowded_size = priced()
    assert crowded_prices == prices
    assert crowded_size < size / 2


def test_no_request_pushes_out_the_prepared_tables_and_an_unlisted_expiry_makes_none(joint, monkeypatch):
    calibration = fresh(joint)
    calibration._contents.pricer.prepare(*SPX)
    tables._kept.clear()
    for solver in ((tables, "SpxTable"), (tables, "VixTable")):
        monkeypatch.setattr(*solver, None)
    unlisted = [Instrument("SPXW", date(2028, 5, 16), 5700, "put"), Instrument("VIXW", date(2026, 9, 9), 22)]
    assert all(each.price > 0 for each in calibration.at(vix_spot=21).price([OPTIONS[0], *unlisted]))


def test_restarts_are_forgotten_once_the_process_has_solved_enough(joint, monkeypatch):
    idle, busy = fresh(joint), fresh(joint)
    before = idle.at(vix_spot=21).price(OPTIONS)
    assert idle._contents.pricer.restarted.cache_info().currsize == 1
    monkeypatch.setattr(pricers, "RESTARTS_BYTES", pricers.SMILE_BYTES)
    assert busy.at(vix_spot=21).price(OPTIONS) == before
    assert idle._contents.pricer.restarted.cache_info().currsize == 0


@pytest.mark.parametrize("instrument", [OPTIONS[0], Instrument(*SPX, 5700, "put", vix_above=20)], ids=["solved", "run"])
def test_work_that_is_stopped_spoils_no_later_price(joint, instrument):
    at, stop, context = fresh(joint).at(vix_spot=21), Event(), copy_context()
    context.run(stop_signal.set, stop)
    stop.set()
    with pytest.raises(StoppedError):
        context.run(at.price, [instrument], paths=1000)
    assert at.price([instrument], paths=1000) == joint.at(vix_spot=21).price([instrument], paths=1000)


def wild_vix():
    """Its vol rises to 2,500% at three times its level for a day, as fits to far weekly calls can have it."""
    lattice = Span(low=0.05, high=20, centre=0.15, width=0.4).lattice(0.18, 150)
    hump = np.exp(-2 * np.log(lattice.levels / 0.54) ** 2)
    vols = 1 + np.outer([24, 24, 3], hump)
    return Diffusion.without_lifts(DAY * np.array([0, 0.4, 1, 50]), lattice, np.zeros_like(vols), vols)


@pytest.mark.parametrize(("hours", "level"), [(0, 0.18), (7, 0.5), (9, 0.3), (22, 0.5)])
def test_a_table_and_a_full_solve_both_follow_a_wild_vix(hours, level):
    vix, expiry, gone = wild_vix(), 5 * DAY, hours / 24 * DAY
    later, life = vix.later(gone, vix.lattice.weights(level)), expiry - gone
    law = later.initial_law
    for cell, length in enumerate(np.diff(np.minimum(later.edges, life))):
        law = law @ expm(length * dense(later.generator.down[cell], later.generator.up[cell]))
    strikes = POINTS * level * np.array([0.8, 1, 1.5, 2.5])
    exact = smile_of_law(POINTS * vix.lattice.levels, law).vols(strikes, life)

    widest = tables.WIDEST_PANEL["VIX"]
    knots = Knots.of(vix, expiry, shortest=4 * DAY, longest=expiry, widest=widest, grids=GRIDS.for_vix())
    table = VixTable.solve(vix, knots)
    for smile in (table.smile(life, level), vix_smile(later, life, GRIDS)):
        np.testing.assert_allclose(smile.vols(strikes, life), exact, atol=2e-3)


def test_knots_follow_a_kink_at_a_cells_edge():
    knots = Knots.of(wild_vix(), 1.2 * DAY, shortest=0.2 * DAY, longest=1.2 * DAY, widest=0.5, grids=GRIDS)
    levels = np.linspace(1, 2, 6)

    def value(log_life, level):
        return np.abs(log_life - np.log(0.8 * DAY)) * log_life**2 * level**3

    table = value(knots.log_lives[:, None], levels)[..., None]
    np.testing.assert_allclose(knots.steps.times[knots.marks], np.exp(knots.log_lives))
    assert list(dict.fromkeys(knots.steps.cells)) == [2, 1, 0]
    for life in DAY * np.linspace(0.2, 1.2, 23):
        assert interpolate(table, knots.log_lives, life, levels, 1.37)[0] == pytest.approx(value(np.log(life), 1.37))


def test_a_flat_shape_is_blacks():
    strikes, values, _ = shapes.time_values(np.zeros(shapes.STRIKES), 0.2, 100.0)
    signs, high = np.where(strikes < 100, -1, 1), np.log(100 / strikes) / 0.2 + 0.1
    expected = signs * (100 * norm.cdf(signs * high) - strikes * norm.cdf(signs * (high - 0.2)))
    np.testing.assert_allclose(values, expected, rtol=1e-9)


def test_vix_delta_from_a_table_is_the_bump_of_the_prices_even_in_the_tails(joint):
    options = [vdv.Instrument("SPX", "2025-07-18", strike) for strike in np.geomspace(30, 60_000, 120)]
    levels, bump = {"spx_spot": 5900, "valuation_time": "2025-06-05T11:00"}, joint.at()._state.vix_bump
    found = [each.greeks.vix_delta for each in joint.at(vix_spot=19, **levels).price(options, greeks=True)]
    up, down = (
        [each.price for each in joint.at(vix_spot=19 + move, **levels).price(options)] for move in (bump, -bump)
    )
    np.testing.assert_allclose(found, np.subtract(up, down) / (2 * bump), rtol=1e-6, atol=1e-9)
