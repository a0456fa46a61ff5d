"""Small snapshots of known answer, priced by a Black formula of their own."""

import math
from datetime import date, datetime

from vdv.market.cleaning import clean
from vdv.market.contracts import settlement_time, years_between
from vdv.market.snapshot import read_snapshot

AS_OF = "2024-03-01T16:00:00-05:00"
RATE = 0.05
SPX_STRIKES = range(4500, 5525, 25)
VIX_STRIKES = range(12, 31)


def years_to(root, expiry, as_of=AS_OF):
    return years_between(datetime.fromisoformat(as_of), settlement_time(root, date.fromisoformat(expiry)))


def black(forward, strike, deviation, kind):
    sign = 1 if kind == "call" else -1
    d1 = math.log(forward / strike) / deviation + deviation / 2
    first, second = (math.erfc(-sign * d / math.sqrt(2)) / 2 for d in (d1, d1 - deviation))
    return sign * (forward * first - strike * second)


def prices(
    root="SPX", expiry="2024-06-21", *, forward=5010, vol=0.2, strikes=SPX_STRIKES, rate=RATE, width=0.2, as_of=AS_OF
):
    years = years_to(root, expiry, as_of)
    rows = []
    for strike in strikes:
        for kind in ("call", "put"):
            price = math.exp(-rate * years) * black(forward, strike, vol * math.sqrt(years), kind)
            contract = {"root": root, "expiry": expiry, "strike": strike, "type": kind}
            rows.append(contract | {"bid": max(price - width / 2, 0), "ask": price + width / 2})
    return rows


def vix_prices(expiry="2024-04-17", *, root="VIX", forward=16.3, strikes=VIX_STRIKES):
    return prices(root, expiry, forward=forward, vol=0.9, strikes=strikes, width=0.04)


def vols(root="SPX", expiry="2024-06-21", *, forward=5010, vol=0.2, strikes=SPX_STRIKES):
    quote = {"bid_iv": vol * 0.99, "ask_iv": vol * 1.01, "forward": forward}
    return [{"root": root, "expiry": expiry, "strike": strike} | quote for strike in strikes]


def only(kind, rows):
    return [row for row in rows if row["type"] == kind]


def find(rows, strike, kind=None):
    return next(row for row in rows if row["strike"] == strike and row.get("type") == kind)


def document(rows, **fields):
    return {"as_of": AS_OF, "vix_spot": 20.0, "rate": RATE, "options": rows} | fields


def market_of(rows, **fields):
    """The cleaned market, in which every row must be accounted for."""
    market = clean(read_snapshot(document(rows, **fields)))
    assert sum(len(each.strikes) for each in market.spx + market.vix) + sum(market.dropped.values()) == len(rows)
    return market


def warns(market, *words):
    return any(all(word in warning for word in words) for warning in market.warnings)
