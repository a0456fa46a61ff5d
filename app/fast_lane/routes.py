"""Routes that skip FastAPI's router and dependency solver, each of which takes longer than pricing an option."""

from collections.abc import Callable, Coroutine
from typing import Any, get_origin, get_type_hints

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.routing import APIRoute
from pydantic import ValidationError
from starlette.middleware.exceptions import ExceptionMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from vdv_app.keys.access import needs_read_key
from vdv_app.kit.prefix import prefix_of
from vdv_app.problems import InvalidError, faults_of


class FastLaneRoute(APIRoute):
    """A route that `FastLane` can call directly, with a check for a read key but without FastAPI's dependencies.

    It is declared and documented like any other route, and must have the form
    `async def route(request: Request, query: Annotated[Model, Query()]) -> Response`.
    """

    def direct_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        endpoint, hints = self.endpoint, get_type_hints(self.endpoint)
        hints.pop("return", None)
        if len(hints) != 2 or any(depends.dependency is not needs_read_key for depends in self.dependencies):
            raise TypeError(f"{self.name} must take a request and a query, and have no dependencies")
        _, model = hints.values()
        lists = [name for name, field in model.model_fields.items() if get_origin(field.annotation) is list]

        async def handle(request: Request) -> Response:
            await needs_read_key(request)
            given = request.query_params
            try:
                query = model.model_validate(
                    {**given, **{name: given.getlist(name) for name in lists if name in given}}
                )
            except ValidationError as error:
                raise InvalidError.at(*faults_of(error.errors(), whole="query")) from error
            response: Response = await endpoint(request, query)
            return response

        return handle


class FastLane:
    """Middleware that serves a router's `FastLaneRoute`s itself, by exact path. The app must include the router too."""

    def __init__(self, app: ASGIApp, owner: FastAPI, router: APIRouter) -> None:
        self._app = app
        self._routes = {
            (method, route.path): (route, route.direct_handler())
            for route in router.routes
            if isinstance(route, FastLaneRoute)
            for method in route.methods or ()
        }
        # As in the usual stack, a fault that has no handler of its own goes on up to the server.
        handlers = {kind: handler for kind, handler in owner.exception_handlers.items() if kind is not Exception}
        self._direct = ExceptionMiddleware(self._answer, handlers)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_direct = scope["type"] == "http" and _asked(scope) in self._routes
        await (self._direct if is_direct else self._app)(scope, receive, send)

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["route"], handle = self._routes[_asked(scope)]
        response = await handle(Request(scope, receive, send))
        await response(scope, receive, send)


def _asked(scope: Scope) -> tuple[str, str]:
    return scope["method"], scope["path"].removeprefix(prefix_of(scope))
