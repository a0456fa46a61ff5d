"""Making, finding and revoking keys."""

import secrets
from collections.abc import Sequence
from hashlib import sha256

from sqlalchemy import select
from sqlalchemy.orm import Session

from vdv_storage.models import ApiKey, Role, utc_now
from vdv_storage.stamp import restamp

HOW_TO_CREATE = "vdv keys create NAME --role write"


def digest(key: str) -> str:
    """The SHA-256 hash of an API key, in hex. A key is 256 random bits, so a slow or salted hash would add nothing."""
    return sha256(key.encode(errors="replace")).hexdigest()


def create(session: Session, name: str, role: Role) -> tuple[ApiKey, str]:
    """Create an API key, and return its database row and its text. Only a hash is stored, so the text is not kept."""
    key = f"vdv_{secrets.token_hex(32)}"
    session.add(row := ApiKey(name=name, role=role, digest=digest(key)))
    restamp(session)
    return row, key


def revoke(session: Session, row: ApiKey) -> None:
    row.revoked_at = row.revoked_at or utc_now()
    restamp(session)


def every(session: Session) -> Sequence[ApiKey]:
    return session.scalars(select(ApiKey).order_by(ApiKey.created_at, ApiKey.id)).all()


def roles(session: Session) -> dict[str, Role | None]:
    """Each API key's role, by the key's hash. A revoked key's role is None."""
    return {row.digest: None if row.revoked_at else row.role for row in every(session)}
