"""A synthetic day of SPX and VIX quotes, to try vdv on. None of it is market data.

`scripts/make_sample.py` prices it from an affine jump model, which is not a model that vdv calibrates.
"""

import gzip
from functools import cache
from importlib.resources import files

from vdv.market.snapshot import Snapshot, read_snapshot


def sample_bytes() -> bytes:
    """The sample as JSON, ready to post or to save."""
    return gzip.decompress(files(__name__).joinpath("synthetic-day.json.gz").read_bytes())


def sample_snapshot() -> Snapshot:
    return read_snapshot(sample_bytes())


def is_synthetic(snapshot: Snapshot) -> bool:
    """Whether the snapshot says that it is, or is the sample, however that was saved and whatever time it was given."""
    return snapshot.synthetic or _outline(snapshot) == _sample_outline()


def _outline(snapshot: Snapshot) -> tuple[object, ...]:
    return len(snapshot), snapshot.spx_spot, snapshot.vix_spot, dict(snapshot.vix_futures)


@cache
def _sample_outline() -> tuple[object, ...]:
    return _outline(sample_snapshot())
