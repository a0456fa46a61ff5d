"""Requests to one service, repeated while it is away or busy."""

import random
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from ipaddress import ip_address
from time import monotonic, sleep
from typing import Any, TypeVar

import httpx2
from pydantic import ValidationError

from vdv_client.errors import AccessError, ApiError, Fault, InputError, InvalidError, NotFoundError, UnreachableError
from vdv_client.results.record import Record

Answer = TypeVar("Answer", bound=Record)

PASSING = (429, 502, 503, 504)
"""The statuses of a service that is busy or restarting, or of a proxy in front of one."""
KINDS: dict[int, type[ApiError]] = {
    **dict.fromkeys((400, 413, 415, 422), InvalidError),
    **dict.fromkeys((401, 403), AccessError),
    **dict.fromkeys((404, 410), NotFoundError),
}
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 2.0
CONNECT_SECONDS = 10.0
SILENT_SECONDS = 45.0
"""A stream that is silent for this long is dead: the service writes to it every 15 seconds."""


class _Problem(Record):
    detail: str
    errors: tuple[Fault, ...] = ()


class Connection:
    def __init__(self, url: str, key: str | None, *, timeout: float, retry_seconds: float) -> None:
        address = _address(url)
        self.url, self._timeout, self._retry_seconds = str(address).rstrip("/"), timeout, retry_seconds
        # A proxy that the environment names is for the outside world, and would be handed the key.
        self._http = httpx2.Client(base_url=address, headers=_authorization(key), trust_env=not _is_local(address.host))

    def close(self) -> None:
        self._http.close()

    def ask(
        self,
        kind: type[Answer],
        method: str,
        path: str,
        *,
        seconds: float | None = None,
        held: float = 0,
        **request: Any,
    ) -> Answer:
        """The request must be safe to repeat. `seconds` replaces the time for which it is, and bounds each try.

        `held` is how long the service has been asked to hold its answer back.
        """
        limit = self._timeout if seconds is None else min(self._timeout, max(seconds - held, 1))
        return self._read(kind, self._send(method, path, request, seconds=seconds, limit=limit + held))

    def lines(self, path: str, headers: dict[str, str]) -> Iterator[str]:
        """The lines of an endless answer, until the connection is lost. The request is sent at once."""
        response = self._send("GET", path, {"headers": headers}, seconds=None, limit=SILENT_SECONDS, stream=True)
        if not response.is_success:
            self._read(_Problem, response)
        if not response.headers.get("content-type", "").startswith("text/event-stream"):
            response.close()
            raise UnreachableError(
                f"{self.url} answered {response.status_code}, but not as vdv does. Check the address."
            )
        return _lines_of(response)

    def _send(
        self, method: str, path: str, request: Any, *, seconds: float | None, limit: float, stream: bool = False
    ) -> httpx2.Response:
        deadline = monotonic() + (self._retry_seconds if seconds is None else seconds)
        timeout, pause = httpx2.Timeout(limit, connect=min(limit, CONNECT_SECONDS)), FIRST_PAUSE
        while True:
            delay = pause * random.uniform(0.5, 1)
            try:
                response = self._http.send(
                    self._http.build_request(method, path, timeout=timeout, **request), stream=stream
                )
                if not response.is_success:
                    response.read()
            except httpx2.RequestError as error:
                if monotonic() + delay > deadline:
                    cause = f"none came in {limit:g} s" if isinstance(error, httpx2.ReadTimeout) else error
                    raise UnreachableError(f"No answer from {self.url}: {cause}") from error
            else:
                delay = max(delay, _retry_after(response))
                if response.status_code not in PASSING or monotonic() + delay > deadline:
                    return response
            sleep(delay)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _read(self, kind: type[Answer], response: httpx2.Response) -> Answer:
        status = response.status_code
        try:
            if response.is_success:
                return kind.model_validate_json(response.content)
            problem = _Problem.model_validate_json(response.content)
        except ValidationError as error:
            said = f"{self.url} answered {status} {response.reason_phrase}"
            if response.is_error:
                raise KINDS.get(status, ApiError)(status, f"{said}, and gave no reason in vdv's form.") from None
            raise UnreachableError(f"{said}, but not as vdv does. Check the address.") from error
        raise KINDS.get(status, ApiError)(status, problem.detail, problem.errors)


def _lines_of(response: httpx2.Response) -> Iterator[str]:
    with closing(response), suppress(httpx2.RequestError):
        yield from response.iter_lines()


def _address(url: str) -> httpx2.URL:
    """No message repeats the address, which may hold a password."""
    try:
        address = httpx2.URL(url if "://" in url else f"http://{url}")
    except httpx2.InvalidURL:
        address = httpx2.URL()
    if address.scheme not in ("http", "https") or not address.host or (address.port or 0) > 65535:
        raise InputError("The service's address is not one such as http://127.0.0.1:8000 or https://vdv.example.com.")
    if address.userinfo or address.query or address.fragment:
        raise InputError("The service's address takes no user, password, query or fragment. A key goes in VDV_API_KEY.")
    return address


def _authorization(key: str | None) -> dict[str, str]:
    """The key is checked here because the HTTP library's own error would quote it."""
    if not key:
        return {}
    if not re.fullmatch(r"[!-~]+", key.strip()):
        raise InputError("The API key holds a space, or a character that no key has.")
    return {"Authorization": f"Bearer {key.strip()}"}


def _is_local(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _retry_after(response: httpx2.Response) -> float:
    seconds = response.headers.get("retry-after", "")
    return float(seconds) if seconds.isdecimal() else 0.0
