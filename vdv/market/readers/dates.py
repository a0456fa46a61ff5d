"""Dates and times in a table's cells, in digits or words. 03/04/2025 keeps both meanings until one is ruled out."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from itertools import product
from typing import Literal
from zoneinfo import ZoneInfo

from babel import Locale

from vdv.market import calendar
from vdv.market.calendar import NEW_YORK
from vdv.market.readers import numbers
from vdv.market.readers.table import Column, Table

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")
DATED_ROLES = ("expiry", "date", "last_trade")
ADVICE = "write dates as YYYY-MM-DD"
# Days from a quote to its expiry. Expired series stay listed over a long weekend.
LIFE = range(-5, 11 * 366)

SHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_FIGURES = re.compile(
    r"(?:[a-z]{2,9}\.?,? )?(?:(\d{1,4})([-/. ]) ?(\d\d?)\2 ?(\d{1,4})\.?|(\d{4})(\d\d)(\d\d))"
    r"(?:(?:t|,? |_|:)(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d*)?)? ?(?:([ap])\.?m\.?)? *(.*))?"
)
LANGUAGES = "ar cs da de el es fi fr he hi hu id it ja ko ms nb nl pl pt ro ru sv th tr uk vi zh zh_Hant"
"""Languages of month names, as Cboe dates its download in the browser's. No name means two months among these."""
_ENGLISH = "january february march april may june july august september october november december"
ENGLISH_MONTHS = {word: month for month, name in enumerate(_ENGLISH.split(), 1) for word in (name, name[:3], name[:4])}
_HALVES = {spelling: f"{half}m" for half in "ap" for spelling in (f"{half}m", f"{half}.m.", f"{half}. m.")}
# People write EST all year round, so the American names stand for places and not for offsets.
ZONES: dict[str, tzinfo] = {
    **dict.fromkeys(("z", "utc", "gmt"), UTC),
    **dict.fromkeys(("et", "est", "edt", "us/eastern", "america/new_york"), NEW_YORK),
    **dict.fromkeys(("ct", "cst", "cdt", "us/central", "america/chicago"), ZoneInfo("America/Chicago")),
    **dict.fromkeys(("mst", "mdt"), ZoneInfo("America/Denver")),
    **dict.fromkeys(("pt", "pst", "pdt"), ZoneInfo("America/Los_Angeles")),
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), ZoneInfo("Europe/Berlin")),
    "bst": ZoneInfo("Europe/London"),
    **dict.fromkeys(("jst", "kst"), ZoneInfo("Asia/Tokyo")),
    **dict.fromkeys(("hkt", "sgt"), ZoneInfo("Asia/Hong_Kong")),
}
_CLOCK = re.compile(
    r"(?<![\d+-])(\d\d?)(?:[:時时시] ?| ?h ?|\.(?!\d\d\.\d))(\d\d|\d(?=[分분]))"
    r"(?::(\d\d)(?:\.\d+)?)?(?!\d)"
)
_OFFSET = re.compile(r"(?<=[^\W\d]|[ (])[+-] ?\d\d?(?::?[03]0)?(?![\d-])")


@lru_cache(maxsize=16_384)
def readings(text: str) -> dict[Order, date]:
    """The date or time that the text means under each day-month-year order that fits. Midnight gives a plain date."""
    if len(text) > 100:
        return {}
    line = text.lower() if text.isascii() else folded(text)
    if moment := _of_number(line):
        found = dict.fromkeys(ORDERS, moment)
    else:
        match = _FIGURES.fullmatch(line) or (
            re.search(r"\d\D+\d", line) and _FIGURES.fullmatch(_in_figures(line).strip())
        )
        found = _of_figures(match) if match else {}
    return {
        order: moment.date() if isinstance(moment, datetime) and moment.time() == time() else moment
        for order, moment in found.items()
        if calendar.FIRST_DAY.year <= moment.year <= 2100
    }


def day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def column_dates(
    table: Table, column: Column, as_of: datetime | None, *, plausible: Callable[[date], bool]
) -> list[date | None]:
    """The date of each distinct value in the column. Raises SnapshotError for an invalid or ambiguous date.

    Where several orders of day, month and year suit the column, each kind of evidence in turn rules some out.
    """
    texts, _ = column.distinct
    if unknown := next((text for text in texts if text and not readings(text)), None):
        column.refuse(column.map(unknown.__eq__, bool), f"is not a date; {ADVICE}")
    found = {order: [readings(text).get(order) for text in texts] for order in _orders(texts)}
    if not found:
        first = next(text for text in texts if 0 < len(readings(text)) < len(ORDERS))
        usual = readings(first).keys()
        column.refuse(
            column.map(lambda text: bool(text) and not usual <= readings(text).keys(), bool),
            f"is not in the same order of day and month as {first!r}; {ADVICE}",
        )
    _refuse_half_converted(column)
    evidence: list[Callable[[Order], bool]] = [
        lambda order: _suits_table(table, order),
        lambda order: _is_coherent(table, order),
        lambda order: all(map(plausible, filter(None, found[order]))),
        lambda order: as_of is not None and _is_of_day(table, order, as_of.date()),
    ]
    for is_borne_out in evidence:
        if len(set(map(tuple, found.values()))) > 1:
            found = {order: days for order, days in found.items() if is_borne_out(order)} or found
    days, *others = found.values()
    for code, rival in ((code, day) for other in others for code, day in enumerate(other) if day != days[code]):
        rows, advice = column.distinct[1] == code, ADVICE if as_of else f"{ADVICE}, or pass as_of"
        column.refuse(rows & (rows.cumsum() == 1), f"may be {days[code]} or {rival}; {advice}")
    return days


def _orders(texts: Sequence[str]) -> list[Order]:
    return [order for order in ORDERS if all(order in found for found in map(readings, texts) if found)]


def _suits_table(table: Table, order: Order) -> bool:
    return all(order in (_orders(other.sample(200)) or ORDERS) for role in DATED_ROLES for other in table.all(role))


def _is_coherent(table: Table, order: Order) -> bool:
    """Whether, with dates read in this order, sampled rows' days from quote date to expiry are all within `LIFE`."""
    samples = (column.sample(200) if (column := table.get(role)) else [] for role in ("date", "expiry"))
    pairs = ([readings(text).get(order) for text in pair] for pair in zip(*samples, strict=False))
    return all((day_of(expiry) - day_of(day)).days in LIFE for day, expiry in pairs if day and expiry)


def _is_of_day(table: Table, order: Order, day: date) -> bool:
    """Whether, read in this order, the table has quotes dated `day` or, if undated, only options alive that day."""
    dated = table.get("date")
    column = dated or table.columns["expiry"][0]
    days = [day_of(moment) for text in column.distinct[0] if (moment := readings(text).get(order))]
    return day in days if dated else all((expiry - day).days in LIFE for expiry in days)


def _refuse_half_converted(column: Column) -> None:
    """Refuse a column in which a spreadsheet seems to have swapped day and month, in dates up to the 12th only."""
    found = {text: readings(text) for text in column.distinct[0] if text}
    if not any(len(each) == 1 for each in found.values()):
        return
    converted = {text for text, each in found.items() if len(each) == len(ORDERS) and len(set(each.values())) == 1}
    converted -= {text for text in converted if found[text]["dmy"].day == found[text]["dmy"].month}
    if all(found[text]["dmy"].day <= 12 for text in converted):
        column.refuse(
            column.map(converted.__contains__, bool),
            f"is spelled unlike other dates, so a spreadsheet may have swapped its day and month; {ADVICE}",
        )


def _of_number(text: str) -> date | None:
    """The date or time in a number: YYYYMMDD, a spreadsheet's serial, or Unix time in s, ms, µs or ns. Else None."""
    for number in numbers.readings(text):
        with suppress(ValueError):
            if 1.99e7 < number < 2.11e7 and number.is_integer():
                return date.fromisoformat(str(int(number)))
            if 32_874 <= number < 73_000:
                return (SHEET_EPOCH + timedelta(seconds=round(number * 86_400))).replace(tzinfo=None)
            for scale in (1, 1e3, 1e6, 1e9):
                if 6.3e8 < number / scale < 4.1e9:
                    return datetime.fromtimestamp(int(number / scale), UTC)
    return None


def _of_figures(match: re.Match[str]) -> dict[Order, date]:
    first, mark, second, third, *compact, hour, minute, seconds, half, zone = match.groups()
    figures = (first, second, third) if first else tuple(compact)
    found: dict[Order, date] = {}
    for order in ORDERS:
        parts = dict(zip("ymd" if len(figures[0]) == 4 else order, figures, strict=True))
        if len(parts["d"]) > 2 or (mark == "." and order != "dmy" and len(first) < 4):
            continue
        with suppress(ValueError):
            day = date(_full_year(parts["y"]), int(parts["m"]), int(parts["d"]))
            if hour is not None:
                hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
                day = datetime.combine(
                    day, time(hours, int(minute), int(seconds or 0)), _zone_of(zone) if zone else None
                )
            found[order] = day
    return found


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """The text in lower case, with ASCII digits, single spaces, and no marks of writing direction."""
    text = unicodedata.normalize("NFKC", text).casefold()
    letters = (str(unicodedata.decimal(c)) if c.isdecimal() else c for c in text if unicodedata.category(c) != "Cf")
    return " ".join("".join(letters).replace("−", "-").replace("–", "-").split())


def _in_figures(line: str) -> str:
    """A lower-case date such as `15-mar-24` or `9 декабря 2023 г. в 13:49 gmt-5` rewritten as year-month-day."""
    months = ENGLISH_MONTHS if line.isascii() and _longest(ENGLISH_MONTHS, line) else _translations()[0]
    name = _longest(months, line)
    rest = line.replace(name, "#", 1) if name else ""
    clock = _CLOCK.search(rest)
    figures = re.findall(r"\d+", _OFFSET.sub(" ", _CLOCK.sub(" ", rest, 1), 1) if clock else rest)
    if len(figures) != 2:
        return ""
    day, year = sorted(figures, key=lambda figure: len(figure) > 2)
    written = f"{_full_year(year)}-{months[name]}-{day}"
    if clock is None:
        return written
    beside = rest[max(clock.start() - 4, 0) : clock.end() + 7] if int(clock[1]) <= 12 else ""
    halves = _translations()[1] if beside and not _longest(_HALVES, beside) else _HALVES
    zone = offset[0] if (offset := _OFFSET.search(rest)) else _longest(ZONES, rest[clock.end() :])
    return f"{written} {clock[1]}:{clock[2]:0>2}:{clock[3] or '00'} {halves.get(_longest(halves, beside), '')} {zone}"


def _full_year(written: str) -> int:
    """The year that two digits or four stand for, or else 0. Thai browsers count years in the Buddhist era."""
    year = int(written)
    if len(written) == 2:
        return year + (2000 if year < 90 else 1900)
    return (len(written) == 4) * (year - 543 if year > 2500 else year)


def _zone_of(text: str) -> tzinfo:
    """The time zone that a name or an offset stands for, given in lower case. Raises ValueError."""
    if text in ZONES:
        return ZONES[text]
    offset = re.fullmatch(r"(?:gmt|utc)? ?([+-]) ?(\d\d?)(?::?(\d\d))?", text)
    if offset is None:
        raise ValueError(f"unknown time zone {text!r}")
    size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return timezone(-size if offset[1] == "-" else size)


def _longest(words: Iterable[str], line: str) -> str:
    """The longest of these words that the line holds, other than as a part of a Latin word."""
    found = (word for word in words if word in line and re.search(f"(?<![a-z]){re.escape(word)}(?![a-z])", line))
    return max(found, key=len, default="")


@cache
def _translations() -> tuple[dict[str, int], dict[str, str]]:
    """Each name of a month with its number, and each word for a part of the day as am or pm."""
    months, halves = ENGLISH_MONTHS | {"mrz": 3}, dict(_HALVES)  # That is Windows's German March.
    for locale in map(Locale.parse, LANGUAGES.split()):
        for context, width in product(locale.months.values(), ("wide", "abbreviated")):
            months |= {folded(name).rstrip("."): month for month, name in context[width].items()}
        for part, name in locale.day_periods["format"]["abbreviated"].items():
            if not part.startswith(("night", "midnight", "noon")):
                halves[folded(name)] = "am" if part.startswith(("am", "morning")) else "pm"
    # In Croatian, Polish's word for November means October.
    return {name: month for name, month in months.items() if not name.isdigit() and name != "listopada"}, halves
