"""The service on a real port in the test's own process, which saves loading the kernels again."""

import socket
import threading

import uvicorn

from tests.app.server import eventually
from vdv_app.api import create_app
from vdv_app.keys import service as keys
from vdv_storage.database import Database
from vdv_storage.migrate import migrate
from vdv_storage.models import Role
from vdv_storage.settings import Settings
from vdv_workers.queue import Queue
from vdv_workers.runner import run_job


class Listening:
    """Jobs run as they arrive unless `is_working` is false. `lost_answers` requests succeed but are answered 502."""

    def __init__(self, home):
        settings = Settings(home=home)
        self.database = Database(settings)
        migrate(self.database)
        self.is_working, self.lost_answers = True, 0
        self._queue, self._workers = Queue(self.database, settings), []
        self._app = create_app(settings, self.database, lambda _: self.is_working and self.work())
        # Bound for good, so that no other process can take the port while the service is stopped.
        self._port = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
        self._port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._port.bind(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._port.getsockname()[1]}"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        for worker in self._workers:
            worker.join()
        self._port.close()
        self.database.close()

    def start(self):
        listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(self._port.getsockname())
        self._server = uvicorn.Server(
            uvicorn.Config(self._serve, interface="asgi3", log_config=None, timeout_graceful_shutdown=1)
        )
        self._thread = threading.Thread(target=self._server.run, args=([listener],))
        self._thread.start()
        eventually(lambda: self._server.started, "the service to listen")

    def stop(self):
        self._server.should_exit = True
        self._thread.join()

    def work(self):
        def run():
            while claim := self._queue.claim_next("test"):
                run_job(self._queue, claim)

        self._workers.append(worker := threading.Thread(target=run))
        worker.start()

    def key(self, role):
        with self.database.write() as session:
            return keys.create(session, f"a {role} key", Role(role))[1]

    async def _serve(self, scope, receive, send):
        if scope["type"] != "http" or not self.lost_answers:
            return await self._app(scope, receive, send)

        async def lose(_):
            pass

        self.lost_answers -= 1
        await self._app(scope, receive, lose)
        await send({"type": "http.response.start", "status": 502})
        return await send({"type": "http.response.body", "body": b"<html>Bad Gateway</html>"})
