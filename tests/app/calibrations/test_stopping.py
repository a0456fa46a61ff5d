from contextlib import nullcontext
from threading import Event, Thread
from types import SimpleNamespace

import pytest

from vdv_app.calibrations import cache as preparing
from vdv_app.calibrations.cache import CalibrationCache


@pytest.mark.parametrize("is_stopping", [True, False])
def test_a_failure_to_prepare_is_logged_unless_the_server_is_stopping(monkeypatch, is_stopping):
    done, logged = Event(), []

    def prepare(*, stop):
        if is_stopping:
            done.set()
        raise RuntimeError("cannot schedule new futures after interpreter shutdown")

    monkeypatch.setattr(preparing, "POLL_SECONDS", 0)
    monkeypatch.setattr(preparing, "latest", lambda *_, **__: SimpleNamespace(id=1))
    monkeypatch.setattr(preparing.log, "exception", lambda *words: (logged.append(words), done.set()))
    cache = CalibrationCache(lambda _: SimpleNamespace(prepare=prepare), size=1)
    watcher = Thread(target=preparing._watch, args=(SimpleNamespace(read=nullcontext), cache, done), daemon=True)
    watcher.start()
    watcher.join(60)
    assert (watcher.is_alive(), len(logged)) == (False, 0 if is_stopping else 1)
