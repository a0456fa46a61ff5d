"""Variations on the synthetic sample day, 2025-06-04 at 16:00."""

import json

import vdv
from vdv.sample import sample_bytes


def sample(keep=lambda row: True, *, edit=lambda row: row, **fields):
    document = json.loads(sample_bytes())
    return vdv.read_snapshot(document | {"options": [edit(row) for row in document["options"] if keep(row)]} | fields)


def is_spx(row):
    return row["root"].startswith("SPX")


def is_short(row):
    """A quarter of the day, for tests that need a quick fit."""
    return row["expiry"] < "2025-08-25" and row["root"] in ("SPX", "VIX")
