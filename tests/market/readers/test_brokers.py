"""Brokers' and terminals' exports, and other files of the same kinds. All are synthetic."""

import csv
import io
import json
from datetime import date

import pandas as pd
import pytest

import vdv
from tests.market.builders import document, prices, vix_prices, warns
from tests.market.readers import writers as w
from tests.market.readers.exported import BARCHART, EXPORTS, FOLDER, JUNE_4, check_report
from tests.market.readers.writers import CLOSE, SPX, quotes_of, read, refusal

NESTED = ("tradier.json", "schwab.json", "polygon.json")


def check(source, name, **options):
    snapshot = read(source, **options)
    check_report(vdv.data_report(snapshot).model_dump(mode="json"), EXPORTS[name])
    return snapshot


def edited(name, *changes):
    text = (FOLDER / name).read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text.encode()


def records_of(name):
    """With the nested fields that a real answer has as well."""
    answer = json.loads(edited(name))
    if name == "tradier.json":
        return [row | {"greeks": {"bid_iv": 0.5, "ask_iv": 0.6}} for row in answer["options"]["option"]]
    if name == "polygon.json":
        return [row | {"last_trade": {"conditions": [209], "price": 1}, "day": {}} for row in answer["results"]]
    more = {"mark": 1, "optionDeliverablesList": [{"symbol": "$SPX", "deliverableUnits": 100}]}
    sides = (answer[side]["2025-07-11:37"] for side in ("callExpDateMap", "putExpDateMap"))
    return [row | more for side in sides for [row] in side.values()]


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_right_result(name):
    check(FOLDER / name, name, as_of=EXPORTS[name].as_of)


@pytest.mark.parametrize("name", NESTED)
def test_nested_records_however_they_were_saved(name):
    records = records_of(name)
    lines = "\n".join(map(json.dumps, records)).encode()
    flattened = [pd.json_normalize(records, sep=mark).to_csv().encode() for mark in "._"]
    for source in (records, {"chains": {"SPX": records}}, lines, pd.json_normalize(records), *flattened):
        check(source, name)


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: {"data": rows, "underlyings": [{"symbol": "SPX", "bid": 5000, "ask": 5001}]},
        lambda rows: {"data": rows, "vix_futures": []},
        lambda rows: {"chain": [row | {"depth": [{"bid": 1, "ask": 2}]} for row in rows]},
        lambda rows: {"chain": [row | {"contract": {"size": 100, "type": "option"}} for row in rows]},
        lambda rows: [{"quote": {"bid": 5000}, "options": [{"calls": rows[::2], "puts": rows[1::2]}]}],
        lambda rows: [{"bid": row.pop("bid"), "ask": row.pop("ask"), "contract": row} for row in rows],
    ],
)
def test_what_lies_around_the_quotes_is_not_taken_for_them(change):
    rows = w.frame(w.plain(SPX)).to_dict("records")
    assert quotes_of(read(json.dumps(change(rows)).encode())) == sorted(SPX)


def test_a_failed_request_is_not_taken_for_a_snapshot():
    assert "NOT_AUTHORIZED" in refusal({"status": "NOT_AUTHORIZED", "results": []})


def test_part_of_a_chain_says_so_until_its_last_page_is_there():
    rows = records_of("polygon.json")
    first, last = {"results": rows[:6], "next_url": "https://example.com/" + "x" * 200}, {"results": rows[6:]}
    assert warns(read(first), "only part of a chain", "next_url")
    assert not check([first, last], "polygon.json").warnings
    assert warns(read(json.loads(edited("schwab.json")) | {"isChainTruncated": True}), "only part of a chain")


def test_a_quote_that_has_not_changed_for_days_is_kept():
    rows = records_of("tradier.json")
    rows[0]["bid_date"], rows[1]["bid_date"] = 0, rows[1]["bid_date"] - 3 * 3_600_000
    assert not check(rows, "tradier.json").warnings
    rows[1]["bid_date"] -= 86_400_000
    assert warns(check(rows, "tradier.json"), "1 quotes last changed before 2025-06-04")


@pytest.mark.parametrize(
    "change",
    [
        ("(37)  100 (Weeklys)", "(37)  100"),
        ("(16)  100\n", "(16)  100 AM\n"),
        ("11 JUL 25  (37)", "27 JUN 25  (23)  100 (Weeklys)\n\n11 JUL 25  (37)"),
        ("6000.00,,0", '"6,000.00",,0'),
    ],
)
def test_thinkorswims_headings(change):
    content = edited("thinkorswim.csv", change)
    for source in (content, w.xlsx(list(csv.reader(io.StringIO(content.decode()))))):
        assert check(source, "thinkorswim.csv").spx_spot == 6000


def test_captions_that_name_another_underlying_are_refused():
    assert "holds RUT" in refusal(edited("thinkorswim.csv", ("for SPX", "for RUT")))
    assert "holds SPY" in refusal(w.zipped(**{BARCHART.replace("$spx", "spy"): edited(BARCHART)}))


@pytest.mark.parametrize("change", [("Ticker", ""), ("Ticker", "ID"), (" US 07", " 7"), (" Index", "")])
def test_bloombergs_tickers(change):
    check(edited("bloomberg.csv", change), "bloomberg.csv")


def test_barchart_with_its_name_lost():
    content = edited(BARCHART)
    assert "pass expiry=YYYY-MM-DD" in refusal(content)
    assert "YYYY-MM-DD" in refusal(content, expiry="07/11/2025")
    check(content, BARCHART, expiry=date(2025, 7, 11), underlying="SPX")


@pytest.mark.parametrize(("cycle", "root"), [("weekly", "SPXW"), ("monthly", "SPX")])
def test_barcharts_name_tells_the_root_on_a_third_friday(cycle, root):
    name = BARCHART.replace("07-11-weekly", f"07-18-{cycle}")
    assert {quote[:2] for quote in quotes_of(read(w.zipped(**{name: edited(BARCHART)})))} == {(root, date(2025, 7, 18))}


def test_ibs_last_trading_day_needs_a_root_only_where_it_has_two_meanings():
    table = pd.read_csv(FOLDER / "ib-contracts.csv").drop(columns="localSymbol")
    for source in (table, table.rename(columns={name: f"contract.{name}" for name in table.columns[:5]})):
        assert warns(check(source, "ib-contracts.csv"), "2025-07-17 is read as 2025-07-18")
    assert "may be SPXW's expiry or SPX's last trading day" in refusal(table.drop(columns="tradingClass"))

    vix = pd.DataFrame(vix_prices("2024-04-17")).drop(columns=["root", "expiry"])
    snapshot = read(vix.assign(symbol="VIX", lastTradeDateOrContractMonth=20240416), as_of=CLOSE)
    assert {quote[:2] for quote in quotes_of(snapshot)} == {("VIX", date(2024, 4, 17))}


def test_an_expiry_that_is_not_listed_is_kept_with_a_warning():
    snapshot = read(document(prices("SPX", "2024-06-20"), vix_futures=[{"expiry": "2024-04-16", "price": 15}]))
    assert set(snapshot.options.expiry.tolist()) == {date(2024, 6, 20)}
    assert warns(snapshot, "SPX lists no expiry on 2024-06-20", "VIX lists no expiry on 2024-04-16")


@pytest.mark.parametrize(("spot", "valued"), [("2900.00", "2019-06-10"), ("2861.00", "2019-06-07")])
def test_an_overnight_table_is_live_if_its_forwards_have_left_spot(spot, valued):
    assert str(read(edited("cboe-overnight.dat", ("2900.00", spot))).as_of.date()) == valued


def test_dates_that_as_of_does_not_settle_are_refused():
    for as_of in (None, "2016-03-01"):
        assert "may be 2016-05-02 or 2016-02-05" in refusal(FOLDER / "datashop-us-dates.csv", as_of=as_of)


@pytest.mark.parametrize("row", ["VIX,,", "^VIX,2025-06-04,", "Spot,-,", "VIX Index,,"])
def test_a_futures_sheets_spot_row(row):
    check(edited("futures-with-spot.csv", ("VIX,2025-06-06,", row)), "futures-with-spot.csv", as_of="2025-06-06")


@pytest.mark.parametrize(
    ("upper", "lower", "order"),
    [
        ("Strike,Expiry,Calls,,Puts,", ",,Bid,Ask,Bid,Ask", (0, 1, 2, 3)),
        ("Strike,Expiry,Put,Put,Call,Call", ",,Bid,Ask,Bid,Ask", (2, 3, 0, 1)),
        ("Strike,Expiry,Bid,,Ask,", ",,Call,Put,Call,Put", (0, 2, 1, 3)),
    ],
)
@pytest.mark.parametrize("container", ["CSV", "xlsx", "xls"])
def test_merged_header_cells(upper, lower, order, container):
    rows = [upper.split(","), lower.split(",")]
    for call, put in zip(SPX[::2], SPX[1::2], strict=True):
        rows.append([call.strike, call.expiry, *([call.bid, call.ask, put.bid, put.ask][i] for i in order)])
    assert quotes_of(read(w.CONTAINERS[container](rows), as_of=JUNE_4, underlying="SPX")) == sorted(SPX)


def test_a_title_is_no_part_of_the_header():
    header, *rows = w.plain(SPX)
    indexed = [["Expiry"], ["", *header], *([number, *row] for number, row in enumerate(rows))]
    assert quotes_of(read(indexed)) == sorted(SPX)
