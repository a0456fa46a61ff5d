"""Choosing the two calibrations, and explaining the profit between them."""

from dataclasses import asdict, replace

from fastapi import Response

import vdv
from vdv.hosting import Problem, explain_seconds
from vdv_app.calibrations.choice import Chosen, choose_pair, doubts_about, opened
from vdv_app.kit.body import Body
from vdv_app.kit.lanes import Turn
from vdv_app.kit.schemas import as_json
from vdv_app.kit.spreadsheet import csv_response
from vdv_app.positions.schemas import PositionsQuery
from vdv_app.positions.service import SentPositions, read_positions
from vdv_app.pricing.columns import with_newest_columns_last
from vdv_app.pricing.schemas import TERMS, terms_of
from vdv_app.pricing.valuing import needs
from vdv_app.problems import InvalidError
from vdv_app.risk import schemas


def explain(turn: Turn, body: Body, query: PositionsQuery) -> Response:
    sent, admitted = read_positions(turn, body, schemas.ExplainRequest, query, _admit)
    (ends, before), asked = admitted, sent.asked
    after = opened(turn, ends["to"].calibration_id).at()
    try:
        held, found = sent.valued(before, lambda each: before.explain(each, after, paths=asked.paths, seed=asked.seed))
    except vdv.SettingsError as error:
        raise InvalidError.at(Problem("to_calibration_id", str(error))) from error

    source = {
        f"{end}_{name}": getattr(chosen, name) for end, chosen in ends.items() for name in ("calibration_id", "as_of")
    }
    totals = asdict(replace(found, positions=[], warnings=[*doubts_about(*ends.values()), *found.warnings]))
    whole = schemas.Explanation.model_validate(totals | source | held.skipped())
    lines = (asdict(line) | origin for line, origin in zip(found.positions, held.origins(), strict=True))
    if query.format == "json":
        return as_json(whole, positions=map(schemas.ExplainedLine.model_validate, lines))
    cells, counts = whole.model_dump(mode="json", include=set(source)), held.counts(with_unpriced=False)
    rows = held.with_unpriced(
        terms_of(position.instrument) | {"quantity": position.quantity} | line | line["parts"]
        for position, line in zip(held.positions, lines, strict=True)
    )
    columns = ["profit", *schemas.Parts.model_fields, "quantity", "symbol", "line", "error", *cells, *TERMS]
    return csv_response(with_newest_columns_last([*columns, *counts]), (row | cells | counts for row in rows))


def _admit(turn: Turn, sent: SentPositions[schemas.ExplainRequest]) -> tuple[dict[str, Chosen], vdv.Valuation]:
    """Choose the two calibrations, and declare the time that the work needs, which selects its thread pool.

    Returns the calibrations under the keys "from" and "to", and a valuation at the earlier one.
    """
    asked = sent.asked
    pair = choose_pair(turn, asked.from_calibration_id, asked.to_calibration_id, allow_poor=asked.allow_poor)
    ends = dict(zip(("from", "to"), pair, strict=True))
    before = opened(turn, ends["from"].calibration_id).at()
    workload = sent.workload(before)
    needs(turn, workload, explain_seconds(before, workload, paths=asked.paths))
    return ends, before
