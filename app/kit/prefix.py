"""Serving under a proxy's path prefix, `VDV_ROOT_PATH`."""

from collections.abc import Iterable
from functools import partial
from http import HTTPStatus

from starlette.datastructures import URL, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class PrefixError(Exception):
    """The path prefix begins like one of the service's own routes, so a path under it would be ambiguous."""


def check_prefix(prefix: str, paths: Iterable[str]) -> None:
    if any(_is_under(path, "/" + prefix.split("/")[1]) for path in paths):
        raise PrefixError(f"VDV_ROOT_PATH: {prefix} begins as one of vdv's own routes does. Choose another.")


class UnderPrefix:
    """Middleware that adds the prefix to paths that lack it: some proxies strip it, and health checks bypass them."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            path = scope["path"].removeprefix(self._prefix) if _is_under(scope["path"], self._prefix) else scope["path"]
            scope.update(root_path=self._prefix, path=self._prefix + (path or "/"))
        await self._app(scope, receive, partial(_send_without_origin, send))


async def _send_without_origin(send: Send, message: Message) -> None:
    """Send an ASGI message, removing the scheme and host from a redirect's `Location`.

    Only the proxy knows the public scheme and host, and with a full URL nginx would add the prefix twice.
    """
    if message["type"] == "http.response.start" and message["status"] == HTTPStatus.TEMPORARY_REDIRECT:
        headers = MutableHeaders(scope=message)
        headers["Location"] = str(URL(headers["Location"]).replace(scheme="", netloc=""))
    await send(message)


def prefix_of(scope: Scope) -> str:
    return str(scope.get("root_path", ""))


def _is_under(path: str, prefix: str) -> bool:
    return f"{path}/".startswith(f"{prefix}/")
