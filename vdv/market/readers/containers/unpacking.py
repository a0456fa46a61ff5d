"""A file's kind, told by its first bytes, and the tables and documents inside it."""

import gzip
import io
import re
import reprlib
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, Any

import charset_normalizer
import pandas as pd

from vdv.errors import SnapshotError
from vdv.market.document import SnapshotDocument
from vdv.market.limits import Budget, too_large
from vdv.market.problems import WHAT_TO_SEND, inside, refusal
from vdv.market.readers.containers import binary, delimited, json_tables
from vdv.market.readers.containers.grids import Grid, of_frame, of_records

MOST_MEMBERS = 1000
ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1", "utf_16_le", "utf_16_be"]
"""The encodings tried. Quotes are ASCII in every Windows code page, so cp1252 and Latin-1 serve for all those."""
MOST_CHAOS = 1.5
"""The highest charset_normalizer score for garbled text that is accepted. Its default refuses some tables."""
GZIP, PARQUET, XLS = b"\x1f\x8b", b"PAR1", b"\xd0\xcf\x11\xe0"
ARCHIVES = (GZIP, b"PK\x03\x04", b"PK\x05\x06")
_SAVE = "save it as CSV or xlsx"
_DOCUMENT = "is a document, not a table of quotes"
_OF_QUOTES = re.compile(rb"bid|ask|strike|option|future|as_of", re.IGNORECASE)
# By how a file begins.
_UNREADABLE = {
    rb"\s*\Z": "is empty",
    rb"%PDF": "is a PDF, not a table of quotes",
    rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|....ftyp": "is a picture or a video, not a table of quotes",
    rb"\{\\rtf": _DOCUMENT,
    rb"ARROW1": "is an Arrow file; save it as Parquet",
    rb"BZh|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd": "is packed, but not by gzip or zip",
    rb"(?s).{257}ustar": "is a tar archive; send its files, or a zip of them",
    rb"(?i)\s*<(!doctype|html|\?xml|table)": f"is a web page or XML, as a failed download leaves; if not, {_SAVE}",
}


@dataclass(frozen=True)
class Part:
    """A sheet or file. `content` is a vdv snapshot, a table's candidate grids, or the reason that it is neither."""

    container: str
    content: Mapping[str, Any] | Sequence[Grid] | str
    name: str | None = None


def parts(content: object, budget: Budget) -> Iterator[Part]:
    """Each table or document in `content`, which is bytes, a DataFrame or parsed JSON."""
    if isinstance(content, pd.DataFrame):
        budget.spend(rows=len(content))
        yield Part("DataFrame", [of_frame(content)])
    elif isinstance(content, Mapping | list):
        yield _of_json(content, budget)
    elif not isinstance(content, bytes):
        raise refusal("snapshot", f"should be a path, bytes, a dict or a DataFrame, not a {type(content).__name__}")
    elif content.startswith(ARCHIVES):
        yield from _of_archive(content, budget)
    elif content.startswith(PARQUET):
        yield Part("Parquet", [binary.parquet_grid(content, budget)])
    elif content.startswith(XLS):
        yield from (Part("xls", [grid], f"sheet {name}") for name, grid in binary.xls_sheets(content, budget))
    else:
        yield _of_text(content, budget)


def _of_text(content: bytes, budget: Budget) -> Part:
    possible = charset_normalizer.from_bytes(content, steps=2, threshold=MOST_CHAOS, cp_isolation=ENCODINGS)
    decoded = min(possible, key=lambda each: each.encoding != "utf_8", default=None)  # Or else the best ranked.
    text = content if decoded is None else str(decoded).lstrip("\ufeff").encode()
    for start, cause in _UNREADABLE.items():
        if re.match(start, content) or re.match(start, text):
            return Part("", cause)
    if decoded is None:
        return Part("", "is not text in UTF-8, UTF-16 or a Windows code page")
    if document := json_tables.json_in(text):
        try:
            value = json_tables.parse(document)
        except SnapshotError:
            # Where JSON goes wrong is worth saying only if it was meant to hold quotes.
            if _OF_QUOTES.search(document) or re.match(rb'[\s\[]*(\{\s*("|$)|$)', document):
                raise
            return Part("", "is text that holds no table of quotes")
        return _of_json(value, budget)
    has_tabs = text.count(b"\t", 0, 4096) > text.count(b",", 0, 4096)
    return Part("TSV" if has_tabs else "CSV", delimited.grids(text, budget))


def _of_json(value: Any, budget: Budget) -> Part:
    if not json_tables.is_own_format(value) and (records := json_tables.records(value)):
        budget.spend(rows=len(records))
        return Part("JSON", [of_records(records)])
    if not isinstance(value, Mapping):
        shape = "should be a JSON object with the fields as_of and options, or a list of rows"
        raise refusal("snapshot", f"{shape}. {WHAT_TO_SEND}")
    if value and SnapshotDocument.__annotations__.keys().isdisjoint(str(key).lower() for key in value):
        raise refusal("snapshot", f"holds no quotes, as a failed request leaves: {reprlib.repr(value)}. {WHAT_TO_SEND}")
    budget.spend(rows=sum(len(rows) for rows in value.values() if isinstance(rows, list)))
    return Part("JSON", value)


def _of_archive(content: bytes, budget: Budget) -> Iterator[Part]:
    """Each table or document in a gzip, zip or xlsx, which `Survey` has found undamaged and within the limits."""
    kind = "gzip" if content.startswith(GZIP) else "zip"
    held = {name: stream.read() for name, stream in members(io.BytesIO(content), budget)}
    if "xl/workbook.xml" in map(str.lower, held):
        yield from (Part("xlsx", [grid], f"sheet {name}") for name, grid in binary.xlsx_sheets(held, budget))
    elif "xl/workbook.bin" in held or "META-INF/manifest.xml" in held:
        yield Part("", f"is an xlsb or OpenDocument workbook; {_SAVE}")
    elif "[Content_Types].xml" in held:
        yield Part("", _DOCUMENT)
    else:
        for name, member in held.items():
            with inside(name):
                for part in parts(member, budget):
                    yield Part(f"{part.container} in {kind}", part.content, path(name, part.name))


def path(*names: str | None) -> str | None:
    return ": ".join(filter(None, names)) or None


def members(packed: IO[bytes], budget: Budget) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield (name, stream) for each file of a zip, less system files such as .DS_Store. A gzip has one, named ""."""
    is_gzip = packed.read(len(GZIP)) == GZIP
    packed.seek(0)
    if is_gzip:
        with gzip.open(packed) as unpacked:
            yield "", unpacked  # type: ignore[misc]
        return
    content = packed.getvalue() if isinstance(packed, io.BytesIO) else budget.read(packed)
    if content.count(b"PK\x01\x02") > MOST_MEMBERS:
        raise too_large(f"is a zip of more than {MOST_MEMBERS:,} files")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        budget.check(size=sum(info.file_size for info in archive.infolist()))
        names = [name.replace("\\", "/") for name in archive.namelist()]
        for name, info in zip(names, archive.infolist(), strict=True):
            if name.endswith("/") or PurePosixPath(name).name.startswith(("._", ".DS_Store", "~$")):
                continue
            if names.count(name) > 1:
                raise refusal(name, "is in the zip twice")
            if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise refusal(name, "has a password or an unusual compression; zip it again without")
            with archive.open(info) as stream:
                yield name, stream
