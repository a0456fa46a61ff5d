"""The calibration that a request prices off."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy.orm import Session

import vdv
from vdv_app.calibrations import service
from vdv_app.kit.lanes import Turn
from vdv_app.problems import NotFoundError
from vdv_storage.models import Calibration, Verdict

QUERY_SECONDS, LOAD_SECONDS = 0.002, 0.1
READY = "ready"
"""An alias for the latest calibration that this server has prepared for live prices.

For the few seconds that a new calibration takes to prepare, it still means the previous one.
"""


@dataclass(frozen=True)
class Chosen:
    calibration_id: UUID
    as_of: datetime
    model: str
    verdict: Verdict
    synthetic: bool


def choose(turn: Turn, name: str | None, *, as_of: datetime | None = None, allow_poor: bool) -> Chosen:
    """The result of `service.choose`, cached until any process stores, withdraws or prunes a calibration."""
    ready = turn.context.load_calibration.ready if name == READY else None
    memory, question = turn.context.memory, (turn.request.scope, _choose, name, ready, as_of, allow_poor)
    known: Chosen | None = memory.peek(*question)
    if known is None:
        turn.needs(QUERY_SECONDS)
    return known or memory.ask(*question)


def _choose(session: Session, name: str | None, ready: UUID | None, as_of: datetime | None, allow_poor: bool) -> Chosen:
    row = session.get(Calibration, ready) if ready else None
    if row is None or row.withdrawn_at:
        row = service.choose(session, None if name == READY else name, as_of=as_of, allow_poor=allow_poor)
    return Chosen(row.id, row.as_of, row.model, row.verdict, row.synthetic)


def choose_pair(turn: Turn, first: str | None, last: str | None, *, allow_poor: bool) -> tuple[Chosen, Chosen]:
    """The earlier and the later of two calibrations to compare, named by `first` and `last`.

    With no `first`, the earlier is the latest calibration before `last`, and neither may then be synthetic.
    """
    later = choose(turn, last, allow_poor=allow_poor)
    if first is not None:
        return choose(turn, first, allow_poor=allow_poor), later
    try:
        earlier = choose(turn, None, as_of=later.as_of - timedelta(microseconds=1), allow_poor=allow_poor)
    except NotFoundError:
        raise NotFoundError("There is no earlier calibration to compare with. POST an earlier day.") from None
    if earlier.synthetic:
        raise NotFoundError(
            "There is no earlier calibration to compare with but a synthetic one. POST an earlier day, or name that "
            f"one by its id, {earlier.calibration_id}."
        )
    if later.synthetic:
        raise NotFoundError("The later calibration is synthetic, so the one to compare it with must be named.")
    return earlier, later


def doubts_about(*chosen: Chosen) -> list[str]:
    """Warnings for a comparison of these calibrations: that one is poor, or that only some are synthetic."""
    poor = [f"The calibration {each.calibration_id} is poor." for each in chosen if each.verdict == Verdict.poor]
    made_up = [f"The calibration {each.calibration_id} is of synthetic quotes." for each in chosen if each.synthetic]
    return poor + made_up * (len(made_up) < len(chosen))


def opened(turn: Turn, calibration_id: UUID) -> vdv.Calibration:
    cache = turn.context.load_calibration
    held = cache.peek(calibration_id)
    if held is None:
        turn.needs(LOAD_SECONDS)
    return held or cache(calibration_id)
