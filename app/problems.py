"""Errors as `application/problem+json` (RFC 9457)."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy.exc import OperationalError, TimeoutError as PoolTimeoutError
from starlette.exceptions import HTTPException

import vdv
from vdv.hosting import PositionsTooLargeError, Problem
from vdv_app.kit.prefix import prefix_of
from vdv_storage import logs
from vdv_storage.lookup import DISK_FULL, MissingError, PrunedError, UnreadableError, is_disk_full

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
FAULTS_LISTED = 100
STORAGE_STATUSES: dict[type[Exception], int] = {MissingError: 404, PrunedError: 410, UnreadableError: 500}
FAULTS_IN_DETAIL = 3
HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "5"}}


class ProblemDetails(BaseModel):
    """Why a request was refused."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause, in words.")
    errors: list[Problem] = Field(description="The fields or rows at fault, if the cause has a place.")


class ApiError(Exception):
    """The base of the errors that refuse a request. Each subclass has its HTTP status."""

    status = HTTPStatus.INTERNAL_SERVER_ERROR

    def __init__(self, detail: str, faults: Sequence[Problem] = ()) -> None:
        super().__init__(detail)
        self.faults = faults


class BadRequestError(ApiError):
    status = HTTPStatus.BAD_REQUEST


class UnauthorizedError(ApiError):
    status = HTTPStatus.UNAUTHORIZED


class ForbiddenError(ApiError):
    status = HTTPStatus.FORBIDDEN


class NotFoundError(ApiError):
    status = HTTPStatus.NOT_FOUND


class ConflictError(ApiError):
    status = HTTPStatus.CONFLICT


class TooLargeError(ApiError):
    status = HTTPStatus(413)


class UnsupportedError(ApiError):
    status = HTTPStatus.UNSUPPORTED_MEDIA_TYPE


class BusyError(ApiError):
    status = HTTPStatus.TOO_MANY_REQUESTS


class UnavailableError(ApiError):
    status = HTTPStatus.SERVICE_UNAVAILABLE


class InvalidError(ApiError):
    status = HTTPStatus(422)

    @classmethod
    def at(cls, *faults: Problem) -> "InvalidError":
        return cls(describe(faults), faults)


def refusal_of(error: vdv.SettingsError | vdv.InstrumentError) -> ApiError:
    """The API error that corresponds to the library's error about a setting or about positions."""
    if isinstance(error, vdv.SettingsError):
        return InvalidError(str(error), [Problem(error.field, str(error))])
    if isinstance(error, PositionsTooLargeError):
        return TooLargeError(f"{error}. The limits are VDV_MAX_INSTRUMENTS and VDV_MAX_UNPACKED_BYTES.")
    problems = error.problems if isinstance(error, vdv.PositionsError) else ()
    has_lines = problems and not problems[0].location.startswith("positions[")
    return InvalidError(str(error), problems if has_lines else [Problem("positions", str(error))])


def faults_of(errors: Iterable[Mapping[str, Any]], *, whole: str, skip: int = 0) -> list[Problem]:
    """Pydantic's errors as `Problem`s, at locations such as `instruments[3].strike`. The default is `whole`."""
    faults = []
    for error in errors:
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in error["loc"][skip:])
        message = "Unknown name" if error["type"] == "extra_forbidden" else error["msg"]
        faults.append(Problem(path.removeprefix(".") or whole, message.removeprefix("Value error, ")))
    return faults


def describe(faults: Sequence[Problem]) -> str:
    text = "; ".join(f"{fault.location}: {fault.message}" for fault in faults[:FAULTS_IN_DETAIL])
    return text if len(faults) <= FAULTS_IN_DETAIL else f"{text}; and {len(faults) - FAULTS_IN_DETAIL} more"


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI `responses` of a route that can fail with these statuses. 404 also adds 410, for pruned records."""
    statuses += (410,) if 404 in statuses else ()
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}


def _answer(
    status: int, detail: str, faults: Sequence[Problem] = (), headers: Mapping[str, str] | None = None
) -> Response:
    problem = ProblemDetails(
        title=HTTPStatus(status).phrase, status=status, detail=detail, errors=list(faults[:FAULTS_LISTED])
    )
    return Response(problem.model_dump_json(), status, headers or HEADERS.get(status), MEDIA_TYPE)


def refusal(error: ApiError) -> Response:
    return _answer(error.status, str(error), error.faults)


def add_handlers(app: FastAPI) -> None:
    @app.exception_handler(ApiError)
    async def refused(request: Request, error: ApiError) -> Response:
        return refusal(error)

    @app.exception_handler(MissingError)
    @app.exception_handler(PrunedError)
    @app.exception_handler(UnreadableError)
    async def not_to_be_had(request: Request, error: Exception) -> Response:
        return _answer(STORAGE_STATUSES[type(error)], str(error))

    @app.exception_handler(RequestValidationError)
    async def invalid_parameters(request: Request, error: RequestValidationError) -> Response:
        faults = faults_of(error.errors(), whole="query", skip=1)
        return _answer(InvalidError.status, describe(faults), faults)

    @app.exception_handler(HTTPException)
    async def no_route(request: Request, error: HTTPException) -> Response:
        docs = f"{prefix_of(request.scope)}/docs"
        detail = f"{request.method} {request.url.path}: {error.detail}. The routes are listed at {docs}."
        return _answer(error.status_code, detail, headers=error.headers)

    @app.exception_handler(OperationalError)
    @app.exception_handler(PoolTimeoutError)
    async def database_down(request: Request, error: Exception) -> Response:
        log.error("The database failed a request: %s", error)
        if is_disk_full(error):
            return _answer(HTTPStatus.SERVICE_UNAVAILABLE, f"{DISK_FULL} Nothing of this request was stored.")
        detail = "The database is not answering. Try again; the server's log has the cause."
        return _answer(HTTPStatus.SERVICE_UNAVAILABLE, detail)

    @app.exception_handler(Exception)
    async def fault(request: Request, error: Exception) -> Response:
        detail = f"A fault in vdv. The server's log has the details, under the request id {logs.request_id.get()}."
        return _answer(HTTPStatus.INTERNAL_SERVER_ERROR, detail)
