"""Refusing requests from other sites' web pages while the service needs no API key.

Any page that the user opens can send requests to localhost, which the `Origin` header reveals. A page whose host name
is made to resolve to localhost (DNS rebinding) can read the responses too, which the `Host` header reveals.
"""

import re
from functools import lru_cache
from ipaddress import ip_address

from sqlalchemy.exc import SQLAlchemyError
from starlette.types import ASGIApp, Receive, Scope, Send

from vdv_app.context import Context
from vdv_app.keys.access import is_open
from vdv_app.keys.service import HOW_TO_CREATE
from vdv_app.problems import ForbiddenError, refusal

AUTHORITY = re.compile(r"([\w.-]+|\[[\da-f:.]+\])(?::\d*)?")


class RefuseStrangers:
    def __init__(self, app: ASGIApp, context: Context) -> None:
        self._app = app
        self._context = context
        self._has_had_key = False
        self._objection = lru_cache(64)(self._object)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            headers = dict(scope["headers"])
            objection = self._objection(headers.get(b"host"), headers.get(b"origin"))
            if objection:
                if await self._is_open(scope):
                    detail = f"{objection}, or create a key with `{HOW_TO_CREATE}`."
                    await refusal(ForbiddenError(detail))(scope, receive, send)
                    return
                scope["vdv.stranger"] = True  # Only a key will do, whatever the database says when the route asks.
        await self._app(scope, receive, send)

    async def _is_open(self, scope: Scope) -> bool:
        """Whether no key has ever been made. Once one has, the database is not asked again, so probes never wait."""
        try:
            self._has_had_key = self._has_had_key or not await is_open(self._context, scope)
        except SQLAlchemyError:
            return False
        return not self._has_had_key

    def _object(self, host_header: bytes | None, origin_header: bytes | None) -> str | None:
        settings = self._context.settings
        host = (host_header or b"localhost").decode("latin-1").lower()
        if not _is_loopback(_name(host)) and _name(host) not in settings.allowed_hosts:
            return f"With no key, this service refuses the Host {host[:100]!r}. Add it to VDV_ALLOWED_HOSTS"
        if origin_header is None:
            return None
        origin = origin_header.decode("latin-1").lower()
        site = origin.partition("://")[2]
        # A proxy may rewrite Host, and then its own pages' origin is known only by its name.
        proxied = _name(site) in settings.allowed_hosts and _name(site) != _name(host)
        if site == host or proxied or (site and origin in settings.cors_origins):
            return None
        return f"With no key, this service refuses the Origin {origin[:100]!r}. Add it to VDV_CORS_ORIGINS"


def _name(authority: str) -> str:
    match = AUTHORITY.fullmatch(authority)
    return match[1] if match else ""


def _is_loopback(name: str) -> bool:
    try:
        return ip_address(name.strip("[]")).is_loopback
    except ValueError:
        return name.removesuffix(".").rpartition(".")[2] == "localhost"
