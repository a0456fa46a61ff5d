"""`vdv serve`."""

import asyncio
import gc
import logging
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import closing
from ipaddress import ip_address
from typing import Protocol
from uuid import UUID

import typer
import uvicorn

from vdv_app.cli.console import WARMING_UP, Exit, read_settings, stop
from vdv_app.cli.startup import migrated_database
from vdv_app.keys import service as keys
from vdv_app.kit.prefix import PrefixError
from vdv_storage.database import Database
from vdv_storage.logs import configure_logging
from vdv_storage.settings import Settings
from vdv_workers.queue import Queue
from vdv_workers.supervisor import Supervisor

log = logging.getLogger(__name__)

Hook = Callable[[], None]

GRACE_SECONDS = 10
SWITCH_SECONDS = 0.0003
"""Python's thread switch interval: how long a busy thread may keep the GIL from another.

A request can wait this long after each of its system calls.
"""
FULL_COLLECTION_EVERY = 200
"""The number of middle-generation garbage collections between full ones.

At Python's default of 10, large portfolios cause a full collection, which stops all threads, every second.
"""


class Workers(Protocol):
    """The server's interface to its workers, whether they are its own processes or behind a broker."""

    def start(self) -> None: ...
    def announce(self, job_id: UUID) -> None: ...
    def broker_is_up(self) -> bool | None: ...
    def stop(self) -> None: ...


def run(*, host: str, port: int, sample: bool) -> None:
    settings = read_settings()
    configure_logging(settings)
    # Whatever can refuse to start comes before the slow imports and the warm-up.
    with _bind(host, port) as listener, closing(migrated_database(settings)) as database:
        exposed = not ip_address(listener.getsockname()[0]).is_loopback
        if exposed:
            _require_key(database, host)

        log.info(WARMING_UP)
        import vdv
        from vdv_app.api import create_app
        from vdv_app.cli.serve_sample import show_sample
        from vdv_app.retention.service import keep_pruning

        vdv.warm_up()
        workers = _workers(database, settings)
        try:
            app = create_app(settings, database, workers.announce, exposed=exposed, broker_is_up=workers.broker_is_up)
        except PrefixError as error:
            stop(str(error), Exit.BAD_INPUT)
        app.openapi()  # Built now, as a request would build it on the event loop.
        gc.freeze()  # A full collection would otherwise walk numba's and pandas's objects in the middle of a request.
        gc.set_threshold(*gc.get_threshold()[:2], FULL_COLLECTION_EVERY)
        sys.setswitchinterval(SWITCH_SECONDS)
        url = _url(listener) + settings.root_path

        def ready() -> None:
            workers.start()
            typer.echo(f"vdv {vdv.__version__} is serving at {url} (try {url}/docs), with its data in {database}")
            if settings.keep_days is not None:
                threading.Thread(target=keep_pruning, args=(database, settings.keep_days), daemon=True).start()
            if sample:
                threading.Thread(target=show_sample, args=(app.state.context, url), daemon=True).start()

        config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=GRACE_SECONDS)
        # On Windows, uvicorn's own choice of loop is one that psycopg refuses.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            server = _Server(config, started=ready, stopping=app.state.context.feed.close, stopped=workers.stop)
            runner.run(server.serve([listener]))


def _require_key(database: Database, host: str) -> None:
    with database.read() as session:
        if any(keys.roles(session).values()):
            return
    stop(
        f"Anyone who can reach {host} could use the service, because it has no key. Make one with "
        f"`{keys.HOW_TO_CREATE}` and start again, or leave out --host to listen on loopback only.",
        Exit.FAILED,
    )


def _workers(database: Database, settings: Settings) -> Workers:
    if settings.broker_url is not None:
        from vdv_workers.broker import Announcer

        log.info("VDV_BROKER_URL is set, so jobs are left to `vdv worker`")
        return Announcer(settings.broker_url)
    if settings.workers == 0:
        log.warning("VDV_WORKERS is 0, so this server runs no jobs")
    return Supervisor(Queue(database, settings), settings)


class _Server(uvicorn.Server):
    """A uvicorn server that calls hooks once it has started, as it begins to stop, and once it has stopped.

    Uvicorn raises SIGTERM again as it returns, so a `finally` around it would never stop the workers.
    """

    def __init__(self, config: uvicorn.Config, *, started: Hook, stopping: Hook, stopped: Hook) -> None:
        super().__init__(config)
        self._on_started, self._on_stopping, self._on_stopped = started, stopping, stopped

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_started()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._on_stopping()
        await super().shutdown(sockets)
        self._on_stopped()


def _bind(host: str, port: int) -> socket.socket:
    """A socket that already listens, to reserve the port. A client that connects during the warm-up waits it out."""
    try:
        family, kind, protocol, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        # asyncio turns off Nagle's algorithm only on a socket that names its protocol.
        listener = socket.socket(family, kind, protocol)
        # So that a restart can have the port at once. On Windows it can anyway, and SO_REUSEADDR would share it.
        listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        listener.bind(address)
        listener.listen()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        stop(f"Cannot listen on {host}, port {port}: {cause}. Choose another with --host or --port.", Exit.FAILED)
    return listener


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
