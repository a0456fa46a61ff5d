"""Each vendor's table layout, as its differences from a plain table. The first layout that fits a header reads it.

A vendor is an entry of `LAYOUTS`: the columns that identify it, those that differ from a plain table's, and how to read
its times. What it says in a title, a footer or the file's name goes in `header.CAPTIONS`. To test it, add a small
synthetic file to tests/market/readers/exports, and its result to exported.py beside that.
"""

from dataclasses import replace
from datetime import UTC

from vdv.market.calendar import NEW_YORK
from vdv.market.readers.layouts import futures, side_by_side, vendors
from vdv.market.readers.layouts.layout import COLUMNS, STAMPS, Layout
from vdv.market.readers.table import Clock

_LAST_CHANGE = Clock(is_last_change=True)
_THETADATA = Layout(
    "ThetaData",
    marks="right created|timestamp bidcondition|bidexchange|created",
    columns={"date": "created timestamp"},
    clock=Clock(NEW_YORK),
)
SIDE_BY_SIDE = Layout(
    "calls and puts side by side",
    columns=side_by_side.COLUMNS,
    read=side_by_side.read,
    needs=("strike", "bid", "ask"),
    twice=("bid ask",),
    lacks="typed osi",
)
_FUTURES = Layout("VIX futures", columns=futures.COLUMNS, read=futures.read, needs=("expiry", "price"), lacks="strike")
PLAIN = Layout("plain table")

LAYOUTS = (
    Layout("Cboe quote table", "calls puts", side_by_side.COLUMNS, read=side_by_side.read_cboe, needs=("bid ask",)),
    replace(SIDE_BY_SIDE, name="ORATS", marks="copra popra", columns=side_by_side.COLUMNS | {"spot": "spotpx"}),
    SIDE_BY_SIDE,
    replace(SIDE_BY_SIDE, twice=("bid ask", "side"), lacks="osi"),
    Layout("Cboe delayed quotes", "option (data)?currentprice", {"spot": "(data)?currentprice"}, Clock(UTC)),
    Layout("Cboe delayed quotes, flattened", "option theo"),
    Layout(
        "Cboe DataShop end of day",
        marks="bid(eod|1545)",
        columns={
            "bid": "bideod",
            "ask": "askeod",
            "underlying_price": "underlyingbideod",
            "early_bid": "bid1545",
            "early_ask": "ask1545",
            "early_underlying_price": "activeunderlyingprice1545 underlyingbid1545",
        },
        read=vendors.read_datashop,
        needs=(),
    ),
    Layout(
        "Cboe DataShop intervals",
        marks="quotedatetime optiontype",
        columns={"underlying_price": "activeunderlyingprice underlyingbid"},
        clock=Clock(NEW_YORK),
    ),
    Layout(
        "OptionMetrics",
        marks="bestbid bestoffer exdate|cpflag",
        # Its `root` is the prefix of a symbol from before 2010, and its `forward_price` is a model's.
        columns={"root": "", "forward": "", "underlying": "ticker", "secid": "secid", "last_trade": "lastdate"},
        read=vendors.read_optionmetrics,
        needs=(),
    ),
    _THETADATA,
    replace(_THETADATA, marks="msofday", columns={"time": "msofday"}),
    # Its `ts_event` and its `side` are those of the last trade.
    Layout(
        "Databento",
        marks="tsrecv",
        columns={"bid": "bidpx00", "ask": "askpx00", "date": "tsrecv", "type": ""},
        clock=Clock(UTC, is_last_change=True),
        read=vendors.read_databento,
        needs=("bid", "ask"),
    ),
    Layout("yfinance", "contractsymbol lasttradedate|inthemoney"),
    # Its `trade_date` is that of the last trade.
    Layout("Tradier", "biddate askdate", {"date": f"{STAMPS} biddate date"}, _LAST_CHANGE),
    # Its `interestRate` is a model's, and in percent.
    Layout("Schwab", "quotetimeinlong", {"date": f"{STAMPS} quotetimeinlong date", "rate": ""}, _LAST_CHANGE),
    Layout(
        "Polygon",
        marks="lastquotebid",
        prefix="details|lastquote",
        columns={
            "underlying": f"underlyingassetticker {COLUMNS['underlying']}",
            "date": f"{STAMPS} lastquotelastupdated date",
            "spot": "underlyingasset(value|price)",
        },
        clock=_LAST_CHANGE,
    ),
    Layout(
        "vol table",
        columns={"years": "texp (years?|time)to(exp|expiry|maturity) years t tau ttm"},
        read=vendors.read_vol_table,
        needs=("years", "forward", "strike", "bid ask bid_iv ask_iv"),
    ),
    replace(_FUTURES, name="CFE settlements", marks="product symbol"),
    Layout(
        "CFE history",
        columns=dict.fromkeys(COLUMNS, "") | {"expiry": "futures", "date": "tradedate", "price": "settle"},
        read=futures.read_history,
        needs=("expiry", "date", "price"),
    ),
    _FUTURES,
    Layout(
        "Interactive Brokers",
        marks="(contract)?(lasttradedateorcontractmonth|tradingclass|localsymbol)",
        prefix="contract",
        columns={"last_trading_day": "lasttradedateorcontractmonth"},
        clock=_LAST_CHANGE,
    ),
    PLAIN,
    replace(PLAIN, prefix="contract|details|instrument"),
    # Bloomberg's clients give the tickers as an index with no name, or as `ID`.
    replace(PLAIN, marks="pxbid", columns={"symbol": "(id)?"}),
)
