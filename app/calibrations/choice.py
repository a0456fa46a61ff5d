"""The calibration that a request prices off."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from sqlalchemy.orm import Session

import vdv
from vdv_app.calibrations import service
from vdv_app.kit.lanes import Turn
from vdv_storage.models import Verdict

QUERY_SECONDS, LOAD_SECONDS = 0.002, 0.1


@dataclass(frozen=True)
class Chosen:
    calibration_id: UUID
    as_of: datetime
    model: str
    verdict: Verdict


def choose(turn: Turn, name: str | None, *, as_of: datetime | None = None, allow_poor: bool) -> Chosen:
    """The result of `service.choose`, cached until any process stores, withdraws or prunes a calibration."""
    memory, question = turn.context.memory, (turn.request.scope, _choose, name, as_of, allow_poor)
    known: Chosen | None = memory.peek(*question)
    if known is None:
        turn.needs(QUERY_SECONDS)
    return known or memory.ask(*question)


def _choose(session: Session, name: str | None, as_of: datetime | None, allow_poor: bool) -> Chosen:
    row = service.choose(session, name, as_of=as_of, allow_poor=allow_poor)
    return Chosen(row.id, row.as_of, row.model, row.verdict)


def opened(turn: Turn, calibration_id: UUID) -> vdv.Calibration:
    cache = turn.context.load_calibration
    held = cache.peek(calibration_id)
    if held is None:
        turn.needs(LOAD_SECONDS)
    return held or cache(calibration_id)
