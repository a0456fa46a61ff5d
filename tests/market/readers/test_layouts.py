import io
import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import vdv
from tests.market.builders import warns, years_to
from tests.market.readers import writers as w
from tests.market.readers.writers import CLOSE, SPX, VIX, quotes_of, read, refusal

SERIES = [
    ("SPXW", date(2024, 3, 4)),
    ("SPX", date(2024, 3, 15)),
    ("SPXW", date(2024, 3, 15)),
    ("SPXW", date(2024, 4, 5)),
    ("SPX", date(2026, 12, 18)),
    ("VIX", date(2024, 3, 20)),
    ("VIXW", date(2024, 4, 3)),
]
FUTURES = [
    ["Product", "Symbol", "Expiration Date", "Price"],
    ["VX", "VX10/H4", "2024-03-06", 14.125],
    ["VX", "VX11/H4", "2024-03-13", 14.525],
    ["VX", "VX/H4", "2024-03-20", 14.525],
    ["VX", "VX14/J4", "2024-04-03", 14.525],
    ["VX", "VX/J4", "2024-04-17", 15.3],
    ["VXM", "VXM/H4", "2024-03-20", 14.525],
    ["VA", "VA/H4", "2024-03-15", 158.5],
]


@st.composite
def chains(draw):
    series = draw(st.lists(st.sampled_from(SERIES), min_size=1, max_size=3, unique=True))
    quotes = []
    for root, expiry in series:
        for step in draw(st.sets(st.integers(20, 300), min_size=1, max_size=3)):
            for kind in "CP":
                bid, width = draw(st.integers(0, 300_000)), draw(st.integers(0, 500))
                strike = step / 2 if root.startswith("VIX") else step * 50.0
                quotes.append(w.Quote(root, expiry, strike, kind, bid / 100, (bid + width) / 100))
    return quotes


@pytest.mark.parametrize("layout", w.LAYOUTS)
@settings(max_examples=5)
@given(quotes=chains())
def test_a_chain_reads_back_the_same(layout, quotes):
    write, name, time = w.LAYOUTS[layout]
    rows = w.changed(write(quotes), lambda cell: {5100.25: 0, "Last: 5100.25": "Last: 0"}.get(cell, cell))
    snapshot = read(rows, as_of=None if time else CLOSE)
    assert quotes_of(snapshot) == sorted(quotes)
    assert (snapshot.files[0].format, snapshot.as_of.isoformat()) == (name, time or CLOSE)
    assert np.isnan(snapshot.options.forward).all()


@pytest.mark.parametrize("container", w.CONTAINERS)
def test_each_container(container):
    for write, name, _ in map(
        w.LAYOUTS.get, ("table", "table 2011", "symbols", "intervals", "optionmetrics", "thetadata")
    ):
        snapshot = read(w.CONTAINERS[container](write(SPX)), as_of=CLOSE)
        assert quotes_of(snapshot) == sorted(SPX), name
        assert (snapshot.files[0].format, snapshot.files[0].container) == (name, container)


@pytest.mark.parametrize(("quotes", "spots"), [(SPX, (5100.25, None)), (VIX[:2], (None, 14.25))])
def test_cboes_files_give_their_time_and_spot(quotes, spots):
    spot = max(filter(None, spots))
    content = w.cboe_json(quotes, spot=spot)
    for source in (content, json.loads(content), w.cboe_table(quotes, spot=spot)):
        snapshot = read(source)
        assert quotes_of(snapshot) == sorted(quotes)
        assert (snapshot.as_of.isoformat(), snapshot.spx_spot, snapshot.vix_spot) == (w.AFTERNOON, *spots)


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "lines"])
def test_each_way_in_which_pandas_writes_json(orient):
    table = w.frame(w.plain(SPX)).astype({"expiry": "datetime64[ns]"})
    options = {"orient": "records", "lines": True} if orient == "lines" else {"orient": orient}
    assert quotes_of(read(table.to_json(date_format="iso", **options).encode())) == sorted(SPX)


def test_thetadatas_nested_json():
    def entry(q):
        contract = {"root": q.root, "expiration": int(f"{q.expiry:%Y%m%d}"), "strike": q.strike * 1000, "right": q.kind}
        return {"contract": contract, "ticks": [[50_580_000, q.bid, q.ask, 20240301]]}

    snapshot = read({"header": {"format": ["ms_of_day", "bid", "ask", "date"]}, "response": list(map(entry, SPX))})
    assert (quotes_of(snapshot), snapshot.as_of.isoformat()) == (sorted(SPX), w.AFTERNOON)


def test_data_frames_of_any_types_and_index(tmp_path):
    table = w.frame(w.plain(SPX)).astype({"root": "category", "bid": "float32", "ask": "Float64", "expiry": "M8[s]"})
    table["date"] = pd.Timestamp(w.AFTERNOON).tz_convert("Europe/Paris")
    before = table.copy()
    (tmp_path / "day").write_bytes(table.to_parquet())
    records, indexed = w.frame(w.symbols(SPX)).to_dict("records"), table.set_index(["expiry", "strike"])
    for source in (table, indexed, table.reset_index(), tmp_path / "day", io.BytesIO(table.to_parquet()), records):
        snapshot = read(source)
        assert (quotes_of(snapshot), snapshot.as_of.isoformat()) == (sorted(SPX), w.AFTERNOON)
    pd.testing.assert_frame_equal(table, before)
    assert read(pd.read_excel(io.BytesIO(w.xlsx(w.cboe_table(SPX))), engine="calamine")).spx_spot == 5100.25


@pytest.mark.parametrize(
    "header",
    [
        "Trade Date,Option Root,Expiration Date,Strike Price ($),Call/Put,Best Bid,Best Offer",
        "dataDate,tradingClass,expDate,strikePx,putCall,bidPrice,askPrice",
        "AS OF,TICKER,MATURITY,K,CP,PX_BID,PX_ASK",
    ],
)
def test_columns_renamed_and_reordered_are_read_by_meaning(header):
    rows = [header.split(","), *w.plain(SPX)[1:]]
    assert quotes_of(read([[row[i] for i in (6, 3, 0, 5, 2, 4, 1)] for row in rows])) == sorted(SPX)


def test_the_sides_of_a_quote_table_follow_its_symbols():
    table = w.cboe_table(SPX)[3:]
    renamed = [
        f"{'Calls' if i < 9 else 'Puts'} {name}" if name in ("Bid", "Ask") else name for i, name in enumerate(table[0])
    ]
    for rows in ([row[::-1] for row in table], [renamed, *table[1:]]):
        assert quotes_of(read(rows, as_of=CLOSE)) == sorted(SPX)


@pytest.mark.parametrize("spell", [lambda q: f"O:{q.symbol}", lambda q: f".{q.series}{q.strike:g}".lower()])
def test_brokers_symbols(spell):
    rows = [["ticker", "bid", "ask", "expiry", "last"], *([spell(q), q.bid, q.ask, q.expiry, 1] for q in SPX)]
    assert quotes_of(read(rows, as_of=CLOSE)) == sorted(SPX)


def test_a_table_without_roots_takes_them_from_its_flag_or_its_dates():
    snapshot = read(w.without(w.intervals(SPX + VIX), "root"))
    assert quotes_of(snapshot) == sorted(SPX + VIX)
    assert warns(snapshot, "third Fridays")

    friday = w.chain(("SPX", date(2024, 3, 15)), ("SPXW", date(2024, 3, 15)))
    header, *rows = w.without(w.optionmetrics(friday), "symbol", "ticker")
    flagged = [[*row, int(q.root == "SPX"), 108105] for q, row in zip(friday, rows, strict=True)]
    assert quotes_of(read([[*header, "am_settlement", "secid"], *flagged])) == sorted(friday)


def test_other_underlyings_are_counted_and_alone_are_refused_by_name():
    others = w.chain(("RUT", date(2024, 3, 15)), ("SPY", date(2024, 3, 15)))
    for write in (w.plain, w.symbols):
        snapshot = read(w.with_cell(write(others + SPX), 1, -2, "halted"))
        assert quotes_of(snapshot) == sorted(SPX)
        assert vdv.clean(snapshot).dropped["other underlying"] == len(others)
        assert warns(snapshot, "RUT (6), SPY (6)")
    assert "holds RUT, SPY, and neither SPX nor VIX" in refusal(w.cboe_json(others))


def test_a_vol_table_keeps_its_total_variance():
    snapshot = read(w.vol_table(VIX, forward=15.5))
    assert snapshot.as_of.isoformat() == CLOSE
    assert warns(snapshot, "count from 2024-03-01")
    assert warns(snapshot, "VIX's strikes and expiries")
    smile = vdv.clean(snapshot).vix[0]
    assert (smile.root, smile.forward, smile.years) == ("VIX", 15.5, years_to("VIX", "2024-03-20"))
    assert smile.bid_vols**2 * smile.years == pytest.approx(0.8**2 * 19 / 365.25)


def test_vols_and_prices_under_the_same_headings_are_told_apart():
    quotes = w.chain(("SPX", date(2024, 4, 19)), strikes=range(4800, 5300, 50))
    header, *rows = w.vol_table(quotes, forward=5010)
    typed = [[*header, "Type"], *([*row, "P" if row[2] < 5010 else "C"] for row in rows)]
    assert read(typed, underlying="SPX").options.has_vols.all()
    priced = w.changed(typed, lambda cell: {0.8: 80.0, 0.9: 90.0}.get(cell, cell))
    assert read(priced, underlying="SPX", as_of=CLOSE).options.has_prices.all()
    assert "percentages" in refusal(w.without(priced, "Type"), underlying="SPX")


def test_vols_with_a_percent_sign_and_mids_alone():
    header, contract = ["root", "expiry", "strike", "forward"], ["SPX", "2024-04-19", 5000, 5010]
    assert read([[*header, "IV"], [*contract, "18.5%"]], as_of=CLOSE).options.ask_iv == [0.185]
    assert "line 2, column Bid IV" in refusal([[*header, "Bid IV", "Ask IV"], [*contract, 18.5, 19]], as_of=CLOSE)
    snapshot = read([[*header, "type", "mid"], [*contract, "put", 25.5]], as_of=CLOSE)
    assert snapshot.options.bid == snapshot.options.ask == [25.5]
    assert warns(snapshot, "stands for both")


def test_weekly_futures_at_a_monthlys_price_are_no_forwards():
    snapshot = read(FUTURES, as_of=CLOSE)
    assert snapshot.vix_futures == {date(2024, 3, 6): 14.125, date(2024, 3, 20): 14.525, date(2024, 4, 17): 15.3}
    assert snapshot.left_out == {"weekly future at a monthly's price": 2, "other underlying": 2}
    assert read(w.without(FUTURES, "Product"), as_of=CLOSE).vix_futures == snapshot.vix_futures


def test_a_futures_history_gives_the_day_asked_for():
    rows = [
        ["Trade Date", "Futures", "Close", "Settle"],
        ["2/29/2024", "J (Apr 2024)", 1, 15.1],
        ["3/1/2024", "J (Apr 2024)", 1, 15.3],
    ]
    assert read(rows, as_of="2024-03-01").vix_futures == {date(2024, 4, 17): 15.3}
    assert "2 times (2024-02-29, 2024-03-01)" in refusal(rows)


def test_a_vix_underlying_price_is_spot_only_if_all_expiries_share_it():
    header, *rows = w.plain(VIX)
    for levels, spot in [([14.25] * 8, 14.25), ([14.5] * 4 + [15.3] * 4, None), ([14.5] * 4, None), ([0] * 8, None)]:
        table = [[*header, "underlying_price"], *([*row, level] for row, level in zip(rows, levels, strict=False))]
        assert read(table).vix_spot == spot
