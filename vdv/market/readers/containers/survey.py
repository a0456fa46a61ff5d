"""A pass over a snapshot's files before any is read, so that what is over a limit costs little time and memory.

Rows of text are counted as it goes by in pieces, without parsing or keeping it.
"""

from collections.abc import Iterator
from itertools import chain, dropwhile
from typing import IO

import numpy as np

from vdv.arrays import Ints
from vdv.market.limits import Budget, Limits, chunks, damage, too_large
from vdv.market.problems import inside
from vdv.market.readers.containers import binary, json_tables, unpacking
from vdv.market.readers.containers.delimited import FILLER

MOST_LAYERS = 3
_NOT_ASCII = bytes([0, *range(128, 256)])
FEW_ROWS = 10_000
"""A file with up to this many rows is read without a size estimate, and the readers then count them exactly."""
# What a row of JSON may cost. The widest vendors' rows count as up to two.
CONTAINERS_A_ROW, VALUES_A_ROW = 4, 40
_IGNORED = bytes(set(range(256)) - set(b'[]{}",'))
_STEPS = np.zeros(256, dtype=np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


class Survey:
    def __init__(self, limits: Limits) -> None:
        self._budget = Budget(limits)
        self._gauged = 0

    def take(self, name: str | None, stream: IO[bytes]) -> None:
        """Measure a file. Raises SnapshotTooLargeError if the total is over a limit, SnapshotError if damaged."""
        with inside(name):
            self._take(stream, layers=0)

    def _take(self, stream: IO[bytes], *, layers: int) -> None:
        head = stream.read(4)
        stream.seek(0)
        if head.startswith(unpacking.PARQUET):
            binary.parquet_grid(self._budget.read(stream), self._budget)
            self._check_rows()
        elif head.startswith(unpacking.XLS):
            self._budget.spend(size=len(self._budget.read(stream)))
        elif not head.startswith(unpacking.ARCHIVES):
            self._take_text(stream)
        elif layers == MOST_LAYERS:
            raise too_large(f"is packed more than {MOST_LAYERS} times over")
        else:
            with damage("gzip file" if head.startswith(unpacking.GZIP) else "zip or xlsx file"):
                for name, member in unpacking.members(stream, self._budget):
                    with inside(name):
                        self._take(member, layers=layers + 1)

    def _take_text(self, stream: IO[bytes]) -> None:
        pieces = dropwhile(bytes.isspace, filter(None, self._ascii_chunks(stream)))
        first, before, nesting = next(pieces, b""), self._gauged, self._budget.limits.nesting
        gauge: JsonGauge | LineGauge = LineGauge(is_sheet=first.startswith(b"<"))
        if document := json_tables.json_in(first):
            gauge, first = JsonGauge(nesting=nesting), document
        try:
            for piece in chain([first], pieces):
                gauge.feed(piece)
                self._gauged = before + gauge.rows
                self._check_rows()
        except TooDeepError:
            raise too_large(f"is nested beyond the limit of {nesting} levels") from None

    def _ascii_chunks(self, stream: IO[bytes]) -> Iterator[bytes]:
        """The stream's ASCII bytes, in pieces. Rows are counted by their punctuation, which needs no decoding."""
        for chunk in chunks(stream):
            self._budget.spend(size=len(chunk))
            yield chunk.translate(None, _NOT_ASCII)

    def _check_rows(self) -> None:
        if self._budget.rows + self._gauged > FEW_ROWS:
            self._budget.check(rows=self._gauged)


class TooDeepError(Exception):
    """The JSON is nested beyond what its gauge allows."""


class JsonGauge:
    """Estimates the rows in streamed JSON: the most listed objects at one depth (records), or list length (columns).

    JSON of any other shape counts as the number of rows that would cost as much to parse.
    """

    def __init__(self, *, nesting: int) -> None:
        self.rows = 0
        self._nesting = nesting
        self._depth, self._in_string, self._backslash, self._last_mark = 0, False, b"", b","
        self._commas, self._containers, self._listed = (np.zeros(1, dtype=np.int64) for _ in range(3))

    def feed(self, piece: bytes) -> None:
        if self._depth < 0:  # No parser gets past a bracket that closes nothing.
            return
        # The last piece's last mark comes first, to tell if this one's first follows a key. It is not counted again.
        text = self._last_mark + self._unescaped(piece).translate(None, _IGNORED)
        marks = np.frombuffer(text, dtype=np.uint8)
        is_quote = marks == ord('"')
        outside = np.logical_xor.accumulate(is_quote) == (is_quote[0] ^ self._in_string)
        self._in_string, self._last_mark = not outside[-1], text[-1:]
        outside[0] = False

        brackets = np.flatnonzero((marks > ord(",")) & outside)
        steps = _STEPS[marks[brackets]]
        depths = np.cumsum(np.append(self._depth, steps))
        self._depth = int(depths[-1])
        if depths.max() > self._nesting:
            raise TooDeepError
        depths = depths.clip(min=0)

        commas = np.add.reduceat((marks == ord(",")) & outside, np.append(0, brackets), dtype=np.int32)
        self._commas = _tally(self._commas, depths, commas)
        self._containers = _tally(self._containers, depths, np.append(False, steps > 0))
        self._listed = _tally(self._listed, depths, np.append(False, (steps > 0) & ~is_quote[brackets - 1]))
        self.rows = int(
            max(
                self._listed.max(),
                (self._commas // self._containers.clip(min=1)).max() + 1,
                self._containers.sum() // CONTAINERS_A_ROW,
                self._commas.sum() // VALUES_A_ROW,
            )
        )

    def _unescaped(self, piece: bytes) -> bytes:
        piece = self._backslash + piece
        if b"\\" in piece:
            piece = piece.replace(b"\\\\", b"").replace(b'\\"', b"")
        self._backslash = b"\\" if piece.endswith(b"\\") else b""
        return piece


def _tally(by_depth: Ints, depths: Ints, counts: Ints) -> Ints:
    total = np.bincount(depths, counts, minlength=len(by_depth)).astype(np.int64)
    total[: len(by_depth)] += by_depth
    return total


class LineGauge:
    """Counts rows in streamed text: lines after the first, to the last non-empty one, or a sheet's XML rows."""

    def __init__(self, *, is_sheet: bool = False) -> None:
        self.rows, self._lines, self._line_end = 0, -is_sheet, b"</c></row>" if is_sheet else b""

    def feed(self, piece: bytes) -> None:
        self._line_end = self._line_end or (b"\n" if b"\n" in piece else b"\r" if b"\r" in piece else b"")
        end = self._line_end or b"\n"
        self._lines += piece.count(end)
        if piece[-1:] not in FILLER or piece.translate(None, FILLER):  # Stripping a piece of nothing else is slow.
            self.rows = max(self._lines - piece.count(end, len(piece.rstrip(FILLER))), 0)
