"""One method for each thing that a desk asks of the service."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from time import monotonic, sleep
from typing import Any, Generic, Self, TypeVar, Unpack
from urllib.parse import quote
from uuid import uuid4

from vdv_client import instruments as book
from vdv_client.connection import PASSING, Connection
from vdv_client.errors import ApiError, InputError, JobError, UnreachableError, WaitTimeoutError
from vdv_client.events import Event, follow
from vdv_client.instruments import Positions, positions_request
from vdv_client.options import FitSettings, Levels, Settings, Valuation
from vdv_client.results.methods import Table
from vdv_client.results.record import Item, Record, Rows
from vdv_client.results.records import (
    Calibration,
    Changes,
    Explanation,
    Job,
    ListedCalibration,
    Portfolio,
    Price,
    Prices,
    ScenarioProfits,
    Submission,
    Surface,
)
from vdv_client.values import File, given, is_frame, part

DEFAULT_URL = "http://127.0.0.1:8000"
WAIT_SECONDS = 600.0
HELD_SECONDS, PROGRESS_SECONDS = 25.0, 0.5
"""How long the service holds each request for a job that has not ended: as a rule, and when progress is shown."""
POLL_SECONDS = 0.25
"""The least time between those requests, for a service that answers at once."""
PAGE = 500

Answer = TypeVar("Answer", bound=Table)


class _Page(Record, Generic[Item]):
    items: list[Item]
    total: int


class _Backfill(Record):
    jobs: Rows[Submission]


class Client:
    """A client of the service, which threads may share. `url` and `key` default to VDV_URL and VDV_API_KEY.

    A request waits `timeout` seconds for its answer. While the service is away or busy, it is repeated for
    `retry_seconds`; none has an effect twice.
    """

    def __init__(
        self, url: str | None = None, key: str | None = None, *, timeout: float = 120, retry_seconds: float = 10
    ) -> None:
        url = url or os.environ.get("VDV_URL") or DEFAULT_URL
        key = os.environ.get("VDV_API_KEY") if key is None else key
        self._service = Connection(url, key, timeout=timeout, retry_seconds=retry_seconds)

    def __repr__(self) -> str:
        return f"Client({self._service.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._service.close()

    def submit(self, *files: File, **settings: Unpack[Settings]) -> Submission:
        """Store one day's files and queue their calibration. Each is a path, bytes, a snapshot dict or a DataFrame."""
        if not files:
            raise InputError("Give at least one file.")
        parts = [("files", part(file, number)) for number, file in enumerate(files, 1)]
        return self._service.ask(
            Submission, "POST", "/snapshots", params=_query(settings), files=parts, headers=_once()
        )

    def recalibrate(self, snapshot_id: str, **settings: Unpack[FitSettings]) -> Submission:
        """Queue a calibration of a stored snapshot. A setting left out is the default, not the earlier job's."""
        path = f"/snapshots/{_segment(snapshot_id)}/recalibrate"
        return self._service.ask(Submission, "POST", path, params=_query(settings), headers=_once())

    def backfill(
        self, as_of_from: str | date, as_of_to: str | date, **settings: Unpack[FitSettings]
    ) -> Rows[Submission]:
        """Recalibrate each stored valuation time in a range, earliest first. Both bounds are inclusive."""
        query = _query({**settings, "as_of_from": as_of_from, "as_of_to": as_of_to})
        return self._service.ask(_Backfill, "POST", "/snapshots/backfill", params=query, headers=_once()).jobs

    def wait(
        self, job_id: str, *, timeout: float = WAIT_SECONDS, progress: Callable[[Job], object] | None = None
    ) -> Job:
        """The job once it has succeeded, whatever its verdict. The service may be away for any part of `timeout`.

        `progress` sees the job twice a second. Raises `JobError` or `WaitTimeoutError`.
        """
        deadline, path = monotonic() + timeout, f"/jobs/{_segment(job_id)}"
        while True:
            asked_at = monotonic()
            left = deadline - asked_at
            held = round(max(min(left, HELD_SECONDS if progress is None else PROGRESS_SECONDS), 0), 3)
            try:
                job = self._service.ask(Job, "GET", path, seconds=left, held=held, params={"wait": held})
            except (UnreachableError, ApiError) as error:
                if isinstance(error, ApiError) and error.status not in PASSING:
                    raise
                raise _timed_out(job_id, f"could not be followed for {timeout:g} s. {error}") from error
            if progress is not None:
                progress(job)
            if job.status == "succeeded":
                return job
            if job.has_ended:
                raise JobError(job)
            if monotonic() >= deadline:
                raise _timed_out(job_id, f"is still {job.status} after {timeout:g} s.")
            sleep(max(asked_at + POLL_SECONDS - monotonic(), 0))

    def events(self, *, after: int | None = None) -> Iterator[Event]:
        """Each change of a job's state or of the latest calibration, from now on or `after` an event's id.

        It never ends. A lost connection is made again with no event missed, unless the service stays away for longer
        than `retry_seconds`, which raises `UnreachableError`.
        """
        return follow(self._service, after)

    def calibrate(self, *files: File, timeout: float = WAIT_SECONDS, **settings: Unpack[Settings]) -> Calibration:
        """Submit a snapshot, wait, and fetch the report. A poor result is returned too: check `quality.verdict`."""
        job = self.wait(self.submit(*files, **settings).job_id, timeout=timeout)
        return self.calibration(str(job.calibration_id))

    def job(self, job_id: str) -> Job:
        return self._service.ask(Job, "GET", f"/jobs/{_segment(job_id)}")

    def jobs(self, *, status: str | None = None, limit: int | None = 50) -> Rows[Job]:
        """Newest first. A `limit` of None is all."""
        return self._list(_Page[Job], "/jobs", {"status": status}, limit)

    def cancel(self, job_id: str) -> Job:
        return self._service.ask(Job, "POST", f"/jobs/{_segment(job_id)}/cancel")

    def calibration(self, calibration_id: str = "latest") -> Calibration:
        return self._service.ask(Calibration, "GET", f"/calibrations/{_segment(calibration_id)}")

    def calibrations(
        self,
        *,
        as_of_from: str | date | None = None,
        as_of_to: str | date | None = None,
        model: str | None = None,
        verdict: str | None = None,
        limit: int | None = None,
    ) -> Rows[ListedCalibration]:
        """Headline figures, latest first, poor ones included. Both bounds are inclusive."""
        filters = {"as_of_from": as_of_from, "as_of_to": as_of_to, "model": model, "verdict": verdict}
        return self._list(_Page[ListedCalibration], "/calibrations", filters, limit)

    def changes(self, calibration_id: str = "latest", *, since: str | None = None) -> Changes:
        """How forwards, vols, skews and futures have moved `since` another calibration: by default, the one before."""
        path = f"/calibrations/{_segment(calibration_id)}/changes"
        return self._service.ask(Changes, "GET", path, params=given({"from": since}))

    def withdraw(self, calibration_id: str) -> ListedCalibration:
        """Stop a calibration from being the latest, or a warm start. It stays usable by its id."""
        return self._service.ask(ListedCalibration, "POST", f"/calibrations/{_segment(calibration_id)}/withdraw")

    def restore(self, calibration_id: str) -> ListedCalibration:
        return self._service.ask(ListedCalibration, "POST", f"/calibrations/{_segment(calibration_id)}/restore")

    def price(
        self,
        instruments: book.Instruments,
        *,
        greeks: bool = False,
        smile: str | None = None,
        **valuation: Unpack[Valuation],
    ) -> Prices:
        """Price symbols, dicts, `vdv.Instrument`s or a DataFrame's rows. One that cannot be priced fails alone."""
        rows = book.as_rows(instruments)
        readable, unread = [], {}
        for position, row in enumerate(rows):
            try:
                readable.append(book.fields(row))
            except InputError as error:
                unread[position] = Price(error=str(error))
        body = given({**valuation, "greeks": greeks or None, "smile": smile}) | {"instruments": readable}
        prices = self._service.ask(Prices, "POST", "/price", json=body)
        for position, result in unread.items():
            prices.results.insert(position, result)
        return _beside(prices, instruments, rows)

    def portfolio(
        self,
        positions: Positions,
        *,
        skip_unpriced: bool = False,
        sheet: str | None = None,
        scenarios: bool = False,
        spx_shifts: Iterable[float] | None = None,
        vix_shifts: Iterable[float] | None = None,
        buckets: bool = False,
        smile: str | None = None,
        **valuation: Unpack[Valuation],
    ) -> Portfolio:
        """Values, Greeks and totals of instruments that each have a `quantity`, or of a CSV or xlsx file of positions.

        One with no price refuses them all, unless `skip_unpriced` is set: then `unpriced` lists it.
        """
        extras = {"scenarios": scenarios, "spx_shifts": spx_shifts, "vix_shifts": vix_shifts, "buckets": buckets}
        reading = {"skip_unpriced": skip_unpriced or None, "sheet": sheet}
        request, rows = positions_request(positions, {**valuation, **extras, **reading, "smile": smile})
        return _beside(self._service.ask(Portfolio, "POST", "/portfolio", **request), positions, rows)

    def run_scenarios(
        self,
        positions: Positions,
        scenarios: Iterable[Any] | None = None,
        *,
        smile: str | None = None,
        confidence: float | None = None,
        skip_unpriced: bool = False,
        sheet: str | None = None,
        **valuation: Unpack[Valuation],
    ) -> ScenarioProfits:
        """The profit in each scenario: a dict, a `vdv.Scenario`, a DataFrame's row, or a built-in stress's name.

        By default, in every stress. The positions are as for `portfolio`.
        """
        fields = {
            **valuation,
            "scenarios": scenarios,
            "smile": smile,
            "confidence": confidence,
            "skip_unpriced": skip_unpriced or None,
            "sheet": sheet,
        }
        request, _ = positions_request(positions, fields)
        return self._service.ask(ScenarioProfits, "POST", "/scenarios", **request)

    def explain(
        self,
        positions: Positions,
        from_calibration_id: str | None = None,
        to_calibration_id: str | None = None,
        *,
        skip_unpriced: bool = False,
        sheet: str | None = None,
        paths: int | None = None,
        seed: int | None = None,
    ) -> Explanation:
        """The profit between two calibrations, and its parts. By default, from the one before the latest to that."""
        ends = {"from_calibration_id": from_calibration_id, "to_calibration_id": to_calibration_id}
        fields = {**ends, "skip_unpriced": skip_unpriced or None, "sheet": sheet, "paths": paths, "seed": seed}
        return self._service.ask(Explanation, "POST", "/explain", **positions_request(positions, fields)[0])

    def surface(
        self,
        underlying: str,
        *,
        calibration_id: str = "latest",
        expiries: Iterable[str | date] | None = None,
        strikes: Iterable[float] | None = None,
        moneyness: Iterable[float] | None = None,
        smile: str | None = None,
        **levels: Unpack[Levels],
    ) -> Surface:
        """The model's vols on SPX or VIX. By default, at the listed expiries and a ladder of moneyness."""
        axes = given({"expiries": expiries, "strikes": strikes, "moneyness": moneyness})
        query = {name: axis if isinstance(axis, str) else ",".join(map(str, axis)) for name, axis in axes.items()}
        path = f"/calibrations/{_segment(calibration_id)}/surface/{_segment(underlying).lower()}"
        return self._service.ask(Surface, "GET", path, params=query | _as_text(given({**levels, "smile": smile})))

    def _list(self, page: type[_Page[Item]], path: str, filters: Mapping[str, Any], limit: int | None) -> Rows[Item]:
        """An item that arrives meanwhile shifts the pages, so one that is seen twice is kept once."""
        items: dict[str, Item] = {}
        offset = 0
        while limit is None or len(items) < limit:
            size = PAGE if limit is None else min(PAGE, limit - len(items))
            found = self._service.ask(page, "GET", path, params=given(filters) | {"limit": size, "offset": offset})
            items |= {dict(item)["id"]: item for item in found.items}
            offset += size
            if offset >= found.total:
                break
        return Rows(items.values())


def _beside(answer: Answer, instruments: Positions, rows: list[dict[str, Any]]) -> Answer:
    answer._given, answer._index = rows, instruments.index if is_frame(instruments) else None
    return answer


def _query(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings as a query, in which `history` travels as JSON text."""
    history = settings.get("history")
    try:
        written = None if history is None else json.dumps(dict(history), default=list)
    except (TypeError, ValueError):
        raise InputError(f"history must be a mapping of numbers and lists of numbers, not {history!r:.60}") from None
    return _as_text(given({**settings, "history": written}))


def _as_text(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields for a query, in which a list travels as JSON text."""
    return {name: json.dumps(value) if isinstance(value, list) else value for name, value in fields.items()}


def _once() -> dict[str, str]:
    """The header under which a request that is sent again makes no second job."""
    return {"Idempotency-Key": str(uuid4())}


def _segment(name: str) -> str:
    """An id as one step of a path, whatever it holds."""
    if not str(name).strip("."):
        raise InputError(f"{name!r} is not an id.")
    return quote(str(name), safe="")


def _timed_out(job_id: str, state: str) -> WaitTimeoutError:
    error = WaitTimeoutError(f"Job {job_id} {state}")
    error.job_id = job_id
    return error
