"""Reading one file into a `Reading` for each table or document in it. An archive or workbook may hold several."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from vdv.errors import Problem, SnapshotError
from vdv.market.json_reader import read_document
from vdv.market.limits import Budget, Limits
from vdv.market.problems import WHAT_TO_SEND, inside, listed, refusal
from vdv.market.readers.containers.unpacking import parts, path
from vdv.market.readers.header import NoTableError, read_table
from vdv.market.readers.reading import Reading, Request
from vdv.market.readers.times import wanted_times


def read_file(
    name: str | None, source: object, request: Request, budget: Budget, file_name: str | None
) -> list[Reading]:
    """A `Reading` for each of the file's tables or documents that holds SPX or VIX.

    The first also counts the other parts' rows. Messages call the file `name`; `file_name` may say what it holds.
    """
    found: list[Reading] = []
    skipped: list[SnapshotError] = []
    with inside(name):
        for part in parts(source, budget):
            try:
                with inside(part.name):
                    if isinstance(part.content, str):
                        raise refusal("snapshot", part.content, NoTableError)
                    if isinstance(part.content, Mapping):
                        reading = read_document(part.content, request)
                    else:
                        reading = read_table(part.content, path(file_name, part.name) or "", request, budget)
                found.append(replace(reading, name=path(name, part.name), container=part.container))
            except NoTableError as error:
                skipped.append(error)
        return _of_one_time(_with_quotes(found, skipped), request)


def _with_quotes(found: list[Reading], skipped: list[SnapshotError]) -> list[Reading]:
    ours = [each for each in found if not each.is_empty]
    others = sum((each.others for each in found if each.is_empty), Counter[str]())
    if not ours and others:
        names = listed([name for name, _ in others.most_common()])
        raise refusal("snapshot", f"holds {names}, and neither SPX nor VIX")
    if not ours:
        # A row that is nearly a header says more than a page of notes.
        nearest = sorted(skipped, key=lambda error: error.problems[0].location.endswith("snapshot"))
        fault = nearest[0].problems[0] if nearest else Problem("snapshot", "holds no quotes")
        raise refusal(fault.location, f"{fault.message}. {WHAT_TO_SEND}")
    first = ours[0].warned(*(f"skipped {error}" for error in skipped[:5]))
    return [replace(first, others=first.others + others), *ours[1:]]


def _of_one_time(found: list[Reading], request: Request) -> list[Reading]:
    """The readings at the requested time, where an archive has a file for each day or minute. Undated ones stay."""
    dated = {each: moment for each in found if (moment := each.timing.moment) and len(each.options)}
    if len(set(dated.values())) < 2:
        return found
    latest_first = sorted(dated, key=dated.__getitem__, reverse=True)
    if len(_newest(latest_first)) == len(dated):
        return found
    is_wanted = wanted_times([dated[each] for each in latest_first], request.moment, has_repeats=True)
    chosen = _newest([each for each, wanted in zip(latest_first, is_wanted, strict=True) if wanted])
    rows = sum(len(each.options) for each in dated if each not in chosen)
    first, *others = (each for each in found if each in chosen or each not in dated)
    return [replace(first, left_out=first.left_out + Counter({"another time": rows})), *others]


def _newest(latest_first: list[Reading]) -> list[Reading]:
    """These readings, without any whose contracts are mostly in a later one."""
    kept, seen = [], set[int]()
    for each in latest_first:
        keys = set(each.options.contracts().tolist())
        if len(keys & seen) <= len(keys) / 2:
            kept.append(each)
            seen |= keys
    return kept


@dataclass(frozen=True)
class Glance:
    """A file's summary, to match it with others: valuation time, download time, format, and roots and expiries."""

    as_of: datetime | None
    taken_at: datetime | None
    format: str
    series: list[str]


def glance_at(name: str | None, content: bytes, *, limits: Limits) -> Glance:
    """Summarise one file that `Survey` has checked. Raises SnapshotError unless it holds quotes of one time."""
    readings = read_file(name, content, Request(None, None, None), Budget(limits), name)
    times = [(moment, each.timing.after_hours or moment) for each in readings if (moment := each.timing.moment)]
    chains = (each.options for each in readings)
    series = {f"{chain.root[rows[0]]} {chain.expiry[rows[0]]}" for chain in chains for rows in chain.series()}
    as_of, taken_at = max(times, default=(None, None))
    return Glance(as_of, taken_at, readings[0].format, sorted(series))
