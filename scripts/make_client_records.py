"""Write the client's records from the service's schemas, which it cannot import.

usage: python -m scripts.make_client_records
"""

import subprocess
import sys
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

from vdv.calibration import report
from vdv.hosting import Tenor
from vdv_app.calibrations import schemas as calibrations
from vdv_app.fits import schemas as fits
from vdv_app.jobs import schemas as jobs
from vdv_app.positions import schemas as positions
from vdv_app.pricing import schemas as pricing
from vdv_app.risk import schemas as risk
from vdv_app.snapshots import schemas as snapshots

TARGET = Path(__file__).parents[1] / "vdv_client" / "results" / "records.py"
HEAD = '''"""The service's answers, typed. scripts/make_client_records.py writes this file."""

from datetime import date, datetime
from typing import Any

from vdv_client.results import methods
from vdv_client.results.record import Record, Rows
'''


@dataclass(frozen=True)
class Spec:
    """`untyped` fields are left as the JSON that they arrive in, which is how programs already read them."""

    schema: type[BaseModel]
    bases: str = "Record"
    name: str = ""
    untyped: tuple[str, ...] = ()


_ORIGIN = ("started_from_id",)
_REPORT = ("version", "fingerprint", "started_from", "market_vix_spot", "market_spx_spot", "method", "consistency")
RECORDS = [
    Spec(snapshots.Accepted, name="Submission"),
    Spec(jobs.Job, "methods.JobMethods", untyped=("backfill", "attempts")),
    *map(Spec, (report.FitSummary, report.ExpiryFit, report.FutureFit, report.Fit, report.MeanLevel)),
    Spec(report.Parameters, untyped=("terms",)),
    *map(Spec, (report.FutureResponse, report.Responses, report.Quality, report.CarriedExpiry, report.ImpliedEvent)),
    Spec(calibrations.Calibration, untyped=(*_ORIGIN, *_REPORT, "variance_basis", "horizon")),
    Spec(Tenor),
    Spec(calibrations.Summary, untyped=("warnings",)),
    Spec(calibrations.ListedCalibration, untyped=_ORIGIN),
    *map(Spec, (fits.ExpiryChange, fits.FutureChange)),
    Spec(fits.Changes, "methods.ChangesMethods"),
    Spec(pricing.Greeks),
    Spec(pricing.Price),
    Spec(pricing.Prices, "methods.PricesMethods"),
    Spec(positions.UnpricedPosition),
    Spec(positions.PassedOver),
    Spec(risk.Line, "Price"),
    *map(Spec, (risk.Subtotal, risk.Totals, risk.Bucket, risk.Buckets)),
    Spec(risk.Scenarios, "methods.ScenariosMethods"),
    Spec(risk.Portfolio, "methods.PortfolioMethods"),
    Spec(risk.ScenarioRun),
    Spec(risk.ScenarioProfits, "methods.ScenarioProfitsMethods"),
    *map(Spec, (risk.Parts, risk.ExplainedLine)),
    Spec(risk.Explanation, "methods.ExplanationMethods"),
    Spec(risk.SurfaceSlice),
    Spec(risk.Surface, "methods.SurfaceMethods"),
]
LATER = ("synthetic", "market_value", "priced")
"""Fields that the service always sends, but that an earlier release of it did not."""
NAMES = {spec.schema: spec.name or spec.schema.__name__ for spec in RECORDS}


def _written(kind: Any) -> str:
    """Ids and words from a fixed list are plain text, so that a later service may add to them."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return "Any"
    if origin is Annotated:
        return _written(parts[0])
    if origin in (Union, UnionType):
        return " | ".join(_written(each) for each in parts if each is not pricing.Unpriced)
    if origin is list:
        item = _written(parts[0])
        return f"{'Rows' if item in NAMES.values() else 'list'}[{item}]"
    if origin is dict:
        return f"dict[str, {_written(parts[1])}]"
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return NAMES.get(kind, "dict[str, Any]")
    return "None" if kind is NoneType else kind.__name__ if kind in (float, int, bool, date, datetime) else "str"


def _record(spec: Spec) -> str:
    """A price that failed has only its `error`, so the client's `Price` may lack any field."""
    is_price, inherited = spec.schema is pricing.Price, pricing.Price.model_fields if spec.bases == "Price" else {}
    summary = (spec.schema.__doc__ or "").partition("\n")[0]
    lines = [f"class {NAMES[spec.schema]}({spec.bases}):", *([f'    """{summary}"""', ""] if summary else [])]
    for name, field in spec.schema.model_fields.items():
        if name not in spec.untyped and name not in inherited:
            kind = _written(field.annotation) if name != "legs" else 'list["Price"]'
            is_optional = is_price or not field.is_required() or name in LATER
            lines.append(
                f"    {name}: {kind.removesuffix(' | None')} | None = None" if is_optional else f"    {name}: {kind}"
            )
    return "\n".join([*lines, *(["    error: str | None = None"] if is_price else [])])


def source() -> str:
    text = "\n\n".join([HEAD, *map(_record, RECORDS)])
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(TARGET)]
    return subprocess.run(formatter, input=text, capture_output=True, check=True, encoding="utf-8").stdout


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
