"""A cache of loaded calibrations, and a thread that builds the latest one's live-price tables in advance.

A calibration's arrays never change, so a cached one cannot go stale.
"""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from uuid import UUID

from cachetools import LRUCache
from sqlalchemy.exc import SQLAlchemyError

import vdv
from vdv_storage.calibrations import latest
from vdv_storage.database import Database

log = logging.getLogger(__name__)

POLL_SECONDS = 0.25
NICENESS = 10
"""How far to lower the priority of the thread that builds live-price tables, so that requests come first.

It is not the lowest priority, since a request may be waiting for the table that is being built.
"""


class CalibrationCache:
    """A cache of the `size` most recently used calibrations, and of the `pinned` ones, which are never evicted.

    Calling it with an id returns that calibration, after a slow load if it is not cached. `ready` is the id of the last
    calibration to have been prepared for live prices.
    """

    def __init__(self, load: Callable[[UUID], vdv.Calibration], *, size: int) -> None:
        self._load = load
        self.pinned: dict[UUID, vdv.Calibration] = {}
        self.ready: UUID | None = None
        self._held: LRUCache[UUID, vdv.Calibration] = LRUCache(size)
        self._ordering = threading.Lock()
        self._loading = threading.Lock()
        self._outage: SQLAlchemyError | None = None

    def peek(self, calibration_id: UUID) -> vdv.Calibration | None:
        """The calibration if it is in memory. This never waits for a load."""
        with self._ordering:
            return self._held.get(calibration_id) or self.pinned.get(calibration_id)

    def __call__(self, calibration_id: UUID) -> vdv.Calibration:
        if calibration := self.peek(calibration_id):
            return calibration
        # A new calibration is wanted by every request at once. One of them loads it for all.
        known_outage = self._outage
        with self._loading:
            calibration = self.peek(calibration_id) or self._load_once(calibration_id, known_outage)
            with self._ordering:
                self._held[calibration_id] = calibration
        return calibration

    def _load_once(self, calibration_id: UUID, known_outage: SQLAlchemyError | None) -> vdv.Calibration:
        """Load a calibration, or raise again the database error of a load that failed while this call was waiting.

        Otherwise each waiting request would sit through the same outage, one after another.
        """
        if self._outage and self._outage is not known_outage:
            raise self._outage
        try:
            return self._load(calibration_id)
        except SQLAlchemyError as error:
            self._outage = error
            raise


@contextmanager
def preparing(database: Database, cache: CalibrationCache) -> Iterator[None]:
    """Build the latest calibration's live-price tables on a background thread, for as long as the block runs.

    A request that comes before the tables are ready gets the same prices, more slowly.
    """
    done = threading.Event()
    threading.Thread(target=_watch, args=(database, cache, done), name="preparing", daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _prepare(cache: CalibrationCache, calibration_id: UUID, *, stop: Callable[[], bool]) -> None:
    """Build a calibration's live-price tables, then mark it as the cache's `ready` calibration.

    Meanwhile it and the previous `ready` calibration are pinned, so that requests for older days cannot evict them.
    """
    calibration = cache(calibration_id)
    cache.pinned = {key: held for key, held in cache.pinned.items() if key == cache.ready} | {
        calibration_id: calibration
    }
    calibration.prepare(stop=stop)
    cache.ready, cache.pinned = calibration_id, {calibration_id: calibration}


def _watch(database: Database, cache: CalibrationCache, done: threading.Event) -> None:
    if sys.platform == "linux":  # Elsewhere the whole process would be slowed.
        os.nice(NICENESS)
    tried: UUID | None = None
    while not done.wait(POLL_SECONDS):
        try:
            with database.read() as session:
                row = latest(session, as_of=None, allow_poor=False)
            if row is None or row.id == tried:
                continue
            tried = row.id
            _prepare(cache, row.id, stop=done.is_set)
            log.info("Calibration %s is ready for live prices", row.id)
        except SQLAlchemyError:
            tried = None  # The outage is reported where it is found.
        except Exception:
            cache.ready = None
            if not done.is_set():  # An interpreter that is shutting down refuses the threads that a table needs.
                log.exception("Calibration %s could not be prepared", tried)
