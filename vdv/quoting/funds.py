"""VIX funds, as the two futures that their indices hold.

The roll is that of S&P's VIX Short-Term Futures Index, and Cboe's SHORTVOL and LONGVOL follow it. From one monthly
settlement to the next, an equal part of the contracts moves into the second future at each close.
"""

from datetime import date, datetime

from vdv.market import calendar
from vdv.market.proxies import VIX_FUNDS
from vdv.market.tenors import months_later, trading_day_after

LEVERAGE_CUT, EARLIER_LEVERAGE = date(2018, 2, 28), {"UVXY": 2.0, "SVXY": -1.0}
"""The first session in which UVXY and SVXY had their present leverage, and their leverage until then."""


def leverage_of(fund: str, now: datetime) -> float:
    is_early = trading_day_after("0D", now) < LEVERAGE_CUT
    return EARLIER_LEVERAGE[fund] if is_early and fund in EARLIER_LEVERAGE else VIX_FUNDS[fund]


def roll_weights(now: datetime) -> dict[date, float]:
    """Each future's share of the contracts that are held until the next close, by its expiry."""
    session = trading_day_after("0D", now)
    months = (months_later(session, offset) for offset in range(-1, 3))
    expiries = [calendar.vix_monthly_expiry(each.year, each.month) for each in months]
    last, first, second = expiries[1:] if expiries[1] <= session else expiries[:-1]
    share = _sessions(session, first) / _sessions(last, first)
    return {expiry: weight for expiry, weight in ((first, share), (second, 1 - share)) if weight}


def _sessions(start: date, end: date) -> int:
    """The trading days from `start`, and before `end`."""
    return sum(calendar.is_trading_day(start + days * calendar.DAY) for days in range((end - start).days))
