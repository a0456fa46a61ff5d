"""What the routes that price have in common: reading a body, and getting a valuation."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

import vdv
from vdv.hosting import Problem, Workload
from vdv_app.calibrations.choice import Chosen, choose, opened
from vdv_app.kit.body import too_many
from vdv_app.kit.lanes import SLOW, Turn
from vdv_app.pricing.schemas import Choice, Levels, QueryLevels
from vdv_app.problems import InvalidError, faults_of

Body = TypeVar("Body", bound=BaseModel)
Item = TypeVar("Item")
Valued = tuple[vdv.Valuation, dict[str, Any]]
"""A valuation, and the fields of the answer's `Source`."""

OVERLAY_SECONDS = 0.03
"""The time that live futures or marks may take, since their smiles may have to be solved."""
SAMPLE = 2000


def read_json(kind: type[Body], body: bytes) -> Body:
    if not body:
        raise InvalidError.at(Problem("body", "Is empty. /docs shows what this route takes"))
    try:
        return kind.model_validate_json(body)
    except ValidationError as error:
        raise InvalidError.at(*faults_of(error.errors(), whole="body")) from error


def check_count(turn: Turn, name: str, count: int) -> None:
    limit = turn.context.settings.max_instruments
    if count > limit:
        raise too_many(name, limit)


def chosen_by(turn: Turn, choice: Choice) -> Chosen:
    return choose(turn, choice.calibration_id, as_of=choice.as_of, allow_poor=choice.allow_poor)


def valued(turn: Turn, chosen: Chosen, levels: Levels | QueryLevels) -> Valued:
    """The chosen calibration at `levels`, and the fields of its `Source`."""
    calibration = opened(turn, chosen.calibration_id)
    if lists := levels.lists():
        turn.needs(OVERLAY_SECONDS)
    spots: dict[str, Any] = {
        "spx_spot": levels.spx_spot,
        "vix_spot": levels.vix_spot,
        "valuation_time": levels.valuation_time,
    }
    at = calibration.at(**spots, smile=levels.smile, **lists)
    return at, {**vars(chosen), "valuation_time": at.time, "spx_spot": at.spx_spot, "vix_spot": at.vix_spot}


def sample_of(items: list[Item]) -> list[Item]:
    """Some of a long list, and none of a short one. If these alone are too much work, the rest need not be read."""
    return items[:: len(items) // SAMPLE] if len(items) > 10 * SAMPLE else []


def needs(turn: Turn, workload: Workload, seconds: float) -> None:
    """A simulation is slow work however short, so that many of them cannot hold up listed contracts."""
    check_count(turn, "instruments", len(workload.contracts))  # A structure counts as its legs.
    turn.needs(max(seconds, SLOW.seconds if workload.is_simulated else 0))
