"""The same table as other programs, countries and people write it."""

import csv
from datetime import date, datetime, timedelta
from functools import cache
from itertools import cycle

import pytest
from babel.dates import format_date, format_time

from tests.market.builders import warns
from tests.market.readers import writers as w
from tests.market.readers.writers import SPX, changed, quotes_of, read, refusal, text
from vdv.market.readers.dates import LANGUAGES, readings


def numbers_as(spell):
    return lambda rows: changed(rows, lambda cell: spell(cell) if isinstance(cell, int | float) else cell)


def grouped(group, mark):
    return numbers_as(lambda number: f"{number:,}".translate(str.maketrans({",": group, ".": mark})))


def under_header(rows, row):
    header = next(i for i, each in enumerate(rows) if len(each) == len(rows[-1]))
    return [*rows[: header + 1], row or rows[header], *rows[header + 1 :]]


SAVINGS = {
    "byte-order mark": lambda rows: text(rows, encoding="utf-8-sig"),
    "UTF-16 without a mark": lambda rows: text([["Title"], *rows], encoding="utf-16-be"),
    "a code page": lambda rows: text([["Котировки Ђ"], *rows], encoding="cp1251"),
    "Windows lines": lambda rows: text(rows, lineterminator="\r\n"),
    "doubled returns": lambda rows: text(rows, lineterminator="\r\r\n"),
    "old Mac lines": lambda rows: text(rows, lineterminator="\r"),
    "no last line end": lambda rows: text(rows).rstrip(),
    "pipes and quotes": lambda rows: text(rows, "|", quoting=csv.QUOTE_ALL),
    "padding": lambda rows: text(changed(rows, lambda cell: f" {cell}\u00a0")),
    "capitals": lambda rows: text(rows).upper(),
    "small letters": lambda rows: text(rows).lower(),
    "decimal commas": lambda rows: b"sep=;\n" + text(grouped("", ",")(rows), ";"),
    "thousands commas": lambda rows: text(grouped(",", ".")(rows)),
    "thousands points": lambda rows: text(grouped(".", ",")(rows), ";"),
    "thousands spaces": lambda rows: text(grouped("\u202f", ",")(rows)),
    "exponents": lambda rows: text(numbers_as("{:.8E}".format)(rows)),
    "dollars": lambda rows: text(numbers_as(lambda n: f"${n}" if isinstance(n, float) else n)(rows)),
    "a title": lambda rows: text([["Quotes, bid and ask"], ["Exported", "2020-01-02"], [], *rows]),
    "blank rows": lambda rows: text([*rows[:-1], [], [" "], [""] * len(rows[-1]), rows[-1], [""] * 3]),
    "units": lambda rows: text(under_header(rows, ["USD"] * len(rows[-1]))),
    "the header twice": lambda rows: text(under_header(rows, None)),
    "totals and a footnote": lambda rows: text([*rows, ["Total", *[9] * (len(rows[-1]) - 1)], ["Source: desk 2"]]),
    "an empty last column": lambda rows: text([[*row, ""] for row in rows[:-1]] + rows[-1:]),
    "all in one column": lambda rows: w.xlsx([[line] for line in text(rows).decode().splitlines()]),
    "a later sheet, offset": lambda rows: w.xlsx([["Notes"]], [[], *([None, *row] for row in rows)]),
}


@cache
def clean_reading(write):
    return read(write(SPX))


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_saved_copy_reads_like_the_clean_file(saving):
    for write in (w.cboe_table, w.plain, w.thetadata_2):
        clean, copy = clean_reading(write), read(SAVINGS[saving](write(SPX)))
        assert (quotes_of(copy), copy.as_of, copy.spx_spot) == (sorted(SPX), clean.as_of, clean.spx_spot)


def test_a_skipped_row_is_named():
    assert warns(read([*w.plain(SPX), ["Total", "", "", 9, "", 9, 9]]), "skipped: line 14")


def test_a_number_with_two_readings_goes_by_the_others_or_is_refused():
    rows = [["symbol", "bid", "ask"], [SPX[0].symbol, "1,250", "1,300"]]
    assert "'1,250' may be 1250 or 1.25" in refusal(rows, as_of=w.CLOSE)
    assert read([*rows, [SPX[1].symbol, "1", "0,05"]], as_of=w.CLOSE).options.bid[0] == 1.25
    assert read([*rows, [SPX[1].symbol, "1", "0.05"]], as_of=w.CLOSE).options.bid[0] == 1250


def dates_as(spell, quotes=SPX):
    return changed(w.plain(quotes), lambda cell: spell(cell) if isinstance(cell, date) else cell)


@pytest.mark.parametrize(
    "spell",
    [
        *(
            lambda day, pattern=pattern: day.strftime(pattern)
            for pattern in (
                *("%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%Y%m%d.0", "%d-%b-%y"),
                *("%B %d, %Y", "%d%b%Y", "%a %d %b %Y", "%Y-%m-%dT00:00:00.000Z", "%m/%d/%Y 12:00:00 AM"),
            )
        ),
        lambda day: (day - date(1899, 12, 30)).days,
        lambda day: (day - date(1970, 1, 1)) // timedelta(milliseconds=1),
        lambda day: format_date(day, "long", "de"),
        lambda day: format_date(day, "long", "ja"),
    ],
)
def test_dates(spell):
    snapshot = read(dates_as(spell))
    assert (quotes_of(snapshot), snapshot.as_of.isoformat()) == (sorted(SPX), w.CLOSE)


def test_day_and_month_go_by_the_calendar_or_the_symbol_or_are_refused():
    def table(expiry):
        return w.without(dates_as(lambda day: f"{day:%d/%m/%Y}", w.chain(("SPXW", expiry))), "date")

    assert read(table(date(2024, 3, 8)), as_of=w.CLOSE).options.expiry[0] == date(2024, 3, 8)
    message = refusal(table(date(2024, 4, 3)), as_of=w.CLOSE)
    assert "line 2, column expiry: '03/04/2024' may be 2024-04-03 or 2024-03-04" in message
    swapped = w.with_cell(w.cboe_table(SPX), 4, 0, "2024-08-03")
    assert quotes_of(read(swapped)) == sorted(SPX)


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    rows = dates_as(lambda day: f"{day:%d/%m/%Y}" if day.day > 12 else f"{day:%Y-%d-%m}")
    assert "swapped its day and month" in refusal(rows)
    mixed = w.with_cell(dates_as(lambda day: f"{day:%d/%m/%Y}"), 1, "expiry", "03/28/2024")
    assert "not in the same order" in refusal(mixed)


@pytest.mark.parametrize(
    "line",
    [
        "1 March 2024 at 14:03 GMT-5",
        "March 1, 2024 at 2:03\u202fPM EST",
        "March 1, 2024 at 11:03 AM PST",
        "1 March 2024 at 20:03 GMT+1",
        "1 марта 2024 г. в 14:03 GMT-5",
        "1 mars 2024 à 14 h 03 HNE",
        "1. maaliskuuta 2024 klo 14.03 UTC−5",
        "1 de marzo de 2024, 2:03 p. m. GMT-5",
        "1 Μαρτίου 2024 στις 2:03 μ.μ. GMT-5",
        "2024年3月1日 GMT-5 14:03",
        "2024年3月1日 下午2:03 [EST]",
        "2024년 3월 1일 오후 2:03 GMT-5",
        "lúc 14:03 GMT-5 1 tháng 3, 2024",
        "1 มีนาคม 2567 เวลา 14:03 GMT-5",
        "١ مارس ٢٠٢٤ في ٢:٠٣ م غرينتش-٥",
        "1 במרץ 2024 בשעה 14:03 GMT-5\u200e",
        "01.03.2024, 14:03 GMT-5",
    ],
)
def test_date_lines(line):
    assert read(w.cboe_table(SPX, f"Date: {line}")).as_of.isoformat() == w.AFTERNOON


@pytest.mark.parametrize(
    ("line", "encoding"), [("1 марта 2024 г. в 14:03", "cp1251"), ("2024年3月1日 下午2:03", "gbk")]
)
def test_a_date_line_in_another_code_page_asks_for_as_of(line, encoding):
    content = text(w.cboe_table(SPX, f"Date: {line}"), encoding=encoding)
    assert "its date line" in refusal(content)
    assert quotes_of(read(content, as_of=w.CLOSE)) == sorted(SPX)


@pytest.mark.parametrize("language", ["en", "en_GB", *LANGUAGES.split()])
def test_a_date_line_in_each_language_and_month(language):
    for month, hour in zip(range(1, 13), cycle((9, 12, 15)), strict=False):
        moment = datetime(2024, month, 18, hour, 3)  # noqa: DTZ001
        line = f"{format_date(moment, 'long', language)} {format_time(moment, 'short', locale=language)}"
        assert set(readings(line).values()) == (set() if "listopada" in line else {moment}), line


@pytest.mark.parametrize(
    "line", ["1 Brumaire 2024 at 14:03", "1 ????? 2024 14:03", "March 1, 2024", "1 May 2024 14:03"]
)
def test_a_date_line_that_makes_no_sense_asks_for_as_of(line):
    table = w.cboe_table(SPX, f"Date: {line}")
    assert f"its date line, 'Date: {line}'" in refusal(table)
    assert quotes_of(read(table, as_of=w.CLOSE)) == sorted(SPX)
