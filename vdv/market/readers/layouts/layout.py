"""What a layout is: how to know its header, what its columns mean, and how to read it."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from vdv.market.readers.options import read_options
from vdv.market.readers.reading import Reading, Request
from vdv.market.readers.table import Clock, Table

BID = "(best|px)?bid(price|px)?"
ASK = "(best|px)?(ask|offer)(price|px)?"
IV = "(iv|ivol|impl(ied)?vol(atility)?)"
STAMPS = (
    "asof(date|time|datetime)? "
    "(quote|snapshot|valuation|pricing|download|fetch)(date|(date|read)?time|timestamp)(utc|et)? "
    "(timestamp|datetime)(utc|et)?"
)

COLUMNS = {
    "symbol": "(osi|occ|opra|option|contract)(option)?(symbol|ticker|code|name|id|key)? "
    "localsymbol symbol ticker instrument security optionroot",
    "root": "(option)?root(symbol)? (option|trading)class",
    "underlying": "symbol ticker (underlying|underlier|under|und|act|stock)(symbol|ticker|index|name)? index product",
    "expiry": "(option)?(expiry|expiration|expire|expir|exp)(date|dt|day)? exdate expires maturity(date)? "
    "lasttradedateorcontractmonth",
    "strike": "(option)?strike(price|px|s)? exerciseprice k",
    "type": "(option|opt|contract)(type|right) (cp|pc|callput|putcall|callorput|putorcall)(flag|type|indicator)? "
    "right type kind side flag option",
    "am_settlement": "amsettle(ment|d)? settle(ment)?(type|style|time)? ampm expirytod",
    "bid": f"{BID} quote{BID}",
    "ask": f"{ASK} quote{ASK}",
    "mid": "mid(price|px|point)? mark(price)?",
    "bid_iv": f"bid{IV} {IV}bid bidvol(atility)? volbid",
    "ask_iv": f"(ask|offer){IV} {IV}(ask|offer) (ask|offer)vol(atility)? volask",
    "iv": f"(mid)?{IV} {IV}mid midvol",
    "forward": "(forward|fwd)(price)?",
    "date": f"{STAMPS} (session|trade|trading|data|business)date date time",
    "time": "(quote|snapshot)?time(et|utc)? timeofday",
    "last_trade": "lasttrade(date|time|datetime)?",
    "spot": "(underlying|index)?spot(price)? index(price|level|close)",
    "underlying_price": "(active)?(underlying|und)(price|last|close|level)",
    "spx_spot": "spxspot",
    "vix_spot": "vixspot",
    "rate": "(riskfree|interest)?rate",
    "more": "nexturl ischaintruncated",
}


@dataclass(frozen=True)
class Layout:
    """One kind of table: how to recognise its header and read it. Names are regular expressions for a `plain_name`.

    `columns` maps a role (a column's meaning, such as bid) to its names, space-separated and likeliest first, where
    they differ from a plain table's. A name may follow `prefix`, the name of an object that it was nested in. A header
    fits if it has a column for each name in `marks`, a column for some role in each entry of `needs`, two for some role
    in each entry of `twice`, and none for the roles in `lacks`.
    """

    name: str
    marks: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    clock: Clock = field(default_factory=Clock)
    read: Callable[[Table, Request], Reading] = read_options
    needs: tuple[str, ...] = ("bid ask bid_iv ask_iv mid iv", "symbol strike")
    twice: tuple[str, ...] = ()
    lacks: str = ""
    prefix: str = ""

    def positions(self, names: Sequence[str]) -> dict[str, list[int]]:
        """For each role (bid, strike and so on) in the header, its candidate columns' positions, likeliest first."""
        return {role: found for role in {**COLUMNS, **self.columns} if (found := self._of_role(names, role))}

    def fits(self, names: Sequence[str]) -> bool:
        def count(roles: str) -> int:
            return max((len(self._of_role(names, role)) for role in roles.split()), default=0)

        return (
            all(find(names, mark) for mark in self.marks.split())
            and all(map(count, self.needs))
            and all(count(each) > 1 for each in self.twice)
            and not count(self.lacks)
        )

    def _of_role(self, names: Sequence[str], role: str) -> list[int]:
        return find(names, self.columns[role] if role in self.columns else COLUMNS[role], self.prefix)


def find(names: Sequence[str], spellings: str, prefix: str = "") -> list[int]:
    """The positions of the names that have one of these spellings, the likeliest first."""
    ranks = [_rank(name, spellings, prefix) for name in names]
    return [position for _, position in sorted((rank, position) for position, rank in enumerate(ranks) if rank)]


@lru_cache(maxsize=4096)
def plain_name(written: str) -> str:
    """A column's name without case, units or punctuation: `Strike Price ($)` and `strike_price` are `strikeprice`.

    What pandas calls an empty cell is dropped, and so is the path to the rows of a JSON file that was flattened.
    """
    name = unicodedata.normalize("NFKC", written[:100]).lower().replace("ï»¿", "")
    name = re.sub(r"unnamed: \d+(_level_\d)?|^(results|options\.option|column1)\.", "", name)
    return re.sub(r"[(\[]\s*(usd|pts|points|et)\s*[)\]]|[\W_]+?", "", name)


@lru_cache(maxsize=16_384)
def _rank(name: str, spellings: str, prefix: str) -> int:
    """Which of the spellings the name has, from 1 for the likeliest, or 0 for none."""
    matches = (re.fullmatch(f"({prefix})?({spelling})", name) for spelling in spellings.split())
    return next((rank for rank, match in enumerate(matches, 1) if match), 0)
