"""Dates that can be read in more than one way are read rightly or refused."""

from datetime import date

import pytest

from tests.market.readers import writers as w
from tests.market.readers.writers import read, refusal


def table(line, expiry):
    return w.cboe_table(w.chain(("SPXW", date.fromisoformat(expiry))), f"Date: {line}")


@pytest.mark.parametrize(
    ("line", "expiry", "valued"),
    [
        ("2025年3月25日 午後0:30 GMT-4", "2025-03-28", "03-25 12:30"),
        ("2025年3月25日 14時03分 GMT-4", "2025-03-28", "03-25 14:03"),
        ("2025년 3월 25일 오후 2시 3분 GMT-4", "2025-03-28", "03-25 14:03"),
        ("25 mars 2025 à 14h03 UTC−4", "2025-03-28", "03-25 14:03"),
        ("25. März 2025 um 14:03 GMT-4", "2025-12-19", "03-25 14:03"),
        ("25 Mars, 2025, AM 12:30 GMT-4", "2025-03-28", "03-25 00:30"),
        ("26 March 2025 at 03:03 JST", "2025-03-28", "03-25 14:03"),
    ],
)
def test_a_date_line_is_read(line, expiry, valued):
    assert f"{read(table(line, expiry)).as_of:%m-%d %H:%M}" == valued


@pytest.mark.parametrize(
    ("line", "expiry"),
    [
        ("ɣetrɔ ga 2:05 le -5 GMT dzove 2 lia 2025", "2025-01-03"),
        ("11 Mwere wa mũgwanja 2025 14:30 GMT-4", "2025-07-18"),
        ("25 Mawrth 2025 am 12:30 GMT-4", "2025-03-28"),
        ("17. listopada 2025. u 14:03 GMT-4", "2025-11-21"),
        ("19 Ut, 2025 ci 11:00 GMT-4", "2025-08-22"),
    ],
)
def test_a_date_line_in_doubt_asks_for_as_of(line, expiry):
    assert "pass as_of" in refusal(table(line, expiry))


@pytest.mark.parametrize(
    ("dated", "expiry", "expected"),
    [
        ("01/out/24", "18/out/24", "2024-10-01 16:00 2024-10-18"),
        ("01. Mrz 24", "15. Mrz 24", "2024-03-01 16:00 2024-03-15"),
        ("1.3.2024 14.03", "15.3.2024", "2024-03-01 14:03 2024-03-15"),
        ("27/04/26", "19/08/26", "2026-04-27 16:00 2026-08-19"),
    ],
)
def test_a_spreadsheets_local_dates(dated, expiry, expected):
    header = ["date", "root", "expiry", "strike", "type", "bid", "ask"]
    snapshot = read([header, [dated, "SPXW", expiry, 5000, "C", 1, 2]])
    assert f"{snapshot.as_of:%Y-%m-%d %H:%M} {snapshot.options.expiry[0]}" == expected
