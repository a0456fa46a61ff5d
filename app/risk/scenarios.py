"""Checking a request's scenarios against the size limits, and running them."""

from dataclasses import asdict
from typing import Any

from fastapi import Response

import vdv
from vdv.hosting import MOST_SCENARIOS, scenario_seconds
from vdv_app.kit.body import Body
from vdv_app.kit.lanes import Turn
from vdv_app.kit.schemas import as_json
from vdv_app.kit.spreadsheet import csv_response
from vdv_app.positions.schemas import PositionsQuery
from vdv_app.positions.service import SentPositions, read_positions
from vdv_app.pricing.columns import source_cells, with_newest_columns_last
from vdv_app.pricing.valuing import Valued, chosen_by, needs, valued
from vdv_app.problems import TooLargeError
from vdv_app.risk import schemas

MOST_CELLS = 50_000_000
"""The limit on scenarios times positions in one request: about a minute of one core."""


def run(turn: Turn, body: Body, query: PositionsQuery) -> Response:
    sent, admitted = read_positions(turn, body, schemas.ScenariosRequest, query, _admit)
    (at, source), asked, scenarios = admitted, sent.asked, _scenarios(sent.asked)
    options = asked.model_dump(include={"confidence", "paths", "seed"})
    held, found = sent.valued(at, lambda positions: at.run_scenarios(positions, scenarios, **options))
    whole = schemas.ScenarioProfits.model_validate(
        source | asdict(found) | held.skipped() | {"priced": len(held.positions)}
    )
    if query.format == "json":
        return as_json(whole)
    cells = source_cells(whole) | held.counts()
    rows = (
        asdict(each) | {"profit": profit} | cells for each, profit in zip(found.scenarios, found.profits, strict=True)
    )
    return csv_response(with_newest_columns_last([*schemas.ScenarioRun.model_fields, "profit", *cells]), rows)


def _scenarios(asked: schemas.ScenariosRequest) -> list[Any]:
    given = vdv.STRESSES if asked.scenarios is None else asked.scenarios
    return [each if isinstance(each, str) else vars(each) for each in given]


def _admit(turn: Turn, sent: SentPositions[schemas.ScenariosRequest]) -> Valued:
    asked, chosen = sent.asked, chosen_by(turn, sent.asked)
    days = [0 if isinstance(each, str) else each["days"] for each in _scenarios(asked)]
    _check_size(len(days), len(sent.entries))
    at, source = valued(turn, chosen, asked)
    workload, twists = (
        sent.workload(at),
        sum(bool(getattr(each, "vix_futures", None)) for each in asked.scenarios or ()),
    )
    needs(turn, workload, scenario_seconds(at, workload, days, paths=asked.paths, twists=twists))
    return at, source


def _check_size(scenarios: int, positions: int) -> None:
    if scenarios > MOST_SCENARIOS or scenarios * positions > MOST_CELLS:
        raise TooLargeError(
            f"{scenarios:,} scenarios of {positions:,} positions are too many. The limits are {MOST_SCENARIOS:,} "
            f"scenarios, and {MOST_CELLS:,} scenarios times positions."
        )
