"""A snapshot: the quotes as they were given, checked but not yet cleaned."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from vdv.market import checks, json_reader
from vdv.market.decoding import decode
from vdv.market.document import SnapshotDocument
from vdv.market.problems import malformed, refusal
from vdv.market.quotes import Quotes

__all__ = ["Snapshot", "SnapshotDocument", "merge_snapshots", "read_snapshot"]

# The index closes at 16:00 and its options at 16:15, so files this far apart are still of one moment.
SAME_MOMENT = timedelta(minutes=15)


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    """The market at `as_of`. Its length is its number of option rows.

    `vix_futures` holds prices by expiry, and `warnings` says what the reader had to assume.
    """

    as_of: datetime
    options: Quotes = field(repr=False)
    spx_spot: float | None = None
    vix_spot: float | None = None
    rate: float | None = None
    vix_futures: Mapping[date, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.options)


def read_snapshot(source: bytes | str | Path | Mapping[str, Any], *, as_of: datetime | str | None = None) -> Snapshot:
    """Read a JSON snapshot from its bytes, its path or its parsed fields. `as_of` replaces the file's own time.

    Raises SnapshotError, whose `problems` name each faulty field or row.
    """
    fields = source if isinstance(source, Mapping) else json_reader.parse_json(decode(_content(source)))
    document, warnings = json_reader.validate(fields, as_of=as_of)
    options = json_reader.columns(document["options"])
    futures = [(future["expiry"], future["price"]) for future in document.get("vix_futures") or ()]
    if not len(options) and not futures:
        raise refusal("options", "is empty; a snapshot needs quotes")
    if problems := [
        *checks.check_rate(document.get("rate")),
        *checks.check_vix_level("vix_spot", document.get("vix_spot")),
        *checks.check_futures(futures),
        *checks.check_options(options),
    ]:
        raise malformed(problems)
    if both := (options.has_prices & options.has_vols).sum():
        warnings += (f"{both:,} rows give both prices and vols; the prices are used",)
    return Snapshot(
        as_of=document["as_of"],
        options=options,
        spx_spot=document.get("spx_spot"),
        vix_spot=document.get("vix_spot"),
        rate=document.get("rate"),
        vix_futures=dict(sorted(futures)),
        warnings=warnings,
    )


def merge_snapshots(snapshots: Iterable[Snapshot]) -> Snapshot:
    """One snapshot from several files of one day, such as SPX in one and VIX in another, valued at the latest time."""
    parts = list(snapshots)
    if not parts:
        raise refusal("snapshot", "no file was given")
    first, last = min(part.as_of for part in parts), max(part.as_of for part in parts)
    if first.date() != last.date():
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
        spx_spot=_agreed("spx_spot", [part.spx_spot for part in parts]),
        vix_spot=_agreed("vix_spot", [part.vix_spot for part in parts]),
        rate=_agreed("rate", [part.rate for part in parts]),
        vix_futures=futures,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _content(source: bytes | str | Path) -> bytes:
    if not isinstance(source, str | os.PathLike):
        return source
    if isinstance(source, str) and source.lstrip().startswith("{"):
        raise refusal("snapshot", "a str is taken as a path; pass JSON text as bytes")
    try:
        return Path(source).read_bytes()
    except (OSError, ValueError) as error:
        raise refusal(str(source), f"cannot be read ({getattr(error, 'strerror', None) or error})") from None


def _agreed(location: str, values: Sequence[float | None]) -> float | None:
    """The one value of a field among the files that give it."""
    given = sorted({value for value in values if value is not None})
    if len(given) > 1:
        raise refusal(location, f"the files disagree, with {given[0]} and {given[-1]}; give it in one file only")
    return given[0] if given else None
