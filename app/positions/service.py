"""Receiving a request's positions, and choosing those that can be priced.

sent, valuation = read_positions(turn, body, SomeRequest, query, admit)
held, found = sent.valued(valuation, work)                       # where the pricing is done
held.origins(), held.skipped()                                   # for the answer
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from heapq import merge
from operator import itemgetter
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

import vdv
from vdv.hosting import (
    Problem,
    UnpricedError,
    Workload,
    refuse_positions,
    survey_book,
    workload_of,
)
from vdv_app.kit.body import ITEM_BYTES, Body, json_of
from vdv_app.kit.lanes import Turn
from vdv_app.positions import schemas
from vdv_app.positions.body import Pairs, fields_of, file_of, is_file, lists_of
from vdv_app.pricing.schemas import instrument_of, terms_of
from vdv_app.pricing.valuing import check_count, read_json, sample_of
from vdv_app.problems import InvalidError, describe, faults_of

Asked = TypeVar("Asked", bound=schemas.PositionsRequest)
Found = TypeVar("Found")
Entry = vdv.Position | vdv.UnpricedPosition

SPARE_ROWS = 1000
"""The rows that a file may have beyond the limit on positions, for titles, totals and empty rows."""


@dataclass(frozen=True)
class HeldPositions:
    """The positions that have a price, with their symbols read. `places` gives each one's index among those sent."""

    positions: list[vdv.Position]
    places: list[int]
    unpriced: list[vdv.UnpricedPosition] | None
    passed_over: list[vdv.PassedOver] | None

    def origins(self) -> Iterator[dict[str, Any]]:
        """The fields of `schemas.Origin` for each position, which say where in the request it came from."""
        for place, each in zip(self.places, self.positions, strict=True):
            is_read = each.symbol is not None or each.line is not None
            fields = {
                "position": place if self.unpriced is not None or each.line is not None else None,
                "line": each.line,
                "symbol": each.symbol,
                "instrument": terms_of(each.instrument) if is_read else None,
            }
            yield {name: value for name, value in fields.items() if value is not None}

    def with_unpriced(self, rows: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        """Merge the priced positions' CSV `rows` with an error row for each skipped position, in the order sent."""
        skipped = ((each.position, asdict(each)) for each in self.unpriced or ())
        return (row for _, row in merge(zip(self.places, rows, strict=True), skipped, key=itemgetter(0)))

    def skipped(self) -> dict[str, Any]:
        """The fields of `schemas.Skipping` for the response: unpriced positions, and the file's rows passed over."""
        left_out = {"unpriced": self.unpriced, "passed_over": self.passed_over}
        return {name: rows for name, rows in left_out.items() if rows is not None}

    def counts(self, *, with_unpriced: bool = True) -> dict[str, int]:
        """The numbers of unpriced positions and of rows passed over, by name, for a CSV's last columns.

        A table of positions lists the unpriced ones as rows instead, and so sets `with_unpriced` to false.
        """
        return {name: len(rows) for name, rows in self.skipped().items() if with_unpriced or name != "unpriced"}


@dataclass(frozen=True)
class SentPositions(Generic[Asked]):
    asked: Asked
    """The request's fields other than its positions."""
    entries: list[Entry]

    def workload(self, at: vdv.Valuation) -> Workload:
        return workload_of((each.instrument for each in self.entries if isinstance(each, vdv.Position)), at.time)

    def valued(self, at: vdv.Valuation, work: Callable[[list[vdv.Position]], Found]) -> tuple[HeldPositions, Found]:
        """Run `work` on the positions that have a price, and return those positions and its result.

        A position with no price makes the request fail, unless `skip_unpriced` is set. That includes a position that
        has a price at the valuation `at`, but none at a later time at which `work` values it.
        """
        entries = [_dated(each, at) for each in self.entries]
        unpriced = at.unpriced(entries)
        while True:
            held = self._without(entries, unpriced)
            try:
                return held, work(held.positions)
            except UnpricedError as error:
                unpriced += [replace(each, position=held.places[each.position]) for each in error.unpriced]

    def _without(self, entries: list[Entry], unpriced: list[vdv.UnpricedPosition]) -> HeldPositions:
        faults = {each.position: each for each in unpriced}
        unpriced = [faults[place] for place in sorted(faults)]
        if not self.asked.skip_unpriced:
            refuse_positions(unpriced)
        held = {i: each for i, each in enumerate(entries) if i not in faults and isinstance(each, vdv.Position)}
        skipped, passed_over = (
            unpriced if self.asked.skip_unpriced else None,
            getattr(self.entries, "passed_over", None),
        )
        return HeldPositions(list(held.values()), list(held), skipped, passed_over)


def read_positions(
    turn: Turn,
    body: Body,
    kind: type[Asked],
    query: schemas.PositionsQuery,
    admit: Callable[[Turn, SentPositions[Asked]], Found],
) -> tuple[SentPositions[Asked], Found]:
    """Read a request's positions and other fields, and return them with the result of `admit`.

    The body is JSON of the schema `kind`, or a file, alone or in a form. `admit` declares to `turn` the time and memory
    that the positions need. For a long JSON list it is called on a sample first, and then on all the positions.
    """
    request = turn.request
    pairs = [pair for pair in request.query_params.multi_items() if pair[0] not in type(query).model_fields]
    if is_file(request, body):
        content, parts = file_of(turn, body)
        asked = _validated(kind, fields_of(kind, [*pairs, *parts], body.settings))
        entries = _of_file(turn, content, asked, query.sheet)
    else:
        asked = _with_query(turn, read_json(kind, json_of(turn, body, lists_of(kind))), pairs)
        if sample := sample_of(asked.positions):
            admit(turn, SentPositions(asked, [_entry(0, item, []) for item in sample]))
        entries = _of_json(asked)
    sent = SentPositions(asked, entries)
    return sent, admit(turn, sent)


def _validated(kind: type[Asked], fields: dict[str, Any]) -> Asked:
    if "positions" in fields:
        raise InvalidError.at(Problem("positions", "They are the file, so they cannot also be a field"))
    try:
        return kind.model_validate(fields | {"positions": []})
    except ValidationError as error:
        raise InvalidError.at(*faults_of(error.errors(), whole="query")) from error


def _of_file(turn: Turn, content: bytes, asked: schemas.PositionsRequest, sheet: str | None) -> list[Entry]:
    settings = turn.context.settings
    rows = settings.max_instruments + SPARE_ROWS
    limits = vdv.Limits(unpacked_bytes=settings.max_unpacked_bytes, rows=rows, nesting=settings.max_nesting)
    if content.count(b",") > 3 and not any(mark in content for mark in (b"\n", b"\r", b"\0")):
        raise InvalidError.at(Problem("positions", "The file is all one line. With curl, use --data-binary and not -d"))
    as_of = getattr(asked, "as_of", None)
    entries = turn.within(
        limits,
        lambda own: vdv.read_positions(content, keep_bad_rows=True, sheet=sheet, as_of=as_of, limits=own),
        row_bytes=ITEM_BYTES,
        survey=lambda: survey_book(content, limits),
    )
    check_count(turn, "positions", len(entries))
    return entries


def _with_query(turn: Turn, asked: Asked, pairs: Pairs) -> Asked:
    if misplaced := [name for name, _ in pairs if name != "skip_unpriced"]:
        known = type(asked).model_fields
        raise InvalidError.at(
            *(Problem(name, "Goes in the JSON body" if name in known else "Unknown name") for name in misplaced)
        )
    if pairs:
        asked.skip_unpriced |= _validated(schemas.PositionsRequest, dict(pairs)).skip_unpriced
    check_count(turn, "positions", len(asked.positions))
    return asked


def _of_json(asked: schemas.PositionsRequest) -> list[Entry]:
    malformed: list[Problem] = []
    entries = [_entry(place, item, malformed) for place, item in enumerate(asked.positions)]
    if malformed and not asked.skip_unpriced:
        raise InvalidError.at(*malformed)
    asked.positions = []  # They are no longer needed, and are the larger part of the memory.
    return entries


def _entry(place: int, item: object, malformed: list[Problem]) -> Entry:
    symbol = item.get("symbol") if isinstance(item, dict) else None
    try:
        kind = (
            schemas.StructurePosition if isinstance(item, dict) and item.get("legs") is not None else schemas.Position
        )
        given = (kind if symbol is None else schemas.SymbolPosition).model_validate(item)
        sizes = {name: vars(given)[name] for name in ("quantity", "multiplier", "vega_notional")}
        if sizes["quantity"] is None and sizes["vega_notional"] is None:
            raise ValidationError.from_exception_data(
                "Position", [{"type": "missing", "loc": ("quantity",), "input": item}]
            )
        return vdv.Position(instrument_of(given), **sizes, symbol=symbol)
    except ValidationError as error:
        errors: Sequence[Any] = error.errors()
        malformed += faults_of((each | {"loc": ("positions", place, *each["loc"])} for each in errors), whole="body")
        cause = describe(faults_of(errors, whole="position"))
    except vdv.InstrumentError as error:
        cause = str(error)
    return vdv.UnpricedPosition(place, cause, symbol=symbol if isinstance(symbol, str) else None)


def _dated(entry: Entry, at: vdv.Valuation) -> Entry:
    if isinstance(entry, vdv.Position) and isinstance(entry.instrument, str):
        try:
            return replace(entry, instrument=vdv.Instrument.from_symbol(entry.instrument, as_of=at.time))
        except vdv.InstrumentError:
            return entry  # The valuation names the fault.
    return entry
