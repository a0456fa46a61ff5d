import gzip
from datetime import date, datetime
from io import BytesIO
from pathlib import Path

import pandas as pd
import pytest

import vdv
from vdv import Instrument, Position

BOOK = Path(__file__).with_name("book-2026-07-29.csv")
PUT, CALL = Instrument("SPX", date(2026, 9, 18), 7000, "put"), Instrument("VIX", date(2026, 8, 19), 20.5, "call")
P, C = "SPX260918P07000000", "VIX260819C00020500"


def read(text, **options):
    return vdv.read_positions(text.replace("|", "\n").encode(), **options)


def workbook(**sheets):
    with pd.ExcelWriter(content := BytesIO()) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(map(dict, map(enumerate, rows))).to_excel(writer, sheet_name=name, header=False, index=False)
    return content.getvalue()


def test_an_export_is_read_as_it_stands():
    book = vdv.read_positions(BOOK)
    assert [each.quantity for each in book] == pd.read_csv(BOOK).Qty.tolist()
    assert [each.line for each in book] == list(range(2, 32))
    assert book[6] == Position(PUT, 150)
    assert book[-2:] == [Position("ESU6", -25), Position(Instrument("SPY", type="spot"), 3000)]
    assert vdv.read_positions(pd.read_csv(BOOK)) == vdv.read_positions(gzip.compress(BOOK.read_bytes())) == book


@pytest.mark.parametrize(
    "text",
    [
        f'Symbol,Qty|{P},(20)|{C},"1,500"',
        f"Ticker;Net Position|{P};20-|{C};1.500",
        f"Symbol,Long,Short|{P},,20|{C},1600,100",
        f"Symbol,Long Qty,Short Qty|{P},0,-20|{C},1500,0",
        f"Symbol,Barrier,Qty|{P},0,-20|{C},0,1500",
        f"Symbol,Side,Quantity|{P},SELL,20|{C},Buy,1500",
        f"Symbol,Position,Qty|{P},S,20|{C},L,1500",
        f"Symbol,L/S,Qty|{P},Short,-20|{C},Long,1500",
        f"Positions of VOL1||Book,Symbol,Qty|SPX,,|A,{P},-20|SPX Total,,-20|Book,Symbol,Qty|B,{C},1500|,Total,1480|End",
        "Underlying,Expiration,Strike,Put/Call,Qty|SPX,09/18/2026,7000,P,-20|^VIX,08/19/2026,20.5,C,1500",
        "Root;Expiry;Strike;Side;Lots|SPX;18.09.2026;7.000,0;Put;-20|VIX;19.08.2026;20,5;Call;1500",
        "symbol,tradingClass,lastTradeDateOrContractMonth,strike,right,position"
        "|SPX,SPX,20260917,7000,P,-20|VIX,VIX,20260818,20.5,C,1500",
        f"Symbol,Local Symbol,Expiry,Strike,Qty|SPX,{P},2026-09-17,7000,-20|VIX,{C},2026-08-19,20.5,1500",
    ],
)
def test_the_usual_layouts_give_the_same_positions(text):
    assert read(text) == [Position(PUT, -20), Position(CALL, 1500)]


def test_hedges_and_weeklies_in_separate_columns():
    rows = "SPX,2026-08-07,7500,C,1|MES,202609,0,FUT,2|VX,Aug 26,,,3|SPY,,,STK,4|ESU6,2026-09-18,,Future,5"
    assert [each.instrument for each in read(f"Symbol,Expiry,Strike,Type,Qty|{rows}")] == [
        Instrument("SPXW", date(2026, 8, 7), 7500, "call"),
        Instrument("MES", date(2026, 9, 18), type="future"),
        Instrument("VX", date(2026, 8, 19), type="future"),
        Instrument("SPY", type="spot"),
        Instrument("SPX", date(2026, 9, 18), type="future"),
    ]


def test_any_field_of_an_instrument_is_a_column():
    swap, barrier = read(
        "root,expiry,strike,type,Start,Barrier,Barrier Type,quantity,multiplier"
        "|SPX,2026-12-18,20%,Variance Swap,2026-09-18,,,-1,2500|SPX,2026-09-18,7000,put,,6500,Down and In,3,"
    )
    assert swap == Position(Instrument("SPX", date(2026, 12, 18), 0.2, "variance_swap", start=PUT.expiry), -1, 2500)
    assert (barrier.instrument.barrier, barrier.instrument.barrier_type) == (6500, "down-and-in")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"{P},ten,,", "'ten' in the column Qty"),
        (f"{P},,,", "no quantity"),
        (f"{P},-1,Long,", "the side is 'Long'"),
        (f"{P},1,Flat,", "'Flat'"),
        (f"{P},1,,7100", "strike is 7100"),
        ("SPY260918P00700000,1,,", "American"),
        ("SPY,ten,,", "ten"),
        ("AAPL,100,,", "AAPL"),
        ("Total Return Swap,100,,", "Total Return"),
        ("SPX,1,,7000", "no type"),
        (",5,,", "no symbol"),
    ],
)
def test_a_bad_row_is_named_by_its_line_and_fails_alone(row, cause):
    text = f"Symbol,Qty,Side,Strike|{C},1,Long,||{row}|{P},2,Short,"
    with pytest.raises(vdv.PositionsError, match=f"^line 4: .*{cause}"):
        read(text)
    before, bad, after = read(text, keep_bad_rows=True)
    assert (before, after, bad.position, bad.line) == (Position(CALL, 1), Position(PUT, -2), 1, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("%PDF-1.4", "PDF"),
        ("Symbol,Qty", "no positions"),
        (f"Symbol,Price|{P},1", "no column for the quantity among Symbol, Price"),
        (f"Symbol,Qty,Qty|{P},1,2", "two columns"),
        (f'Symbol,Qty|{P},"1,125"', "line 2.*may be 1125 or 1.125"),
        ("Root,Expiry,Strike,Type,Qty|SPXW,08/07/2026,7000,P,1", "may be 2026-07-08 or 2026-08-07"),
    ],
)
def test_a_file_that_is_no_book_or_is_ambiguous_says_why(text, cause):
    with pytest.raises(vdv.PositionsError, match=cause):
        read(text, keep_bad_rows=True)


def test_a_row_in_separate_columns_must_be_a_contract():
    rows = (
        "RUT,2026-09-18,2000,P,E,1|SPX,2026-09-18,#N/A,P,E,1|SPY,2026-09-18,700,P,,1|SPX,2026-09-18,7000,P,American,1"
    )
    found = read(f"Underlying,Expiry,Strike,Type,Style,Qty|{rows}", keep_bad_rows=True)
    for each, cause in zip(found, ("'RUT'", "needs a strike", "SPY are American", "is American"), strict=True):
        assert cause in each.error


def test_as_of_decides_the_order_of_day_and_month():
    [position] = read("Root,Expiry,Strike,Type,Qty|SPXW,08/07/2026,7000,P,1", as_of="2026-07-29")
    assert position.instrument.expiry == date(2026, 8, 7)


def test_a_workbook_has_one_sheet_of_positions_or_is_told_which():
    rows = [["Risk report"], [], ["Root", "Expiry", "Strike", "Type", "Qty"]]
    rows.append(["SPX", datetime.fromisoformat("2026-09-18"), 7000, "Put", -20])
    [position] = vdv.read_positions(workbook(Notes=[["Ask Ann"]], Book=rows))
    assert (position, position.line) == (Position(PUT, -20), 4)
    both = workbook(Today=rows, Yesterday=[["Symbol", "Qty"], [C, 1]])
    assert vdv.read_positions(both, sheet="Yesterday") == [Position(CALL, 1)]
    with pytest.raises(vdv.PositionsError, match="sheet Today, sheet Yesterday"):
        vdv.read_positions(both)


def test_the_limits_hold():
    with pytest.raises(vdv.PositionsError, match=r"limit of 10 rows$"):
        vdv.read_positions(BOOK, limits=vdv.Limits(rows=10))


@pytest.mark.parametrize("typed", ["1.500", "1,500"])
def test_a_whole_number_among_a_workbooks_texts_shows_no_decimal_mark(typed):
    book = vdv.read_positions(workbook(Book=[["Symbol", "Qty"], [P, -20], [C, typed]]))
    assert book == [Position(PUT, -20), Position(CALL, 1500)]


def test_a_side_may_be_typed_in_any_width_or_with_a_full_stop():
    assert read(f"Symbol,Side,Qty|{P},Ｓｅｌｌ,20|{C},Buy.,5") == [Position(PUT, -20), Position(CALL, 5)]


def test_a_file_may_give_terms_in_the_words_of_a_desk():
    rows = (
        "SPX,3M,95%,put,,,1|SPX,2026-09-18,25d,put,80%,down-and-in,1|SPX,1Y,18%,variance swap,,,1|SPX,3M,7000,put,,,1"
    )
    assert [each.instrument for each in read(f"root,expiry,strike,type,barrier,barrier_type,quantity|{rows}")] == [
        Instrument("SPX", "3M", "95%", "put"),
        Instrument("SPX", date(2026, 9, 18), "25d", "put", barrier="80%", barrier_type="down-and-in"),
        Instrument("SPX", "1Y", 0.18, "variance_swap"),
        Instrument("SPX", "3M", 7000, "put"),
    ]
