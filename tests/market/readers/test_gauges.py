"""Counts made in pieces, against those of the parsed whole."""

import json

import pytest
from hypothesis import given, strategies as st

import vdv
from tests.market.readers import writers as w
from vdv.market import limits
from vdv.market.readers import files
from vdv.market.readers.containers import survey
from vdv.market.readers.containers.survey import JsonGauge, LineGauge, TooDeepError

PLAIN = w.plain(w.SPX)
TEXT = st.text('[]{}",\\é', max_size=6)
SIZES = st.integers(1, 40)


def rows(gauge, content, size):
    for start in range(0, len(content), size):
        gauge.feed(content[start : start + size])
    return gauge.rows


def depth(value):
    if not isinstance(value, list | dict):
        return 0
    return 1 + max(map(depth, value.values() if isinstance(value, dict) else value), default=0)


@given(st.lists(st.recursive(TEXT, lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner), max_leaves=12)), SIZES)
def test_nesting_is_counted_exactly_whatever_the_strings_hold(value, size):
    content = json.dumps(value, ensure_ascii=False).encode()
    rows(JsonGauge(nesting=depth(value)), content, size)
    with pytest.raises(TooDeepError):
        rows(JsonGauge(nesting=depth(value) - 1), content, size)


@given(st.lists(st.fixed_dictionaries({"note": TEXT, "more": st.just({})}), min_size=2), SIZES)
def test_rows_of_json_are_counted_exactly_in_each_shape(records, size):
    shapes = [
        json.dumps({"options": records}),
        json.dumps({"calls": records[:1], "puts": records[1:]}),
        json.dumps({name: [record["note"] for record in records] for name in ("bid", "ask")}),
        "\n".join(map(json.dumps, records)),
    ]
    assert [rows(JsonGauge(nesting=9), shape.encode(), size) for shape in shapes] == [len(records)] * len(shapes)


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r", b"\r\r\n"])
@pytest.mark.parametrize("size", [7, 8, 1000])
def test_the_empty_rows_that_a_spreadsheet_leaves_are_not_counted(end, size):
    assert rows(LineGauge(), end.join([b"a,b", b"1,2", b"3,4", *[b","] * 99]), size) == 2


@pytest.mark.parametrize("container", sorted(w.CONTAINERS.keys() - {"DataFrame", "xls"}))
def test_files_with_one_row_too_many_are_refused_before_any_is_read(container, monkeypatch):
    monkeypatch.setattr(survey, "FEW_ROWS", 0)
    # The end of a sheet's row that straddles two pieces goes uncounted until the sheet is read.
    monkeypatch.setattr(limits, "CHUNK_BYTES", 2**16 if container == "xlsx" else 64)
    content, count = w.CONTAINERS[container](PLAIN), len(w.SPX)
    assert len(vdv.read_snapshot(content, limits=vdv.Limits(rows=count))) == count

    monkeypatch.setattr(files, "read_file", lambda *_: pytest.fail("a file was read"))
    with pytest.raises(vdv.SnapshotTooLargeError, match=r"file 2: .*rows"):
        vdv.read_snapshot([content, content], limits=vdv.Limits(rows=2 * count - 1))
