"""A snapshot: the quotes as they were given, checked but not yet cleaned."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from io import BytesIO, IOBase
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from vdv.market.contracts import Underlying
from vdv.market.document import SnapshotDocument
from vdv.market.events import Event, in_order
from vdv.market.json_reader import OWN_FORMAT
from vdv.market.limits import Budget, Limits
from vdv.market.listings import listing_doubt
from vdv.market.problems import listed, refusal
from vdv.market.quotes import Quotes
from vdv.market.readers.reading import Reading, Request
from vdv.market.valuation_time import SAME_MOMENT, is_same_day

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Snapshot", "SnapshotDocument", "merge_snapshots", "read_snapshot"]

Source: TypeAlias = "bytes | str | os.PathLike[str] | IO[bytes] | Mapping[str, Any] | DataFrame"

DEFAULT_LIMITS = Limits()


@dataclass(frozen=True, kw_only=True)
class SourceFile:
    """What was found in one file, or in one member of an archive or one sheet of a workbook."""

    name: str | None
    format: str
    container: str
    rows: int
    underlyings: tuple[Underlying, ...]
    as_of: datetime
    as_of_source: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    """The market at `as_of`. Its length is its number of option rows.

    `vix_futures` holds prices by expiry, and `warnings` says what the reader had to assume. `left_out` counts the
    files' further rows by reason, such as those of other underlyings.
    """

    as_of: datetime
    options: Quotes = field(repr=False)
    spx_spot: float | None = None
    vix_spot: float | None = None
    rate: float | None = None
    vix_futures: Mapping[date, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)
    files: tuple[SourceFile, ...] = field(default=(), repr=False)
    events: tuple[Event, ...] = ()
    synthetic: bool = False

    def __len__(self) -> int:
        return len(self.options)


def read_snapshot(
    source: "Source | Sequence[Source]",
    *,
    as_of: datetime | str | None = None,
    underlying: str | None = None,
    expiry: date | str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Snapshot:
    """Read a snapshot or a vendor's file from a path, bytes, parsed JSON or a DataFrame, or from a list of those.

    The format is told by content. `as_of` replaces the file's own time, or chooses among several. `underlying`, SPX
    or VIX, and `expiry` are for files that name none. Raises SnapshotError, whose `problems` name each faulty field or
    row, and SnapshotTooLargeError past one of the `limits`.
    """
    if not isinstance(source, list | tuple) or (source and _are_rows(source)):
        return read_named([(None, source)], as_of=as_of, underlying=underlying, expiry=expiry, limits=limits)
    names = [str(each) if isinstance(each, str | os.PathLike) else f"file {i + 1}" for i, each in enumerate(source)]
    named = list(zip(names, source, strict=True))
    return read_named(named, as_of=as_of, underlying=underlying, expiry=expiry, limits=limits)


def read_named(
    sources: Sequence[tuple[str | None, object]],
    *,
    as_of: datetime | str | None,
    underlying: str | None,
    limits: Limits,
    expiry: date | str | None = None,
) -> Snapshot:
    """Read a snapshot as `read_snapshot` does, given the name by which errors and the report call each source."""
    # Imported here because they load pandas and Arrow, which a command such as `vdv --help` should not wait for.
    from vdv.market.readers.containers.survey import Survey
    from vdv.market.readers.files import read_file
    from vdv.market.readers.together import settle

    request, budget = Request(as_of, _underlying(underlying), _expiry(expiry)), Budget(limits)
    survey, contents = Survey(limits), []
    for name, source in sources:
        contents.append((name, content := content_of(source, budget), _file_name(source) or name))
        if isinstance(content, bytes):
            survey.take(name, BytesIO(content))
    files = [
        file for name, content, file_name in contents for file in read_file(name, content, request, budget, file_name)
    ]
    snapshots = [_snapshot(file, is_alone=len(files) == 1) for file in settle(files, request)]
    return snapshots[0] if len(snapshots) == 1 else merge_snapshots(snapshots)


def merge_snapshots(snapshots: Iterable[Snapshot]) -> Snapshot:
    """One snapshot from several files of one day, such as SPX in one and VIX in another, valued at the latest time."""
    parts = list(snapshots)
    if not parts:
        raise refusal("snapshot", "no file was given")
    first, last = min(part.as_of for part in parts), max(part.as_of for part in parts)
    if not is_same_day(first, last):
        raise refusal("as_of", f"the files are from different days, {first.date()} and {last.date()}")
    warnings = [warning for part in parts for warning in part.warnings]
    if last - first > SAME_MOMENT:
        warnings.append(f"the files were taken from {first:%H:%M} to {last:%H:%M}; all are valued at {last:%H:%M}")

    futures = {}
    for expiry in sorted({expiry for part in parts for expiry in part.vix_futures}):
        if price := _agreed(f"vix_futures ({expiry})", [part.vix_futures.get(expiry) for part in parts]):
            futures[expiry] = price
    return Snapshot(
        as_of=last,
        options=Quotes.concatenate([part.options for part in parts]),
        spx_spot=_spot("spx_spot", parts),
        vix_spot=_spot("vix_spot", parts),
        rate=_agreed("rate", [part.rate for part in parts]),
        vix_futures=futures,
        warnings=tuple(dict.fromkeys(warnings)),
        left_out=dict(sum((Counter(part.left_out) for part in parts), Counter())),
        files=tuple(file for part in parts for file in part.files),
        events=in_order(event for part in parts for event in part.events),
        synthetic=any(part.synthetic for part in parts),
    )


def _are_rows(sources: Sequence[object]) -> bool:
    from vdv.market.readers.containers.json_tables import is_row  # Late, for the same reason as in `read_named`.

    return all(map(is_row, sources))


def _underlying(written: str | None) -> Underlying | None:
    choices: dict[str | None, Underlying | None] = {"SPX": "SPX", "VIX": "VIX", None: None}
    name = None if written is None else str(written).strip().upper()
    if name not in choices:
        raise refusal("underlying", f"should be SPX or VIX, not {str(written)[:40]!r}")
    return choices[name]


def _expiry(written: date | str | None) -> date | None:
    try:
        return None if written is None else date.fromisoformat(str(written).strip().removesuffix(" 00:00:00"))
    except ValueError:
        raise refusal("expiry", f"should be a date written YYYY-MM-DD, not {str(written)[:40]!r}") from None


def _file_name(source: object) -> str | None:
    path = getattr(source, "name", None) if isinstance(source, IOBase) else source
    return Path(path).name if isinstance(path, str | os.PathLike) else None


def content_of(source: Any, budget: Budget) -> object:
    """The bytes of a path, an open file or a buffer. Any other source, such as a DataFrame, is returned as it is."""
    if isinstance(source, bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str) and (source.lstrip().startswith("{") or "\n" in source):
        raise refusal("snapshot", "a str is taken as a path; pass JSON or CSV text as bytes")
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).open("rb") as stream:
                return budget.read(stream)
        return budget.read(source) if hasattr(type(source), "read") else source
    except TypeError:
        raise refusal("snapshot", "a file should be open in binary mode") from None
    except (OSError, ValueError) as error:
        raise refusal(str(source), f"cannot be read ({getattr(error, 'strerror', None) or error})") from None


def _snapshot(file: Reading, *, is_alone: bool) -> Snapshot:
    reading = file.warned(*_unlisted(file))
    assert reading.timing.moment is not None
    left_out = reading.left_out + Counter({"other underlying": reading.others.total()})
    is_vix = reading.options.is_vix
    held: dict[Underlying, object] = {"SPX": not is_vix.all(), "VIX": is_vix.any() or reading.vix_futures}
    prefix = "" if is_alone or file.format == OWN_FORMAT or not file.name else f"{file.name}: "
    source = SourceFile(
        name=file.name,
        format=file.format,
        container=file.container,
        rows=len(reading.options) + len(reading.vix_futures) + left_out.total(),
        underlyings=tuple(name for name, is_held in held.items() if is_held),
        as_of=reading.timing.moment,
        as_of_source=reading.timing.source,
    )
    return Snapshot(
        as_of=reading.timing.moment,
        options=reading.options,
        spx_spot=reading.spx_spot,
        vix_spot=reading.vix_spot,
        rate=reading.rate,
        vix_futures=dict(sorted(reading.vix_futures.items())),
        warnings=tuple(warning if warning.startswith("as_of ") else prefix + warning for warning in reading.warnings),
        left_out=dict(left_out),
        files=(source,),
        events=reading.events,
        synthetic=reading.synthetic,
    )


def _unlisted(reading: Reading) -> list[str]:
    options = reading.options
    doubts = [listing_doubt(str(options.root[rows[0]]), options.expiry[rows[0]].item()) for rows in options.series()]
    doubts += [listing_doubt("VIX", expiry, is_future=True) for expiry in reading.vix_futures]
    found = list(dict.fromkeys(filter(None, doubts)))
    return [f"{listed(found, most=3)}; the quotes are taken as dated"] if found else []


def _spot(name: str, parts: Sequence[Snapshot]) -> float | None:
    """The spot `name` from files in vdv's own format, or else from the latest download, as downloads seldom agree."""
    stated = [part for part in parts if all(file.format == OWN_FORMAT for file in part.files)]
    downloaded = [getattr(part, name) for part in sorted(parts, key=lambda part: (len(part) > 0, part.as_of))]
    return _agreed(name, [getattr(part, name) for part in stated]) or next(filter(None, reversed(downloaded)), None)


def _agreed(location: str, values: Sequence[float | None]) -> float | None:
    """The value that the files give for a field, or None if none does. Raises SnapshotError if they disagree."""
    given = sorted({value for value in values if value is not None})
    if len(given) > 1:
        raise refusal(location, f"the files disagree, with {given[0]} and {given[-1]}; give it in one file only")
    return given[0] if given else None
