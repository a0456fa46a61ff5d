import json
from contextlib import suppress
from datetime import date, datetime
from typing import get_args, get_type_hints

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from pydantic import TypeAdapter

from tests.market.builders import AS_OF, document, prices, vix_prices, vols
from vdv.errors import SnapshotError
from vdv.market.cleaning import clean
from vdv.market.contracts import ROOTS
from vdv.market.document import OptionQuote
from vdv.market.snapshot import SnapshotDocument, merge_snapshots, read_snapshot

ROW = {"root": "SPXW", "expiry": "2024-03-28", "strike": 5000, "type": "put", "bid": 25.1, "ask": 25.5}
FUTURE = {"expiry": "2024-03-20", "price": 14.5}
TEXT = json.dumps(
    document([ROW, *vols("VIX", "2024-03-20", forward=14.5, vol=1.2, strikes=[20])], vix_futures=[FUTURE])
)


def problems_of(source, **options):
    with pytest.raises(SnapshotError) as caught:
        read_snapshot(source if isinstance(source, bytes | str) else json.dumps(source).encode(), **options)
    assert caught.value.problems[0].location in str(caught.value)
    return {problem.location: problem.message for problem in caught.value.problems}


def test_bytes_paths_and_mappings_read_alike(tmp_path):
    path = tmp_path / "day.json"
    path.write_text(TEXT)
    for source in (TEXT.encode(), path, str(path), json.loads(TEXT)):
        snapshot = read_snapshot(source)
        assert (len(snapshot), snapshot.as_of.isoformat(), snapshot.rate, snapshot.warnings) == (2, AS_OF, 0.05, ())
        assert snapshot.vix_futures == {date(2024, 3, 20): 14.5}
        assert snapshot.options.expiry.tolist() == [date(2024, 3, 28), date(2024, 3, 20)]
        np.testing.assert_equal(snapshot.options.bid, [25.1, np.nan])
        np.testing.assert_equal(snapshot.options.forward, [np.nan, 14.5])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(encoding):
    assert read_snapshot(TEXT.encode(encoding)).options.strike.tolist() == [5000, 20]


@pytest.mark.parametrize(
    "spelling",
    [
        {"root": " spxw", "type": "P"},
        {"type": "PUT", "expiry": "20240328"},
        {"expiry": "2024-03-28T00:00:00.000", "forward": None},
        {"expiry": date(2024, 3, 28), "strike": np.int64(5000), "bid": np.float32(25.1)},
    ],
)
def test_spellings_with_one_meaning(spelling):
    options = read_snapshot(document([ROW | spelling])).options
    assert (options.root[0], options.expiry[0], options.sign[0]) == ("SPXW", np.datetime64("2024-03-28"), -1)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("strike", 0, "greater than 0"),
        ("strike", None, "number"),
        ("strike", True, "number"),
        ("strike", "5,000", "number"),
        ("strike", 10**400, "number"),
        ("bid", -1, "greater than or equal to 0"),
        ("bid", float("nan"), "null"),
        ("ask", float("inf"), "finite"),
        ("root", "SPY", "'SPXW'"),
        ("type", "straddle", "'call' or 'put'"),
        ("type", None, "call or put"),
        ("expiry", "03/04/2024", "YYYY-MM-DD"),
        ("expiry", "2024-02-30", "out of range"),
        ("expiry", 1711584000, "YYYY-MM-DD"),
        ("bidd", 25.1, "did you mean bid?"),
    ],
)
def test_a_bad_row_is_named(field, value, cause):
    assert cause in problems_of(document([ROW, ROW | {field: value}]))[f"options[1].{field}"]


@pytest.mark.parametrize(
    ("fields", "location", "cause"),
    [
        ({"rate": 4.7}, "rate", "percentage"),
        ({"rate": False}, "rate", "number"),
        ({"vix_spot": 0.18}, "vix_spot", "index points"),
        ({"vix_spt": 18}, "vix_spt", "did you mean vix_spot?"),
        ({"spx_spot": -5000}, "spx_spot", "greater than 0"),
        ({"as_of": None}, "as_of", "pass as_of"),
        ({"as_of": 1709326800}, "as_of", "such as"),
        ({"as_of": "03/01/2024"}, "as_of", "ISO 8601"),
        ({"as_of": "2024-03-02"}, "as_of", "not a trading day"),
        ({"as_of": "0001-01-01T00:00:00+05:00"}, "as_of", "outside the calendar"),
        ({"options": []}, "options", "empty"),
        ({"options": {}}, "options", "list"),
        ({"options": [[1, 2]]}, "options[0]", "object"),
        ({"options": [{"root": "SPX", "strike": 1}]}, "options[0].expiry", "missing"),
        ({"options": vols(vol=18.5)}, "options[0].bid_iv", "percentages"),
        ({"options": [ROW, *vols("VIX", forward=15, vol=85, strikes=[15])]}, "options[1].bid_iv", "percentages"),
        ({"options": vols("VIX", forward=0.15, strikes=[0.15])}, "options[0].forward", "index points"),
        ({"options": vols(strikes=[5_000_000])}, "options[0].strike", "unit"),
        ({"vix_futures": [FUTURE | {"price": 0.145}]}, "vix_futures[0].price", "index points"),
        ({"vix_futures": [FUTURE | {"expiry": "2024-03-23"}]}, "vix_futures[0].expiry", "Saturday"),
        ({"vix_futures": [FUTURE, FUTURE | {"price": 15}]}, "vix_futures[1]", "two prices"),
    ],
)
def test_a_bad_field_is_named(fields, location, cause):
    assert cause in problems_of(document([ROW]) | fields)[location]


@pytest.mark.parametrize(
    ("source", "location", "cause"),
    [
        (b" ", "snapshot", "empty"),
        (b"[]", "snapshot", "JSON object"),
        (b'{\n"as_of": }', "line 2, column 10", "not valid JSON"),
        (b"[" * 100_000, "snapshot", "nested"),
        (b'{"rate": ' + b"9" * 5000 + b"}", "line 1, column 4311", "out of range"),
        (bytes(range(256)), "snapshot", "not text"),
        (
            TEXT.replace('"ask"', '"bid"').encode(),
            "line 1, column " + str(TEXT.index('"ask"') + 7),
            '"bid" is given twice',
        ),
        ("absent.json", "absent.json", "cannot be read"),
        (TEXT, "snapshot", "path"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_not_a_snapshot(source, location, cause):
    assert cause in problems_of(source)[location]


def test_crisis_vols_are_not_taken_for_percentages():
    rows = vols(vol=1.5) + vols("VIX", forward=60, vol=4.0, strikes=[60])
    assert len(read_snapshot(document(rows))) == len(rows)


def test_problems_are_capped_and_the_rest_counted():
    with pytest.raises(SnapshotError, match="and 997 more") as caught:
        read_snapshot(document([ROW | {"bid": -1}] * 1000))
    assert len(caught.value.problems) == 20


@pytest.mark.parametrize(
    ("written", "expected", "warning"),
    [
        ("2024-03-01T21:00:00Z", AS_OF, None),
        (datetime.fromisoformat("2024-03-02T06:00+09:00"), AS_OF, None),
        ("2024-03-01 16:00", AS_OF, "New York"),
        ("2024-07-03", "2024-07-03T13:00:00-04:00", "close"),
    ],
)
def test_as_of_replaces_or_supplies_the_time(written, expected, warning):
    for fields in ({"options": [ROW]}, {"as_of": "yesterday", "options": [ROW]}):
        snapshot = read_snapshot(fields, as_of=written)
        assert snapshot.as_of.isoformat() == expected
        assert warning in snapshot.warnings[0] if warning else not snapshot.warnings


def test_merging_joins_rows_and_header_fields():
    spx = read_snapshot(document(prices(), vix_spot=None, spx_spot=4950))
    vix = read_snapshot(document(vix_prices(), as_of="2024-03-01T16:15:00-05:00", vix_futures=[FUTURE]))
    merged = merge_snapshots([spx, vix])
    assert (len(merged), merged.as_of, merged.warnings) == (len(spx) + len(vix), vix.as_of, ())
    assert (merged.spx_spot, merged.vix_spot, merged.rate, merged.vix_futures) == (4950, 20, 0.05, vix.vix_futures)
    assert (
        "10:00 to 16:00"
        in merge_snapshots([spx, read_snapshot(document([ROW]), as_of="2024-03-01T15:00Z")]).warnings[0]
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"as_of": "2024-03-04"}, "different days"),
        ({"rate": 0.04}, "rate: the files disagree"),
        ({"vix_futures": [FUTURE | {"price": 15}]}, "vix_futures"),
    ],
)
def test_merging_refuses_contradictions(fields, cause):
    with pytest.raises(SnapshotError, match=cause):
        merge_snapshots([read_snapshot(TEXT.encode()), read_snapshot(document([ROW], **fields))])


def test_the_schema_describes_every_field_and_lists_every_root():
    schema = TypeAdapter(SnapshotDocument).json_schema()
    for part in (schema, *schema["$defs"].values()):
        assert all("description" in field for field in part["properties"].values())
    assert set(get_args(get_type_hints(OptionQuote)["root"])) == set(ROOTS)


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.dates().map(str),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=100)
@given(data=st.data(), value=JSON_VALUES)
def test_any_value_in_any_field_is_cleaned_or_refused(data, value):
    fields = json.loads(TEXT)
    part = data.draw(st.sampled_from([fields, *fields["options"], *fields["vix_futures"]]))
    part[data.draw(st.sampled_from(list(part)))] = value
    with suppress(SnapshotError):
        market = clean(read_snapshot(json.dumps(fields).encode()))
        assert all(np.isfinite(each.mid_vols).all() for each in market.spx + market.vix)


@settings(max_examples=100)
@given(start=st.integers(0, len(TEXT)), length=st.integers(0, 5), noise=st.binary(max_size=4))
def test_damaged_bytes_raise_only_our_error(start, length, noise):
    with suppress(SnapshotError):
        read_snapshot(TEXT[:start].encode() + noise + TEXT[start + length :].encode())
