"""The stored form of a calibration: a NumPy .npz of plain arrays, one of which is a JSON header. No pickles.

Every later release must open every earlier format. To change the unknowns, raise FORMAT_VERSION and keep a reader
for the old one. docs/library.md describes the members.
"""

import io
import json
import zipfile
import zlib
from bisect import bisect
from dataclasses import asdict, dataclass
from datetime import date

import numpy as np

from vdv.arrays import Floats
from vdv.calibration.outcome import WarmStart
from vdv.calibration.report import Report
from vdv.errors import FormatError
from vdv.market import calendar
from vdv.market.contracts import underlying
from vdv.market.curves import LogLinearCurve
from vdv.model.grids import Grids
from vdv.model.model import Model
from vdv.pricing.pricer import Context, Pricer
from vdv.pricing.published import Spots
from vdv.pricing.quoted import QuotedStrikes

FORMAT_VERSION = 3
"""Format 3 adds the lifts of VIX to the tables of formats 1 and 2, which open as models without any."""


@dataclass(frozen=True)
class Contents:
    """Everything that a calibration holds. `speeds` and `mean_levels` are k and θ in each time cell.

    Only a joint fit of this format has a `warm_start`.
    """

    report: Report
    pricer: Pricer
    speeds: Floats
    mean_levels: Floats
    warm_start: WarmStart | None

    def __post_init__(self) -> None:
        self.pricer.tables.cover(self.listed)

    @property
    def spots(self) -> Spots:
        """The snapshot's SPX and VIX, or the model's own where the snapshot had none."""
        report, forwards = self.report, self.pricer.context.spx_forwards
        spx, vix = report.market_spx_spot, report.market_vix_spot
        return Spots(spx or float(forwards.values[0]), vix or report.parameters.vix_spot)

    @property
    def listed(self) -> list[tuple[str, date]]:
        """The roots and expiries of the snapshot's options and futures."""
        options, futures = self.report.option_expiries, self.report.future_expiries
        return [*((each.root, each.expiry) for each in options), *(("VIX", expiry) for expiry in futures)]


def pack(contents: Contents) -> bytes:
    model, context = contents.pricer.model, contents.pricer.context
    header = {
        "format_version": FORMAT_VERSION,
        "report": contents.report.model_dump(mode="json"),
        "grids": asdict(contents.pricer.grids),
        "spot_index": model.vix.lattice.start,
    }
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer,
        header=np.frombuffer(json.dumps(header).encode(), dtype=np.uint8),
        k=contents.speeds,
        theta=contents.mean_levels,
        discounts=np.stack([context.discounts.years, context.discounts.values]),
        spx_forwards=np.stack([context.spx_forwards.years, context.spx_forwards.values]),
        allow_pickle=False,
        **model.arrays(),
        **(contents.warm_start.arrays() if contents.warm_start else {}),
    )
    return buffer.getvalue()


def unpack(content: bytes) -> Contents:
    try:
        with np.lib.npyio.NpzFile(io.BytesIO(content), allow_pickle=False) as members:
            header = json.loads(members["header"].tobytes())
            if header["format_version"] > FORMAT_VERSION:
                raise FormatError(
                    f"This calibration has format version {header['format_version']}, and this release reads up to "
                    f"{FORMAT_VERSION}. Upgrade vdv to open it."
                )
            arrays = {name: np.ascontiguousarray(members[name], dtype=float) for name in members if name != "header"}
        report = Report.model_validate(header["report"])
        model = Model.from_arrays(arrays, spot_index=int(header["spot_index"]))
        discounts, forwards = LogLinearCurve(*arrays["discounts"]), LogLinearCurve(*arrays["spx_forwards"])
        context = Context(
            report.as_of,
            discounts,
            forwards,
            report.horizon.spx,
            report.horizon.vix,
            _quoted(report),
            carried_spans(report),
        )
        pricer = Pricer(model, context, Grids(**header["grids"]))
        return Contents(report, pricer, arrays["k"], arrays["theta"], WarmStart.among(arrays, as_of=report.as_of))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, KeyError, TypeError, ValueError, RuntimeError) as error:
        raise FormatError(f"This is not a stored calibration, or it is damaged: {error}") from error


def carried_spans(report: Report) -> dict[str, list[tuple[date, date]]]:
    """The date ranges whose prices rest on quotes carried from an earlier calibration, for "SPX", "VIX" and "future".

    A range covers the gap between the quoted expiries on either side of a carried expiry.
    """
    spans: dict[str, list[tuple[date, date]]] = {}
    for name, market in (("SPX", "SPX"), ("VIX", "VIX"), ("future", "VIX")):
        own = report.fit.futures if name == "future" else [e for e in report.fit.expiries if underlying(e.root) == name]
        quoted = sorted(each.expiry for each in own)
        listed = (each for each in report.carried if underlying(each.root) == market and each.expiry not in quoted)
        lasts = {
            bisect(quoted, day): day
            for day in sorted(each.expiry for each in listed if name == "future" or each.lowest_strike)
        }
        for gap, last in lasts.items():
            first = quoted[gap - 1] + calendar.DAY if gap else date.min
            spans.setdefault(name, []).append((first, quoted[gap] - calendar.DAY if gap < len(quoted) else last))
    return spans


def _quoted(report: Report) -> QuotedStrikes | None:
    expiries = [
        (each.root, each.years, each.lowest_strike, each.highest_strike)
        for each in report.option_expiries
        if each.lowest_strike is not None and each.highest_strike is not None
    ]
    return QuotedStrikes.of(expiries) if expiries else None
