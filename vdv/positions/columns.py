"""The column names of a positions file, and how a section's title and header show what the section lists.

Each name is a regular expression for a `plain_name`, the likeliest first. Brokers' own words are declared here.
"""

import re
from collections.abc import Sequence
from dataclasses import fields
from enum import Enum
from functools import lru_cache

from vdv.instruments import QUOTING_TERMS, Instrument
from vdv.market.readers.layouts.layout import COLUMNS, find, plain_name

MOST_COLUMNS = 200
NAMES, SIZES = ("symbol", "root", "underlying"), ("quantity", "long", "short", "vega_notional")
_SIZE = "(qty|quantity|position|pos|contracts|lots)"
TERMS = [field for field in fields(Instrument) if field.name not in QUOTING_TERMS]
"""The fields of an instrument that a column can give."""
ROLES = {
    **{field.name: plain_name(field.name).replace("ised", "i[sz]ed") for field in TERMS},
    "symbol": f"{COLUMNS['symbol']} (bloomberg|bbg|instrument|security)(ticker|symbol|code) financialinstrument "
    "contract (security|(financial)?instrument|contract)?description",
    "root": COLUMNS["root"],
    "underlying": COLUMNS["underlying"],
    "expiry": f"{COLUMNS['expiry']} contractmonth",
    "strike": COLUMNS["strike"],
    "type": f"{COLUMNS['type']} (sec|security|asset|instrument|product)(type|class|category)",
    "style": "(exercise|option)?style exercise(type)?",
    "quantity": f"(net|signed){_SIZE}(qty|quantity)? (current|open|position|total)?(qty|quantity)(qty|quantity)? "
    f"{_SIZE} (position)?size (no|num|number)(of)?contracts shares units net",
    "long": f"long{_SIZE}? {_SIZE}long",
    "short": f"short{_SIZE}? {_SIZE}short",
    "vega_notional": "veganotional",
    "side": "side longshort ls buysell bs (quantity|position)?direction action",
    "multiplier": "(contract|price)?(multiplier|mult) contractsize pointvalue",
    "mark": "mark(price)? (market|mkt|last|close|closing|current|mid|share)(price|px) last price",
    "market_value": "(market|mkt|position|mark|current|close)val(ue)?(marketvalue)? netliq mv",
    "value": "value",
    "level": "levelofdetail datadiscriminator",
    "report_date": "(report|position|business|statement|cob)date",
}
_NEEDED = {"symbol or root": NAMES, "quantity": SIZES}
_ANY_NAME = re.compile("|".join(" ".join(ROLES.values()).split()))


def roles_of(header: Sequence[str]) -> dict[str, list[int]]:
    """For each role (symbol, quantity and so on) in the header, the indices of its columns, likeliest first."""
    names = [plain_name(cell) for cell in header[:MOST_COLUMNS]]
    return {role: found for role, spellings in ROLES.items() if (found := find(names, spellings))}


@lru_cache(maxsize=4096)
def roles_of_cell(cell: str) -> frozenset[str]:
    return frozenset(roles_of([cell]) if _ANY_NAME.fullmatch(plain_name(cell)) else ())


def lacking(header: Sequence[str]) -> list[str]:
    """The required columns that this header lacks, out of "symbol or root" and "quantity"."""
    roles = frozenset().union(*map(roles_of_cell, header[:MOST_COLUMNS]))
    return [name for name, any_of in _NEEDED.items() if roles.isdisjoint(any_of)]


class Kind(Enum):
    """What a section of a file lists. Each value is the text that the user is shown about a row of that section."""

    POSITIONS = "a position"
    SHORTS = "it stands under a title of short positions, but its size is positive; give it a sign or a side"
    TRADES = "a trade or an order"
    RECORDS = "in a section that does not list positions"
    # A desk may keep its book under these two, so they are positions in a file that has no others.
    LIKELY_RECORDS = "in a section of trades, lots or profits, beside another of positions"
    DOUBTFUL = "its section has a trade's columns, so it may be a trade or a position; send the positions alone"


_TITLES = {
    Kind.SHORTS: r"shorts|short (open )?(positions|holdings)",
    Kind.TRADES: r"(account )?(trade|order|transaction) (history|confirmations?|activity)"
    r"|(today's |working |open |filled |cancell?ed )?(orders|executions|fills|transactions)|(today|day)'s trades",
    Kind.RECORDS: r"closed positions|reali[sz]ed (gains?|p&l).*|watch ?list|(futures|forex) statements",
    Kind.LIKELY_RECORDS: r"trades|(trade )?blotter|(tax )?lots|lot details|profits? (and|&) loss(es)?",
    Kind.POSITIONS: r".*\b(positions?|holdings|portfolio|longs)\b.*",
}
_WHEN = r"( (for|of|on|from|since|as of) .*|\W*\d.*|\W*)"
_COLUMNS = {
    Kind.TRADES: "exec(ution)?(time|date|id) timeplaced poseffect order(type|id|status) tif "  # thinkorswim
    "proceeds ibcommission commfee openclose(indicator)? "  # Interactive Brokers
    "feescomm rundate transaction(type|date) transcode activitydate",  # Schwab, Fidelity, E*Trade and others
    Kind.RECORDS: "prior(quantity|mtmpnl) prevclosequantity netshares paydate transferprice date(sold|closed)",
}
_TRADE_HINTS = (
    ("(trade|deal|fill)?(date|time|datetime)", "side action buysell bs"),
    ("(trade|deal|fill)(id|date|time)",),
)
_TRADE_PAIRS = (("action", "commissions?"), ("action", "fees"))  # tastytrade
_POSITION_TAGS = re.compile(r"((long |short )?open )?positions|post", re.IGNORECASE)
FLEX_MARKERS = frozenset(("BOF", "BOA", "BOS", "EOS", "EOA", "EOF"))
"""The first cells of the rows with which a Flex query begins and ends its file, accounts and sections."""


def of_title(title: str) -> Kind | None:
    words = " ".join(title[:200].lower().replace("’", "'").split()).lstrip("#*=- ")
    return next((kind for kind, pattern in _TITLES.items() if re.fullmatch(f"({pattern}){_WHEN}", words)), None)


def tag_of(cells: Sequence[str]) -> str | None:
    """The section's name or code, if Interactive Brokers has marked this row as a header. Otherwise None."""
    marks = [cell.lower() for cell in cells[:2]]
    return cells[1 - marks.index("header")] if len(cells) > 2 and "header" in marks else None


def of_header(header: Sequence[str], titled: Kind | None) -> Kind:
    """What a section with this header holds. `titled` is what the titles above it say."""
    names = [plain_name(cell) for cell in header]

    def has(groups: Sequence[Sequence[str]]) -> bool:
        return any(all(find(names, spellings) for spellings in group) for group in groups)

    if (tag := tag_of(header)) is not None and _POSITION_TAGS.fullmatch(tag):
        return Kind.POSITIONS
    if has([[_COLUMNS[Kind.TRADES]], *_TRADE_PAIRS]):
        return Kind.TRADES
    if tag is not None or has([[_COLUMNS[Kind.RECORDS]]]):
        return Kind.RECORDS
    return titled or (Kind.DOUBTFUL if has(_TRADE_HINTS) else Kind.POSITIONS)
