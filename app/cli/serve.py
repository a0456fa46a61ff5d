"""`vdv serve`."""

import gc
import socket
import threading
from collections.abc import Callable
from contextlib import closing
from ipaddress import ip_address

import typer
import uvicorn

import vdv
from app.api import create_app
from app.cli.console import WARMING_UP, Exit, read_settings, stop, tell, warn
from app.cli.serve_sample import show_sample
from app.logs import configure_logging
from app.storage.database import Database, StorageError
from app.storage.migrate import migrate
from workers.queue import Queue
from workers.supervisor import Supervisor

GRACE_SECONDS = 10


def run(*, host: str, port: int, sample: bool) -> None:
    settings = read_settings()
    configure_logging()
    # Whatever can refuse to start comes before the slow warm-up.
    with _bind(host, port) as listener:
        try:
            database = Database(settings)
            migrate(database)
        except StorageError as error:
            stop(str(error), Exit.FAILED)
        tell(WARMING_UP)
        vdv.warm_up()

        supervisor = Supervisor(Queue(database, settings), settings)
        app = create_app(settings, database, announce=lambda _: supervisor.wake())
        app.openapi()  # Built now, as a request would build it on the event loop.
        gc.freeze()  # A full collection would otherwise walk numba's and pandas's objects in the middle of a request.
        url = _url(listener)

        def ready() -> None:
            supervisor.start()
            typer.echo(f"vdv {vdv.__version__} is serving at {url} (try {url}/docs), with its data in {database}")
            if not ip_address(listener.getsockname()[0]).is_loopback:
                warn(["the service asks for no key, so anyone who can reach this port can use it"])
            if settings.workers == 0:
                warn(["VDV_WORKERS is 0, so this server runs no jobs"])
            if sample:
                threading.Thread(target=show_sample, args=(app.state.context, url), daemon=True).start()

        config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=GRACE_SECONDS)
        with closing(database):
            _Server(config, started=ready, stopped=supervisor.stop).run([listener])


class _Server(uvicorn.Server):
    """Uvicorn raises SIGTERM again as it returns, so a `finally` around it would never stop the workers."""

    def __init__(self, config: uvicorn.Config, *, started: Callable[[], None], stopped: Callable[[], None]) -> None:
        super().__init__(config)
        self._on_started = started
        self._on_stopped = stopped

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_started()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await super().shutdown(sockets)
        self._on_stopped()


def _bind(host: str, port: int) -> socket.socket:
    """A socket that holds the port but refuses connections until the server listens on it."""
    try:
        family, kind, protocol, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        # asyncio turns off Nagle's algorithm only on a socket that names its protocol.
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        stop(f"Cannot listen on {host}, port {port}: {cause}. Choose another with --host or --port.", Exit.FAILED)
    return listener


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
