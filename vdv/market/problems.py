"""A snapshot's faults, gathered into one error that a person can read."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from vdv.errors import Problem, SnapshotError

MOST_LISTED = 20
MOST_IN_MESSAGE = 3
WHAT_TO_SEND = "Send a day's SPX and VIX option quotes, with bids and asks, as CSV, xlsx, Parquet or JSON"


def malformed(problems: Sequence[Problem], *, total: int | None = None) -> SnapshotError:
    """The error for these problems, which may be only the first of `total`."""
    named = problems[:MOST_IN_MESSAGE]
    message = "; ".join(f"{problem.location}: {problem.message}" for problem in named)
    others = (total or len(problems)) - len(named)
    return SnapshotError(message + (f"; and {others:,} more" if others else ""), problems[:MOST_LISTED])


def refusal(location: str, message: str, kind: type[SnapshotError] = SnapshotError) -> SnapshotError:
    return kind(f"{location}: {message}", [Problem(location, message)])


def within(name: str | None, error: SnapshotError) -> SnapshotError:
    """A copy of the error with the file's `name` before each location, or the error itself if there is no name."""
    if not name:
        return error
    problems = [Problem(f"{name}: {problem.location}", problem.message) for problem in error.problems]
    return type(error)(f"{name}: {error}", problems)


@contextmanager
def inside(name: str | None) -> Iterator[None]:
    try:
        yield
    except SnapshotError as error:
        raise within(name, error) from None


def listed(names: Sequence[str], *, most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
