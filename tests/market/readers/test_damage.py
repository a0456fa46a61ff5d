"""A damaged file raises only our own error, with its place, and one that is too large is refused early."""

import gzip
import io
import json
import re
import tracemalloc
import zipfile
from functools import cache
from random import Random

import numpy as np
import pandas as pd
import pytest

import vdv
from tests.market.builders import document, prices, vols
from tests.market.readers import writers as w
from tests.market.readers.test_layouts import FUTURES
from tests.market.readers.writers import CLOSE, SPX, VIX, quotes_of, read, refusal, text, with_cell
from vdv.market import json_reader

TABLES = [*(write(SPX) for write, _, _ in w.LAYOUTS.values()), w.vol_table(VIX, 15), FUTURES]
ODD_CELLS = ["", " ", "0", "-5", "1e999", "1e300", "9" * 400, "NaN", "1,5", '"', "\n", "é", "٣", "C", "SPX", "VX", "%"]
ODD_CELLS += ["0001-01-01", "2099-12-31", "2024-02-30", "2024-03-01 25:61", "12:00", "SPXW999999C00000000", True]
PLAIN = w.plain(SPX)


def read_or_refused(source, **options):
    """Whether it was read. If so its report must be sound, and otherwise the error must have a place."""
    try:
        snapshot = vdv.read_snapshot(source, **options)
    except vdv.SnapshotError as error:
        assert error.problems[0].location in str(error)  # noqa: PT017
        return False
    report = vdv.data_report(snapshot)
    assert report.kept + sum(report.dropped.values()) == report.rows
    return True


def damage_bytes(content, random):
    start = random.randrange(len(content))
    noise = random.choice([b"", random.randbytes(2), b",", b'"', b"\n", b"0"])
    return content[:start] + noise + content[start + random.choice([0, 1, 1, 7, len(content)]) :]


@cache
def packed(container, table):
    return w.CONTAINERS[container](TABLES[table])


@pytest.mark.parametrize("container", [name for name in w.CONTAINERS if name != "DataFrame"])
def test_damaged_bytes(container):
    random = Random(container)
    contents = [damage_bytes(packed(container, random.choice([0, 4, 9, 13])), random) for _ in range(15)]
    assert False in {read_or_refused(content, as_of=CLOSE) for content in contents}


def test_damaged_cells():
    random, outcomes = Random(0), set()
    for rows in TABLES * 6:
        row = random.choice([i for i, cells in enumerate(rows) if cells])
        damaged = with_cell(rows, row, random.randrange(len(rows[row])), random.choice(ODD_CELLS))
        outcomes.add(read_or_refused(text(damaged), as_of=random.choice([None, CLOSE])))
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (with_cell(PLAIN, 3, "bid", "about 5"), "line 4, column bid: 'about 5' is not a number"),
        (with_cell(PLAIN, 3, "ask", "inf"), "line 4, column ask: 'inf' is not a finite"),
        (with_cell(PLAIN, 3, "bid", "(5.5)"), "line 4, column bid: '(5.5)' is out of range"),
        (with_cell(PLAIN, 3, "strike", ""), "line 4, column strike: is empty"),
        (with_cell(PLAIN, 3, "type", "X"), "line 4, column type: 'X' is neither"),
        (with_cell(PLAIN, 3, "type", ""), "line 4, column type: is missing"),
        (with_cell(PLAIN, 3, "root", ""), "line 4, column root: is empty"),
        (with_cell(PLAIN, 3, "expiry", "2024-02-30"), "line 4, column expiry: '2024-02-30' is not a date"),
        (w.xlsx(with_cell(PLAIN, 3, "bid", "x1")), "sheet Sheet: row 4, column bid"),
        (w.zipped(day=text(with_cell(PLAIN, 3, "bid", "x1"))), "day: line 4, column bid"),
        (w.cboe_json([SPX[0], SPX[1]._replace(bid="x1")]), "record 2, column bid"),
        (w.cboe_json(SPX).replace(b'"ask"', b'"bid"', 1), 'the field "bid" is given twice'),
        (with_cell(w.cboe_table(SPX), 5, 9, 4505), "line 6, column Strike: '4505' contradicts the symbol"),
        (with_cell(w.cboe_table(SPX), 5, 0, "Fri Mar 15 2024"), "line 6, column Expiration Date"),
        (with_cell(w.cboe_table(SPX), 5, 1, "SPXW240308C0450000"), "line 6, column Calls"),
        (with_cell(w.cboe_table(SPX), 5, 1, SPX[3].symbol), "contradicts the symbol SPXW240308P04500000"),
        (with_cell(w.cboe_table(SPX), 3, 4, "Bod"), "line 4: should have two columns for the bid"),
        (w.cboe_table(VIX, spot=0.18), "0.18 looks like a decimal"),
        ([[*row, 4.7 if i else "rate"] for i, row in enumerate(PLAIN)], "4.7 looks like a percentage"),
        ([[*row, 4.7 if i else "Bid"] for i, row in enumerate(PLAIN)], "two different columns are named bid"),
        (w.plain([q._replace(strike=q.strike / 1000) for q in SPX]), "not in index points"),
        (with_cell(FUTURES, 3, "Price", 0.145), "line 4, column Price: 0.145 looks like a decimal"),
        (text(w.cboe_table(SPX))[:-12], "line 10: has 15 cells where others have 18, so the file is cut short"),
        (text(PLAIN).replace(b",C,", b",", 1), "line 2: has 6 cells where others have 7"),
        (text(PLAIN).replace(b"0.05", b"0,05"), "line 2: has 8 cells where the header has 7"),
        (text(PLAIN).replace(b"0.05", b'"0.05'), "line 2: cannot be read: a quotation mark is not closed"),
        (w.without(PLAIN, "ask"), "line 1: there is a column bid, but none for the ask"),
        (w.without(PLAIN, "bid", "ask"), "line 1: has no column for the bid and ask"),
        (w.without(PLAIN, "type"), "line 1: no column says call or put"),
        (w.without(PLAIN, "expiry"), "line 1: the table has neither option symbols nor a column with the expiry"),
        (w.without(PLAIN, "root"), "pass underlying=SPX"),
        (PLAIN[:1], "it has a header and no rows"),
        (PLAIN[1:], "has no header"),
        (gzip.compress(text(PLAIN))[:-9], "damaged gzip"),
        (w.xlsx(PLAIN)[:-30], "damaged zip or xlsx"),
        (w.zipped(**{"xl/workbook.xml": b"<"}), "damaged Excel workbook"),
        (w.frame(PLAIN).to_parquet()[:-3], "damaged Parquet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged Excel workbook, or one with a password"),
        (b"<!DOCTYPE html><p>Access denied", "web page"),
        (42, "not a int"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_place(source, message):
    assert message in refusal(source, as_of=CLOSE)


@pytest.mark.parametrize("missing", ["", "NA", "n/a", "#DIV/0!", "NaN", "-", -1])
def test_a_missing_side_is_no_quote(missing):
    assert np.isnan(read(with_cell(PLAIN, 3, "bid", missing)).options.bid).tolist() == [i == 2 for i in range(len(SPX))]


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"root": "spx", "type": "P", "expiry": "20240621"},
        {"bid": None, "type": None},
        *({"strike": value} for value in (0, None, "1", True, 1e9, float("nan"))),
        *({"bid": value} for value in (-1, float("nan"), float("inf"), [1])),
        {"expiry": "2024-W25-5"},
        {"forward": 0},
        {"extra": 1},
    ],
    ids=str,
)
def test_rows_that_are_checked_by_column_pass_and_fail_as_they_do_one_by_one(change, monkeypatch):
    def outcomes():
        content = json.dumps(
            document([prices()[0] | change, *vols()[:2]], vix_futures=[{"expiry": "2024-03-20", "price": 14}])
        )
        for each in (
            content,
            content.replace('"bid": ', '"bid": null, "bid": '),
            content.replace(', "price": 14', ""),
            content + "1",
        ):
            try:
                snapshot = vdv.read_snapshot(each.encode())
                yield repr(snapshot), repr(vars(snapshot.options))
            except vdv.SnapshotError as error:
                yield error.problems

    def only_once_validated(rows):
        if any(isinstance(row["expiry"], str) for row in rows):
            raise TypeError
        return columns(rows)

    by_column, columns = list(outcomes()), json_reader._columns
    monkeypatch.setattr(json_reader, "_columns", only_once_validated)
    assert list(outcomes()) == by_column


@pytest.mark.parametrize("container", [*w.CONTAINERS, "our own"])
def test_the_limit_on_rows_holds_for_all_files_together(container):
    source = (
        json.dumps(document(prices()[: len(SPX)])).encode()
        if container == "our own"
        else w.CONTAINERS[container](PLAIN)
    )
    assert len(vdv.read_snapshot(source, limits=vdv.Limits(rows=len(SPX)))) == len(SPX)
    with pytest.raises(vdv.SnapshotTooLargeError, match=r"file 2: .*limit of 23 rows"):
        vdv.read_snapshot([source, source], limits=vdv.Limits(rows=2 * len(SPX) - 1))


def edited_workbook(rows, edit):
    with zipfile.ZipFile(io.BytesIO(w.xlsx(rows))) as archive:
        return w.zipped(**edit({name: archive.read(name) for name in archive.namelist()}))


def far_corner(members):
    return {name: re.sub(rb'r="G13"', b'r="XFD1048576"', content) for name, content in members.items()}


def one_long_string(members):
    cells = b'<row><c t="s"><v>0</v></c></row>' * 1000
    members["xl/worksheets/sheet1.xml"] = b"<worksheet><sheetData>" + cells + b"</sheetData></worksheet>"
    return members | {"xl/sharedStrings.xml": b"<sst><si><t>" + b"x" * 30_000 + b"</t></si></sst>"}


def repeated_in_parquet():
    symbols = pd.Categorical.from_codes([0] * 1000, ["x" * 30_000])
    return pd.DataFrame({"symbol": symbols, "bid": 1, "ask": 2}).to_parquet(store_schema=False)


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: gzip.compress(b"0" * 2**20) * 100, "bytes once unpacked"),
        (lambda: w.zipped(day=gzip.compress(b"0" * 2**20) * 100), "bytes once unpacked"),
        (lambda: w.zipped(a=b"0" * 600_000, b=b"0" * 600_000), "bytes once unpacked"),
        (lambda: edited_workbook(PLAIN, far_corner), "bytes once unpacked"),
        (lambda: edited_workbook(PLAIN, one_long_string), "bytes once unpacked"),
        (lambda: w.xls([["x" * 30_000]] * 1000), "bytes once unpacked"),
        (lambda: w.xls([[1]] * 10_002), "rows"),
        (repeated_in_parquet, "bytes once unpacked"),
        (lambda: pd.DataFrame({"bid": np.zeros(50_000, bool)}).to_parquet(), "rows"),
        (lambda: b"[" + b"{}," * 300_000 + b"{}]", "rows"),
        (lambda: b'{"a": ' * 33 + b"1" + b"}" * 33, "32 levels"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(text(PLAIN))))), "3 times over"),
    ],
)
def test_what_is_too_large_is_refused_before_it_is_in_memory(make, limit):
    content = make()
    read(w.xlsx(PLAIN))
    tracemalloc.start()
    try:
        with pytest.raises(vdv.SnapshotTooLargeError, match=limit):
            vdv.read_snapshot(content, limits=vdv.Limits(unpacked_bytes=2**20, rows=10_000))
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


def test_brackets_in_a_string_are_not_nesting():
    content = w.cboe_json(SPX).replace(b'"data"', b'"note": "\\"' + b"[" * 99 + b'\\\\", "data"')
    assert quotes_of(read(content)) == sorted(SPX)
