from datetime import UTC, date, datetime, timedelta

import pytest
import QuantLib
from hypothesis import given, strategies as st

from vdv.errors import InstrumentError
from vdv.instruments import Instrument
from vdv.market import calendar
from vdv.market.contracts import ROOTS, settlement_time, underlying, years_between


@pytest.mark.parametrize(
    ("root", "expiry", "expected"),
    [
        ("SPX", "2024-06-21", "2024-06-21T09:30-04:00"),
        ("SPXW", "2024-06-21", "2024-06-21T16:00-04:00"),
        ("SPXO", "2026-11-10", "2026-11-10T09:30-05:00"),
        ("SPXQ", "2011-03-31", "2011-03-31T16:00-04:00"),
        ("VIXW", "2024-01-24", "2024-01-24T09:30-05:00"),
        ("SPXW", "2024-11-29", "2024-11-29T13:00-05:00"),  # The day after Thanksgiving.
        ("SPXW", "2025-07-03", "2025-07-03T13:00-04:00"),
        ("SPXW", "2035-12-24", "2035-12-24T13:00-05:00"),
        ("SPX", "2011-02-19", "2011-02-18T09:30-05:00"),  # Saturday dates.
        ("SPXPM", "2012-03-17", "2012-03-16T16:00-04:00"),
        ("SPX", "2014-04-19", "2014-04-17T09:30-04:00"),  # A Saturday date after Good Friday.
    ],
)
def test_settlement_time(root, expiry, expected):
    assert settlement_time(root, date.fromisoformat(expiry)) == datetime.fromisoformat(expected)


@pytest.mark.parametrize(
    ("root", "expiry", "cause"),
    [
        ("SPY", "2024-06-21", "unknown root 'SPY'"),
        ("SPX", "2024-06-22", "Saturday; did you mean 2024-06-21"),
        ("SPX", "2011-02-12", "Saturday"),
        ("VIX", "2011-02-19", "Saturday"),
        ("SPX", "2027-06-18", "holiday; did you mean 2027-06-17"),
        ("SPXW", "2024-05-27", "holiday; did you mean 2024-05-28"),
        ("VIX", "2024-06-19", "holiday; did you mean 2024-06-18"),
        ("SPX", "9999-12-31", "outside the calendar"),
        ("SPX", "0001-01-01", "outside the calendar"),
    ],
)
def test_an_impossible_settlement_names_its_cause(root, expiry, cause):
    with pytest.raises(InstrumentError, match=cause):
        settlement_time(root, date.fromisoformat(expiry))


def test_underlying():
    assert [underlying(root) for root in ("SPX", "SPXW", "VIX", "VIXW")] == ["SPX", "SPX", "VIX", "VIX"]


def test_the_clock_counts_the_hour_lost_to_daylight_saving():
    friday, monday = (settlement_time("SPXW", date(2024, 3, day)) for day in (8, 11))
    assert years_between(friday, monday) == pytest.approx(71 / 8760, rel=1e-12)
    assert years_between(monday.astimezone(UTC), friday) == pytest.approx(-71 / 8760, rel=1e-12)


def test_the_clock_refuses_a_time_without_a_zone():
    settlement = settlement_time("SPX", date(2024, 3, 15))
    with pytest.raises(ValueError, match="time zone"):
        years_between(settlement.replace(tzinfo=None), settlement)


@pytest.mark.parametrize(
    "expiry",
    ["2024-03-20", "2023-12-20", "2014-03-18", "2022-03-15", "2024-06-18", "2025-03-18", "2026-05-19", "2027-05-18"],
)
def test_vix_monthly_expiry(expiry):
    day = date.fromisoformat(expiry)
    assert calendar.vix_monthly_expiry(day.year, day.month) == day


@pytest.mark.parametrize("expiry", ["2024-03-15", "2024-06-21", "2022-04-14", "2027-06-17"])
def test_spx_monthly_expiry(expiry):
    day = date.fromisoformat(expiry)
    assert calendar.spx_monthly_expiry(day.year, day.month) == day


def test_trading_days_agree_with_quantlib():
    nyse = QuantLib.UnitedStates(QuantLib.UnitedStates.NYSE)
    days = [date(2005, 1, 1) + timedelta(days=count) for count in range(35 * 365)]
    assert [
        day for day in days if calendar.is_trading_day(day) != nyse.isBusinessDay(QuantLib.Date.from_date(day))
    ] == []


@given(
    root=st.sampled_from(list(ROOTS)),
    expiry=st.dates(date(1990, 1, 1), date(2089, 12, 31)),
    thousandths=st.integers(1, 99_999_999),
    kind=st.sampled_from(["call", "put"]),
    padding=st.sampled_from([1, 6]),
)
def test_a_symbol_reads_back(root, expiry, thousandths, kind, padding):
    symbol = f"{root:{padding}}{expiry:%y%m%d}{kind[0].upper()}{thousandths:08d}"
    assert Instrument.from_symbol(symbol) == Instrument(root, expiry, thousandths / 1000, kind)


@pytest.mark.parametrize(
    ("symbol", "cause"),
    [
        ("", "not an OSI symbol"),
        ("SPXW240328P", "not an OSI symbol"),
        ("SPXW241328P05000000", "not a date"),
        ("AAPL240328P00150000", "unknown root"),
    ],
)
def test_a_bad_symbol_names_its_cause(symbol, cause):
    with pytest.raises(InstrumentError, match=cause):
        Instrument.from_symbol(symbol)
