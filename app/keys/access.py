"""Checking a request's API key. `vdv_app.api` puts `READ` on all but public routes; routes that write add `WRITE`."""

from fastapi import Depends
from fastapi.requests import HTTPConnection
from fastapi.security import HTTPBearer
from starlette.types import Scope

from vdv_app.context import Context, context_of
from vdv_app.keys import service
from vdv_app.problems import ForbiddenError, UnauthorizedError
from vdv_storage.models import Role

RANK = {Role.read: 0, Role.write: 1}


async def is_open(context: Context, scope: Scope) -> bool:
    """Whether the service needs no API key: it listens only on loopback and has never had one, even a revoked one."""
    return not context.exposed and not await context.memory.recall(scope, service.roles)


class _Needs(HTTPBearer):
    """A check that a request's API key has a given role. As an `HTTPBearer` it gives /docs its Authorize button."""

    def __init__(self, role: Role) -> None:
        super().__init__(scheme_name="key", description="From `vdv keys create`. Until one is made, none is needed.")
        self._role = role

    async def __call__(self, request: HTTPConnection) -> None:
        context = context_of(request)
        request.scope["vdv.writes"] = self._role == Role.write
        roles = await context.memory.recall(request.scope, service.roles)
        if not (roles or context.exposed or "vdv.stranger" in request.scope):
            return
        scheme, _, key = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not key.strip():
            raise UnauthorizedError("This service needs a key. Send it in the header `Authorization: Bearer KEY`.")
        role = roles.get(service.digest(key.strip()))
        if role is None:
            raise UnauthorizedError("The key is unknown or revoked. An operator makes one with `vdv keys create`.")
        if RANK[role] < RANK[self._role]:
            raise ForbiddenError(f"This route needs a {self._role} key, and the one sent is a {role} key.")


needs_read_key = _Needs(Role.read)
READ = Depends(needs_read_key)
WRITE = Depends(_Needs(Role.write))
