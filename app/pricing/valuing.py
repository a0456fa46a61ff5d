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
"""A valuation, and the response's `Source` fields: the calibration, time and spot levels that it uses."""

OVERLAY_SECONDS = 0.03
"""The seconds allowed for applying live VIX futures or vol marks, since smiles may have to be solved for them."""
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
    """A valuation of the chosen calibration at the market `levels`, and the response's `Source` fields for it."""
    calibration = opened(turn, chosen.calibration_id)
    if lists := levels.lists():
        turn.needs(OVERLAY_SECONDS)
    at = calibration.at(
        spx_spot=levels.spx_spot,
        vix_spot=levels.vix_spot,
        valuation_time=levels.valuation_time,
        smile=levels.smile,
        **lists,
    )
    return at, {**vars(chosen), "valuation_time": at.time, "spx_spot": at.spx_spot, "vix_spot": at.vix_spot}


def sample_of(items: list[Item]) -> list[Item]:
    """An evenly spaced sample of a long list, or an empty list for a short one.

    If the sample alone is too much work, the request can be refused without reading the rest.
    """
    return items[:: len(items) // SAMPLE] if len(items) > 10 * SAMPLE else []


def needs(turn: Turn, workload: Workload, seconds: float) -> None:
    """Check the number of contracts against the limit, and declare the pricing time, which selects the thread pool.

    Any Monte Carlo work counts as slow, however short, so that simulations cannot hold up prices of listed contracts.
    """
    check_count(turn, "instruments", len(workload.contracts))  # A structure counts as its legs.
    turn.needs(max(seconds, SLOW.seconds if workload.is_simulated else 0))
