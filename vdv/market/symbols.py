"""Symbols of options, futures and tickers, as exchanges, vendors and brokers spell them."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from vdv.errors import InstrumentError
from vdv.market import calendar
from vdv.market.contracts import underlying
from vdv.market.listings import could_list
from vdv.market.proxies import PROXIES, VIX_FUNDS, refuse_option_on
from vdv.market.quotes import CALL, PUT, UNTYPED

MONTH_CODES = "FGHJKMNQUVXZ"
YEARS_BACK = 3
"""A future's one-digit year is read as between this many years ago and six years on, as far as ES is listed."""
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WEDNESDAY = 2
# An unpadded strike under these is in points. No strike of theirs was ever so low as that many thousandths.
_POINTS_UNDER = {"SPX": 25_000, "XSP": 25_000, "VIX": 1000}

_SERIES = re.compile(r"(?:O:|[_^$])?([A-Z\d][A-Z\d.]{0,5}?)[ _]*(\d\d)(\d\d)(\d\d)([CP])", re.ASCII)
_STRIKE = re.compile(r"([.-]?)(.*[CP])(\d{8}|[1-9]\d{0,8}(?:\.\d+)?)\.?", re.ASCII)
# Until 2019: `11 Jan 1075.00 (SPXW1128A1075-E)`, with A to L for the months of calls and M to X for those of puts.
_CBOE = re.compile(r"(?:.*\()?([A-Z]{1,6}\d?)(\d\d)(\d\d)([A-X])(\d+(?:\.\d+)?)(?:-\w+)?\)", re.ASCII)
_ROOT, _YEAR, _POINTS = r"(?P<root>[A-Z\d]{1,6})", r"(?:20)?(?P<year>\d\d)", r"(?P<strike>\d{1,5}(?:\.\d+)?)"
_SLASHED, _WORDED = rf"(?P<month>\d\d?)/(?P<day>\d\d?)/{_YEAR}", rf"(?P<day>\d\d?) ?(?P<month>[A-Z]{{3}}) ?{_YEAR}"
_MONTH_FIRST = rf"(?P<month>[A-Z]{{3}}) ?(?P<day>\d\d?)(?:,? '?|'){_YEAR}"
_GROUPED = r"(?P<strike>(?:\d{1,5}|\d\d?,\d{3})(?:\.\d+)?)"
_SPELLED_OUT = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        # SPX US 09/19/25 P5500 Index
        rf"{_ROOT}(?: +U[SO])? +{_SLASHED} +(?P<letter>[CP]){_POINTS}(?: +INDEX| +EQUITY)?",
        # SPXW_091925P5500
        rf"{_ROOT}_(?P<month>0\d|1[0-2])(?P<day>\d\d)(?P<year>\d\d)(?P<letter>[CP])(?!0){_POINTS}",
        # SPXW Sep 19 '25 $5,500 Put, and SPX (SPXW) Sep19'25 5500 PUT @CBOE
        rf"(?:\w+ +\()?{_ROOT}\)? +{_MONTH_FIRST} +\$?{_GROUPED} +(?P<letter>C|P|CALL|PUT)(?: +@\w+)?",
        # SPXW 09/19/2025 5500.00 P, and SPXW 19SEP25 5500 PUT
        *(rf"{_ROOT} +{day} +{_POINTS} +(?P<letter>C|P|CALL|PUT)" for day in (_SLASHED, _WORDED)),
    )
]
# VXQ5, /VXQ25:XCBF, VX/Q5, the weekly VX32/Q5, UXQ5 Index. VXM5 is June's VX, and VXMM5 June's mini.
_CONTRACT = rf"(?P<week>\d\d?)?[/ ]?(?P<month>[{MONTH_CODES}]) ?(?P<year>\d\d?|20\d\d)"
_FUTURE = re.compile(rf"[/@]?(?P<root>M?ES|VXM?|UX|VX\+VXT){_CONTRACT}(?: INDEX|:X[A-Z]{{3}})?", re.ASCII)
# MES SEP2025, and VIX Sep17'25 @CFE
_FUTURE_IN_WORDS = re.compile(
    rf"(?P<root>M?ES|VXM?|VIX) +(?P<month>{'|'.join(_MONTHS)})(?: ?20|(?P<day>\d\d)')(?P<year>\d\d)(?: +@\w+)?",
    re.ASCII,
)
# SPX SEP2025 5500 P [SPXW  250919P05500000 100]
_BRACKETED = re.compile(r".*\[(\w{1,6} *\d{6}[CP]\d{8}) 100\]", re.ASCII)
# ESU5 P5500, ESU5P 5500 Index, EW3U5 C6000, ./ESU5 EW3U5 250919P5500
_ON_FUTURE = re.compile(rf"\.?/?(M?ES|VX|UX|EW\d?|E\d[A-D])[{MONTH_CODES}]\d\d?(?!\d).*[CP] ?\d.*", re.ASCII)
_TICKER = re.compile(r"(?:I:|[_^$.@/])?([A-Z\d][A-Z\d./-]{0,9}?)(?:\.X|\.| INDEX| US EQUITY)?", re.ASCII)
_INDEX_NAMES = {"GSPC": "SPX", "S&P 500": "SPX", "S&P500": "SPX", "S&P 500 INDEX": "SPX", "SP500": "SPX"}


class Named(NamedTuple):
    """The contract that a symbol names: its root, expiry, strike and type."""

    root: str
    expiry: date | None
    strike: float | None
    type: str


class NoDecadeError(InstrumentError):
    """A future's year has one digit, and there is no date to tell its decade by."""


def read_symbol(symbol: str, as_of: date | None = None) -> Named:
    """What a symbol names. Raises InstrumentError unless that is something that can be priced."""
    text = _plain(symbol.strip())
    osi = as_osi(text)
    root, expiry, sign = series_of(osi[:-8])
    if expiry:
        refuse_option_on(root)
        underlying(PROXIES[root].root if root in PROXIES else root)
        return Named(root, expiry, int(osi[-8:]) / 1000, "call" if sign == CALL else "put")
    if match := _SERIES.fullmatch(osi[:-8]):
        raise InstrumentError(f"{''.join(match.groups()[1:4])} in {text!r} is not a date written yymmdd")
    if match := _FUTURE.fullmatch(text):
        return _future(match, as_of)
    if match := _FUTURE_IN_WORDS.fullmatch(text):
        return _future_in_words(match)
    if match := _ON_FUTURE.fullmatch(text):
        refuse_option_on({"ES": "ES", "MES": "MES", "VX": "VX", "UX": "VX"}.get(match[1], "EW"))
    # A bare SPX is more often an option that has lost its other terms than a holding of the index.
    if (name := ticker(text)) in ("SPY", *VIX_FUNDS) or (name == "SPX" and text != name):
        return Named(name, None, None, "spot")
    raise InstrumentError(
        f"{symbol[:40]!r} is not an OSI symbol, such as SPXW240328P05000000, nor another spelling of an option on "
        "SPX, XSP or VIX, nor a future such as VXQ5 or ESU5, nor SPY, ^SPX or a VIX fund such as VXX"
    )


def is_future(text: str) -> bool:
    return bool(_FUTURE.fullmatch(text := _plain(text)) or _FUTURE_IN_WORDS.fullmatch(text))


def is_vix_future(text: str) -> bool:
    """Whether the text is the symbol of a full-sized VIX future, and not of the mini."""
    match = _FUTURE.fullmatch(_plain(text))
    return match is not None and match["root"] in ("VX", "UX", "VX+VXT")


def sign_of(text: str) -> int:
    """+1 for a call's symbol, −1 for a put's, and 0 for a text that is not an option symbol."""
    return series_of(as_osi(text)[:-8])[2]


def ticker(text: str) -> str:
    """SPX from `^SPX`, `$SPX.X` or `spx index`. Empty if the text is no ticker."""
    text = _plain(text)
    name = match[1] if (match := _TICKER.fullmatch(text)) else text
    return _INDEX_NAMES.get(name, name if match and re.search("[A-Z]", name) else "")


@lru_cache(maxsize=4096)
def series_of(head: str) -> tuple[str, date | None, int]:
    """The root, expiry and sign (+1 call, −1 put) in an OSI symbol less its strike. The root is empty if invalid."""
    if match := _SERIES.fullmatch(head):
        root, year, month, day, letter = match.groups()
        with suppress(ValueError):
            expiry = date(int(year) + (2000 if year < "90" else 1900), int(month), int(day))
            return root, expiry, CALL if letter == "C" else PUT
    return "", None, UNTYPED


def as_osi(text: str) -> str:
    """An option symbol in any known spelling, rewritten in OSI form. "0" if the text has no such spelling.

    An unpadded strike is in thousandths, as at OptionMetrics, unless it is too low for that, has a decimal point, or
    the symbol starts with a broker's "." or "-".
    """
    text = _plain(text)
    if match := _BRACKETED.fullmatch(text):
        return match[1]
    if match := next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLED_OUT)), None):
        month = _MONTHS.index(match["month"]) + 1 if match["month"] in _MONTHS else match["month"]
        head, strike = (
            f"{match['root']}{match['year']}{month:0>2}{match['day']:0>2}{match['letter'][0]}",
            match["strike"].replace(",", ""),
        )
    elif match := _STRIKE.fullmatch(text):
        mark, head, strike = match.groups()
        if "." not in strike and (len(strike) == 8 or not (mark or _is_in_points(head, strike))):
            return head + strike.zfill(8)
    elif match := _CBOE.fullmatch(text):
        root, year, day, letter, strike = match.groups()
        is_put, months = divmod(ord(letter) - ord("A"), 12)
        head = f"{root}{year}{months + 1:02}{day}{'CP'[is_put]}"
    else:
        return "0"
    return f"{head}{float(strike) * 1000:08.0f}"


def monthly_future_expiry(root: str, year: int, month: int) -> date:
    """The expiry of that month's ES, MES, VX or VXM, or of a future on SPX or VIX."""
    if not calendar.FIRST_DAY.year < year < calendar.LAST_DAY.year:
        raise InstrumentError(f"no {root} future is known in {year}")
    if root.startswith("V"):
        return calendar.vix_monthly_expiry(year, month)
    if month % 3:
        raise InstrumentError(f"{root} futures expire in March, June, September and December: H, M, U and Z")
    return calendar.spx_monthly_expiry(year, month)


def _future(match: re.Match[str], as_of: date | None) -> Named:
    root, month, year = match["root"], MONTH_CODES.index(match["month"]) + 1, int(match["year"])
    root = root if root in PROXIES else "VX"
    if len(match["year"]) == 1:
        if as_of is None:
            raise NoDecadeError(f"the year of {match[0]} has one digit, so pass as_of, the day that it is valued on")
        year = as_of.year - YEARS_BACK + (year - as_of.year + YEARS_BACK) % 10
    elif len(match["year"]) == 2:
        year += 2000
    expiry = monthly_future_expiry(root, year, month)
    if match["week"]:
        # Week 1 is the first on which a weekly could expire, so New Year's Day itself does not count.
        first = date(year, 1, 2)
        wednesday = first + ((_WEDNESDAY - first.weekday()) % 7 + 7 * (int(match["week"]) - 1)) * calendar.DAY
        expiry = calendar.vix_weekly_expiry(wednesday)
        if root != "VX" or month not in (wednesday.month, expiry.month):
            raise InstrumentError(f"{match[0]} is no weekly VX future: week {match['week']} of {year} is {expiry}'s")
    return Named({"ES": "SPX", "VX": "VIX"}.get(root, root), expiry, None, "future")


def _future_in_words(match: re.Match[str]) -> Named:
    root, month, year = match["root"].replace("VIX", "VX"), _MONTHS.index(match["month"]) + 1, 2000 + int(match["year"])
    expiry = monthly_future_expiry(root, year, month)
    if match["day"] and int(match["day"]) != expiry.day:
        weeklies = (date(year, month, 1) + days * calendar.DAY for days in range(31))
        listed = (
            day for day in weeklies if (day.month, day.day) == (month, int(match["day"])) and could_list("VIXW", day)
        )
        if root != "VX" or not (weekly := next(listed, None)):
            raise InstrumentError(f"{match[0]} is no future: that month's expires on {expiry}")
        expiry = weekly
    return Named({"ES": "SPX", "VX": "VIX"}.get(root, root), expiry, None, "future")


def _is_in_points(head: str, strike: str) -> bool:
    return int(strike) < _POINTS_UNDER.get(series_of(head)[0][:3], 0)


def _plain(text: str) -> str:
    return (text[:80] if text.isascii() else unicodedata.normalize("NFKC", text[:80])).upper()
